"""Leak before break: whether the through crack that a failed ligament leaves is stable."""

from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.errors import InputError

from ..fracture.assessment.diagrams import Assessment
from ..fracture.geometries import Flags, Geometry
from .growth import Growth
from .validity import static_ranges_left

Sequel: TypeAlias = Literal["leak", "break"]


def check_leaks(geometry: Geometry, assessment: Assessment | None) -> None:
    """Refuse a model in which a leak cannot be told from a break."""
    if geometry.through_wall() is None:
        cause = "it is for a crack in one face of a plate's or a cylinder's wall"
    elif geometry.after_breakthrough() is not None:
        cause = 'a leak ends the life, so leave out breakthrough = "continue"'
    elif assessment is None:
        cause = "it needs an assessment, to judge the through crack"
    else:
        return
    raise InputError(f"leak_before_break: {cause}")


class Leak:
    """Each crack as it ends its life, redrawn through the wall and one thickness longer."""

    def __init__(self, growth: Growth) -> None:
        crack = growth.crack
        onward = crack.geometry.through_wall()
        assert onward is not None
        self._crack = replace(crack, geometry=onward)
        self._size = growth.sizes(np.full(len(crack), np.inf))["c"] + crack.limits[:1] / 2
        self._unit = self._crack.intensities(self._size)

    def margin(self) -> Array:
        """That of the through crack: above zero it leaks, and otherwise it breaks."""
        crack, size, unit = self._crack, self._size, self._unit
        assert crack.assessment is not None
        lr, kr, _ = crack.points(size, unit)
        margin = crack.assessment.margin(crack.x, lr, kr).min(axis=0)
        used = np.maximum(crack.instability(unit), size[0] / crack.limits[0])
        return np.asarray(np.minimum(margin, 1 / used - 1))

    def warnings(self, failed: Mask) -> Flags:
        """The ranges that the through crack has left, where the ligament has `failed`."""
        left = static_ranges_left(self._crack, self._size, self._unit)
        return {f"once through the wall, {text}": at & failed for text, at in left.items()}


def only(sequel: Sequel, margin: Array, g: Array, life: Array) -> tuple[Array, Array]:
    """G and the life where only one sequel of a failed ligament counts as a failure."""
    otherwise = np.log1p(margin) * (1 if sequel == "break" else -1)
    return np.maximum(g, otherwise), np.where(otherwise > 0, np.inf, life)
