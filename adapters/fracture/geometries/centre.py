"""A through crack in the middle of a plate."""

from typing import ClassVar, Literal

import numpy as np

from fracrel.arrays import Array

from ..polynomial import polynomial
from . import Flags, Intensities, Samples
from .base import FACES
from .through import ThroughCrack, secant


class Centre(ThroughCrack):
    """Of length 2a. Bending through the thickness counts in full, on the face that it pulls."""

    kind: str = "centre"
    solution: Literal["secant", "tada"] = "secant"

    loads: ClassVar = {"stress": "MPa", "bending": "MPa"}
    _spans = 2

    def intensities(self, x: Samples, size: Array) -> Intensities:
        k = np.sqrt(np.pi * size)
        if self.width is not None:
            share = self.share(x, size)
            tada = polynomial(share * share, 1, -0.025, 0.06) if self.solution == "tada" else 1.0
            k = tada * secant(share) * k
        return {"stress": k, "bending": lambda: FACES * k}

    def outside(self, x: Samples, size: Array) -> Flags:
        beyond = (self.share(x, size) > 0.8) & (self.solution == "secant")
        return {"2a/W is above 0.8, the limit of the secant formula for a centre crack": beyond}

    def describe(self) -> dict[str, str]:
        return {"geometry": f"centre crack ({self.solution})", "reference stress": "net-section"}
