"""Whether what a pattern's group took is a whole number, by the text on either side of it."""

import re

from fracrel.errors import quoted

from ..errors import Unreadable
from .numbers import GAPS, RAISED, TIMES_TEN, Mark, number, plain_minuses, readings
from .regexes import Search

_REACH = 40  # Characters looked at on each side: more than any number has.
_GOES_ON = re.compile(
    rf"""[\d*#^{RAISED}] | \.[\d#] | [{GAPS}]\d{{3}}
    | \.?[eEdDqQ](?:[ ]?\d|[-+]|\Z) | [eE]$ | f[-+]?\d | \.[-+]\d
    | [ ]+[eEdD][-+]\d | [ ][eE][ ]?\d{{1,3}}\b(?![.]|[ ]*[=:])
    | {TIMES_TEN}(?:[-+^{RAISED}]|\*\*)
    | \.?-(?![-\w.>]) | [kM]\b(?![/√]) | (?<=0)x[\da-f]""",
    re.VERBOSE | re.MULTILINE,
)
# Before an unsigned field: a sign, digits or a point.
_BEGAN = re.compile(rf"(?:[-\d\ufffd]|(?<![^\W\d])(?<!\.)\.|[=:] *- +|\d[{GAPS}])\Z")
# Before a whole number, signed or not: a mantissa.
_MANTISSA = re.compile(r"(?:\d\.? *[eEdDqQ]\+?|\df\+?|\d\.?[ED] |\d\.?\+|[\d*]\^[({]?\+?|10\*\*)\Z")
# Fixed-width fields that touch, each with its sign and point: 1.50-2.25-3.00.
_SIGNED_FIELDS = re.compile(r"(?:[-+]\d*\.\d*(?:[eEdD][-+]\d+)?)+(?![-+\d.])")
_COMMAS_BEFORE = re.compile(r"[\d.,]*\d,\Z")
_COMMAS_AFTER = re.compile(r",\d(?:[\d.,]*\d)?")
_LABEL = re.compile(r"[=:] *\Z")
# 12 345.6 is a leading group and then thousands, which never have an exponent.
_LEADING = re.compile(r"(?<![\w.,])(?<![eEdD][-+])(?:[1-9]\d{0,2}|\d{3}) \Z")
_THOUSANDS = re.compile(r"\d{3}(?: \d{3})*(?:[.,]\d*)?\Z")
_SPACED_AFTER = re.compile(r" \d{3}(?!\d|[.,\d]*[eEdD][-+\d])")
# 3/4 and 1 3/4 are fractions, where 12/05/2026 is a date and 2.5/1.5 two numbers.
_NUMERATOR = re.compile(r"(?<![\w./])\d+/\Z")
_DENOMINATOR = re.compile(r"(?: \d+)?/\d+(?![./]?\d)")
_SCALE = re.compile(r"[ \t]*(hundred|thousand|lakh|crore|(?:m|b|tr)illion|mio|bn)s?\b", re.I)
# The usual surroundings, which spare the other tests: a label or padding, and a word or line end.
_CLEAR_BEFORE = re.compile(r"(?:[=:\n] *|[^- ]  +)\Z")
_CLEAR_AFTER = re.compile(r"\n|  +[^ eEdD]| (?![eEdDxX])[a-zA-Z]")


def whole_number(match: re.Match[str], search: Search, decimal: Mark | None) -> float:
    """The group's number, if the group has all of it."""
    value = number(taken := match[1] or "", decimal)
    field = taken.strip()
    start = match.start(1) + taken.index(field)
    end = start + len(field)
    before = plain_minuses(match.string[max(0, start - _REACH) : start])
    field, after = plain_minuses(field), plain_minuses(match.string[end : end + _REACH])
    clear = _CLEAR_BEFORE.search(before[-12:]) and _CLEAR_AFTER.match(after)
    if (scale := _SCALE.match(after)) and scale[1].lower() not in search.after.text.lower():
        cure = f"match {quoted(scale[1])} in the pattern too, and multiply in g"
    elif _is_in_fraction(before, field, after, search):
        cure = "a fraction is not read, so match both sides of the / and take each as an output"
    elif clear or _among_columns(match, search):
        return value
    elif _is_cut(before, field, after):
        cure = r"widen it, as in (\S+), or (.+) if the number holds spaces"
    elif _is_group_of_digits(before, field, after, search, decimal):
        cure = "widen it or, if these are two numbers, match both in the pattern"
    else:
        return value
    around = re.split(r"\n|  ", before)[-1][-12:] + field + re.split(r"\n|  ", after)[0][:12]
    raise Unreadable(
        f"the group takes only {quoted(field)} of the number in {quoted(around.strip())}; {cure}"
    )


