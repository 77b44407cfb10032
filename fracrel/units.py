"""Units as engineers write them. The spelling is read here; pint knows each symbol's size."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

from .errors import InputError, quoted

SYSTEMS = {
    "SI": ("m", "Pa"),
    "m-MPa": ("m", "MPa"),
    "mm-MPa": ("mm", "MPa"),
    "inch-ksi": ("in", "ksi"),
    "inch-psi": ("in", "psi"),
}
"""Consistent unit systems, by their units of length and stress. Time is in seconds."""

MAX_LENGTH = 100

# To pint a mil is an angle, a pound is a mass, and a Nm measures yarn.
_MEANINGS = {
    "mil": "thou", "mils": "thou", "%": "percent", "pct": "percent", "Msi": "Mpsi", "°": "degree",
    "°C": "degC", "°F": "degF", "µm": "um", "μm": "um", "lb": "lbf", "lbs": "lbf", "lbm": "lb",
    "pound": "lbf", "pounds": "lbf", "M": "m", "n": "N", "cyc": "cycle", "rev": "turn",
    "revs": "turn", "µε": "ppm", "με": "ppm", "microstrain": "ppm",
    "Па": "Pa", "МПа": "MPa", "м": "m", "мм": "mm", "Н": "N", "кН": "kN",
}  # fmt: skip
# No structure is measured in millipascals or megametres, so these are read in any letter case.
_COMMON = (
    "Pa kPa MPa GPa psi ksi Msi bar mm cm um in inch inches mil mils ft kN kip kips lb lbs lbf "
    "cycle cycles kcycles rev rpm Hz deg rad sec percent meter meters metre metres "
    "millimeter millimeters millimetre millimetres micron microns"
)
_ANY_CASE = {symbol.lower(): symbol for symbol in _COMMON.split()}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᐟ⁄·⋅", "0123456789-//..")
_RESPELLINGS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"\*\*|\^\^", "^"),
    (r"[−–]", "-"),
    (r"(?i)sqrt|\broot\b", "√"),
    (r"(?i)\bper ?cent\b", "%"),
    (r"(?i)\bper\b", "/"),
    (r'["″]', "in"),
    (r"(?i)\bsq\.? ?(in|ft|mm|m)\b\.?", r"\1^2"),
    (r"(?i)(?<![^\W\d])(in|ft|lb[sf]?|sec|min|hr|deg|rev|cyc)\.(?![^\W\d]|5)", r"\1"),
    (r"(?:\bdeg(?:rees?)?|°) ?([CF])\b", r"°\1"),
    (r"\br(?=/)", "rev"),
    (r"(?i)\bcpm\b", "(cycle/min)"),
    (r"[-⁻]?½", lambda half: "^0.5" if len(half[0]) == 1 else "^-0.5"),
    (r"[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+(?:[./ᐟ⁄·⋅][⁰¹²³⁴⁵⁶⁷⁸⁹]+)?", lambda up: "^" + up[0].translate(_SUPERSCRIPTS)),
    (r"\^\^", "^"),
    (r"^/", "1/"),
)
# Two symbols with nothing between, as in MNm^-1.5, where the power belongs to the second alone.
_JOINED = re.compile(
    r"([kMG]?[NJ]|kg|(?i:[kmg]pa|[kp]si|lbf?|kip))(mm|cm|m|in|ft)|(in|ft)(lb[fs]?|kips?)"
)
# Angles and counts are pure numbers, but a turn or a cycle is 2π radians.
_RADIAN, _TURN, _CYCLE = _ANGLES = ("radian", "turn", "cycle")
_POWER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:/[1-9]\d*)?"
_EXPONENT = re.compile(rf"\s*\^\s*(?:[({{]\s*({_POWER})\s*[)}}]|({_POWER}))|({_POWER})")
_SYMBOL = re.compile(r"°?[^\W\d]+|[%°]")
_GROUPED = re.compile(
    r"([-+−]?[1-9]\d{0,2}([,.'’ \xa0\u2009\u202f])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?"
)
_FRACTION = re.compile(r"(?:(\d{1,9})[- ])?(\d{1,9})/([1-9]\d{0,8}) ?(?=in\b|inch|[\"″])")
_QUANTITY = re.compile(r"([-+−]?[.,]?\d[\d.,]*(?:[eEdD][-+−]?\d+)?)\s*(.*)", re.DOTALL)


class _Size(NamedTuple):
    """A unit's size in SI base units, and the power of each base dimension."""

    scale: float
    dimension: Mapping[str, float]

    def times(self, other: "_Size", power: float = 1) -> "_Size":
        dimension = dict(self.dimension)
        for base, exponent in other.dimension.items():
            dimension[base] = dimension.get(base, 0) + power * exponent
        kept = {base: exponent for base, exponent in dimension.items() if abs(exponent) > 1e-9}
        return _Size(self.scale * other.scale**power, kept)

    @property
    def physical(self) -> dict[str, float]:
        return {base: power for base, power in self.dimension.items() if base not in _ANGLES}


