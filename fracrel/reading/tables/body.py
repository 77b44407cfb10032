"""Which rows under a header are data, and whether each of them is whole."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from fracrel.errors import InputError, quoted

from .cells import is_number, is_quantity
from .header import Layout
from .rows import SPACES, Row

SUMMARY_WORDS = ("total", "sum", "mean", "average")
_TOTAL = re.compile(r"(?i)(grand |sub-? ?)?(totals?|sum|summe)( (of )?(cycles|counts?))?:?|[Σ∑]")
_MEAN = re.compile(r"(?i)(mean|average):?")


@dataclass
class Body:
    """The rows of data. `doubts` gathers what was passed over but may have been meant."""

    name: str
    layout: Layout
    separator: str
    all_rows: Callable[[], Iterable[Row]]
    unfinished: bool = False
    doubts: dict[str, str] = field(default_factory=dict)

    def rows(self) -> Iterator[Row]:
        """Each row of data, in order."""
        model = next((row.cells for row in self._under_header() if not row.marked), None)
        labels: set[str] | None = None
        for row in self._under_header():
            if row.marked:
                if not self._has_shape_of_data(row, model):
                    continue
                labels = labels or {other.cells[0] for other in self._under_header()}
                if row.cells[0].lstrip("#%!/* ") in labels:
                    self._doubt(row, "taken for a comment, as is any such row; if data, quote it")
                    continue
            yield row

    def columns(self) -> list[list[str]]:
        """The cells of each column."""
        width = self.layout.width
        flat: list[str] = []
        short: dict[int, Row] = {}
        for row in self.rows():
            cells = row.cells
            if len(cells) != width:
                # Between spaces, nothing shows which cell is missing.
                if len(cells) > width or self.separator == SPACES:
                    raise self._ragged(row, len(cells))
                if not any(map(is_quantity, cells)) and len(cells) == 1 and row.written < 2:
                    self._doubt(row, "taken for a row of data, whose other cells are empty")
                elif 0 < row.written < width and not self.unfinished:
                    short.setdefault(row.written, row)
                cells = cells + [""] * (width - len(cells))
            first = cells[0] or next(filter(None, cells))
            if (
                not first[0].isdigit()
                and flat
                and _is_summary(first, flat[cells.index(first) - width])
            ):
                raise InputError(f"{self.name}, line {row.line}: a summary is not data; remove it")
            flat += cells
        if flat and _MEAN.fullmatch(flat[-width]):
            self._doubt(row, "taken for a row of data; remove it if it is a summary")
        columns = [flat[position::width] for position in range(width)]
        for written, row in short.items():
            if any(is_quantity(cell) for column in columns[written:] for cell in column):
                raise self._ragged(row, written)
        return columns

    def _under_header(self) -> Iterator[Row]:
        first, header, units = self.layout.first_line, self.layout.header, self.layout.units
        last = None
        for row in self.all_rows():
            if row.line < first or (units and row.cells == units):
                continue
            if self.layout.width == 1 and last and row.line > last + 1 and not row.marked:
                self._doubt(row, "the gap above it was passed over; fill it if a value is missing")
            last = row.line
            if row.cells == header:
                self._doubt(row, "the header comes again; all the rows are read as one table")
            else:
                yield row

    def _has_shape_of_data(self, row: Row, model: list[str] | None) -> bool:
        """Whether a line that starts like a comment is a row with a label such as "#A"."""
        label, *others = row.cells
        word = label.lstrip("#%!/* ")
        if not 1 < len(row.cells) <= self.layout.width:
            return False
        if self.separator == SPACES and (not word or len(row.cells) < self.layout.width):
            return False
        if model is None:
            return any(map(is_quantity, others))
        if is_quantity(model[0]) and (is_quantity(word) or label[1:2] == " "):
            return False
        numbers = [cell for cell, like in zip(others, model[1:], strict=False) if is_quantity(like)]
        if any(map(is_quantity, model)):
            return any(map(is_quantity, others)) and (
                not any(numbers) or any(map(is_quantity, numbers))
            )
        return len(row.cells) == self.layout.width

    def _doubt(self, row: Row, cause: str) -> None:
        where = f"{self.name}, line {row.line}, {quoted(next(filter(None, row.cells)))}"
        self.doubts.setdefault(cause, f"{where}: {cause}")

    def _ragged(self, row: Row, count: int) -> InputError:
        return InputError(
            f"{self.name}, line {row.line}: {count} cell(s), where rows have {self.layout.width}; "
            "give each row all its cells, quote text that holds the separator, and keep one table "
            "to a file"
        )


def _is_summary(cell: str, above: str) -> bool:
    return bool(_TOTAL.fullmatch(cell) or (_MEAN.fullmatch(cell) and is_number(above)))
