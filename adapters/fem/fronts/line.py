"""A crack's front as a smooth line through edges of the mesh."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from fracrel.arrays import Array
from fracrel.errors import InputError

from ..model import Indices
from ..skin import unit

_FEET = 16  # Points on each edge among which a node's nearest is sought.


class Line:
    """A place on it is counted in edges from its start, so a finer stretch has more places."""

    def __init__(self, points: Array, edges: Indices) -> None:
        self.order, self.edges = _chained(edges)
        self.closed = bool(self.edges[0, 0] == self.edges[-1, 2])
        corners = points[np.r_[self.edges[:, 0], self.edges[-1, 2]]]
        self._lengths = np.r_[0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum()]
        ends = "periodic" if self.closed else "not-a-knot"
        self._curve = CubicSpline(self._lengths, corners, bc_type=ends)
        self._feet = np.arange(len(edges) * _FEET + 1) / _FEET
        self._tree = KDTree(self.at(self._feet))

    def __len__(self) -> int:
        return len(self.edges)

    def at(self, places: Array) -> Array:
        return np.asarray(self._curve(self._length(places)))

    def tangents(self, places: Array) -> Array:
        return unit(self._curve(self._length(places), 1))

    def nearest(self, points: Array) -> Array:
        """The place that is nearest to each point."""
        return np.asarray(self._feet[self._tree.query(points)[1]])

    def hats(self, stations: Array, span: float, places: Array) -> Array:
        """(station, place): 1 at a station, and falling to 0 over `span` edges on each side."""
        apart = np.abs(places - stations[:, None])
        if self.closed:
            apart = np.minimum(apart, len(self) - apart)
        return np.asarray(np.maximum(1 - apart / span, 0))

    def _length(self, places: Array) -> Array:
        return np.asarray(np.interp(places, np.arange(len(self) + 1), self._lengths))


def _chained(edges: Indices) -> tuple[Indices, Indices]:
    """The order in which the edges follow one another, and the edges so ordered and turned.

    An open line starts at the end whose node comes first in the mesh.
    """
    meeting: dict[int, list[int]] = {}
    for edge, ends in enumerate(edges[:, ::2].tolist()):
        for end in ends:
            meeting.setdefault(end, []).append(edge)
    node = min(meeting, key=lambda end: (len(meeting[end]), end))
    chain: dict[int, Indices] = {}
    while onward := [edge for edge in meeting[node] if edge not in chain]:
        nodes = edges[onward[0]]
        chain[onward[0]] = nodes = nodes if nodes[0] == node else nodes[::-1]
        node = int(nodes[2])
    if len(chain) < len(edges) or max(map(len, meeting.values())) > 2:
        raise InputError("its nodes do not form one unbroken line; give each front its own set")
    return np.array(list(chain)), np.array(list(chain.values()))
