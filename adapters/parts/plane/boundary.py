"""A plane mesh's boundary: its curves, a point on it, and where a line leaves it."""

from dataclasses import replace

import numpy as np

from fracrel.arrays import Array

from ...fem.model import Indices
from ...fem.plane_mesh import PlaneMesh, cross

_CORNER = np.radians(25)  # A linear mesh's boundary turns by less than this along a curve.
_CHORDS = 16  # to an edge, which then stray from its curve by 1/256 of its bulge
_AT_THE_END = 0.01  # of an edge


def neighbours(mesh: PlaneMesh) -> tuple[Indices, Indices]:
    """For each edge of the boundary, the places there of the one before it and the one after."""
    start, end, _ = mesh.edges[mesh.boundary].T
    ending, starting = np.zeros((2, len(mesh.points)), dtype=np.intp)
    ending[end] = starting[start] = np.arange(len(start))
    return ending[start], starting[end]


def rounded(mesh: PlaneMesh, given: int) -> PlaneMesh:
    """With the middle nodes past the `given` ones moved onto the curve through the corners."""
    start, end, middle = mesh.edges[mesh.boundary].T
    chord, length = mesh.points[end] - mesh.points[start], mesh.lengths[mesh.boundary]
    before, after = neighbours(mesh)
    turn = np.arctan2(cross(chord[before], chord), (chord[before] * chord).sum(axis=1))
    first = np.where(np.abs(turn) < _CORNER, 2 * turn / (length[before] + length), np.nan)
    ends = np.array([first, first[after]])
    # The lesser curvature of the two ends keeps a straight edge straight beside a fillet.
    least = np.nan_to_num(np.fmin.reduce(np.abs(ends))) * np.sign(np.nansum(ends, axis=0))
    points = mesh.points.copy()
    points[middle] += chord[:, ::-1] * [1, -1] * (least * length / 8 * (middle >= given))[:, None]
    return replace(mesh, points=points)


def chords(mesh: PlaneMesh, edges: Indices) -> tuple[Array, Array]:
    """The starts and the ends (edge, chord, axis) of short straight pieces of some edges."""
    points = mesh.along(edges[:, None], np.linspace(0, 1, _CHORDS + 1))
    return points[:, :-1], points[:, 1:]


def nearest(mesh: PlaneMesh, edges: Indices, point: Array) -> tuple[int, float]:
    """The edge that comes nearest to a point, and the share of the way along it."""
    start, end = chords(mesh, edges)
    run = end - start
    share = np.clip(((point - start) * run).sum(axis=-1) / (run * run).sum(axis=-1), 0, 1)
    gaps = np.linalg.norm(start + share[..., None] * run - point, axis=-1)
    edge, chord = np.unravel_index(gaps.argmin(), gaps.shape)
    return int(edges[edge]), float((chord + share[edge, chord]) / _CHORDS)


def snapped(mesh: PlaneMesh, edge: int, share: float) -> tuple[int, float]:
    """A place on the boundary. One all but at a corner node is at the start of an edge."""
    if share > 1 - _AT_THE_END:
        return int(mesh.boundary[neighbours(mesh)[1][mesh.boundary == edge][0]]), 0.0
    return edge, share if share > _AT_THE_END else 0.0


def sector(mesh: PlaneMesh, edge: int, share: float) -> tuple[float, float]:
    """The angle of the boundary as it leaves a place, and the angle that the part fills there."""
    step = 1e-4
    last = mesh.boundary[neighbours(mesh)[0][mesh.boundary == edge][0]]
    behind = mesh.along(edge, share - step) if share else mesh.along(int(last), 1 - step)
    x, y = (np.array([mesh.along(edge, share + step), behind]) - mesh.along(edge, share)).T
    onward, backward = np.arctan2(y, x)
    return float(onward), float((backward - onward) % (2 * np.pi) or 2 * np.pi)


def way_out(mesh: PlaneMesh) -> tuple[int, float]:
    """The edge by which the x axis first leaves the part beyond the origin, and that x."""
    start, end = chords(mesh, mesh.boundary)
    # The part is on an edge's left, so the axis leaves where an edge rises through it.
    edge, chord = np.nonzero((start[..., 1] <= 0) & (end[..., 1] >= 0) & (end > start)[..., 1])
    x = cross(start[edge, chord], end[edge, chord]) / (end - start)[edge, chord, 1]
    first = np.where(x > 1e-3 * mesh.lengths[mesh.boundary[edge]], x, np.inf).argmin()
    return int(mesh.boundary[edge[first]]), float(x[first])


def on_one_loop(mesh: PlaneMesh, edge: int, other: int) -> bool:
    """Whether the boundary leads from one edge to the other."""
    after, edges = neighbours(mesh)[1].tolist(), mesh.boundary.tolist()
    place, seen = edges.index(edge), set()
    while place not in seen:
        seen.add(place)
        place = after[place]
    return edges.index(other) in seen