_ONE = _Size(1.0, {})


def split(quantity: object) -> tuple[float, str | None]:
    """The number and the unit of "20 mm". The unit is None for a bare number, and not checked."""
    if isinstance(quantity, Real) and not isinstance(quantity, bool):
        with suppress(OverflowError):
            if math.isfinite(quantity):
                return float(quantity), None
        raise InputError("must be a finite number")
    if not isinstance(quantity, str):
        raise InputError(
            f'expected a number, or text such as "20 mm", not {type(quantity).__name__}'
        )
    if inches := _FRACTION.match(text := quantity.strip()):
        return int(inches[1] or 0) + int(inches[2]) / int(inches[3]), text[inches.end() :]
    match = _QUANTITY.fullmatch(text)
    if match is None:
        raise InputError(f'{quoted(quantity)} is not a number, or a quantity such as "20 mm"')
    number, unit = match.groups()
    if re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", number):
        raise InputError(
            f"the comma in {quoted(quantity)} may mark decimals or thousands; "
            f"write {number.replace(',', '')} if thousands, or "
            f"{float(number.translate(str.maketrans(',−', '.-')))} if decimals"
        )
    try:
        value = float(ungrouped(number).translate(str.maketrans(",−dD", ".-ee")))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or re.match(r"(?!1\s*/)[\d.,+^']|-\d", unit):
        raise InputError(f"{quoted(quantity)} does not start with one finite number")
    return value, unit or None


def ungrouped(number: str) -> str:
    """A number without the marks that can only be for thousands, as in 12,500.5 or 1 200."""
    match = _GROUPED.fullmatch(number)
    if match is None or (match[2] in ".," and number.count(".") + number.count(",") == 1):
        return number
    return match[1].replace(match[2], "") + (f".{match[3]}" if match[3] else "")


def check(unit: str) -> None:
    """Raise InputError unless the text is a unit."""
    _size(unit)


def factor(from_unit: str, to_unit: str) -> float:
    """What to multiply by to go from one unit to another. The empty text is a pure number."""
    if _MEANINGS.get(from_unit, from_unit) == _MEANINGS.get(to_unit, to_unit):
        return 1.0
    given, wanted = _size(from_unit), _size(to_unit)
    ratio = given.times(wanted, -1)
    if ratio.physical:
        raise InputError(f"wrong dimension: {_kind(from_unit)}, where {_kind(to_unit)} is needed")
    if math.isnan(ratio.scale):
        raise InputError(f"'{from_unit}' is not a multiple of '{to_unit}'; use one of them only")
    # Rounding makes every spelling of a unit give the same number, and so the same fingerprint.
    return float(f"{ratio.scale * _turning(from_unit, to_unit):.14e}")


def _turning(from_unit: str, to_unit: str) -> float:
    """The 2π between turns or cycles on one side, and radians or degrees on the other."""
    given = _size(from_unit)
    powers = given.times(_size(to_unit), -1).dimension
    radians, turns, cycles = (powers.get(angle, 0) for angle in _ANGLES)
    if radians + turns + cycles == 0:
        return float(math.tau**-radians)
    if (radians and turns + cycles) or (turns and "[time]" in given.dimension):
        raise InputError(
            f"between '{from_unit}' and '{to_unit}', a turn may count as 1 or as 2π radians; "
            "say which, with a unit such as Hz, rev/s or rad/s"
        )
    return 1.0


