"""Putting a crack in a plane mesh: the cells near it make way for new triangles.

Points are seen from the tip, with the crack along the negative x axis. Old nodes keep their rows.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fracrel.arrays import Mask
from fracrel.errors import SolverError

from ...fem.elements import TRIANGLE
from ...fem.model import Indices
from ...fem.plane_mesh import PlaneMesh
from ...fem.shapes import locate
from . import boundary
from .cavity import GRADE, Cavity
from .site import Site
from .supports import Supports
from .triangles import NO_MESH

_ROSETTE = 0.4  # its radius, over the way from the tip to the mouth or the cavity's wall
_AT_THE_MOUTH = 0.15  # the size of cells there, over the crack's length
_MARGIN = 1.3  # An old cell goes if its centre is within so many of its sizes of the crack.
_WIDENINGS = (1, 2, 4, 16)


class Insertion(NamedTuple):
    gone: Mask  # of the old cells
    patch: PlaneMesh  # the new cells, on all the points
    sections: Indices  # of the new cells
    faces: Indices  # the patch's edges that are the crack's
    radius: float  # of the rosette round the tip
    supports: Supports


def with_crack(site: Site, a: float) -> Insertion:
    """For a crack of length a. Where thin, curved cells leave no room, the cavity is widened."""
    for widening in _WIDENINGS:
        with suppress(SolverError):
            return _in_cavity(site, a, _near(site.mesh, a, widening) & ~site.kept)
    raise SolverError(NO_MESH)


def _in_cavity(site: Site, a: float, gone: Mask) -> Insertion:
    mesh = replace(site.mesh, points=site.mesh.points - [a, 0])
    edges = np.flatnonzero(gone[site.mesh.edge_cell])
    twins = site.mesh.twin[edges]
    cells, across = site.mesh.edge_cell[edges], site.mesh.edge_cell[twins]
    within = (twins >= 0) & gone[across]
    seams = edges[within & (site.sections[cells] < site.sections[across])]
    walls = np.concatenate([edges[~within], seams])
    clear = np.linalg.norm(mesh.along(*boundary.nearest(mesh, walls, np.zeros(2))))
    # The mouth may cut a short piece off its edge, to which the next pieces must grade.
    piece = (min(site.share, 1 - site.share) or 1) * site.mesh.lengths[site.edge]
    cavity = Cavity(mesh, a, _ROSETTE * min(a, float(clear)), min(_AT_THE_MOUTH * a, 2 * piece))
    for edge, twin in zip(edges[~within].tolist(), twins[~within], strict=True):
        if twin >= 0:
            cavity.keep(edge)
        else:
            cavity.divide(edge, cavity.walls, site.share if edge == site.edge else None)
    for edge in seams.tolist():
        cavity.divide(edge, cavity.seams)
    patch, faces = cavity.filled()
    if (TRIANGLE.gradients(patch.points[patch.blocks[0]])[1] <= 0).any():
        raise SolverError(NO_MESH)
    heirs, parents = np.transpose(cavity.heirs)
    supports = site.supports.handed_on(heirs, mesh.edges[parents], len(patch.points))
    sections = np.full(len(patch.centres), site.own_section)
    if len(set(site.sections[gone])) > 1:
        sections = site.sections[locate(mesh.points, mesh.blocks, patch.centres)[0]]
    return Insertion(gone, patch, sections, faces, cavity.radius, supports)


def _near(mesh: PlaneMesh, a: float, widening: float) -> Mask:
    size, (x, y) = widening * mesh.sizes, (mesh.centres - [a, 0]).T
    beside = np.hypot(x - np.clip(x, -a, 0), y) < _MARGIN * size
    return np.asarray(beside | (size > GRADE * np.hypot(x, y)))
