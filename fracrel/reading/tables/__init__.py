"""The one reader of tables: delimited text as any program saves it, and .xlsx."""

import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from fracrel import units
from fracrel.arrays import Array
from fracrel.errors import InputError, quoted, suggest

from ..numbers import as_number
from ..text import Readable, decode, read
from .header import MAX_COLUMNS, SAMPLE, Layout, find_layout, is_number, name_and_unit, unguarded
from .rows import SPACES, Row, split_rows
from .separator import text_layout
from .workbook import is_workbook, sheet_rows

__all__ = ["Table", "name_and_unit", "parse_table", "read_table"]

_BULK = 100_000  # characters, above which numpy's parser is tried first
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe):?")
_MEAN = re.compile(r"(?i)(mean|average):?")


def read_table(file: Readable, expect: Collection[str] = (), sheet: str | None = None) -> "Table":
    """A table from a file. Names in `expect` help to tell the header from titles."""
    contents = read(file)
    name = str(contents.path)
    if not is_workbook(contents.data):
        return parse_table(decode(contents.data, name), name, expect)
    rows = sheet_rows(contents, sheet)
    return Table(name, find_layout(rows[:SAMPLE], expect), lambda: rows, "\t", expect)


def parse_table(text: str, name: str, expect: Collection[str] = ()) -> "Table":
    """A table from text; `name` is for messages."""
    separator, layout = text_layout(text, name, expect)
    bulk = _bulk(text, separator, layout) if len(text) > _BULK else None
    return Table(name, layout, lambda: split_rows(text, separator, name), separator, expect, bulk)


@dataclass(frozen=True)
class _Column:
    position: int
    heading: str
    name: str
    unit: str | None