def in_system(unit: str, system: str) -> str:
    """The unit that a system has for the dimension of `unit`."""
    length, stress = SYSTEMS[system]
    size = _size(unit)
    dimension = size.physical
    if not dimension or set(dimension) - {"[length]", "[mass]", "[time]"}:
        return unit
    stresses = dimension.get("[mass]", 0)
    powers = {
        "rad": size.dimension.get(_RADIAN, 0) + size.dimension.get(_TURN, 0),
        stress: stresses,
        length: dimension.get("[length]", 0) + stresses,
        "s": dimension.get("[time]", 0) + 2 * stresses,
    }
    return "*".join(
        symbol if power == 1 else f"{symbol}^{power:.12g}"
        for symbol, power in powers.items()
        if abs(power) > 1e-9
    )


def _kind(unit: str) -> str:
    kinds = {
        "": "a pure number",
        "m": "a length",
        "MPa": "a stress",
        "MPa*m^0.5": "a stress intensity",
        "N": "a force",
        "s": "a time",
    }
    for example, kind in kinds.items():
        if not _size(unit).times(_size(example), -1).physical:
            return f"{kind} ({unit})" if unit else kind
    return f"a quantity in {unit}"


@cache
def _size(unit: str) -> _Size:
    if len(unit) > MAX_LENGTH:
        raise InputError(f"the unit {quoted(unit)} is over the limit of {MAX_LENGTH} characters")
    text = unit.strip()
    for written, meant in _RESPELLINGS:
        text = re.sub(written, meant, text)
    if text in ("", "-", "1"):
        return _ONE
    try:
        size, rest = _product(text, unit)
    except (OverflowError, ZeroDivisionError):
        size, rest = _Size(0.0, {}), ""
    if rest or size.scale in (0, math.inf):
        raise InputError(f"cannot read the unit {quoted(unit)}")
    return size


def _product(text: str, unit: str) -> tuple[_Size, str]:
    """Factors from left to right, up to a closing bracket, and the text that remains."""
    size, text = _term(text.lstrip(), unit)
    while (text := text.lstrip()) and text[0] != ")":
        power = -1 if text[0] == "/" else 1
        term, text = _term(text[1:].lstrip() if text[0] in "/*·⋅×.-" else text, unit)
        size = size.times(term, power)
    return size, text


def _term(text: str, unit: str) -> tuple[_Size, str]:
    power, lead = 1.0, _ONE
    if text.startswith("√"):
        power, text = 0.5, text[1:].lstrip()
    if symbol := _SYMBOL.match(text):
        last, text = symbol[0], text[symbol.end() :]
        if joined := _JOINED.fullmatch(last):
            first, last = filter(None, joined.groups())
            lead = _ONE.times(_symbol(first), power)
        size = _symbol(last)
    elif re.match(r"1\s*/", text):
        size, text = _ONE, text[1:]
    elif text.startswith("(") and (inner := _product(text[1:], unit))[1]:
        size, text = inner[0], inner[1][1:]
    else:
        raise InputError(f"cannot read the unit {quoted(unit)}")
    if exponent := _EXPONENT.match(text):
        above, _, below = (exponent[1] or exponent[2] or exponent[3]).partition("/")
        power, text = power * float(above) / float(below or 1), text[exponent.end() :]
    return lead.times(size, power), text


@cache
def _symbol(written: str) -> _Size:
    symbol = _ANY_CASE.get(written.lower(), written)
    meaning = _MEANINGS.get(symbol, symbol)
    if meaning in ("cycle", "cycles"):
        return _Size(1.0, {_CYCLE: 1})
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
        dimension[_CYCLE if "cycle" in meaning else _TURN] = 1
    elif name.endswith("hertz") or name == "counts_per_second":
        dimension[_CYCLE] = 1
    elif str(base) == "radian":
        dimension[_RADIAN] = 1
    return _Size(float(scale) * 1e-3 ** dimension.get("[mass]", 0), dimension)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
