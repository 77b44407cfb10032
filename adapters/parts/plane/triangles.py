"""Triangles that fill a region and keep given edges."""

from collections import deque
from collections.abc import Callable, Collection, Iterable

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import SolverError

from ...fem.model import Indices
from ...fem.plane_mesh import cross

Edge = tuple[int, int]

NO_MESH = "the mesh round the crack could not be made; are elements there distorted or unjoined?"

_QUARTERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 4
_MOST_FLIPS = 10_000


def graded_points(around: Array, size: Callable[[Array], Array]) -> Array:
    """The centres of squares that cover some points, each no wider than the size wanted there."""
    width = float(np.ptp(around, axis=0).max())
    centres, found = (around.min(axis=0) + around.max(axis=0))[None] / 2, []
    while len(centres):
        small = width <= size(centres)
        found.append(centres[small])
        centres = (centres[~small, None] + width * _QUARTERS).reshape(-1, 2)
        width /= 2
    return np.concatenate(found)


def filling(points: Array, outline: Collection[Edge], inner: Iterable[Edge]) -> Indices:
    """Anticlockwise triangles on the left of the outline's edges. Points elsewhere go unused."""
    from scipy.spatial import Delaunay

    # Far corners keep straight boundaries off the hull, where they would give flat triangles.
    padded = np.vstack([points, 16 * np.abs(points).max() * _QUARTERS])
    apex: dict[Edge, int] = {}
    for triangle in Delaunay(padded).simplices.tolist():
        _add(apex, *triangle)
    for edge in (*outline, *inner):
        if edge not in apex:
            _recover(apex, padded, edge)
    walls, waiting, triangles = set(outline), list(outline), []
    while waiting:
        a, b = waiting.pop()
        if (c := apex.pop((a, b), None)) is not None:
            del apex[b, c], apex[c, a]
            triangles.append((a, b, c))
            waiting += [side[::-1] for side in ((a, b), (b, c), (c, a)) if side not in walls]
    if np.max(triangles) >= len(points):
        raise SolverError(NO_MESH)
    return np.array(triangles)


def _add(apex: dict[Edge, int], a: int, b: int, c: int) -> None:
    apex[a, b], apex[b, c], apex[c, a] = c, a, b


def _recover(apex: dict[Edge, int], points: Array, wanted: Edge) -> None:
    """Flip the edges that cross it, as diagonals of their two triangles, until none does."""

    def parts(edge: Edge, other: Edge) -> bool:
        start, end = points[list(edge)]
        return bool(cross(end - start, points[list(other)] - start).prod() < 0)

    def crosses(edge: Edge, other: Edge) -> bool:
        return not {*edge} & {*other} and parts(edge, other) and parts(other, edge)

    crossing = deque(edge for edge in apex if edge[0] < edge[1] and crosses(wanted, edge))
    for _ in range(_MOST_FLIPS):
        if not crossing:
            break
        a, b = edge = crossing.popleft()
        c, d = apex[a, b], apex[b, a]
        if crosses(edge, (c, d)):
            del apex[a, b], apex[b, a]
            _add(apex, a, d, c)
            _add(apex, b, c, d)
            edge = c, d
        if crosses(wanted, edge):
            crossing.append(edge)
    if wanted not in apex:
        raise SolverError(NO_MESH)
