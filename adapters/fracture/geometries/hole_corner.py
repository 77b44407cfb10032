"""Quarter-elliptical cracks at the corner of a hole in a plate."""

import numpy as np

from fracrel.arrays import Array

from ..polynomial import polynomial
from . import Flags, Intensities, Real, Samples, surface
from .at_hole import AtHoleInPlate, concentration, reach
from .elliptical import TIPS, roundness

ANGLE = 0.85
"""The share of φ at which Newman and Raju take the hole's stress."""


class HoleCorner(AtHoleInPlate):
    """Positive bending pulls the cracked face."""

    kind: str = "hole-corner"

    _name = "at the corner of a hole"

    def intensities(self, x: Samples, size: Array) -> Intensities:
        (a, c), t, r = size, self.thickness(x), self.radius(x)
        k = self._bypass(x, size, tension(a, c, t, r))
        membrane = self._with_pin(x, k, reach(c, ANGLE))
        return {**membrane, "bending": lambda: bending_ratio(a, c, t, r) * k}

    def outside_under(self, x: Samples, size: Array) -> dict[str, Flags]:
        deep = {self._beyond("a/t is outside 0 to 0.8 in bending"): size[0] > 0.8 * self.room(x)[0]}
        return super().outside_under(x, size) | {"bending": deep}


def tension(a: Array, c: Array, t: Real, r: Real) -> Array:
    """Y at both ends, for two cracks in an infinite plate."""
    q, d = roundness(a, c), a / t
    long = (1 + 0.04 * q) * (1 - 0.7 * (1 - d) * (q - 0.2) * (1 - q))
    g34 = np.where(a <= c, long, 1.13 - 0.09 * q) * (0.85 + 0.15 * np.sqrt(np.sqrt(d)))
    g2 = concentration(reach(c, ANGLE) / r, 0.13) * (1 + 0.1 * (1 - np.cos(TIPS)) ** 2)
    return np.asarray(surface.tension(a, c, t, np.inf, TIPS) * g2 * g34)


def bending_ratio(a: Array, c: Array, t: Real, r: Real) -> Array:
    """Y in bending over Y in tension, at both ends."""
    q, d = roundness(a, c), a / t
    long = (
        [(-1.5, -0.04, -1.73), (1.71, -3.17, 6.84), (-1.28, 2.71, -5.22)],
        [(-0.43, -0.74, -0.84), (1.25, -1.19, 4.39), (-1.94, 4.22, -5.51)],
    )
    deep = (
        [(-3.64, 0.37), (5.87, -0.49), (-4.32, 0.53)],
        [(-2.07, 0.06), (4.35, 0.16), (-2.93, -0.3)],
    )
    h_long, h_deep = (
        [polynomial(d, 1, *(polynomial(q, *g) for g in end)) for end in ends]
        for ends in (long, deep)
    )
    bent, pulled = (concentration(reach(c, at) / r, 0.13) for at in (ANGLE - d**0.25 / 4, ANGLE))
    return np.asarray(np.where(a <= c, h_long, h_deep) * bent / pulled)
