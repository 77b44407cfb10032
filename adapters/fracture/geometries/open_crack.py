"""The bases of the elliptical cracks that open on one face of a wall."""

from typing import ClassVar

import numpy as np

from fracrel.arrays import Array

from ..profiles import ROUNDING, Profile
from ..weight_functions import Stress, at_surface, at_tip, gradient_shares
from . import Amounts, Flags, Intensities, Real, Samples, Size
from .base import worked_out
from .elliptical import EllipticalCrack
from .weld_toe import AtWeldToe


class OpenCrack(AtWeldToe):
    """Its K under a uniform stress is the reference of its weight functions."""

    thickness: Size
    """The wall's thickness t."""

    _at_corner: ClassVar[bool] = False

    def wall(self, x: Samples) -> Real:
        return self.thickness(x)

    def _weighted(self, x: Samples, size: Array, profile: Profile, plain: Intensities) -> Array:
        return self._under(self._along(x, profile), x, size, worked_out(plain["stress"]))

    def _under(self, stress: Stress, x: Samples, size: Array, uniform: Array) -> Array:
        """K at the ends of a and of c, from theirs under a `uniform` stress of 1."""
        a, root = size[0], np.sqrt(np.pi * size[0])
        deep, skin = gradient_shares(a / size[1], a / self.thickness(x), self._at_corner)
        y = uniform / root
        ends = at_tip(stress, a, y[0], y[0] * deep), at_surface(stress, a, y[1], y[1] * skin)
        return np.asarray(np.array(ends) * root)

    def _outside_weights(self, x: Samples, size: Array) -> Flags:
        aspect, depth = size[0] / size[1], size[0] / self.thickness(x)
        beyond = "{}, the range of the weight functions".format
        return {
            beyond("a/c is outside 0.25 to 2"): (aspect < 0.25 - ROUNDING)
            | (aspect > 2 + ROUNDING),
            beyond("a/t is above 0.8"): depth > 0.8 + ROUNDING,
        }


class InPlate(OpenCrack, EllipticalCrack):
    """The same in a flat plate."""

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        return super().reference_stress(x, size, self.linearised(x, load))

    def describe(self) -> dict[str, str]:
        return super().describe() | self._described()
