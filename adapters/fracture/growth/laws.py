"""The growth laws that a case file can name, and their constants in m and MPa√m."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from fracrel.arrays import Array
from fracrel.settings import Measured, Number, Setting, Settings

from ..optional import one_of, or_else
from ..samples import Flags, Positive, Real, Resistance, Samples, Size, Strength, Threshold
from . import rates
from .base import Law, PowerLaw, StatedUnits

Exponent = Annotated[Setting, Measured("", at_least=0)]


class Paris(PowerLaw):
    """Paris and Erdogan (1963): da/dN = C·ΔK^m."""

    law: str = "paris"

    formula, title = rates.paris, "Paris"
    ignores_ratio = True

    def constants(self, x: Samples) -> tuple[Any, ...]:
        return *self.power(x), self.threshold(x)


class Walker(PowerLaw):
    """Walker (1970): the Paris law in the range ΔK/(1 − R)^(1 − γ)."""

    law: str = "walker"
    gamma: Exponent
    """Walker's exponent γ. At 1, R has no effect."""

    formula, title = rates.walker, "Walker"

    def constants(self, x: Samples) -> tuple[Any, ...]:
        return *self.power(x), self.gamma(x), self.threshold(x)


class Forman(PowerLaw):
    """Forman, Kearney and Engle (1967): da/dN = C·ΔK^m / ((1 − R)·Kc − ΔK)."""

    law: str = "forman"
    kc: Resistance
    """The Kmax at which the rate becomes infinite."""

    formula, title = rates.forman, "Forman"

    def constants(self, x: Samples) -> tuple[Any, ...]:
        c, m = self.power(x)
        # The denominator is a stress intensity too.
        return c * self.k_unit.scale, m, self.kc(x), self.threshold(x)

    def fracture(self, x: Samples) -> Real:
        return self.kc(x)


class TwoSlope(StatedUnits):
    """The lower of two Paris lines."""

    law: str = "two-slope"
    c1: Positive
    """The coefficient of the first line."""
    m1: Positive
    """The exponent of the first line."""
    c2: Positive
    """The coefficient of the second line."""
    m2: Positive
    """The exponent of the second line."""
    threshold: Threshold = Setting(0.0)
    """The ΔK below which the crack does not grow."""

    formula, title = rates.two_slope, "two-slope"
    ignores_ratio = True

    def constants(self, x: Samples) -> tuple[Any, ...]:
        first, second = self.line(self.c1(x), self.m1(x)), self.line(self.c2(x), self.m2(x))
        return *first, *second, self.threshold(x)


# Each slope as m, then the mean and the mean + 2 SD coefficient in mm/cycle and N/mm^1.5.
_STEEL = {
    ("air", "low"): ((8.16, 1.21e-26, 4.37e-26), (2.88, 3.98e-13, 6.77e-13)),
    ("air", "high"): ((5.10, 4.80e-18, 2.10e-17), (2.88, 5.86e-13, 1.29e-12)),
    ("sea", "low"): ((3.42, 3.0e-14, 8.55e-14), (1.30, 1.27e-7, 1.93e-7)),
    ("sea", "high"): ((3.42, 5.37e-14, 1.72e-13), (1.11, 5.67e-7, 7.48e-7)),
    ("sea-850mV", "low"): ((8.16, 1.21e-26, 4.37e-26), (2.67, 5.16e-12, 1.32e-11)),
    ("sea-850mV", "high"): ((5.10, 4.80e-18, 2.10e-17), (2.67, 6.00e-12, 2.02e-11)),
}


class Bs7910(Law):
    """The two-slope law with the constants for steel, `deviations` above their mean."""

    law: str = "bs7910"
    environment: Literal["air", "sea", "sea-850mV"]
    """Air, free corrosion in sea water, or cathodic protection at −850 mV."""
    ratio: Literal["low", "high"] = "high"
    """"high" for R ≥ 0.5 and for welds."""
    deviations: Number
    """Standard deviations above the mean curve: 0, 2, or a standard normal variable."""
    threshold: Threshold = Setting(0.0)
    """The ΔK below which the crack does not grow."""

    formula, title = rates.two_slope, "BS 7910 two-slope for steel"

    def constants(self, x: Samples) -> tuple[Any, ...]:
        lines = []
        for m, mean, upper in _STEEL[self.environment, self.ratio]:
            c = mean * (upper / mean) ** (self.deviations(x) / 2)
            lines += [rates.convert_coefficient(c, m, 1e-3, 1e-3**0.5), m]
        return *lines, self.threshold(x)

    def outside(self, x: Samples, dk: Array, r: Array) -> Flags:
        beyond = (r > 0.5 - 1e-9) & (self.ratio == "low")
        return {"R is 0.5 or more, and the BS 7910 constants are those for a low R": beyond}


