"""A quarter-elliptical crack at a plate's corner."""

from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from fracrel.arrays import Array

from ..polynomial import polynomial
from . import Flags, Intensities, Samples
from .elliptical import TIPS, ellipse, roundness
from .open_crack import InPlate
from .weld_toe import BORROWED


class Corner(InPlate):
    """a runs through the thickness, and c along the width."""

    kind: str = "corner"

    plain_loads: ClassVar = {"stress": "MPa"}
    _name, _spans, _at_corner = "corner", (1, 1), True
    _toe_caveat = BORROWED

    @model_validator(mode="after")
    def _no_length(self) -> Self:
        if self.length is not None:
            raise ValueError("a corner crack has no length 2c; give c or aspect")
        return self

    def _plain(self, x: Samples, size: Array) -> Intensities:
        (a, c), (t, width) = size, self.room(x)
        r, d, long = roundness(a, c), a / t, a <= c
        m1 = (1.08 - 0.03 * r) * np.where(long, 1, np.sqrt(r))
        m2 = np.where(long, 1.06 / (0.3 + r) - 0.44, 0.375 * r * r)
        m3 = np.where(long, 0.25 * r - 0.5 + 14.8 * (1 - r) ** 15, -0.25 * r * r)
        e2 = (np.minimum(a, c) / t) ** 2
        g = 1 + (0.08 + 0.4 * e2) * (1 - np.sin(TIPS)) ** 3
        g = g * (1 + (0.08 + 0.15 * e2) * (1 - np.cos(TIPS)) ** 3)
        finite = polynomial(c / width * np.sqrt(d), 1, -0.2, 9.4, -19.4, 27.1)
        y = polynomial(d * d, m1, m2, m3) * finite * g * ellipse(a, c, TIPS)
        return {"stress": y * np.sqrt(np.pi * a)}

    def outside(self, x: Samples, size: Array) -> Flags:
        slender = size[0] < 0.2 * (1 - 1e-9) * size[1]
        return {**super().outside(x, size), self._beyond("a/c is below 0.2"): slender}
