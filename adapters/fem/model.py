"""A cracked, linear elastic body, ready for any finite-element code. Units: m, MPa and MN."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fracrel.arrays import Array, Mask
from fracrel.errors import SolverError

if TYPE_CHECKING:
    from .elements import Element

Indices: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True)
class Elastic:
    """An isotropic material. Plane models are in plane strain, which K does not depend on."""

    modulus: float = 210e3
    poisson: float = 0.3

    @property
    def plane_strain_modulus(self) -> float:
        return self.modulus / (1 - self.poisson**2)

    def stress(self, gradient: Array) -> Array:
        """Stress from displacement gradients, both (..., axis, axis)."""
        shear = self.modulus / (2 + 2 * self.poisson)
        lame = 2 * shear * self.poisson / (1 - 2 * self.poisson)
        swelling = np.trace(gradient, axis1=-2, axis2=-1)[..., None, None]
        stress: Array = shear * (gradient + gradient.swapaxes(-1, -2))
        stress += lame * swelling * np.eye(gradient.shape[-1])
        return stress


@dataclass(frozen=True, eq=False)
class Front:
    """The stations at which K is found: a tip in 2D, points along the crack front in 3D."""

    advance: Array  # (station, node, axis): a virtual extension of the crack at each station
    area: Array  # (station,): the crack area that each extension adds
    face: Indices  # (station, node): crack-face nodes straight behind each station
    distance: Array  # (station, node): how far behind
    plane_strain: Mask  # (station,): false where the front meets a free surface
    angle: Array  # (station,): on an ellipse, in degrees from the surface; 90 at a plane tip


@dataclass(frozen=True, eq=False)
class Model:
    """The half of a body on one side of the crack plane; the last axis is normal to that."""

    element: "Element"
    points: Array  # (node, axis)
    cells: Indices  # (cell, node)
    fixed: Mask  # (node, axis)
    loads: Mapping[str, Array]  # nodal forces (node, axis) for one unit of each load
    front: Front

    def compact(self) -> "Model":
        """The same model without the nodes that no cell uses."""
        used = np.unique(self.cells)
        front = replace(
            self.front,
            advance=self.front.advance[:, used],
            face=np.searchsorted(used, self.front.face),
        )
        loads = {name: forces[used] for name, forces in self.loads.items()}
        cells = np.searchsorted(used, self.cells)
        return Model(self.element, self.points[used], cells, self.fixed[used], loads, front)

    def check(self) -> None:
        """Refuse a model that a solver would answer with arbitrary numbers."""
        centred = self.points - self.points.mean(axis=0)
        centred /= np.abs(centred).max()
        axes = np.eye(centred.shape[1])
        motions = [np.broadcast_to(axis, centred.shape) for axis in axes]
        motions += [centred @ (np.outer(i, j) - np.outer(j, i)) for i, j in combinations(axes, 2)]
        held = np.array([motion[self.fixed] for motion in motions])
        if not held.size or np.linalg.matrix_rank(held) < len(motions):
            raise SolverError("the model is unconstrained: it can move as a rigid body")


def energy_flux(gradient: Array, stress: Array, energy: Array) -> Array:
    """σij·ui,k − W·δjk as (..., k, j), whose flux through a contour round a tip is J."""
    flux = gradient.swapaxes(-1, -2) @ stress
    return np.asarray(flux - energy[..., None, None] * np.eye(stress.shape[-1]))


def nodal_forces(element: "Element", points: Array, faces: Indices, traction: Array) -> Array:
    """The forces that stand for a traction along the last axis, given at every node."""
    pull = traction[faces] @ element.values.T * element.areas(points[faces])
    forces = np.zeros_like(points)
    np.add.at(forces[:, -1], faces, pull @ element.values)
    return forces
