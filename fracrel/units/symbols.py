"""What each symbol in a unit means. pint knows most of their sizes."""

import math
import re
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from ..errors import InputError, quoted

# To pint a mil is an angle, a pound is a mass, and a Nm measures yarn.
MEANINGS = {
    "mil": "thou", "mils": "thou", "%": "percent", "pct": "percent", "Msi": "Mpsi", "°": "degree",
    "°C": "degC", "°F": "degF", "µm": "um", "μm": "um", "lb": "lbf", "lbs": "lbf", "lbm": "lb",
    "pound": "lbf", "pounds": "lbf", "M": "m", "n": "N", "cyc": "cycle", "rev": "turn",
    "revs": "turn", "µε": "ppm", "με": "ppm", "microstrain": "ppm",
    "psig": "psi", "barg": "bar",
    "Па": "Pa", "МПа": "MPa", "м": "m", "мм": "mm", "Н": "N", "кН": "kN",
}  # fmt: skip
# No structure is measured in millipascals or megametres, so these are read in any letter case.
_COMMON = (
    "Pa kPa MPa GPa psi psig ksi Msi bar barg mm cm um in inch inches mil mils ft kg kN kip kips "
    "lb lbs lbf cycle cycles kcycles rev rpm Hz deg rad sec percent "
    "meter meters metre metres millimeter millimeters millimetre millimetres micron microns"
)
_ANY_CASE = {symbol.lower(): symbol for symbol in _COMMON.split()}
# Angles and counts are pure numbers, but a turn or a cycle is 2π radians.
RADIAN, TURN, CYCLE = ANGLES = ("radian", "turn", "cycle")


class Size(NamedTuple):
    """A unit's size in SI base units, and the power of each base dimension."""

    scale: float
    dimension: Mapping[str, float]

    def times(self, other: "Size", power: float = 1) -> "Size":
        dimension = dict(self.dimension)
        for base, exponent in other.dimension.items():
            dimension[base] = dimension.get(base, 0) + power * exponent
        kept = {base: exponent for base, exponent in dimension.items() if abs(exponent) > 1e-9}
        return Size(self.scale * other.scale**power, kept)

    @property
    def physical(self) -> dict[str, float]:
        return {base: power for base, power in self.dimension.items() if base not in ANGLES}


ONE = Size(1.0, {})


@cache
def symbol_size(written: str) -> Size:
    """The size of one word, such as ksi."""
    symbol = _ANY_CASE.get(written.lower(), written)
    meaning = MEANINGS.get(symbol, symbol)
    if meaning in ("cycle", "cycles"):
        return Size(1.0, {CYCLE: 1})
    if re.fullmatch(r"(?i)ton(s|f)?|tsi", meaning):
        raise InputError(
            f"{quoted(written)} may be a US, British or metric ton; use tonne, kip, kN or ksi"
        )
    try:
        scale, base = _registry().get_root_units(meaning, check_nonmult=False)
        if _registry().Quantity(0.0, meaning).to_root_units().magnitude != 0:
            scale = math.nan  # degrees Celsius or Fahrenheit, which no factor converts
        name = _registry().get_name(meaning)
        dimension = {name: float(power) for name, power in base.dimensionality.items()}
    except Exception:  # pint raises many kinds of error for a word it cannot use
        raise InputError(f"unknown unit {quoted(written)}") from None
    if re.search("turn$|^revolutions", name):
        scale /= math.tau
        dimension[CYCLE if "cycle" in meaning else TURN] = 1
    elif name.endswith("hertz") or name == "counts_per_second":
        dimension[CYCLE] = 1
    elif str(base) == "radian":
        dimension[RADIAN] = 1
    return Size(float(scale) * 1e-3 ** dimension.get("[mass]", 0), dimension)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
