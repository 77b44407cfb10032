"""A table's columns: their names, their units and their numbers."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from fracrel import units
from fracrel.arrays import Array
from fracrel.errors import InputError, quoted, suggest

from .body import Body
from .cells import TWO_WAYS, decimal_marks, is_quantity, thousands_mark, to_number, with_unit
from .header import MAX_COLUMNS
from .headings import COMMON_UNIT, Heading, read_heading, unguarded

_MULTIPLIERS = {
    1e3: r"\bk(ilo)?[ -]?cyc\w*|\bthousands?"
    r"|\b1,?000s?\b|10\^?-?3\b|10⁻?³|\b1e\+?0?3\b|[\[(]k[\])]",
    1e6: r"\bm(ega)?cyc\w*|\bmillions?|10\^?-?6\b|10⁻?⁶|\b1e\+?0?6\b",
}
_OF_CYCLES = r"(?: ?(?:of )?cycles)?(?! ?[a-z])"  # and not "per 1000 flights"


@dataclass(frozen=True)
class _Column:
    position: int
    heading: str
    name: str
    stem: str
    unit: str | None


class Table:
    """Columns, found by position or by name in any letter case. Rows count from 0."""

    def __init__(self, body: Body, expect: Collection[str], bulk: Mapping[int, Array]) -> None:
        layout, self.name = body.layout, body.name
        if layout.width == 0:
            raise InputError(f"{self.name}: there is no table in it")
        if layout.width > MAX_COLUMNS:
            raise InputError(f"{self.name}: over the limit of {MAX_COLUMNS} columns")
        self._body, self._bulk = body, bulk
        absent = set(expect) - {read_heading(heading).name for heading in layout.header}
        self._columns = [
            self._column(position, expect, absent)
            for position, heading in enumerate(layout.header or [""] * layout.width)
            if heading or position in bulk or any(self._cells[position])
        ]
        self.names = tuple(column.name for column in self._columns) if layout.header else ()
        self.width = len(self._columns)
        self._length = len(next(iter(bulk.values())) if bulk else self._cells[0])

    def __len__(self) -> int:
        return self._length

    def __contains__(self, name: str) -> bool:
        return bool(self._matches(name))

    def first_of(self, names: Iterable[str], otherwise: str) -> str:
        """The first of a column's possible names that the table has."""
        return next((name for name in names if name in self), otherwise)

    def unit(self, column: str | int) -> str | None:
        """The unit in a heading such as "a [mm]", in a row of units, or in all of the cells."""
        return self._find(column).unit

    def position(self, column: str | int) -> int:
        """Where a column stands, from 0."""
        return self._columns.index(self._find(column))

    def word(self, column: str | int) -> str:
        """A column's name in small letters, without its unit, spaces or punctuation."""
        return re.sub(r"[\s_.,#:-]", "", self._find(column).stem.casefold())

    def holds_numbers(self, column: str | int) -> bool:
        """Whether any cell of a column is a number, with or without a unit."""
        position = self._find(column).position
        return position in self._bulk or any(map(is_quantity, self._cells[position]))

    def where(self, row: int) -> str:
        """The file and line of a row, for a message."""
        return f"{self.name}, line {next(islice(self._body.rows(), row % len(self), None)).line}"

    def texts(self, column: str | int) -> list[str]:
        """A column as it was written; an empty cell is the empty text."""
        return [unguarded(cell) for cell in self._cells[self._find(column).position]]

    def values(self, column: str | int) -> list[float | str | None]:
        """A column of numbers, words and empty cells (None)."""
        found = self._find(column)
        if found.position in self._bulk:
            return list(self._bulk[found.position].tolist())
        values: list[float | str | None] = []
        for row, cell in enumerate(self._cells[found.position]):
            number = self._number(cell, row, found)
            values.append(unguarded(cell) or None if number is None else number)
        return values

    def numbers(self, column: str | int, unit: str | None = None) -> Array:
        """A column of finite numbers, converted to `unit` if it has one of its own."""
        found = self._find(column)
        own = found.unit or unit or ""
        scale = self._factor(own, own if unit is None else unit, found)
        if found.position in self._bulk:
            return self._bulk[found.position] * scale
        numbers = np.empty(len(self))
        for row, cell in enumerate(self._cells[found.position]):
            number = self._number(cell, row, found)
            numbers[row] = self._quantity(cell, row, found, own) if number is None else number
        return numbers * scale

    def multiplier(self, column: str | int) -> float:
        """How many cycles each one in a column stands for, under a heading such as "kcycles"."""
        found = self._find(column)
        heading = f"{found.heading} [{found.unit or ''}]"
        words = re.sub(r"(?i)_|(?<![a-z])x(?=\s?1)", " ", heading)
        sizes = [
            size
            for size, form in _MULTIPLIERS.items()
            if re.search(rf"(?i)(?:{form}){_OF_CYCLES}", words)
        ]
        return sizes[0] if sizes else self._factor(found.unit or "", "", found)

    def _column(self, position: int, expect: Collection[str], absent: set[str]) -> _Column:
        """A heading such as s_ksi stands for s, if s is expected and has no other column."""
        layout = self._body.layout
        heading = unguarded(layout.header[position]) if layout.header else ""
        name, stem, unit = (
            Heading(heading, heading, None) if heading in expect else read_heading(heading)
        )
        below = layout.unit(position)
        if below and unit and COMMON_UNIT.fullmatch(unit) and below.casefold() != unit.casefold():
            raise InputError(f"{self.name}: {quoted(heading)} has another unit, {below}, under it")
        unit = below or unit or (None if self._bulk else _shared_unit(self._cells[position]))
        return _Column(position, heading, stem if stem in absent else name, stem, unit)

    def _matches(self, name: str) -> list[_Column]:
        """The closest matches: as written, then in any letter case, then without a unit."""
        columns, folded = [column for column in self._columns if column.heading], name.casefold()
        return (
            [c for c in columns if name in (c.heading, c.name)]
            or [c for c in columns if folded in (c.heading.casefold(), c.name.casefold())]
            or [c for c in columns if folded == c.stem.casefold()]
        )

    def _find(self, column: str | int) -> _Column:
        if isinstance(column, int):
            if not -self.width <= column < self.width:
                raise InputError(f"{self.name}: no column {column + 1}; there are {self.width}")
            return self._columns[column]
        matches = self._matches(column)
        if len(matches) > 1:
            raise InputError(f"{self.name}: {len(matches)} columns are named {quoted(column)}")
        if not matches:
            hint = suggest(column, self.names) if self.names else "no header names its columns"
            raise InputError(f"{self.name}: no column {quoted(column)}; {hint}")
        return matches[0]

    @cached_property
    def _cells(self) -> list[list[str]]:
        return self._body.columns()

    def _error(self, cause: object, column: _Column, row: int | None = None) -> InputError:
        label = quoted(column.name) if column.name else self._columns.index(column) + 1
        return InputError(
            f"{self.name if row is None else self.where(row)}, column {label}: {cause}"
        )

    def _factor(self, given: str, wanted: str, column: _Column, row: int | None = None) -> float:
        try:
            return units.factor(given, wanted)
        except InputError as error:
            raise self._error(error, column, row) from None

    def _quantity(self, cell: str, row: int, column: _Column, unit: str) -> float:
        """A cell such as "90%" or "2 mm", in `unit`."""
        if (parts := with_unit(cell)) and (
            number := self._number(parts[0], row, column)
        ) is not None:
            return number * self._factor(parts[1], unit, column, row)
        cause = f"{quoted(cell)} is not a finite number" if cell else "the cell is empty"
        if re.match(r"\d{4}-\d\d-\d\d|\d\d?-[A-Z][a-z]{2}\b", cell):
            cause += "; a spreadsheet may have turned it into a date, so type it again as a number"
        raise self._error(cause, column, row)

    def _number(self, cell: str, row: int, column: _Column) -> float | None:
        if not TWO_WAYS.fullmatch(cell) or self._is_decimal(cell[-4], column.position):
            return to_number(cell)
        whole, mark, rest = cell[:-4], cell[-4], cell[-3:]
        if self._thousands[column.position] == {mark}:
            return to_number(whole + rest)
        decimals = f"{whole}.{rest}0" if rest[-1] != "0" else f"{whole}.{rest.rstrip('0') or 0}"
        raise InputError(
            f"{self.where(row)}: the '{mark}' in {cell} may mark decimals or thousands; write "
            f"{whole}{rest} if thousands, or {decimals} if decimals"
        )

    def _is_decimal(self, mark: str, position: int) -> bool:
        """By the column's other numbers, or else the table's, or else by the separator."""
        if mark == "." and self._body.separator == ",":
            return True
        shown = self._marks[position] or set().union(*self._marks)
        return shown == {mark} if shown else mark == ("," if self._body.separator == ";" else ".")

    @cached_property
    def _marks(self) -> list[set[str]]:
        return [decimal_marks(column) for column in self._cells]

    @cached_property
    def _thousands(self) -> list[set[str]]:
        return [set(map(thousands_mark, column)) - {""} for column in self._cells]


def _shared_unit(cells: list[str]) -> str | None:
    """The first cell's unit, if every cell has one. A percentage is a pure number."""
    first = with_unit(cells[0]) if cells else None
    return first[1] if first and first[1] != "%" and all(map(with_unit, cells)) else None
