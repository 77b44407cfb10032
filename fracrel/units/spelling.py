"""A unit taken apart into symbols, products and powers."""

import math
import re
from collections.abc import Callable
from functools import cache

from ..errors import InputError, quoted
from .symbols import ONE, Size, symbol_size

MAX_LENGTH = 100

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
_POWER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:/[1-9]\d*)?"
_EXPONENT = re.compile(rf"\s*\^\s*(?:[({{]\s*({_POWER})\s*[)}}]|({_POWER}))|({_POWER})")
_SYMBOL = re.compile(r"°?[^\W\d]+|[%°]")


@cache
def size_of(unit: str) -> Size:
    """The size of a unit, however it is spelled."""
    if len(unit) > MAX_LENGTH:
        raise InputError(f"the unit {quoted(unit)} is over the limit of {MAX_LENGTH} characters")
    text = unit.strip()
    for written, meant in _RESPELLINGS:
        text = re.sub(written, meant, text)
    if text in ("", "-", "1"):
        return ONE
    try:
        size, rest = _product(text, unit)
    except (OverflowError, ZeroDivisionError):
        size, rest = Size(0.0, {}), ""
    if rest or size.scale in (0, math.inf):
        raise InputError(f"cannot read the unit {quoted(unit)}")
    return size


def _product(text: str, unit: str) -> tuple[Size, str]:
    """Factors from left to right, up to a closing bracket, and the text that remains."""
    size, text = _term(text.lstrip(), unit)
    while (text := text.lstrip()) and text[0] != ")":
        power = -1 if text[0] == "/" else 1
        term, text = _term(text[1:].lstrip() if text[0] in "/*·⋅×.-" else text, unit)
        size = size.times(term, power)
    return size, text


def _term(text: str, unit: str) -> tuple[Size, str]:
    power, lead = 1.0, ONE
    if text.startswith("√"):
        power, text = 0.5, text[1:].lstrip()
    if symbol := _SYMBOL.match(text):
        last, text = symbol[0], text[symbol.end() :]
        if joined := _JOINED.fullmatch(last):
            first, last = filter(None, joined.groups())
            lead = ONE.times(symbol_size(first), power)
        size = symbol_size(last)
    elif re.match(r"1\s*/", text):
        size, text = ONE, text[1:]
    elif text.startswith("(") and (inner := _product(text[1:], unit))[1]:
        size, text = inner[0], inner[1][1:]
    else:
        raise InputError(f"cannot read the unit {quoted(unit)}")
    if exponent := _EXPONENT.match(text):
        above, _, below = (exponent[1] or exponent[2] or exponent[3]).partition("/")
        power, text = power * float(above) / float(below or 1), text[exponent.end() :]
    return lead.times(size, power), text
