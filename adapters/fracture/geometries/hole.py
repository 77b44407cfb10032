"""Through cracks at a hole in the middle of a plate."""

from typing import ClassVar, Literal

import numpy as np

from fracrel.arrays import Array

from .. import hole_fits
from ..polynomial import polynomial
from . import Flags, Intensities, Real, Samples
from .base import FACES
from .pinned import Pinned
from .through import secant

# Fits for an infinite plate, by the number of cracks.
_NEWMAN = {1: (0.707, -0.18, 6.55, -10.54, 6.85), 2: (1, -0.15, 3.46, -4.47, 3.52)}
_BOWIE = {1: (0.6762, 0.8734, 0.3246), 2: (0.9439, 0.6865, 0.2772)}
# Our short fit for a cosine pressure on half of the bore, which goes with both.
_BEARING = {1: (0.272, 0.067, -0.075, 0.444), 2: (0.423, -0.333, 0.179, 0.434)}


class InPlate(Pinned):
    """At a hole in a plate, under bypass stress too. `solution` is that of a through crack."""

    solution: Literal["newman", "bowie", "fitted"] = "newman"
    """The formula for K. "fitted" is the most accurate."""

    plain_loads: ClassVar = {"stress": "MPa", "bending": "MPa", **Pinned.plain_loads}

    def _with_pin(self, x: Samples, k: Array, length: Array) -> Intensities:
        """K for the bypass stress, and for the pin in the ratio that a through crack has."""
        r, b = self.radius(x), self._half_width(x)

        def ratio() -> Array:
            if self.solution == "fitted":
                return hole_fits.strip(length, r, b, self.cracks)[1]
            near, (*terms, narrow) = r / (r + length), _BEARING[self.cracks]
            finite = narrow * r * length / (b * self.room(x)[-1])
            return r / (2 * b) + near * (polynomial(near, *terms) + finite)

        # Reversed, the pin wedges the hole open as before, but the end that reacts it is pushed.
        return {"stress": k, **self._of_pin(x, lambda: k * ratio(), lambda: k * (ratio() - r / b))}

    def _outside_under_pin(self, x: Samples, size: Array) -> Flags:
        c, r, b = size[-1], self.radius(x), self._half_width(x)
        if self.solution == "fitted":
            return {"a crack is above 20 radii, the limit of the fit for a pin's load": c > 20 * r}
        beyond = ', the limit of the short fit for a pin\'s load; use solution = "fitted"'
        return {
            f"W/D is below 2{beyond}": b < 2 * r * (1 - 1e-9),
            f"a crack is above 0.8 of the ligament{beyond}": c > 0.8 * (b - r),
            f"a crack is above D with W/D above 10{beyond}": (c > 2 * r) & (b > 10.001 * r),
        }

    def _outside_fit(self, x: Samples, size: Array) -> Flags:
        c, r, b = size[-1], self.radius(x), self._half_width(x)
        beyond = ", the limit of the fitted solution for a crack at a hole"
        return {
            f"W/D is below 1.5{beyond}": b < 1.5 * r * (1 - 1e-9),
            f"a crack is above 0.9 of the ligament{beyond}": c > hole_fits.LONGEST * (b - r),
        }


class Hole(InPlate):
    """Of length a from the hole's edge. Bending counts in full, on the face that it pulls."""

    kind: str = "hole"

    def intensities(self, x: Samples, size: Array) -> Intensities:
        a, n = np.minimum(size, self.room(x)[0]), self.cracks
        r, b = self.radius(x), self._half_width(x)
        if self.solution == "fitted":
            y = hole_fits.strip(a, r, b, n)[0]
        elif self.solution == "newman":
            y = polynomial(1 / (1 + a / r), *_NEWMAN[n]) * finite_width(a, r, b, n)
        else:
            far, near, offset = _BOWIE[n]
            y = (far + near / (offset + a / r)) * finite_width(a, r, b, n)
        k = y * np.sqrt(np.pi * size)
        return {**self._with_pin(x, k, a), "bending": lambda: FACES * k}

    def outside(self, x: Samples, size: Array) -> Flags:
        if self.solution == "fitted":
            return self._outside_fit(x, size)
        a, radius = size[0], self.radius(x)
        return {
            "a/r is above 10, the limit of the Bowie fit for a crack at a hole": (
                (a > 10 * radius) & (self.solution == "bowie")
            ),
            "(r + a)/W is above 0.25, the limit of the width correction for a crack at a hole": (
                a + radius > self._half_width(x) / 2
            ),
        }

    def describe(self) -> dict[str, str]:
        name = f"{self._counted} at a hole ({self.solution})"
        return {"geometry": name, "reference stress": "net-section"}


def finite_width(c: Array, r: Real, b: Real, cracks: int, root_depth: Real = 1.0) -> Array:
    """Newman's factor for a half-width b. A part-through crack has `root_depth` = √(a/t)."""
    return secant(r / b) * secant(root_depth * (2 * r + cracks * c) / (2 * (b - c) + cracks * c))
