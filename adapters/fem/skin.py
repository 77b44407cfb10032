"""The faces of solid elements, and those of a mesh that lie on its surface.

A triangle is held as a quadrilateral whose last corner is repeated, so one rule serves both.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from fracrel.arrays import Array, Mask

from .model import Indices
from .shapes import shape_of

# The corners of faces S1, S2 and on, clockwise from outside.
_TETRAHEDRON = ("0122", "0311", "1322", "2300")
_WEDGE = ("0122", "3544", "0341", "1452", "2530")
_BRICK = ("0123", "4765", "0451", "1562", "2673", "3740")
_FACES = {4: _TETRAHEDRON, 10: _TETRAHEDRON, 6: _WEDGE, 15: _WEDGE, 8: _BRICK, 20: _BRICK}


@dataclass(frozen=True, eq=False)
class Skin:
    """The faces that only one cell has. Cells come in blocks, each of one kind."""

    block: Indices  # (face,)
    cell: Indices  # (face,): its row in the block
    side: Indices  # (face,): 0 for S1
    nodes: Indices  # (face, 8): the corners, and then the node that follows each

    @classmethod
    def of(cls, blocks: Sequence[Indices]) -> "Skin":
        places, corners = [], []
        for block, cells in enumerate(blocks):
            for side, own in enumerate(face_nodes(cells.shape[1])):
                places.append(np.stack(np.broadcast_arrays(block, np.arange(len(cells)), side), 1))
                corners.append(cells[:, own[:4]])
        keys = np.sort(np.concatenate(corners), axis=1)
        keys[:, 1:][keys[:, 1:] == keys[:, :-1]] = -1
        keys.sort(axis=1)
        order = np.lexsort(keys.T)
        new = np.r_[True, np.diff(keys[order], axis=0).any(axis=1), True]
        single = order[new[:-1] & new[1:]]
        # A collapsed brick has a face of no area.
        kept = np.concatenate(places)[single[keys[single, 1] >= 0]]
        skin = cls(kept[:, 0], kept[:, 1], kept[:, 2], np.empty((len(kept), 8), dtype=np.intp))
        for faces, cells, side in skin.groups(blocks):
            skin.nodes[faces] = cells[:, face_nodes(cells.shape[1])[side]]
        return skin

    def groups(
        self, blocks: Sequence[Indices], among: Mask | bool = True
    ) -> Iterator[tuple[Indices, Indices, int]]:
        """The faces that are one side of one kind of cell, the nodes of those cells, the side."""
        for block, cells in enumerate(blocks):
            for side in range(len(_FACES[cells.shape[1]])):
                faces = np.flatnonzero((self.block == block) & (self.side == side) & among)
                if faces.size:
                    yield faces, cells[self.cell[faces]], side

    def normals(self, points: Array) -> Array:
        """Outward, of the plane that fits each face's corners."""
        a, b, c, d = points[self.nodes[:, :4].T]
        return unit(np.cross(d - b, c - a))

    def edges(self) -> tuple[Indices, Indices]:
        """Each edge's nodes (edge, 3), with its middle one second, and its two faces (edge, 2)."""
        first, middle = self.nodes[:, :4], self.nodes[:, 4:]
        nodes = np.stack([first, middle, np.roll(first, -1, axis=1)], axis=-1).reshape(-1, 3)
        ends = np.sort(nodes[:, ::2], axis=1)
        order = np.lexsort(ends.T)
        order = order[ends[order, 0] != ends[order, 1]]
        paired = np.flatnonzero(~np.diff(ends[order], axis=0).any(axis=1))
        return nodes[order[paired]], np.column_stack([order[paired], order[paired + 1]]) // 4


@cache
def face_nodes(count: int) -> Indices:
    """As `Skin.nodes`, for each side of a cell of so many nodes. A linear one repeats corners."""
    at = shape_of(3, count).nodes
    corners = np.array([list(map(int, face)) for face in _FACES[count]])
    middles = (at[corners] + at[np.roll(corners, -1, axis=1)]) / 2
    there = (middles[:, :, None] == at).all(axis=-1)
    return np.hstack([corners, np.where(there.any(axis=-1), there.argmax(axis=-1), corners)])


def on_face(count: int, side: int, at: Array) -> tuple[Array, Array]:
    """Points of the square from -1 to 1 on a side of the reference cell, and the outward area
    that a unit of the square stands for at each."""
    corners, square = shape_of(3, count).nodes[face_nodes(count)[side, :4]], shape_of(2, 4)
    along, across = (square.slopes(at).swapaxes(1, 2) @ corners).swapaxes(0, 1)
    return square.values(at) @ corners, np.cross(across, along)


def unit(vectors: Array) -> Array:
    """Each vector over its length."""
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))
