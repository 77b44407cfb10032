"""Named numbers from a program's output. In any doubt there is no number."""

import json
import math
import re
from collections import deque
from collections.abc import Callable
from itertools import islice
from typing import Any, Literal, Self

from pydantic import model_validator

from fracrel.errors import InputError, quoted, suggest
from fracrel.reading.tables import parse_table

from ..errors import Unreadable
from ..patterns import InFile, Pattern
from .fragments import cut_off, whole_number
from .numbers import Mark, number
from .regexes import search_for

__all__ = ["Extract", "Pattern", "Unreadable", "number"]


class Extract(InFile):
    """Where an output is: a regular expression's group, a JSON key or a table's column."""

    key: str | None = None
    """A path into a JSON file, whose lists count from 0."""
    column: str | int | None = None
    """A column of a table, by its name or number."""
    pick: Literal["only", "first", "last", "min", "max", "all"] = "only"
    """Which of several values to take. With "only", they must agree."""
    decimal: Mark | None = None
    """The decimal mark; by default as each number shows it."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if [self.regex, self.key, self.column].count(None) != 2:
            raise InputError("give one of regex, key (JSON) and column (a table)")
        if self.regex is not None and re.compile(self.regex).groups != 1:
            raise InputError(r"regex needs one group around the number, as in 'K = +(\S+)'")
        if isinstance(self.column, int) and self.column < 1:
            raise InputError("columns count from 1")
        if self.decimal and self.column is not None:
            raise InputError("decimal does not go with column: a table shows its own decimal mark")
        return self

    def read(self, text: str) -> float | list[float]:
        """The output, from the text of its file."""
        if self.key is not None:
            found = _at_key(text, self.key, self.file)
            return self._picked(found if isinstance(found, list) else [found], self._value)
        if self.pick != "first" and (line := cut_off(text)):
            raise Unreadable(f"{self.file} is cut off in its last line, {quoted(line)}")
        if self.regex is not None:
            return self._matched(self.regex, text)
        return self._picked(self._cells(text), self._value)

    def _matched(self, regex: str, text: str) -> float | list[float]:
        search = search_for(regex)
        found = search.pattern.finditer(text)
        if self.pick in ("first", "last"):
            matches = list(islice(found, 1) if self.pick == "first" else deque(found, maxlen=1))
        else:
            matches = list(found)
        edges = [0, *(edge for match in matches for edge in match.span()), len(text)]
        gaps = list(zip(edges[::2], edges[1::2], strict=True))
        search.refuse_skipped(text, {"first": gaps[:1], "last": gaps[-1:]}.get(self.pick, gaps))
        if not matches:
            raise Unreadable(f"nothing in {self.file} matches {regex}")
        return self._picked(matches, lambda match: whole_number(match, search, self.decimal))

    def _value(self, field: object) -> float:
        if field is None:
            raise Unreadable("a value is empty")
        if isinstance(field, float) and math.isfinite(field):
            return field
        return number(field if isinstance(field, str) else json.dumps(field), self.decimal)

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
        if "**" in text and (first := re.search(r"(?m)^[ \t]*[-+]?\.?\d", text)):
            text = text[: first.end()] + re.sub(r"(?m)^ *\*{2,}", "NaN", text[first.end() :])
        try:
            column = self.column - 1 if isinstance(self.column, int) else self.column
            return list(parse_table(text, self.file).values(column))
        except InputError as error:
            raise Unreadable(str(error)) from None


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
