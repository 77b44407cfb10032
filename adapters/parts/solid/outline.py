"""Where a solid mesh's surface crosses a plane, as straight segments."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from fracrel.arrays import Array, Mask

from ...fem.model import Indices
from ...fem.shapes import shape_of
from ...fem.skin import Skin, on_face

_FINE = 6  # Parts of a face's edge, which follow a round hole to 3e-4 of its radius.


@dataclass(frozen=True, eq=False)
class Outline:
    """In the first two coordinates of the mesh, whose third is normal to the plane."""

    segments: Array  # (segment, end, axis)
    faces: Indices  # the face of the skin that each lies on
    height: float  # the plane's third coordinate

    @classmethod
    def of(
        cls, points: Array, blocks: Sequence[Indices], skin: Skin, height: float, parts: int = _FINE
    ) -> "Outline":
        near = crossed(points[skin.nodes, 2] - height)
        segments, faces = [np.empty((0, 2, 2))], [np.empty(0, dtype=np.intp)]
        square = _triangles(parts)
        for group, cells, side in skin.groups(blocks, near):
            count = cells.shape[1]
            spread = shape_of(3, count).values(on_face(count, side, square.reshape(-1, 2))[0])
            corners = (spread @ points[cells]).reshape(-1, 3, 3)
            cut, places = _crossings(corners, np.roll(corners, 1, axis=1), 2, height)
            segments.append(places.reshape(-1, 2, 3)[..., :2])
            faces.append(group.repeat(len(square))[cut.any(axis=1)])
        return cls(np.concatenate(segments), np.concatenate(faces), height)

    def across(self, axis: int, value: float, gap: float) -> tuple[Array, Indices]:
        """Where the line on which one coordinate has a value enters and leaves the part, in turn:
        the other coordinate, and the segment. Faces within `gap` are tied, and passed through."""
        cut, places = _crossings(self.segments[:, 0], self.segments[:, 1], axis, value)
        along = places[:, 1 - axis]
        kept: list[int] = []
        for crossing in np.argsort(along).tolist():
            if kept and along[crossing] - along[kept[-1]] < gap:
                kept.pop()
            else:
                kept.append(crossing)
        return along[kept], np.flatnonzero(cut)[kept]


def crossed(heights: Array) -> Mask:
    """Whether a plane may cut each face or cell, whose nodes are so far from it; they may bulge."""
    return np.asarray(np.abs(heights.mean(axis=1)) <= np.ptp(heights, axis=1))


def _crossings(starts: Array, ends: Array, axis: int, value: float) -> tuple[Array, Array]:
    """Which straight lines pass the value of one coordinate, and the points at which they do."""
    cut = (starts[..., axis] > value) != (ends[..., axis] > value)
    start, step = starts[cut], ends[cut] - starts[cut]
    return cut, start + step * ((value - start[:, axis]) / step[:, axis])[:, None]


def _triangles(parts: int) -> Array:
    """The square from -1 to 1 in triangles, as (triangle, corner, axis)."""
    halves = np.array([[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]])
    origins = np.array(list(product(range(parts), repeat=2)))
    return np.asarray((origins[:, None, None] + halves).reshape(-1, 3, 2) * 2 / parts - 1)
