"""A semi-elliptical crack in a plate's surface."""

from typing import ClassVar, Literal

import numpy as np

from fracrel.arrays import Array

from ..polynomial import polynomial
from . import Flags, Geometry, Intensities, Real, Samples
from .centre import Centre
from .elliptical import TIPS, EllipticalCrack, ellipse, finite_width, roundness


class Surface(EllipticalCrack):
    """Of depth a and length 2c. Positive bending pulls the cracked face."""

    kind: str = "surface"
    breakthrough: Literal["fail", "continue"] = "fail"

    loads: ClassVar = {"stress": "MPa", "bending": "MPa"}
    _name, _spans = "surface", (1, 2)

    def intensities(self, x: Samples, size: Array) -> Intensities:
        pulled, bent = factors(size[0], size[1], *self.room(x), TIPS)
        root = np.sqrt(np.pi * size[0])
        return {"stress": pulled * root, "bending": bent * root}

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
        return {"bending": {deep: depth > 0.8, between: (depth > 0.6) & (aspect < 0.15)}}

    def after_breakthrough(self) -> Geometry | None:
        if self.breakthrough == "fail":
            return None
        return Centre.model_construct(a=self.a, width=self.width)

    def describe(self) -> dict[str, str]:
        onward = {
            "breakthrough": "goes on as a centre crack, with the net-section reference stress"
        }
        return super().describe() | ({} if self.breakthrough == "fail" else onward)


def factors(a: Array, c: Array, t: Real, half_width: Real, phi: Real) -> tuple[Array, Array]:
    """Y in tension, and H·Y in bending, of a semi-elliptical crack in a plate of thickness t."""
    r, d, long, sine = roundness(a, c), a / t, a <= c, np.sin(phi)
    r34, d2 = r**0.75, d * d
    r32 = r34 * r34

    def long_crack() -> tuple[Array, ...]:
        return (
            1.13 - 0.09 * r,
            0.89 / (0.2 + r) - 0.54,
            0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24,
            0.1 + 0.35 * d2,
            1 - (0.34 + 0.11 * r) * d,
            -1.22 - 0.12 * r,
            0.55 - 1.05 * r34 + 0.47 * r32,
        )

    def deep_crack() -> tuple[Array, ...]:
        r4 = (r * r) ** 2
        return (
            np.sqrt(r) * (1 + 0.04 * r),
            0.2 * r4,
            -0.11 * r4,
            0.1 + 0.35 * r * d2,
            1 - (0.04 + 0.41 * r) * d + (0.55 - 1.93 * r34 + 1.38 * r32) * d2,
            0.77 * r - 2.11,
            0.55 - 0.72 * r34 + 0.14 * r32,
        )

    terms = long_crack()
    if not long.all():
        terms = tuple(np.where(long, *pair) for pair in zip(terms, deep_crack(), strict=True))
    m1, m2, m3, skin, h1, g1, g2 = terms
    y = polynomial(d2, m1, m2, m3) * finite_width(c, d, half_width) * ellipse(a, c, phi)
    y = y * (1 + skin * (1 - sine) ** 2)
    h = h1 + (polynomial(d, 1, g1, g2) - h1) * sine ** (0.2 + r + 0.6 * d)
    return y, h * y