class HartmanSchijve(StatedUnits):
    """da/dN = D·[(ΔK − threshold) / √(1 − Kmax/A)]^p."""

    law: str = "hartman-schijve"
    d: Positive
    """The coefficient D, in `rate_unit` and `k_unit`."""
    p: Positive
    """The exponent."""
    kc: Resistance
    """The constant A: the Kmax at which the rate becomes infinite."""
    threshold: Threshold
    """The ΔK below which the crack does not grow."""

    formula, title = rates.hartman_schijve, "Hartman–Schijve"

    def constants(self, x: Samples) -> tuple[Any, ...]:
        return *self.line(self.d(x), self.p(x)), self.kc(x), self.threshold(x)

    def fracture(self, x: Samples) -> Real:
        return self.kc(x)


class Sheet(Settings):
    """What NASGRO derives Kc from: the plane-strain toughness, and the thickness."""

    toughness: Resistance
    """The plane-strain toughness KIc."""
    thickness: Size
    """The sheet's thickness."""
    yield_strength: Strength
    """The yield strength."""
    ak: Exponent
    """The constant Ak, which sets how fast the gain fades with thickness."""
    bk: Exponent
    """The constant Bk: the gain in toughness of a very thin sheet."""

    def __call__(self, x: Samples) -> Real:
        settings = self.toughness, self.thickness, self.yield_strength, self.ak, self.bk
        return np.asarray(rates.thin_toughness(*(setting(x) for setting in settings)))


class Nasgro(StatedUnits):
    """The threshold is named for what it is: `dk0` holds at R = 0, and `dk1` as R nears 1."""

    law: str = "nasgro"
    compression: Literal["ignore", "include"] = "include"
    c: Positive
    """The coefficient C, in `rate_unit` and `k_unit`."""
    n: Positive
    """The exponent of the effective range."""
    p: Exponent
    """The exponent of the threshold's term."""
    q: Exponent
    """The exponent of the fracture term."""
    kc: Resistance | None = None
    """The Kmax at which the rate becomes infinite."""
    sheet: Sheet | None = None
    """What Kc is derived from, in place of `kc`."""
    dk0: Threshold | None = None
    """The long-crack threshold at R = 0."""
    dk1: Threshold | None = None
    """The threshold as R nears 1, in place of `dk0`."""
    cth_positive: Number
    """Cth, which spreads the threshold over R, for R ≥ 0."""
    cth_negative: Number = Setting(0.1)
    """Cth for R < 0."""
    alpha: Annotated[Setting, Measured("", at_least=1, below=3.001)]
    """The constraint α: 1 in plane stress, and 3 in plane strain."""
    smax_ratio: Annotated[Setting, Measured("", at_least=0, below=1)]
    """The peak stress over the flow stress, in the opening function."""
    intrinsic_size: Annotated[Setting, Measured("m", at_least=0)] = Setting(3.81e-5)
    """The size a0 below which a short crack has a lower threshold."""

    formula, title = rates.nasgro, "NASGRO"

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        one_of(self, "dk0", "dk1")
        one_of(self, "kc", "sheet")
        return self

    def constants(self, x: Samples) -> tuple[Any, ...]:
        a0, a1 = rates.opening_constants(self.alpha(x), self.smax_ratio(x))
        cth = self.cth_positive(x), self.cth_negative(x)
        dk0 = or_else(self.dk0, x, or_else(self.dk1, x, 0.0) / (1 - a0) ** (1 + cth[0]))
        shape = *self.line(self.c(x), self.n(x)), self.p(x), self.q(x), self.fracture(x)
        return *shape, a0, a1, dk0, *cth, self.intrinsic_size(x)

    def fracture(self, x: Samples) -> Real:
        return or_else(self.kc, x, np.inf) if self.sheet is None else self.sheet(x)
