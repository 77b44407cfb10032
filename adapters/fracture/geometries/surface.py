"""A semi-elliptical crack in a plate's surface."""

import numpy as np

from fracrel.arrays import Array

from ..polynomial import polynomial
from . import Flags, Geometry, Intensities, Real, Samples
from .centre import CentreCrack
from .elliptical import TIPS, ellipse, finite_width, roundness
from .open_crack import InPlate
from .pierced import Pierced, Piercing


class PiercedPlate(Pierced, CentreCrack):
    """What a surface crack becomes once it has passed through."""


class Surface(InPlate, Piercing):
    """Of depth a and length 2c. Positive bending pulls the cracked face."""

    kind: str = "surface"

    _name, _spans = "surface", (1, 2)

    def _plain(self, x: Samples, size: Array) -> Intensities:
        (a, c), (t, half_width) = size, self.room(x)
        k = tension(a, c, t, half_width, TIPS) * np.sqrt(np.pi * a)
        return {"stress": k, "bending": lambda: bending_ratio(a, c, t, TIPS) * k}

    def outside(self, x: Samples, size: Array) -> Flags:
        aspect, depth = size[0] / size[1], size[0] / self.thickness(x)
        slender = (aspect < 0.2) & (depth > 1.25 * (aspect + 0.6))
        return {
            **super().outside(x, size),
            self._beyond("a/t is above 1.25(a/c + 0.6) with a/c below 0.2"): slender,
        }

    def outside_under(self, x: Samples, size: Array) -> dict[str, Flags]:
        aspect, depth = size[0] / size[1], size[0] / self.thickness(x)
        between = "a/t is above 0.6 with a/c below 0.15 in bending, so K may peak between the tips"
        deep = self._beyond("a/t is above 0.8 in bending")
        bent = {deep: depth > 0.8, between: (depth > 0.6) & (aspect < 0.15)}
        return {**super().outside_under(x, size), "bending": bent}

    def through_wall(self) -> Geometry:
        return PiercedPlate.in_place_of(self)

    def describe(self) -> dict[str, str]:
        onward = {
            "breakthrough": "goes on as a centre crack, with the net-section reference stress"
        }
        return super().describe() | ({} if self.breakthrough == "fail" else onward)


def tension(a: Array, c: Array, t: Real, half_width: Real, phi: Real) -> Array:
    """Y in tension, in a plate of thickness t."""
    r, d, long = roundness(a, c), a / t, a <= c
    m1, m2, d2 = 1.13 - 0.09 * r, 0.89 / (0.2 + r) - 0.54, d * d
    m3, skin = 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24, 0.35 * d2
    if not long.all():
        r4 = (r * r) ** 2
        deep = np.sqrt(r) * (1 + 0.04 * r), 0.2 * r4, -0.11 * r4, r * skin
        m1, m2, m3, skin = np.where(long, (m1, m2, m3, skin), deep)
    y = polynomial(d2, m1, m2, m3) * finite_width(c, d, half_width) * ellipse(a, c, phi)
    return np.asarray(y * (1 + (0.1 + skin) * (1 - np.sin(phi)) ** 2))


def bending_ratio(a: Array, c: Array, t: Real, phi: Real) -> Array:
    """H, which is Y in bending over Y in tension."""
    r, d, long = roundness(a, c), a / t, a <= c
    r34 = r**0.75
    h1 = 1 - (0.34 + 0.11 * r) * d
    h2 = polynomial(d, 1, -1.22 - 0.12 * r, polynomial(r34, 0.55, -1.05, 0.47))
    if not long.all():
        deep1 = polynomial(d, 1, -0.04 - 0.41 * r, polynomial(r34, 0.55, -1.93, 1.38))
        deep2 = polynomial(d, 1, 0.77 * r - 2.11, polynomial(r34, 0.55, -0.72, 0.14))
        h1, h2 = np.where(long, h1, deep1), np.where(long, h2, deep2)
    return np.asarray(h1 + (h2 - h1) * np.sin(phi) ** (0.2 + r + 0.6 * d))
