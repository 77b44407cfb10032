"""A quantity taken apart into its number and its unit."""

import math
import re
from contextlib import suppress
from numbers import Real

from ..errors import InputError, quoted

_GROUPED = re.compile(
    r"([-+−]?[1-9]\d{0,2}([,.'’ \xa0\u2009\u202f])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?"
)
_FRACTION = re.compile(r"(?:(\d{1,9})[- ])?(\d{1,9})/([1-9]\d{0,8}) ?(?=in\b|inch|[\"″])")
_QUANTITY = re.compile(r"([-+−]?[.,]?\d[\d.,]*(?:[eEdD][-+−]?\d+)?)\s*(.*)", re.DOTALL)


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
