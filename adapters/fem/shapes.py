"""Shape functions at any point of an element, and fields sampled by them.

Nodes are in CalculiX's order.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import product

import numpy as np

from fracrel.arrays import Array

from .model import Indices

_SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
_TRIANGLE = [(0, 0), (1, 0), (0, 1)]
# By dimension and number of corners: the corners, and the edges that may have a middle node.
_FAMILIES: dict[tuple[int, int], tuple[Sequence[Sequence[float]], str]] = {
    (1, 2): ([(-1,), (1,)], "01"),
    (2, 3): (_TRIANGLE, "01 12 20"),
    (2, 4): (_SQUARE, "01 12 23 30"),
    (3, 4): ([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], "01 12 20 03 13 23"),
    (3, 6): ([(*p, z) for z in (-1, 1) for p in _TRIANGLE], "01 12 20 34 45 53 03 14 25"),
    (3, 8): ([(*p, z) for z in (-1, 1) for p in _SQUARE], "01 12 23 30 45 56 67 74 04 15 26 37"),
}
_NEWTON_STEPS = 8
_LOST = 1e-4  # Of a cell's size: a greater miss means that Newton's steps have not converged.
_INSIDE = 1e-6  # Of a cell: a point no further out than this needs no better one.
_CANDIDATES = (8, 64, 512)  # Long, thin cells may hold a point that is nearer many others' centres.


class Shape:
    """A reference element. Its first `simplex` axes span a triangle or a tetrahedron."""

    def __init__(self, nodes: Array, degree: int) -> None:
        self.nodes = nodes
        self._simplex = simplex = int((nodes.min(axis=0) == 0).sum())
        every = product(range(degree + 1), repeat=nodes.shape[1])
        degrees = {p: [sum(p[:simplex]), *p[simplex:]] for p in every}
        kept = [p for p, each in degrees.items() if max(each) <= degree and each.count(2) <= 1]
        self._powers = np.array(kept)
        self._coefficients = np.linalg.inv(_monomials(nodes, self._powers))

    def values(self, at: Array) -> Array:
        """(point, node)."""
        return np.asarray(_monomials(at, self._powers) @ self._coefficients)

    def slopes(self, at: Array) -> Array:
        """(point, node, axis)."""
        powers, steps = self._powers, np.eye(self.nodes.shape[1], dtype=int)
        each = [_monomials(at, powers - s) * (powers @ s) @ self._coefficients for s in steps]
        return np.stack(each, axis=-1)

    def beyond(self, at: Array) -> Array:
        """How far each point lies outside, as a share of the element; negative inside."""
        within, along = at[:, : self._simplex], at[:, self._simplex :]
        sides = np.column_stack([-within, within.sum(axis=1) - 1, (np.abs(along) - 1) / 2])
        return np.asarray(sides.max(axis=1))

    def inverse(self, corners: Array, targets: Array) -> tuple[Array, Array]:
        """Where each target is in its own cell (cell, node, axis), and how far beyond that."""
        at = np.tile(self.nodes.mean(axis=0), (len(targets), 1))
        for _ in range(_NEWTON_STEPS):
            miss = targets - np.einsum("cn,cnx->cx", self.values(at), corners)
            jacobian = corners.transpose(0, 2, 1) @ self.slopes(at)
            jacobian[np.linalg.det(jacobian) == 0] = np.eye(at.shape[1])
            at = np.clip(at + np.linalg.solve(jacobian, miss[..., None])[..., 0], -2, 2)
        lost = np.abs(miss).max(axis=1) > _LOST * np.ptp(corners, axis=1).max(axis=1)
        return at, np.where(lost, np.inf, self.beyond(at))


@cache
def shape_of(dimension: int, count: int) -> Shape:
    """The linear or quadratic element with so many nodes."""
    for (axes, _), (corners, edges) in _FAMILIES.items():
        ends = np.array(corners, dtype=float)
        middles = [ends[[int(end) for end in edge]].mean(axis=0) for edge in edges.split()]
        if axes == dimension and count in (len(ends), len(ends) + len(middles)):
            return Shape(np.vstack([ends, middles])[:count], 1 + (count > len(ends)))
    raise ValueError(f"no element of {count} nodes in {dimension} dimensions")


def locate(
    points: Array, blocks: Iterable[Indices], targets: Array, slack: float = 0.1
) -> tuple[Indices, Callable[[Array], Array]]:
    """The cell of each target, counted through the blocks, and what samples a nodal field there.

    A target that is outside by more than `slack` of a cell has the cell −1, and the value NaN.
    """
    from scipy.spatial import KDTree

    blocks = list(blocks)
    width = max(block.shape[1] for block in blocks)
    cells, best = np.full(len(targets), -1), np.full(len(targets), slack)
    nodes, weights = np.zeros((len(targets), width), int), np.full((len(targets), width), np.nan)
    trees = [KDTree(points[block].mean(axis=1)) for block in blocks]
    for count in _CANDIDATES:
        first = 0
        for block, tree in zip(blocks, trees, strict=True):
            # The widest search is for the targets that no cell has come near.
            left = np.flatnonzero(cells < 0 if count == _CANDIDATES[-1] else best > _INSIDE)
            shape, tried = shape_of(points.shape[1], block.shape[1]), min(count, len(block))
            near = tree.query(targets[left], range(1, tried + 1))[1].ravel()
            whose = left.repeat(tried)
            corners = points[block[near]]
            reach = np.ptp(corners, axis=1) * (0.75 + slack)
            close = (np.abs(targets[whose] - corners.mean(axis=1)) <= reach).all(axis=1)
            near, whose = near[close], whose[close]
            at, beyond = shape.inverse(corners[close], targets[whose])
            order = np.argsort(beyond)
            chosen = order[np.unique(whose[order], return_index=True)[1]]
            chosen = chosen[beyond[chosen] < best[whose[chosen]]]
            won = whose[chosen]
            cells[won], best[won], weights[won] = first + near[chosen], beyond[chosen], 0
            nodes[won, : block.shape[1]] = block[near[chosen]]
            weights[won, : block.shape[1]] = shape.values(at[chosen])
            first += len(block)
    return cells, lambda field: np.einsum("tn,tn...->t...", weights, field[nodes])


def sample(points: Array, blocks: Iterable[Indices], field: Array, targets: Array) -> Array:
    """A field (node, ...) at the targets, and NaN outside the cells."""
    return locate(points, blocks, targets)[1](field)


def _monomials(at: Array, powers: Indices) -> Array:
    return np.asarray(np.prod(at[:, None] ** np.maximum(powers, 0), axis=2))
