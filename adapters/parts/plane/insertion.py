"""Putting a crack in a plane mesh: the cells near it make way for new triangles.

Points are seen from the tip, with the crack along the negative x axis. Old nodes keep their rows.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.errors import SolverError

from ...fem.elements import TRIANGLE
from ...fem.model import Indices
from ...fem.plane_mesh import PlaneMesh
from ...fem.shapes import locate
from . import boundary
from .site import Site
from .supports import Supports
from .triangles import NO_MESH, Edge, filling, graded_points

_SECTORS = 16
_RINGS = (1.0, 0.68, 0.46, 0.3, 0.16)  # of the rosette's radius: its cells are about square
_ROSETTE = 0.4  # its radius, over the way from the tip to the mouth or the cavity's wall
_GRADE = 0.4  # the most that a cell's size may be of its distance from the tip
_AT_THE_MOUTH = 0.15  # the size of cells there, over the crack's length
_MARGIN = 1.3  # An old cell goes if its centre is within so many of its sizes of the crack.
_CLEAR = 0.7  # New points keep so many of an edge's lengths from its middle, for Delaunay's sake.


class Insertion(NamedTuple):
    gone: Mask  # of the old cells
    patch: PlaneMesh  # the new cells, on all the points
    sections: Indices  # of the new cells
    faces: Indices  # the patch's edges that are the crack's
    radius: float  # of the rosette round the tip
    supports: Supports


def with_crack(site: Site, a: float) -> Insertion:
    """For a crack of length a."""
    mesh = replace(site.mesh, points=site.mesh.points - [a, 0])
    gone = _near(site.mesh, a) & ~site.kept
    edges = np.flatnonzero(gone[site.mesh.edge_cell])
    twins = site.mesh.twin[edges]
    cells, across = site.mesh.edge_cell[edges], site.mesh.edge_cell[twins]
    within = (twins >= 0) & gone[across]
    seams = edges[within & (site.sections[cells] < site.sections[across])]
    walls = np.concatenate([edges[~within], seams])
    clear = np.linalg.norm(mesh.along(*boundary.nearest(mesh, walls, np.zeros(2))))
    cavity = _Cavity(mesh, a, _ROSETTE * min(a, float(clear)))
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


def _near(mesh: PlaneMesh, a: float) -> Mask:
    size, (x, y) = mesh.sizes, (mesh.centres - [a, 0]).T
    beside = np.hypot(x - np.clip(x, -a, 0), y) < _MARGIN * size
    return np.asarray(beside | (size > _GRADE * np.hypot(x, y)))


class _Cavity:
    """Gathers the edges that the new triangles must keep."""

    def __init__(self, mesh: PlaneMesh, a: float, radius: float) -> None:
        self.mesh, self.a, self.radius = mesh, a, radius
        self.new: list[Array] = []
        # With their middles: the edges that have the cavity on their left, and those within it.
        self.walls: dict[Edge, int] = {}
        self.seams: dict[Edge, int] = {}
        self.heirs: list[tuple[int, int]] = []  # new nodes, and the old edges that they are on
        self.mouth = -1

    def keep(self, edge: int) -> None:
        """An edge of a cell that stays."""
        start, end, middle = self.mesh.edges[edge].tolist()
        self.walls[start, end] = middle

    def divide(self, edge: int, among: dict[Edge, int], mouth: float | None = None) -> None:
        """An edge of the boundary or between sections, along its curve."""
        start, end, _ = self.mesh.edges[edge].tolist()
        curve = partial(self.mesh.along, edge)
        shares = _divided(curve, [0, mouth, 1] if mouth else [0, 1], self._size)
        nodes = [start, *self._add(curve(shares[1:-1])), end]
        halves = self._add(curve((shares[:-1] + shares[1:]) / 2))
        among |= dict(zip(pairwise(nodes), halves, strict=True))
        self.heirs += [(node, edge) for node in (*nodes[1:-1], *halves)]
        if mouth is not None:
            self.mouth = nodes[shares.tolist().index(mouth)]

    def filled(self) -> tuple[PlaneMesh, Indices]:
        """The new cells, and their edges on the crack's faces."""
        along = _divided(
            _on_the_axis, [-self.a, -self.radius], self._sizes([*self.walls, *self.seams])[0]
        )
        angles = np.pi + 2 * np.pi * np.arange(_SECTORS) / _SECTORS
        circle = self.radius * np.column_stack([np.cos(angles), np.sin(angles)])
        rings, (tip,) = [self._add(circle * share) for share in _RINGS], self._add(np.zeros((1, 2)))
        crack = [self.mouth, *self._add(_on_the_axis(along[1:-1])), rings[0][0]]
        outline = [*self.walls, *pairwise([rings[0][0], *rings[0][::-1]])]
        size, is_clear = self._sizes(edges := [*outline, *self.seams, *pairwise(crack)])
        fill = graded_points(self._points[np.unique(edges)], size)
        used = np.array([*np.unique(edges), *self._add(fill[is_clear(fill)])])
        local = [(int(i), int(j)) for i, j in np.searchsorted(used, edges)]
        found = filling(self._points[used], local[: len(outline)], local[len(outline) :])
        triangles = np.vstack([used[found], *_rosette(np.array(rings), tip)])
        return self._opened(triangles, np.array([*crack, *(ring[0] for ring in rings[1:])]), tip)

    def _opened(self, triangles: Indices, crack: Indices, tip: int) -> tuple[PlaneMesh, Indices]:
        """Give the lower face nodes of its own, and every edge a middle."""
        twins = self._add(self._points[crack])
        points = self._points
        lower, single = np.arange(len(points)), np.arange(len(points))
        lower[crack], single[twins] = twins, crack
        below = points[triangles, 1].mean(axis=1, keepdims=True) < 0
        opened = np.where(below, lower[triangles], triangles)
        patch, between = PlaneMesh.quadratic(points, [opened])
        at_tip = (between == tip).sum(axis=1) == 1
        patch.points[at_tip] /= 2  # At the quarter points, the strain is singular as it should be.
        known = self.walls | self.seams | {edge[::-1]: node for edge, node in self.seams.items()}
        middles = [
            known.get((start, end), own)
            for start, end, own in np.c_[single[patch.edges[:, :2]], patch.edges[:, 2]].tolist()
        ]
        patch = PlaneMesh(patch.points, [np.hstack([opened, np.reshape(middles, (-1, 3))])])
        on_crack = np.isin(patch.edges[:, :2], [*crack, *twins, tip]).all(axis=1)
        return patch, np.flatnonzero(on_crack)

    @property
    def _points(self) -> Array:
        return np.vstack([self.mesh.points, *self.new])

    def _add(self, points: Array) -> list[int]:
        first = len(self.mesh.points) + sum(map(len, self.new))
        self.new.append(points)
        return list(range(first, first + len(points)))

    def _size(self, points: Array) -> Array:
        """As the crack wants it."""
        from_tip, from_mouth = (np.hypot(*(points - [x, 0]).T) for x in (0, -self.a))
        at_mouth = _AT_THE_MOUTH * self.a + _GRADE * from_mouth
        return np.asarray(np.minimum(_GRADE * np.maximum(from_tip, self.radius), at_mouth))

    def _sizes(self, edges: list[Edge]) -> tuple[Callable[[Array], Array], Callable[[Array], Mask]]:
        """The size as these edges want it too, and whether points are clear of them."""
        from scipy.spatial import KDTree

        start, end = self._points[np.transpose(edges)]
        lengths, tree = np.hypot(*(end - start).T), KDTree((start + end) / 2)
        count = min(8, len(edges))

        def size(points: Array) -> Array:
            gaps, near = tree.query(points, count)
            wanted = (lengths[near] + _GRADE * gaps).min(axis=1)
            return np.asarray(np.minimum(wanted, self._size(points)))

        def is_clear(points: Array) -> Mask:
            gaps, near = tree.query(points, count)
            return np.asarray((gaps > _CLEAR * lengths[near]).all(axis=1))

        return size, is_clear


def _on_the_axis(x: Array) -> Array:
    return np.column_stack([x, 0 * x])


def _divided(
    curve: Callable[[Array], Array], first: Iterable[float], size: Callable[[Array], Array]
) -> Array:
    """Places along a curve, with each piece halved until it is short enough."""
    places = np.array(list(first), dtype=float)
    while True:
        halves = (places[:-1] + places[1:]) / 2
        long = np.hypot(*np.diff(curve(places), axis=0).T) > size(curve(halves))
        if not long.any():
            return places
        places = np.sort(np.concatenate([places, halves[long]]))


def _rosette(rings: Indices, tip: int) -> list[Indices]:
    """Its diagonals mirror each other in the crack's line, so that it does not mix the modes."""
    onward, first = np.roll(rings, -1, axis=1), np.arange(_SECTORS) < _SECTORS // 2
    a, b, c, d = rings[:-1], onward[:-1], onward[1:], rings[1:]
    halves = (a, b, np.where(first, c, d)), (np.where(first, a, b), c, d)
    core = np.column_stack([rings[-1], onward[-1], np.full(_SECTORS, tip)])
    return [core, *(np.stack(half, axis=-1).reshape(-1, 3) for half in halves)]
