"""The crack's place in a solid mesh: the wall that it grows into, and the room beside it."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.errors import InputError

from ...fem.fronts.crack import spot
from ...fem.model import Indices
from ...fem.skin import Skin, face_nodes, unit
from .outline import Outline

_FACETED = 0.05  # Of its length, by which a flat face misses a hole that has sixteen of them.
_ASIDE = 0.0137  # Of a cell: off any plane of symmetry, and no round number, to miss nodes too.
_STEEPEST = 30.0  # Degrees between the direction and the surface's normal.
_SQUARE = 2.0  # Degrees by which typed vectors may miss a right angle.
_DEPTHS = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5)  # Shares of the wall at which its width is measured.


def _axes(direction: Sequence[float], normal: Sequence[float]) -> Array:
    """Unit rows: along the surface, along the depth, and normal to the crack."""
    for key, vector in (("direction", direction), ("normal", normal)):
        if not any(vector):
            raise InputError(f"{key} has no length")
    depth, across = unit(np.array([direction, normal], dtype=float))
    angle = np.degrees(np.arccos(np.clip(depth @ across, -1, 1)))
    if abs(angle - 90) > _SQUARE:
        raise InputError(
            f"direction lies in the crack's plane and normal is at right angles to that plane, "
            f"but they are {angle:.0f}° apart"
        )
    along = unit(np.cross(depth, across))
    return np.array([along, depth, np.cross(along, depth)])


class _Path(NamedTuple):
    """A line along the depth in a section, a hair from the one that was asked for."""

    outline: Outline
    offset: float  # along the surface
    start: float
    end: float
    face: int  # of the skin, through which it enters


class Place:
    """`points` are in the crack's axes from the given mouth, and `start` is the surface's depth."""

    def __init__(
        self,
        points: Array,
        blocks: Sequence[Indices],
        mouth: Sequence[float],
        direction: Sequence[float],
        normal: Sequence[float],
    ) -> None:
        if not np.isfinite([mouth, direction, normal]).all():
            raise InputError("a formula in mouth, direction or normal gives no number")
        self.axes, self._mouth = _axes(direction, normal), np.array(mouth, dtype=float)
        self.points, self.blocks = (points - self._mouth) @ self.axes.T, blocks
        self.skin = Skin.of(blocks)
        corners = self.points[self.skin.nodes[:, :4]]
        self._gaps = np.linalg.norm(np.clip(0, corners.min(axis=1), corners.max(axis=1)), axis=1)
        edges = self._edges(int(self._gaps.argmin()))
        self._aside, self._slack = _ASIDE * edges.min(), _FACETED * edges.max()
        self._outline, self._offset, self.start, end, self.face = self._path()
        self.thickness = end - self.start
        self._check_square()

    def surface(self, along: Array) -> Array:
        """The points of the cracked surface at distances along it, while it faces that way."""
        found = []
        for offset in along:
            entries = self._outline.across(0, offset, self._aside)[0][::2]
            near = entries[np.abs(entries - self.start) < abs(offset)]
            found += [(offset, depth, 0.0) for depth in near[:1]]
        return np.reshape(found, (-1, 3))

    def half_width(self, held: Mask) -> float:
        """To the nearer side face, if any. A mesh that ends at the crack's middle is mirrored if
        it is `held` there. A surface that only curves away is no side."""
        reach = np.full(2, np.inf)
        for share in _DEPTHS:
            depth = self.start + share * self.thickness
            along, segments = self._outline.across(1, depth, self._aside)
            if (after := int(np.searchsorted(along, self._offset))) % 2:
                sides = slice(after - 1, after + 1)
                run, rise = np.abs(np.diff(self._outline.segments[segments[sides]], axis=1))[:, 0].T
                nodes = self.skin.nodes[self._outline.faces[segments[sides]]]
                halved = np.abs(along[sides]) < 2 * self._aside
                if not held[nodes[halved]].all():
                    raise InputError(
                        f"the mouth {spot(self._mouth)} is on an edge of the mesh, where a crack "
                        "would be a corner crack; move it, or if the mesh is half of the part, "
                        "give the whole part's width"
                    )
                reach = np.where((run < rise) & ~halved, np.fmin(reach, abs(along[sides])), reach)
        return float(reach.min())

    @cached_property
    def drawn(self) -> Array:
        """The section's outline, coarsely, from the point at which the crack starts."""
        outline = Outline.of(self.points, self.blocks, self.skin, self._outline.height, parts=2)
        return outline.segments - (0, self.start)

    def _edges(self, face: int) -> Array:
        """The lengths of the edges of the cell that has a face."""
        cell = self.blocks[self.skin.block[face]][self.skin.cell[face]]
        corners = self.points[cell[face_nodes(len(cell))[:, :4]]]
        lengths = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
        return np.asarray(lengths[lengths > 0])

    def _path(self) -> _Path:
        """The mesh may end at the crack's plane and at its middle, so each side is tried."""
        met, backwards = [], False
        for height in (self._aside, -self._aside):
            outline = Outline.of(self.points, self.blocks, self.skin, height)
            for offset in (0.7 * height, -0.7 * height):
                depths, segments = outline.across(0, offset, self._aside)
                for n in range(0, len(depths) - 1, 2):
                    start, end = depths[n : n + 2].tolist()
                    slack = min(self._slack, _FACETED * (end - start))
                    if abs(start) <= slack:
                        return _Path(outline, offset, start, end, outline.faces[segments[n]])
                    backwards |= abs(end) <= slack
                met += depths.tolist()
        if backwards:
            raise InputError(
                f"the path leaves the part at its mouth {spot(self._mouth)}; "
                "direction must point into the material"
            )
        nodes = self.points[self.skin.nodes.ravel()]
        known = np.vstack([np.outer(met, (0, 1, 0)), nodes])
        nearest = known[np.linalg.norm(known, axis=1).argmin()]
        raise InputError(
            f"the mouth {spot(self._mouth)} is not on the part's surface, or direction does not "
            f"point into it there; the surface passes {spot(self._mouth + nearest @ self.axes)}"
        )

    def _check_square(self) -> None:
        """At a weld's toe or a step, it is enough to be square to one of the faces that meet."""
        touching = self._gaps <= abs(self.start) + 4 * self._aside
        touching[self.face] = True
        angle = np.degrees(np.arccos(np.abs(self.skin.normals(self.points)[touching, 1]).max()))
        if angle > _STEEPEST:
            raise InputError(
                f"direction is {angle:.0f}° from the surface's normal at the mouth; the weight "
                "functions are for a crack that runs straight into the wall"
            )
