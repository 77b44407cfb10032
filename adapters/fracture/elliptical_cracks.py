"""Part-through cracks in a plate of full `thickness` and full `width`, infinite if not given."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fracrel.arrays import Array

from . import newman_raju
from .assessment.reference_stress import FORMULAS, local_share
from .geometry import WIDE, Geometry
from .handbook import short_of_one
from .optional import one_of, or_else
from .samples import Flags, Positive, Real, Samples, Size, rows
from .through_cracks import Centre

_TIPS = np.array([[np.pi / 2], [0.0]])


class Shaped(Geometry):
    """A crack that may have a second size: `c`, the full `length` 2c, or the `aspect` a/c."""

    c: Size | None = None
    length: Size | None = None
    aspect: Positive | None = None
    shape: Literal["free", "fixed"] = "free"

    @model_validator(mode="after")
    def _one_second_size(self) -> Self:
        one_of(self, "c", "length", "aspect", required=False)
        return self

    @property
    def two_tips(self) -> bool:
        """Whether a second size is given."""
        return (self.c or self.length or self.aspect) is not None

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


class EllipticalCrack(Shaped):
    """A crack that takes `_spans` times a from the thickness, and times c from the width."""

    thickness: Size
    width: Size | None = None
    reference: Literal["restrained", "pin-ended", "sattari-far", "net-section"] = "restrained"

    _name: ClassVar[str]
    _spans: ClassVar[tuple[int, int]]

    @model_validator(mode="after")
    def _has_second_size(self) -> Self:
        one_of(self, "c", "length", "aspect")
        return self

    @property
    def loads(self) -> tuple[str, ...]:
        return ("stress",)

    def limits(self, x: Samples) -> Array:
        return rows(x, *self._room(x))

    def reference_stress(self, x: Samples, size: Array, membrane: Real, bending: Real) -> Array:
        (a, c), (deepest, longest) = size, self._room(x)
        if self.reference == "net-section":
            share = np.pi / 4 * a * c / (deepest * longest)
        else:
            width = WIDE if self.reference == "sattari-far" else 2 * longest
            share = local_share(self._spans[0] * a, c, self.thickness(x), width)
        return FORMULAS[self.reference](short_of_one(share), membrane, bending)

    def outside(self, x: Samples, size: Array) -> Flags:
        (a, c), (_, longest) = size, self._room(x)
        return {
            self._beyond("the crack is longer than half the width"): c > longest / 2,
            self._beyond("a/c is above 2"): a > 2 * c,
        }

    def describe(self) -> dict[str, str]:
        shape = ", at a fixed a/c" if self.keeps_shape else ""
        return {
            "geometry": f"{self._name} crack (Newman–Raju){shape}",
            "reference stress": self.reference,
        }

    def _room(self, x: Samples) -> tuple[Real, Real]:
        return self.thickness(x) / self._spans[0], or_else(self.width, x, WIDE) / self._spans[1]

    def _beyond(self, cause: str) -> str:
        return f"{cause}, outside the Newman–Raju range for {self._name} cracks"


class Surface(EllipticalCrack):
    """A semi-elliptical crack of depth a and length 2c, under tension and bending."""

    kind: Literal["surface"] = "surface"
    breakthrough: Literal["fail", "continue"] = "fail"

    _name, _spans = "surface", (1, 2)

    @property
    def loads(self) -> tuple[str, ...]:
        return ("stress", "bending")

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        return newman_raju.surface(size[0], size[1], *self._room(x), _TIPS)

    def outside(self, x: Samples, size: Array) -> Flags:
        aspect, depth = size[0] / size[1], size[0] / self.thickness(x)
        slender = (aspect < 0.2) & (depth > 1.25 * (aspect + 0.6))
        return {
            **super().outside(x, size),
            self._beyond("a/t is above 1.25(a/c + 0.6) with a/c below 0.2"): slender,
        }

    def outside_in_bending(self, x: Samples, size: Array) -> Flags:
        return {self._beyond("a/t is above 0.8 in bending"): size[0] > 0.8 * self.thickness(x)}

    def after_breakthrough(self) -> Geometry | None:
        if self.breakthrough == "fail":
            return None
        return Centre.model_construct(a=self.a, width=self.width)

    def describe(self) -> dict[str, str]:
        onward = "goes on as a centre crack, with the net-section reference stress"
        return super().describe() | (
            {} if self.breakthrough == "fail" else {"breakthrough": onward}
        )


class Corner(EllipticalCrack):
    """A quarter-elliptical crack, a through the thickness and c along the width."""

    kind: Literal["corner"] = "corner"

    _name, _spans = "corner", (1, 1)

    @model_validator(mode="after")
    def _no_length(self) -> Self:
        if self.length is not None:
            raise ValueError("a corner crack has no length 2c; give c or aspect")
        return self

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        return newman_raju.corner(size[0], size[1], *self._room(x), _TIPS), 0.0

    def outside(self, x: Samples, size: Array) -> Flags:
        slender = size[0] < 0.2 * (1 - 1e-9) * size[1]
        return {**super().outside(x, size), self._beyond("a/c is below 0.2"): slender}


class Embedded(EllipticalCrack):
    """An elliptical crack, 2a through the thickness by 2c, in the middle of the plate."""

    kind: Literal["embedded"] = "embedded"
    reference: Literal["restrained", "net-section"] = "restrained"

    _name, _spans = "embedded", (2, 2)

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        return newman_raju.embedded(size[0], size[1], *self._room(x), _TIPS), 0.0
