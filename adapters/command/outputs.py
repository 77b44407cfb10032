"""Named numbers from a program's output. In any doubt there is no number."""

import json
import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Literal, Self

from pydantic import model_validator

from fracrel.errors import InputError, quoted, suggest
from fracrel.reading.numbers import as_number
from fracrel.reading.tables import parse_table

from .errors import Unreadable
from .patterns import InFile, Pattern

__all__ = ["Extract", "Pattern", "Unreadable", "number"]

_NO_NUMBER = r"\*{2,}|[-+]?(?i:nan|inf(?:inity)?)\b"
_REGEX_TOKEN = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|(\((?!\?)|\(\?P<\w+>)", re.DOTALL)
_GOES_ON = re.compile(
    r"[\d*#]| [ED][-+]\d|\.[\d#]|\.?[eEdDqQ][-+ ]?\d|\.?[eEdD][-+]?\Z|[-+]\d{3}(?![\d.])"
)
_BEGAN = re.compile(r"(?:[-−\d]|(?<![^\W\d])(?<!\.)\.|[\d.][eEdD]\+?|\d\+)\Z")


def number(text: str) -> float:
    """The finite number in a field, which may have a Fortran exponent."""
    value = as_number(text)
    if value is None:
        cause = "an overflowed field" if "**" in text else "not a finite number"
        raise Unreadable(f"{quoted(text.strip())} is {cause}")
    return value


class Extract(InFile):
    """Where an output is: a regular expression's group, a JSON key or a table's column."""

    key: str | None = None
    column: str | int | None = None
    pick: Literal["only", "first", "last", "min", "max", "all"] = "only"

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if [self.regex, self.key, self.column].count(None) != 2:
            raise InputError("give one of regex, key (JSON) and column (a table)")
        if self.regex is not None and re.compile(self.regex).groups != 1:
            raise InputError(r"regex needs one group around the number, as in 'K = +(\S+)'")
        if isinstance(self.column, int) and self.column < 1:
            raise InputError("columns count from 1")
        return self

    def read(self, text: str) -> float | list[float]:
        """The output, from the text of its file."""
        if self.regex is not None:
            matches = list(_with_overflows(self.regex).finditer(text))
            if not matches:
                raise Unreadable(f"nothing in {self.file} matches {self.regex}")
            return self._picked(matches, _captured)
        if self.key is not None:
            found = _at_key(text, self.key, self.file)
            return self._picked(found if isinstance(found, list) else [found], _value)
        return self._picked(self._cells(text), _value)

    def _picked(self, fields: list[Any], parse: Callable[[Any], float]) -> float | list[float]:
        if not fields:
            raise Unreadable(f"{self.file} holds no value for it")
        if self.pick in ("first", "last"):
            return parse(fields[0 if self.pick == "first" else -1])
        values = [parse(field) for field in fields]
        if self.pick == "only" and min(values) != max(values):
            raise Unreadable(
                f"{self.file} holds {len(values)} values, from {min(values):g} to {max(values):g}; "
                'say which with pick = "first", "last", "min" or "max"'
            )
        return values if self.pick == "all" else max(values) if self.pick == "max" else min(values)

    def _cells(self, text: str) -> list[Any]:
        assert self.column is not None
        # Below the first row, asterisks are an overflow, which the reader might skip as a rule.
        if first := re.search(r"(?m)^[ \t]*[-+]?\.?\d", text):
            text = text[: first.end()] + re.sub(r"(?m)^ *\*{2,}", "NaN", text[first.end() :])
        try:
            column = self.column - 1 if isinstance(self.column, int) else self.column
            return list(parse_table(text, self.file).values(column))
        except InputError as error:
            raise Unreadable(str(error)) from None


@lru_cache(maxsize=256)
def _with_overflows(regex: str) -> re.Pattern[str]:
    """The group also takes **** and NaN, or else an earlier line's number would stand in."""
    start = next((token.end() for token in _REGEX_TOKEN.finditer(regex) if token[1]), None)
    if start is not None:
        regex = f"{regex[:start]}[ ]*(?:{_NO_NUMBER})|{regex[start:]}"
    return re.compile(regex, re.MULTILINE)


def _captured(match: re.Match[str]) -> float:
    """The group's number, if the group has all of it."""
    field, text = match[1] or "", match.string
    value, (start, end) = number(field), match.span(1)
    before, after = text[max(0, start - 3) : start], text[end : end + 8]
    cut_after = not field[-1].isspace() and _GOES_ON.match(after)
    cut_before = field[0] not in " \t+-" and _BEGAN.search(before)
    in_exponent = field[0] in "+-" and field[1:].isdigit() and re.search(r"[\d.][eEdD]?\Z", before)
    comma_after = end == match.end() and field.lstrip("+- ").isdigit() and re.match(r",\d", after)
    comma_before = start == match.start() and re.search(r"\d,\Z", before)
    if cut_after or cut_before or in_exponent or comma_after or comma_before:
        around = quoted(f"{before}{field}{after}".strip())
        raise Unreadable(f"the group takes only {quoted(field)} of the number in {around}")
    return value


def _value(field: object) -> float:
    if field is None:
        raise Unreadable("a value is empty")
    if isinstance(field, float) and math.isfinite(field):
        return field
    return number(field if isinstance(field, str) else json.dumps(field))


def _at_key(text: str, key: str, file: str) -> object:
    """The value at a path such as tips[0].K; a name after a list is taken from each item."""

    def table(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if len(found := dict(pairs)) < len(pairs):
            raise Unreadable(f"{file} gives a key twice")
        return found

    try:
        value = json.loads(text, object_pairs_hook=table, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"{file} is not JSON: {error}") from None
    if isinstance(value, dict) and key in value:
        return value[key]
    for step in re.findall(r"[^.\[\]]+", key):
        value = _step(value, step, file)
    return value


def _step(value: object, step: str, file: str) -> object:
    if isinstance(value, list):
        if not re.fullmatch(r"-?[0-9]+", step):
            return [_step(item, step, file) for item in value]
        if -len(value) <= int(step) < len(value):
            return value[int(step)]
    elif isinstance(value, dict):
        if step in value:
            return value[step]
        raise Unreadable(f"{file} has no '{step}'; {suggest(step, value)}")
    raise Unreadable(f"{file} has no item '{step}'")
