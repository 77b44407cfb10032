"""The uncracked part's stress along the crack's path."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import SolverError

from ...fem.shapes import locate
from .site import Site

_POINTS = 150  # evenly along the path, and as many again that crowd towards the mouth
# K of the smallest cracks errs by about these times the stress's change over the first element, if
# that is linear, or its second difference if quadratic. They were measured at holes and bores.
_BY_SLOPE, _BY_BEND = 0.35, 0.08
_NEGLIGIBLE = 0.2  # of a step's high stresses, anywhere in the part
_ROUNDING = 1e-7  # of any step's: what is left in one that strains the part freely


@dataclass(frozen=True, eq=False)
class PathStress:
    """In the deck's units, with a row for each step and a column for each depth."""

    depths: Array
    tension: Array  # across the path
    shear: Array
    thickness: Array  # over the mouth's
    element: float  # the depth of the cell at the mouth
    errors: Array  # for each step: of the smallest cracks' K, as a share
    floor: Array  # for each step: the stress below which an error is not measured against itself

    @classmethod
    def of(cls, site: Site, nodal: Array) -> "PathStress":
        """From (step, node, component) in the deck's axes."""
        mesh = site.mesh
        corners = mesh.points[mesh.edges[mesh.edge_cell == mesh.edge_cell[site.edge], 0]]
        element = min(float(np.ptp(corners[:, 0])), site.ligament / 2)
        crowded = np.geomspace(element, site.ligament + element, _POINTS)[1:-1] - element
        depths = np.union1d(np.linspace(0, site.ligament, _POINTS), crowded)
        cells, sample = locate(mesh.points, mesh.blocks, np.column_stack([depths, 0 * depths]))
        if (cells < 0).any():
            raise SolverError(f"no element was found {depths[cells < 0][0]:.4g} along the path")
        tensors = nodal[..., [[0, 3], [3, 1]]].swapaxes(0, 1)
        local = site.axes @ sample(tensors[site.between].mean(axis=1)) @ site.axes.T
        tension, shear = local[..., 1, 1].T, local[..., 0, 1].T
        first = at_depths(depths, tension, np.array([0, element, 2 * element]))
        level = np.quantile(np.abs(tensors).max(axis=(2, 3)), 0.9, axis=0)
        floor = _NEGLIGIBLE * level + _ROUNDING * level.max() + np.finfo(float).tiny
        scale = np.maximum(np.abs(first).max(axis=1), floor)
        slope, bend = np.abs(np.diff(first)).max(axis=1), np.abs(np.diff(first, 2)[:, 0])
        errors = (_BY_SLOPE * slope if site.is_linear else _BY_BEND * bend) / scale
        thickness = site.thicknesses[site.sections[cells]]
        return cls(depths, tension, shear, thickness, element, errors, floor)

    def error(self, a: Array | float) -> Array:
        """(step, crack): a longer crack averages the mesh's error away."""
        return np.outer(self.errors, self.element / (self.element + np.atleast_1d(a)))

    @cached_property
    def linearised(self) -> Array:
        """(2, step): the membrane and the bending stress on the ligament."""
        area = np.gradient(self.depths) * self.thickness
        area[[0, -1]] /= 2
        arm = self.depths - area @ self.depths / area.sum()
        bending = self.tension @ (area * arm) / (area @ arm**2) * np.abs(arm).max()
        return np.array([self.tension @ area / area.sum(), bending])


def at_depths(depths: Array, values: Array, wanted: Array) -> Array:
    """Each row of values, straight between its depths."""
    return np.array([np.interp(wanted, depths, row) for row in values])
