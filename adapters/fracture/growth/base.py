"""What a growth law is, and the bases that state its units."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fracrel.arrays import Array
from fracrel.settings import Measured, Number, Setting, Settings, Unit

from ..optional import one_of, or_else
from ..samples import Flags, Positive, Real, Samples, Threshold
from . import rates


class Law(Settings):
    """da/dN = formula(ΔK, R, a, *constants). `compression` says what a negative Kmin adds."""

    law: str = ""
    compression: Literal["ignore", "include"] | None = None
    """Whether the part of a cycle below zero counts in ΔK."""

    formula: ClassVar[Callable[..., Any]]
    title: ClassVar[str] = ""
    ignores_ratio: ClassVar[bool] = False

    @abstractmethod
    def constants(self, x: Samples) -> tuple[Any, ...]:
        """The formula's constants, each a number, a row of samples or a table."""

    def fracture(self, x: Samples) -> Real | None:
        """The Kmax at which the law's rate becomes infinite, if it does."""
        return None

    def outside(self, x: Samples, dk: Array, r: Array) -> Flags:
        """The ranges of validity that each cycle has left."""
        return {}

    @property
    def rate(self) -> Callable[..., Any]:
        """The formula. One that is not ours is kept from closed cycles, and from negative rates."""
        formula = type(self).formula
        return formula if formula.__module__ == rates.__name__ else partial(_guarded, formula)

    @property
    def lowest(self) -> float:
        """The K below which a cycle does no more damage."""
        return 0.0 if self.compression == "ignore" else -np.inf


def _guarded(formula: Callable[..., Any], dk: Array, *rest: Any) -> Any:
    # A closed cycle is given a range that any function can take, and then no growth.
    return np.maximum(formula(np.where(dk > 0, dk, 1.0), *rest), 0) * (dk > 0)


class StatedUnits(Law):
    """A law whose coefficients were fitted to rates in `rate_unit` and K in `k_unit`."""

    rate_unit: Annotated[Unit, Measured("m/cycle")] = Unit()
    """The unit of da/dN in which the constants were fitted."""
    k_unit: Annotated[Unit, Measured("MPa*m^0.5")] = Unit()
    """The unit of K in which the constants were fitted."""

    def line(self, c: Real, m: Real) -> tuple[Real, Real]:
        """C in m and MPa√m, which depends on m, and m."""
        return rates.convert_coefficient(c, m, self.rate_unit.scale, self.k_unit.scale), m


class PowerLaw(StatedUnits):
    """A law built on C·ΔK^m. Fits report the scatter of C as that of its logarithm."""

    c: Positive | None = None
    """The coefficient C, in `rate_unit` and `k_unit`."""
    log10_c: Number | None = None
    """Its common logarithm, in place of `c`."""
    m: Positive
    """The exponent of ΔK."""
    threshold: Threshold = Setting(0.0)
    """The ΔK below which the crack does not grow."""

    @model_validator(mode="after")
    def _one_coefficient(self) -> Self:
        one_of(self, "c", "log10_c")
        return self

    def power(self, x: Samples) -> tuple[Real, Real]:
        """C and m."""
        c = 10.0 ** or_else(self.log10_c, x, 0.0) if self.c is None else self.c(x)
        return self.line(c, self.m(x))
