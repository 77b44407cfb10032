"""The base of part-through cracks at a hole, after Newman and Raju (1984, NASA TM-85793).

a runs along the bore, and c from the hole's edge across the part.
"""

from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fracrel.arrays import Array
from fracrel.errors import InputError

from .. import hole_fits
from ..polynomial import polynomial
from . import Flags, Geometry, Real, Samples, Size
from .base import WIDE
from .elliptical import TIPS, Shaped
from .hole import Hole, InPlate, finite_width
from .pinned import Pinned

if TYPE_CHECKING:
    from fracrel.schema import Schema, Schemas


class AtHole(Shaped, Pinned):
    """A crack that takes `_spans` times a from the thickness, and then goes on as `_onward`."""

    thickness: Size
    """The full thickness t."""
    breakthrough: Literal["continue", "fail"] = "continue"
    """Whether the crack goes on as a through crack once it has crossed the thickness."""

    _needs_c = True
    _name: ClassVar[str]
    _onward: ClassVar[type[Pinned]]
    _spans: ClassVar[int] = 1

    @model_validator(mode="after")
    def _no_length(self) -> Self:
        if self.length is not None:
            raise InputError("a crack at a hole has no length 2c; give c or aspect")
        return self

    @classmethod
    def in_schema(cls, table: "Schema", schemas: "Schemas") -> "Schema":
        del table["properties"]["length"]
        return super().in_schema(table, schemas)

    def room(self, x: Samples) -> tuple[Real, Real]:
        return self.thickness(x) / self._spans, super().room(x)[0]

    def outside(self, x: Samples, size: Array) -> Flags:
        aspect, hole = size[0] / size[1], self.radius(x) / self.room(x)[0]
        depth = "t" if self._spans == 1 else "(t/2)"
        return {
            self._beyond("a/c is outside 0.2 to 2"): (aspect < 0.19999) | (aspect > 2.0001),
            self._beyond(f"r/{depth} is outside 0.5 to 2"): (hole < 0.49999) | (hole > 2.0001),
        }

    def after_breakthrough(self) -> Geometry | None:
        if self.breakthrough == "fail":
            return None
        shared = self._onward.model_fields.keys() - {"kind"}
        return self._onward.model_construct(**{key: getattr(self, key) for key in shared})

    def describe(self) -> dict[str, str]:
        name = f"{self._counted} {self._name}{', at a fixed a/c' * self.keeps_shape}"
        described = {"geometry": name, "reference stress": "net-section"}
        if (onward := self.after_breakthrough()) is not None:
            described["breakthrough"] = (
                f"goes on at once with the same c, as {onward.describe()['geometry']}; "
                "this is a convention, not checked against tests"
            )
        return described

    def _mean_length(self, x: Samples, size: Array) -> Array:
        return np.asarray(np.pi / 4 * size[0] * size[1] / self.room(x)[0])

    def _alone(self, x: Samples, size: Array) -> Real:
        """Shah's factor, by which one crack has less K than each of two."""
        if self.cracks == 2:
            return 1.0
        area = size[0] * size[1] / (self.room(x)[0] * self.radius(x))
        return np.asarray(np.sqrt((4 / np.pi + area / 2) / (4 / np.pi + area)))

    def _fitted_width(self, x: Samples, size: Array) -> Array:
        """The factor for the width that a through crack of the same area has."""
        length, r, n = self._mean_length(x, size), self.radius(x), self.cracks
        narrow, wide = (hole_fits.strip(length, r, b, n)[0] for b in (self._half_width(x), WIDE))
        return narrow / wide

    def _beyond(self, cause: str) -> str:
        return f"{cause}, the Newman–Raju range for part-through cracks at a hole"


class AtHoleInPlate(AtHole, InPlate):
    """In a plate, with Newman's factor for its width unless the `solution` is the fitted one."""

    _onward = Hole

    def outside(self, x: Samples, size: Array) -> Flags:
        found = super().outside(x, size)
        if self.solution == "fitted":
            return {**found, **self._outside_fit(x, size)}
        r, b = self.radius(x), self._half_width(x)
        low = 'W/D is below 3, where K of a small crack is too low; use solution = "fitted"'
        long = self._beyond("(r + c)/W is outside 0 to 0.25")
        return {**found, long: r + size[1] > b / 2, low: b < 2.9999 * r}

    def describe(self) -> dict[str, str]:
        described, width = super().describe(), ", fitted width" * (self.solution == "fitted")
        return described | {"geometry": f"{described['geometry']} (Newman–Raju{width})"}

    def _bypass(self, x: Samples, size: Array, wide: Array) -> Array:
        """K for the bypass stress, from Y for two cracks in an infinite plate."""
        t, ligament = self.room(x)
        c = np.minimum(size[1], ligament)
        if self.solution == "fitted":
            width = self._fitted_width(x, size)
        else:
            r, b = self.radius(x), self._half_width(x)
            width = finite_width(c, r, b, self.cracks, np.sqrt(size[0] / t))
        return np.asarray(wide * (width * self._alone(x, size) * np.sqrt(np.pi * size[0])))


def reach(c: Array, angle: Real) -> Array:
    """How far from the hole each end of the front acts, for the share `angle` of its angle φ."""
    return np.asarray(c * np.cos(angle * TIPS))


def concentration(distance: Array, damping: float) -> Array:
    """The factor g2, for the hole's stress at a `distance` from its edge in radii."""
    near = 1 / (1 + distance)
    return polynomial(near, 1, 0.358, 1.425, -1.578, 2.156) / (1 + damping * near * near)
