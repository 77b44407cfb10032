"""The base of part-through cracks in a plate, after Newman and Raju (1984, NASA TM-85793).

K = Y·σ·√(πa) at every point of the front. The angle phi is π/2 at the end of the depth a, and
0 at the end of the half-length c.
"""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fracrel.arrays import Array

from ..assessment.reference_stress import Reference, part_through
from ..optional import one_of, or_else
from . import Amounts, Flags, Geometry, Positive, Real, Samples, Size, rows
from .base import WIDE
from .through import secant

TIPS = np.array([[np.pi / 2], [0.0]])


class Shaped(Geometry):
    """A crack that may have a second size: `c`, the full `length` 2c, or the `aspect` a/c."""

    c: Size | None = None
    """The crack's second initial size, as the sketch shows it."""
    length: Size | None = None
    """The full length 2c, in place of `c`."""
    aspect: Positive | None = None
    """The ratio a/c, in place of `c`."""
    shape: Literal["free", "fixed"] = "free"
    """Whether a and c each grow by their own K, or keep their ratio."""

    _needs_c: ClassVar[bool] = False

    @model_validator(mode="after")
    def _one_second_size(self) -> Self:
        one_of(self, "c", "length", "aspect", required=self._needs_c)
        return self

    @property
    def keeps_shape(self) -> bool:
        return self.shape == "fixed"

    def initial(self, x: Samples) -> Array:
        a = self.a(x)
        if self.aspect is not None:
            return rows(x, a, a / self.aspect(x))
        if self.length is not None:
            return rows(x, a, self.length(x) / 2)
        return rows(x, a) if self.c is None else rows(x, a, self.c(x))

    @property
    def _fixed(self) -> str:
        return ", at a fixed a/c" * self.keeps_shape


class EllipticalCrack(Shaped):
    """A crack that takes `_spans` times a from the thickness, and times c from the width."""

    thickness: Size
    """The plate's thickness t."""
    width: Size | None = None
    """The full width W. Without it, the plate is infinite."""
    reference: Reference = "restrained"
    """The formula for the reference stress, which gives Lr."""

    finite_past_limits = _needs_c = True
    _name: ClassVar[str]
    _spans: ClassVar[tuple[int, int]]

    def room(self, x: Samples) -> tuple[Real, Real]:
        return self.thickness(x) / self._spans[0], or_else(self.width, x, WIDE) / self._spans[1]

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        depth, longest = self._spans[0] * size[0], self.room(x)[1]
        return part_through(self.reference, depth, size[1], self.thickness(x), longest, load)

    def outside(self, x: Samples, size: Array) -> Flags:
        (a, c), (_, longest) = size, self.room(x)
        return {
            self._beyond("the crack is longer than half the width"): c > longest / 2,
            self._beyond("a/c is above 2"): a > 2 * c,
        }

    def describe(self) -> dict[str, str]:
        name = f"{self._name} crack (Newman–Raju){self._fixed}"
        return {"geometry": name, "reference stress": self.reference}

    def _beyond(self, cause: str) -> str:
        return f"{cause}, outside the Newman–Raju range for {self._name} cracks"


def roundness(a: Array, c: Array) -> Array:
    """The smaller of a/c and c/a."""
    return np.asarray(np.minimum(a / c, c / a))


def ellipse(a: Array, c: Array, phi: Real) -> Array:
    """fφ/√Q, which for a ≤ c is Irwin's solution in an infinite body."""
    front = ((c * np.sin(phi)) ** 2 + (a * np.cos(phi)) ** 2) / np.maximum(a, c) ** 2
    return np.asarray(np.sqrt(np.sqrt(front) / (1 + 1.464 * roundness(a, c) ** 1.65)))


def finite_width(c: Array, d: Array, half_width: Real) -> Array:
    """The factor fw of surface and embedded cracks, with d = a/t."""
    return secant(c / half_width * np.sqrt(d))
