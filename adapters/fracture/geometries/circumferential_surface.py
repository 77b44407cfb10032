"""A semi-elliptical crack around a pipe, inside or outside."""

from typing import Literal

import numpy as np

from fracrel.arrays import Array

from ..assessment.reference_stress import kastner, pipe_section, short_of_one
from ..profiles import ROUNDING
from . import Amounts, Flags, Geometry, Intensities, Real, Samples
from .base import worked_out
from .circumferential_through import Circumferential, CircumferentialThrough
from .cylinder import InWall


class CircumferentialSurface(Circumferential, InWall):
    """Of depth a and length 2c. The stress of the pipe's moment is taken as uniform over it."""

    kind: str = "circumferential-surface"
    reference: Literal["kastner", "whole-section"] = "kastner"
    """Lr for collapse of the ligament, after Kastner, or of the whole pipe."""

    def room(self, x: Samples) -> tuple[Real, Real]:
        return self.thickness(x), np.pi * self.radii(x)[1]

    def _plain(self, x: Samples, size: Array) -> Intensities:
        plate = self._as_plate(x, size)
        k = worked_out(plate["stress"])
        return {**self._by_load(x, k, k), **plate}

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        load = self.linearised(x, load)
        depth, around = short_of_one(size / self.limits(x))
        formula = kastner if self.reference == "kastner" else pipe_section
        section = formula(np.pi * around, depth, *self._primary(x, load))
        return np.asarray(section + self._bent(x, size, load))

    def outside(self, x: Samples, size: Array) -> Flags:
        text = "a/c is above 1, the most for which a circumferential crack's K has been checked"
        return {**super().outside(x, size), text: size[0] > size[1] * (1 + ROUNDING)}

    def through_wall(self) -> Geometry:
        return CircumferentialThrough.in_place_of(self)

    def describe(self) -> dict[str, str]:
        name = f"circumferential crack {self.face} a pipe with {self.ends} ends (weight functions)"
        stress = self.reference
        return {"geometry": name + self._fixed, "reference stress": stress} | self._described()
