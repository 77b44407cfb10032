"""Filling the cavity round a crack with triangles. Points are seen from its tip."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

import numpy as np

from fracrel.arrays import Array

from ...fem.model import Indices
from ...fem.plane_mesh import PlaneMesh, cross
from .triangles import Edge, filling, graded_points

_SECTORS = 16
_RINGS = (1.0, 0.68, 0.46, 0.3, 0.16)  # of the rosette's radius: its cells are about square
GRADE = 0.4  # the most that a cell's size may be of its distance from the tip
_BULGE = 0.02  # the most, over its length, for a new edge on a curve
_CLEAR = 0.7  # New points keep so many of an edge's lengths from its middle, for Delaunay's sake.


class Cavity:
    """Gathers the edges that the new triangles must keep."""

    def __init__(self, mesh: PlaneMesh, a: float, radius: float, at_mouth: float) -> None:
        self.mesh, self.a, self.radius, self.at_mouth = mesh, a, radius, at_mouth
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
        size = self._size_among([*self.walls, *self.seams])
        along = _divided(_on_the_axis, [-self.a, -self.radius], size)
        angles = np.pi + 2 * np.pi * np.arange(_SECTORS) / _SECTORS
        circle = self.radius * np.column_stack([np.cos(angles), np.sin(angles)])
        rings, (tip,) = [self._add(circle * share) for share in _RINGS], self._add(np.zeros((1, 2)))
        crack = [self.mouth, *self._add(_on_the_axis(along[1:-1])), rings[0][0]]
        outline = [*self.walls, *pairwise([rings[0][0], *rings[0][::-1]])]
        edges = [*outline, *self.seams, *pairwise(crack)]
        used = np.array([*np.unique(edges), *self._add(self._fill(edges))])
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
        at_mouth = self.at_mouth + GRADE * from_mouth
        return np.asarray(np.minimum(GRADE * np.maximum(from_tip, self.radius), at_mouth))

    def _size_among(self, edges: list[Edge]) -> Callable[[Array], Array]:
        """The size as these edges want it too."""
        from scipy.spatial import KDTree

        middles, lengths = self._measured(edges)
        tree = KDTree(middles)

        def size(points: Array) -> Array:
            gaps, near = tree.query(points, min(8, len(edges)))
            wanted = (lengths[near] + GRADE * gaps).min(axis=1)
            return np.asarray(np.minimum(wanted, self._size(points)))

        return size

    def _fill(self, edges: list[Edge]) -> Array:
        """Points between the edges, and clear of them."""
        from scipy.spatial import KDTree

        points = graded_points(self._points[np.unique(edges)], self._size_among(edges))
        middles, lengths = self._measured(edges)
        crowding = KDTree(points).query_ball_point(middles, _CLEAR * lengths)
        return np.delete(points, [point for near in crowding for point in near], axis=0)

    def _measured(self, edges: list[Edge]) -> tuple[Array, Array]:
        start, end = self._points[np.transpose(edges)]
        return (start + end) / 2, np.hypot(*(end - start).T)


def _on_the_axis(x: Array) -> Array:
    return np.column_stack([x, 0 * x])


def _divided(
    curve: Callable[[Array], Array], first: Iterable[float], size: Callable[[Array], Array]
) -> Array:
    """Places along a curve, with each piece halved until it is short and straight enough."""
    places = np.array(list(first), dtype=float)
    while True:
        halves = (places[:-1] + places[1:]) / 2
        ends, middles = curve(places), curve(halves)
        chords = np.diff(ends, axis=0)
        lengths = np.hypot(*chords.T)
        long = (lengths > size(middles)) | (
            np.abs(cross(chords, middles - ends[:-1])) > _BULGE * lengths**2
        )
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
