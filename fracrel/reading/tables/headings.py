"""A heading's name and its unit, however the two are joined."""

import re
from typing import NamedTuple

from fracrel import units
from fracrel.errors import InputError

from ..saving import GUARDED

# These are units wherever they stand. The short ones after them are as often names.
_SURE = (
    r"(?i:[kmg]pa|[kpt]si|[cmuµμ]m|inch(?:es)?|mils?|kn|kips?|lb[fs]|kgf|bar|rpm|per ?cent|pct"
    r"|(?:milli|centi|micro)?met(?:re|er)s?|microns?|microstrain|µε|με|мпа|мм|кн)(?![^\W\d])\S*"
    r"|Pa|MN\S*|(?:N|daN|kg|n?m|in\.?|lb)/\S+|%"
)
COMMON_UNIT = re.compile(
    rf"(?:{_SURE})(?: (?:√|sqrt)?\(?(?:mm|m|in)(?![^\W\d])\S*)?"
    r"|(?i:pa|k?cycles?|sec|hours?|hrs?|hz|deg|rad|ft|lb)|°[CF]?|in\.?|[msN-]"
)
_BRACKETED = re.compile(r"(.*?)(\s*)(?:\[(.*)\]|\((.*)\)|\{(.*)\})", re.DOTALL)
# After a number, as in the title "Limit stress 150 MPa", a unit is not the column's.
_APPENDED = re.compile(
    rf"(?:(.*?[^\s,:/_])(?:\s+in\s+|\s*[,:/]\s*|_|(?<!\d)\s+))??({_SURE})"
    r"|(.+?)(?:_|, *| / )(in\.?|m|N)"
)
_PERCENT = re.compile(
    r"(?i)(?<![\d.])(?<![\d.] )(?:%|(?<![a-z])(?:per ?cent(?:age)?|pct)(?![a-z]))"
)
_LONGEST = 300
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}


class Heading(NamedTuple):
    """`name` lacks a unit in brackets. `stem` lacks any unit, as in stress_ksi or "a, mm"."""

    name: str
    stem: str
    unit: str | None


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that keeps it from being a formula."""
    return cell[1:] if cell.startswith("'") and GUARDED.match(cell) else cell


def narrow(cell: str) -> str:
    """A cell with the full-width digits and brackets of Asian keyboards as plain ones."""
    return cell if cell.isascii() else cell.translate(_FULL_WIDTH)


def read_heading(cell: str) -> Heading:
    """A heading such as "a [mm]", "a/mm" or "stress (% of limit)", taken apart."""
    cell = unguarded(cell)
    if len(cell) > _LONGEST:
        return Heading(cell, cell, None)
    if match := _BRACKETED.fullmatch(narrow(cell)):
        name, unit = match[1], (match[3] or match[4] or match[5] or "").strip()
        unit = "%" if _PERCENT.search(unit) and "/" not in unit else unit
        common = COMMON_UNIT.fullmatch(unit)
        if name and match[2] and not common:
            inner = read_heading(name)
            return Heading(name, inner.stem, inner.unit or unit or None)
        if common or (match[3] and _is_unit(unit)):
            return Heading(name or cell, name or cell, unit)
    if match := _PERCENT.search(cell):
        stem = cell[: match.start()].removesuffix(" in ").strip(" ,:/_")
        return Heading(cell, stem or cell, "%")
    if match := _APPENDED.fullmatch(cell):
        return Heading(cell, match[1] or match[3] or cell, match[2] or match[4])
    return Heading(cell, cell, None)


def _is_unit(text: str) -> bool:
    """Whether the brackets in force[lbm*ft] hold a unit, where those in K[min] or S[1] do not."""
    if len(text) < 2 or text == "min":
        return False
    try:
        units.check(text)
    except InputError:
        return "/" in text
    return True
