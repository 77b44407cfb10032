"""A crack along a cylinder, right through its wall."""

import numpy as np

from fracrel.arrays import Array

from ..polynomial import polynomial
from . import Amounts, Flags, Intensities, Real, Samples
from .base import FACES, WIDE
from .cylinder import Cylinder
from .pierced import Pierced

_LONGEST = 5.0
"""The λ = a/√(Rt) up to which the polynomial holds. It turns down soon after."""
_TERMS = (1, 0.072449, 0.64856, -0.2327, 0.038154, -0.0023487)
_LAST_SLOPE = sum(n * term * _LONGEST ** (n - 1) for n, term in enumerate(_TERMS))

BURST = 1.2
"""BS 7910's empirical factor on the hoop stress in the reference stress of an axial flaw."""


class AxialThrough(Cylinder, Pierced):
    """Of length 2a. K is the mean through the wall, of a fit to Erdogan and Kibler (1969)."""

    kind: str = "axial-through"

    finite_past_limits = True

    def room(self, x: Samples) -> tuple[Real]:
        return (WIDE,)

    def _plain(self, x: Samples, size: Array) -> Intensities:
        root, length = np.sqrt(np.pi * size), self._length(x, size)
        held = np.minimum(length, _LONGEST)
        k = (polynomial(held, *_TERMS) + _LAST_SLOPE * (length - held)) * root
        hoop = self.radii(x)[1] / self.thickness(x) + self._on_faces()
        return {"pressure": hoop * k, "stress": k, "bending": FACES * root}

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        load = self.linearised(x, load)
        bulged = folias(size[0], self.radii(x)[1], self.thickness(x)) * hoop_stress(self, x, load)
        return np.asarray(BURST * bulged + 2 / 3 * np.abs(load["bending"]))

    def outside(self, x: Samples, size: Array) -> Flags:
        text = "a/√(Rt) is above 5, the limit of the bulging factor, whose last slope was used"
        return {**super().outside(x, size), text: self._length(x, size)[0] > _LONGEST}

    def describe(self) -> dict[str, str]:
        name = "axial through crack in a cylinder (Erdogan–Kibler; the mean K through the wall)"
        return {"geometry": name, "reference stress": "1.2·MT·Pm, after Folias"} | self._described()

    def _length(self, x: Samples, size: Array) -> Array:
        return np.asarray(size / np.sqrt(self.radii(x)[1] * self.thickness(x)))


def folias(c: Array, radius: Real, t: Real) -> Array:
    """MT, by which the wall bulges around a through crack of length 2c."""
    return np.sqrt(1 + 1.6 * c * c / (radius * t))


def hoop_stress(cylinder: Cylinder, x: Samples, load: Amounts) -> Real:
    """Pm. Compression closes the crack."""
    pressed = load["pressure"] * cylinder.radii(x)[0] / cylinder.thickness(x)
    return np.maximum(load["stress"] + pressed, 0)
