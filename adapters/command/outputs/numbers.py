"""The value of one field of a program's output, however the program spells numbers."""

import math
import re
from typing import Literal, TypeAlias

from fracrel.errors import quoted
from fracrel.reading.numbers import as_number

from ..errors import Unreadable

Mark: TypeAlias = Literal[".", ","]

# Between thousands. The last is what a legacy code page's no-break space is decoded to.
GAPS = "'\u2019\u02bc_\xa0\u2007\u2009\u202f\ufffd"
TIMES_TEN = r"[ ]?(?:[xX\xd7*\xb7\u22c5]|\\times|\\cdot)[ ]?10"
RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"

_MINUSES = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d", "-"))
_LOWERED = str.maketrans(RAISED, "0123456789+-")
_FIELD = re.compile(
    rf"""(?P<sign>[-+]?)\ *
    (?P<digits>[.,]?\d(?:[\d.,\ {GAPS}]*\d)?\.?)
    (?: (?:\ *[eEdDqQ]|f(?!\ ))(?P<lettered>[-+\ ]?\d+)
      | (?:{TIMES_TEN}(?:\^|\*\*)|\*\^) [({{]? (?P<power>[-+]?\d+) [)}}]?
      | (?P<letterless>[-+]\d{{1,3}})
      | (?P<trailing>-)
    )?""",
    re.VERBOSE | re.ASCII,
)
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<gap>[{other} {GAPS}])(?:\d{{3}}(?P=gap))*\d{{3}}"
        rf"|[1-9]\d?{lakh}(?:\d\d{lakh})+\d{{3}})"
        rf"(?:[{mark}](?P<part>\d*|(?:\d{{3}}[ {GAPS}])+\d{{1,3}}))?"
    )
    for mark, other, lakh in ((".", ",", ","), (",", ".", "(?!)"))
}


def plain_minuses(text: str) -> str:
    """The text, as long as before, with each typographic minus as a hyphen."""
    return text if text.isascii() else text.translate(_MINUSES)


def number(text: str, decimal: Mark | None = None) -> float:
    """The finite number that a field spells, if it can spell only one."""
    if decimal != "," and (value := as_number(text)) is not None:
        return value
    # A field taken as \S+ brings the punctuation of its sentence along.
    values = readings(re.sub(r"(?<=\d)[,;.]\Z", "", text.strip()), decimal)
    if len(values) == 1:
        return values.pop()
    if values:
        cause = f'{min(values):g} or {max(values):g}; say which with decimal = "," or "."'
    elif "**" in text or "##" in text:
        cause = "an overflowed field"
    else:
        cause = "not a finite number" + (f' with decimal = "{decimal}"' if decimal else "")
    raise Unreadable(f"{quoted(text.strip())} is {cause}")


def readings(text: str, decimal: Mark | None = None) -> set[float]:
    """Each finite value that the whole text may mean."""
    text = re.sub(f"[{RAISED}]+", r"^\g<0>", plain_minuses(text)).translate(_LOWERED)
    field = _FIELD.fullmatch(text)
    if field is None or (field["sign"] and field["trailing"]):
        return set()
    if field["letterless"] and not re.search("[.,]", field["digits"]):
        return set()  # 12-3 is a range, or two fields.
    sign = field["sign"] or field["trailing"] or ""
    power = (field["lettered"] or field["power"] or field["letterless"] or "0").strip()
    values = {}
    for mark in decimal or ".,":
        digits = _DIGITS[mark].fullmatch(field["digits"])
        # A number with an exponent has no thousands.
        if digits and not (digits["gap"] and field.lastgroup not in ("digits", "trailing")):
            whole, part = (re.sub(r"\D", "", run or "") for run in (digits[1], digits["part"]))
            values[mark] = float(f"{sign}{whole}.{part}e{power}")
    if "." in values and "," not in text:
        values.pop(",", None)  # A lone point is a decimal one, unless the user says otherwise.
    return set(filter(math.isfinite, values.values()))
