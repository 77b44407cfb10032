"""Through cracks at an open hole in the middle of a plate."""

from typing import Literal

import numpy as np

from fracrel.arrays import Array

from ..assessment.reference_stress import short_of_one
from ..optional import or_else
from ..polynomial import polynomial
from . import Flags, Intensities, Real, Samples, Size
from .base import WIDE
from .through import ThroughCrack, secant

# Fits for an infinite plate, by the number of cracks.
_NEWMAN = {1: (0.707, -0.18, 6.55, -10.54, 6.85), 2: (1, -0.15, 3.46, -4.47, 3.52)}
_BOWIE = {1: (0.6762, 0.8734, 0.3246), 2: (0.9439, 0.6865, 0.2772)}


class Hole(ThroughCrack):
    """One crack, or two opposite ones, of length a from the hole's edge."""

    kind: str = "hole"
    radius: Size
    cracks: Literal[1, 2] = 1
    solution: Literal["newman", "bowie"] = "newman"

    def room(self, x: Samples) -> tuple[Real]:
        return (np.maximum(or_else(self.width, x, WIDE) / 2 - self.radius(x), 1e-30),)

    def share(self, x: Samples, size: Array) -> Array:
        lost = 2 * self.radius(x) + self.cracks * size[0]
        return short_of_one(lost / or_else(self.width, x, WIDE))

    def intensities(self, x: Samples, size: Array) -> Intensities:
        a, radius, n = np.minimum(size, self.room(x)[0]), self.radius(x), self.cracks
        if self.solution == "newman":
            y = polynomial(1 / (1 + a / radius), *_NEWMAN[n])
        else:
            far, near, offset = _BOWIE[n]
            y = far + near / (offset + a / radius)
        half = or_else(self.width, x, WIDE) / 2
        finite = secant(radius / half) * secant((2 * radius + n * a) / (2 * (half - a) + n * a))
        return {"stress": y * finite * np.sqrt(np.pi * size)}

    def outside(self, x: Samples, size: Array) -> Flags:
        a, radius = size[0], self.radius(x)
        return {
            "a/r is above 10, the limit of the Bowie fit for a crack at a hole": (
                (a > 10 * radius) & (self.solution == "bowie")
            ),
            "(r + a)/W is above 0.25, the limit of the width correction for a crack at a hole": (
                a + radius > or_else(self.width, x, WIDE) / 4
            ),
        }

    def describe(self) -> dict[str, str]:
        name = f"{'one crack' if self.cracks == 1 else 'two cracks'} at a hole ({self.solution})"
        return {"geometry": name, "reference stress": "net-section"}
