"""Through cracks in a straight lug, whose round end is concentric with the hole."""

import numpy as np

from fracrel.arrays import Array

from .. import hole_fits
from . import Flags, Intensities, Samples, Size
from .pinned import Pinned


class InLug(Pinned):
    """In a lug, whose only load is that of the pin, along its axis."""

    width: Size
    """The lug's full width W."""

    def _with_pin(self, x: Samples, scale: Array, length: Array) -> Intensities:
        """The pin's K, as a multiple of the Y of a through crack of this length."""
        pulled, pushed = hole_fits.lug(length, self.radius(x), self._half_width(x), self.cracks)
        return self._of_pin(x, lambda: scale * pulled, lambda: scale * pushed)

    def _outside_under_pin(self, x: Samples, size: Array) -> Flags:
        c, r, b = size[-1], self.radius(x), self._half_width(x)
        beyond = ", the range of the solution for a lug"
        return {
            f"W/D is outside 1.5 to 6{beyond}": (b < 1.4999 * r) | (b > 6.0001 * r),
            f"a crack is above 0.9 of the ligament{beyond}": c > hole_fits.LONGEST * (b - r),
        }


class Lug(InLug):
    """Of length a from the hole's edge, across the lug's axis."""

    kind: str = "lug"

    def intensities(self, x: Samples, size: Array) -> Intensities:
        return self._with_pin(x, np.sqrt(np.pi * size), size)

    def describe(self) -> dict[str, str]:
        name = f"{self._counted} through a lug (fitted, cosine pressure)"
        return {"geometry": name, "reference stress": "net-section"}
