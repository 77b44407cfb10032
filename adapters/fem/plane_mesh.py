"""A plane mesh of quadratic triangles and quadrilaterals, and its edges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fracrel.arrays import Array

from .model import Indices


@dataclass(frozen=True, eq=False)
class PlaneMesh:
    """Cells count through the blocks. Each goes round anticlockwise: its corners, then middles."""

    points: Array
    blocks: Sequence[Indices]

    @classmethod
    def quadratic(cls, points: Array, blocks: Sequence[Indices]) -> tuple["PlaneMesh", Indices]:
        """With middle nodes added to linear cells, and the two nodes that each node is between.

        A node that was given keeps its row, and is between itself and itself.
        """
        pairs = [np.stack([b, np.roll(b, -1, axis=1)], axis=-1) for b in blocks if b.shape[1] <= 4]
        keys = [_key(pair, len(points)) for pair in pairs]
        new = np.unique(np.concatenate([np.empty(0, np.intp), *(key.ravel() for key in keys)]))
        middles = iter(len(points) + np.searchsorted(new, key) for key in keys)
        whole = [np.hstack([b, next(middles)]) if b.shape[1] <= 4 else b for b in blocks]
        own = np.arange(len(points)).repeat(2).reshape(-1, 2)
        between = np.vstack([own, np.column_stack(np.divmod(new, len(points)))])
        return cls(points[between].mean(axis=1), whole), between

    @cached_property
    def edges(self) -> Indices:
        """Each side of each cell in turn, as start, end and middle, with the cell on its left."""
        halves = (np.split(block, 2, axis=1) for block in self.blocks)
        sides = [np.stack([c, np.roll(c, -1, axis=1), m], axis=-1) for c, m in halves]
        return np.concatenate([each.reshape(-1, 3) for each in sides])

    @cached_property
    def first_edge(self) -> Indices:
        """Of each cell."""
        counts = np.concatenate([np.full(len(block), block.shape[1] // 2) for block in self.blocks])
        return np.asarray(np.cumsum(counts) - counts)

    @cached_property
    def edge_cell(self) -> Indices:
        counts = np.diff(self.first_edge, append=len(self.edges))
        return np.arange(len(counts)).repeat(counts)

    @cached_property
    def twin(self) -> Indices:
        """The same edge in the cell across it, or −1 on the boundary."""
        keys = _key(self.edges[:, :2], len(self.points))
        order = np.argsort(keys)
        paired = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
        twin = np.full(len(keys), -1)
        twin[order[paired]], twin[order[paired + 1]] = order[paired + 1], order[paired]
        return twin

    @cached_property
    def boundary(self) -> Indices:
        """The edges that have no twin, less any that a collapsed cell has shrunk to a node."""
        return np.flatnonzero((self.twin < 0) & (self.edges[:, 0] != self.edges[:, 1]))

    @cached_property
    def lengths(self) -> Array:
        """Of each edge's chord."""
        start, end = self.points[self.edges[:, :2].T]
        return np.asarray(np.hypot(*(end - start).T))

    @cached_property
    def sizes(self) -> Array:
        """Each cell's longest edge."""
        return self.by_cell(np.maximum, self.lengths)

    @cached_property
    def centres(self) -> Array:
        return np.concatenate([self.points[block].mean(axis=1) for block in self.blocks])

    def by_cell(self, reduce: np.ufunc, of_edges: Array | Indices) -> Array:
        """Values of the edges, reduced over each cell's, as by `np.maximum`."""
        return np.asarray(reduce.reduceat(of_edges, self.first_edge))

    def along(self, edges: Indices | int, shares: Array | float) -> Array:
        """Points on the curved edges, from 0 at the start of each to 1 at its end."""
        t = np.asarray(shares)[..., None]
        start, end, middle = np.moveaxis(self.points[self.edges[edges]], -2, 0)
        return np.asarray(
            start + t * (end - start) + t * (1 - t) * (4 * middle - 2 * (start + end))
        )

    def seen_from(self, origin: Array, direction: Array) -> "PlaneMesh":
        """The same mesh in axes at a point, the first of them along a unit vector."""
        return replace(self, points=(self.points - origin) @ axes_along(direction).T)


def axes_along(direction: Array) -> Array:
    """A unit vector and the one anticlockwise from it, as rows."""
    return np.array([direction, [-direction[1], direction[0]]])


def cross(one: Array, other: Array) -> Array:
    """The cross product of vectors in the plane."""
    return np.asarray(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0])


def _key(pairs: Indices, count: int) -> Indices:
    return np.asarray(pairs.min(axis=-1) * count + pairs.max(axis=-1))