class Table:
    """Columns, found by position or by name in any letter case. Rows count from 0."""

    def __init__(
        self,
        name: str,
        layout: Layout,
        rows: Callable[[], Iterable[Row]],
        separator: str,
        expect: Collection[str],
        bulk: Array | None = None,
    ) -> None:
        if layout.width == 0:
            raise InputError(f"{name}: there is no table in it")
        if layout.width > MAX_COLUMNS:
            raise InputError(f"{name}: over the limit of {MAX_COLUMNS} columns")
        self.name, self._layout, self._separator, self._bulk = name, layout, separator, bulk
        self._all_rows = rows
        self._columns = []
        for position in range(layout.width):
            heading = unguarded(layout.header[position]) if layout.header else ""
            if heading or bulk is not None or any(self._cells[position]):
                title, unit = (heading, None) if heading in expect else name_and_unit(heading)
                below = layout.units[position] if position < len(layout.units) else None
                self._columns.append(_Column(position, heading, title, unit or below or None))
        self.names = tuple(column.name for column in self._columns) if layout.header else ()
        self.width = len(self._columns)
        self._length = len(self._cells[0]) if bulk is None else len(bulk)

    def __len__(self) -> int:
        return self._length

    def __contains__(self, name: str) -> bool:
        return bool(self._matches(name))

    def unit(self, column: str | int) -> str | None:
        """The unit in a heading such as "a [mm]", or in a row of units under the header."""
        return self._find(column).unit

    def position(self, column: str | int) -> int:
        """Where a column stands, from 0."""
        return self._columns.index(self._find(column))

    def word(self, column: str | int) -> str:
        """A column's name in small letters, without its unit, spaces or punctuation."""
        return re.sub(r"[\s_.#:-]", "", self._find(column).name.casefold())

    def counts(self, column: str | int) -> Array:
        """A column of cycles, which may be headed as thousands of them."""
        return self.numbers(column, "") * (1000 if self.word(column).startswith("k") else 1)

    def where(self, row: int) -> str:
        """The file and line of a row, for a message."""
        return f"{self.name}, line {next(islice(self._rows(), row % len(self), None)).line}"

    def texts(self, column: str | int) -> list[str]:
        """A column as it was written; an empty cell is the empty text."""
        return [unguarded(cell) for cell in self._cells[self._find(column).position]]

    def values(self, column: str | int) -> list[float | str | None]:
        """A column of numbers, words and empty cells (None)."""
        found = self._find(column)
        values: list[float | str | None] = []
        for row, cell in enumerate(self._cells[found.position]):
            number = self._number(cell, row, found)
            values.append(unguarded(cell) or None if number is None else number)
        return values

    def numbers(self, column: str | int, unit: str | None = None) -> Array:
        """A column of finite numbers, converted to `unit` if the header gives one of its own."""
        found = self._find(column)
        label = f"column {quoted(found.name) if found.name else self._columns.index(found) + 1}"
        try:
            scale = 1.0 if unit is None or found.unit is None else units.factor(found.unit, unit)
        except InputError as error:
            raise InputError(f"{self.name}, {label}: {error}") from None
        if self._bulk is not None:
            return self._bulk[:, found.position] * scale
        numbers = np.empty(len(self))
        for row, cell in enumerate(self._cells[found.position]):
            if (number := self._number(cell, row, found)) is None:
                cause = f"{quoted(cell)} is not a finite number" if cell else "the cell is empty"
                raise InputError(f"{self.where(row)}, {label}: {cause}")
            numbers[row] = number
        return numbers * scale

    def _matches(self, name: str) -> list[_Column]:
        columns = [column for column in self._columns if column.heading]
        return [c for c in columns if name in (c.heading, c.name)] or [
            c for c in columns if name.casefold() in (c.heading.casefold(), c.name.casefold())
        ]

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

    def _rows(self) -> Iterator[Row]:
        first, header = self._layout.first_line, self._layout.header
        return (row for row in self._all_rows() if row.line >= first and row.cells != header)

    @cached_property
    def _cells(self) -> list[list[str]]:
        width = self._layout.width
        flat: list[str] = []
        for line, cells, _ in self._rows():
            if len(cells) != width:
                # Between spaces, nothing shows which cell is missing.
                if len(cells) > width or self._separator == SPACES:
                    cause = f"{len(cells)} cell(s), where rows have {width}"
                    raise InputError(f"{self.name}, line {line}: {cause}")
                cells = cells + [""] * (width - len(cells))
            if cells[0][:1].isalpha() and flat and _is_summary(cells[0], flat[-width]):
                raise InputError(f"{self.name}, line {line}: a summary is not data; remove it")
            flat += cells
        return [flat[position::width] for position in range(width)]

    def _number(self, cell: str, row: int, column: _Column) -> float | None:
        if _GROUPED.fullmatch(cell) and not self._is_decimal(cell[-4], column.position):
            raise InputError(
                f"{self.where(row)}: the '{cell[-4]}' in {cell} may mark decimals or thousands; "
                f"write {cell[:-4]}.{cell[-3:]}0 or {cell[:-4]}{cell[-3:]}"
            )
        return as_number(cell.replace(",", "."))

    def _is_decimal(self, mark: str, position: int) -> bool:
        """By the column's other numbers, or else the table's, or else by the separator."""
        if mark == "." and self._separator == ",":
            return True
        shown = self._marks[position] or set().union(*self._marks)
        return shown == {mark} if shown else mark == ("," if self._separator == ";" else ".")

    @cached_property
    def _marks(self) -> list[set[str]]:
        return [_marks(column) for column in self._cells]


def _is_summary(cell: str, above: str) -> bool:
    return bool(_TOTAL.fullmatch(cell) or (_MEAN.fullmatch(cell) and is_number(above)))


def _marks(cells: Collection[str]) -> set[str]:
    """The marks that can only be decimal ones."""
    return {
        mark
        for mark in ".,"
        if any(mark in cell and not _GROUPED.fullmatch(cell) and is_number(cell) for cell in cells)
    }


def _bulk(text: str, separator: str, layout: Layout) -> Array | None:
    """A long table of nothing but plain numbers, at numpy's speed. None leaves it to the rows."""
    body = text.split("\n", layout.first_line - 1)[-1].encode()
    if b"#" in body:
        body = re.sub(rb"(?m)(?:^|(?<=\d) +)# .*", b"", body)
    mark = separator.encode()
    if body.translate(None, b"0123456789+-.,eEdD \t\n" + mark):
        return None
    commas = separator != "," and b"," in body
    if commas or separator == ";":
        shown = re.search(rb"[.,](?!\d{3}\b)|\b0[.,]", body) or not (commas or b"." in body)
        if not shown or (commas and b"." in body):
            return None
    body = body.translate(bytes.maketrans(b"dD," if commas else b"dD", b"ee." if commas else b"ee"))
    if not body.strip():
        return None
    try:
        numbers = np.loadtxt(io.BytesIO(body), delimiter=separator.strip(SPACES) or None, ndmin=2)
    except ValueError:
        return None
    return numbers if numbers.shape[1] == layout.width and np.isfinite(numbers).all() else None