def _among_columns(match: re.Match[str], search: Search) -> bool:
    """Whether a group such as (.{8}) is one of several full fields of that width, which touch."""
    if not re.fullmatch(r"\.\{\d+\}", search.group):
        return False
    text, (start, end) = match.string, match.span(1)
    first, last, width = start, end, end - start
    while first and not text[first - 1].isspace() and not text[first].isspace():
        if (first := first - width) < 0:
            return False
    while text[last : last + 1].strip() and not text[last - 1].isspace():
        last += width
    fields = [text[place : place + width] for place in range(first, last, width)]
    return len(fields) > 1 and all(
        re.fullmatch(rf"(?=.*\.).{{{width}}}", field) and readings(field.strip(), ".")
        for field in fields
    )


def _is_cut(before: str, field: str, after: str) -> bool:
    """Whether a sign, digits or an exponent were left outside."""
    signed, whole = field[0] in "+-", field.lstrip("+-").isdigit()
    if whole and (_MANTISSA.search(before) or (signed and re.search(r"[\d.]\Z", before))):
        return True
    if not signed and _BEGAN.search(before):
        return True
    if field[-1] == "-":  # A trailing sign, unless it begins what follows, or the file ends.
        return not re.match(r"[\s,;|)]", after)
    if re.match(r"[-+]\.?\d", after) and not re.search(r"[eEdDqQ][-+]?\d+\Z", field):
        return not _SIGNED_FIELDS.match(after)
    return bool(_GOES_ON.match(field + after, len(field)))


def _is_in_fraction(before: str, field: str, after: str, search: Search) -> bool:
    """Whether the field is part of one, and the pattern does not spell the stroke on that side."""
    if not field.lstrip("+-").isdigit():
        return False
    if before.endswith("/"):
        below = _NUMERATOR.search(before) and not re.match(r"/\d", after)
        return bool(below and not search.before.text.endswith("/"))
    spelled = search.after.number or re.match(r"\\?/", search.after.text)
    return bool(_DENOMINATOR.match(after) and not spelled)


def _is_group_of_digits(
    before: str, field: str, after: str, search: Search, decimal: Mark | None
) -> bool:
    """Whether commas or spaces beside the field may be inside one number, as in 12,5 or 12 500.

    They part two numbers if the pattern itself spells them so.
    """
    if field[-1] in ",;":
        return field[-1] == "," and after[:1].isdigit()
    left = _taken(_COMMAS_BEFORE.search(before)) if before.endswith(",") else ""
    right = _taken(_COMMAS_AFTER.match(after))
    if left and search.before.comma:
        left = ""
    # After a label, a pattern's last comma may have been meant for the end of the number.
    if right and search.after.comma and (search.after.number or not _LABEL.search(before)):
        right = ""
    if (left or right) and readings(left + field + right, decimal):
        return True
    if _THOUSANDS.match(field) and _LEADING.search(before) and not search.before.spaced_number:
        return True
    leading = re.fullmatch(r"[-+]?(?:[1-9]\d{0,2}(?: \d{3})*|\d{3})", field)
    return bool(leading and _SPACED_AFTER.match(after) and not search.after.spaced_number)


def _taken(match: re.Match[str] | None) -> str:
    return match[0] if match else ""


def cut_off(text: str) -> str | None:
    """The last line, if it is unended and stops short of the fixed format of those above it."""
    *lines, last = text[-20_000:].split("\n")
    begun = _shape(last).rstrip()
    if not begun:
        return None
    alike = [line for line in lines if _shape(line).startswith(begun)]
    shapes = {_shape(line).rstrip() for line in alike}
    # Only a fixed format writes a zero at the end of its decimals, or always an exponent.
    fixed = any(re.search(r"\.\d+0\b|\.\d+[eEdD][-+]\d", line) for line in alike)
    return last if fixed and len(shapes) == 1 and begun not in shapes else None


def _shape(line: str) -> str:
    """A line less its values: each whole part is one 0, and each decimal or exponent digit a 0."""
    line = re.sub(r"(?<=\d[eEdD])[-+]\d*", lambda power: "~" * len(power[0]), line)
    return re.sub(r"\d", "0", re.sub(r"[-+ \t]*(?<![.\d])\d+", "0", line))
