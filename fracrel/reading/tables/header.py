"""Finding a table's header and its first row of data, from its first rows."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from .cells import is_number, is_quantity
from .headings import COMMON_UNIT, read_heading
from .rows import Row

SAMPLE = 300
MAX_COLUMNS = 10_000

# What stands in a number's place is data to be read or refused, and never a title to be skipped.
_STANDS_IN = re.compile(
    r"(?i:[-+]?(nan|inf\w*)|n/?a|null|none|error|missing|failed|safe|#\S+|\*+|-|\x22{2})"
    r"|\d+[-/.:]\d+[-/.:]\d[\d:. T]*"
    r"|[(<>~≈≤≥$] ?-?[\d.,]*\d\)?|[-+−]?\d*\.\d+ \S+"
    r"|(?!2[a-z]$|\d{4}-[A-Z])[-+−]?\.?\d[\d.,]*\S{0,5}"  # but 2c and 7075-T6 are names
)
STARTS_AS_PERCENTAGE = re.compile(
    r"(?i)\s*% ?(?:of|limit|max|peak|design|ultimate|yield|ref|d?[lu]l|smys)(?![a-z])"
)
_BRACKETED = re.compile(r"\[.*\]|\((?!(?!1\))[\d.,]+\)).*\)")  # (12.5) is an accountant's -12.5


@dataclass(frozen=True)
class Layout:
    """Where a table's data start, how wide they are, and the cells of its header if it has one."""

    first_line: int
    width: int
    header: Sequence[str] = ()
    units: Sequence[str] = ()
    doubts: Sequence[str] = ()

    def unit(self, position: int) -> str | None:
        """What the row of units has for a column."""
        cell = self.units[position] if position < len(self.units) else ""
        # A heading that is merged over both rows stands in both.
        if cell in ("", "-") or cell == self.header[position]:
            return None
        return read_heading(f"x {cell}" if cell[0] in "[(" else f"x [{cell}]").unit


def is_value(cell: str) -> bool:
    """Whether a cell is a number or stands in for one, and so is no name."""
    return bool(_STANDS_IN.fullmatch(cell)) or is_quantity(cell)


def find_header(rows: Sequence[Row], expect: Collection[str], spaced: bool) -> Layout:
    """The header is the last full row of names above the numbers; rows above it are titles."""
    if not rows:
        return Layout(0, 0)
    start = _first_numbers(rows)
    body = rows[start:] or rows[len(rows) // 2 :]
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    filled = Counter(sum(map(bool, row.cells)) for row in body).most_common(1)[0][0]
    headers = {}
    for index, row in enumerate(rows[: start + 1]):
        cells = _spaced_header(row, width) if spaced else row.cells
        named = sum(map(bool, cells))
        fits = (
            len(cells) == width
            if spaced
            else len(cells) >= width and named >= filled - (filled > 2)
        )
        if expected(cells, expect) or (fits and not any(map(is_value, cells))):
            headers[index] = cells
    if not headers:
        # Rows that hold numbers in the data's shape are data, even if they begin with a label.
        first = next(
            (row for row in rows[:start] if _may_be_data(row.cells, width)),
            rows[min(start, len(rows) - 1)],
        )
        return Layout(first.line, width)
    index = _best_header(headers, rows, start, expect)
    header, units = headers[index], list[str]()
    if index + 1 < start and are_units(rows[index + 1].cells, header):
        index += 1
        units = rows[index].cells
    return Layout(rows[index].line + 1, len(header), header, units)


def unit_among(cells: Sequence[str]) -> str | None:
    """The first unit that any of the cells states as a heading."""
    return next(filter(None, (read_heading(cell).unit for cell in cells)), None)


def _best_header(
    headers: dict[int, list[str]], rows: Sequence[Row], start: int, expect: Collection[str]
) -> int:
    headers = {
        n: cells for n, cells in headers.items() if not _is_spoilt(cells, headers.get(n - 1))
    }
    # Of two tables, the first is no title, and the second will be refused as its data.
    for n, cells in headers.items():
        if (
            expected(cells, expect) > 1
            and n + 1 < len(rows)
            and any(map(is_number, rows[n + 1].cells))
        ):
            return n
    named = [
        n
        for n, cells in headers.items()
        if n == min(headers)
        or not are_units(rows[n].cells, rows[n - 1].cells)
        or _are_letters(cells)
        or expected(cells, expect)
    ]
    if not any(is_quantity(cell) for row in rows for cell in row.cells):
        named = named[:1] if not any(expected(headers[n], expect) for n in named) else named
    elif start == len(rows):
        # With labels in the first column, a later row of words may well be data.
        filled = {n: sum(map(bool, headers[n])) for n in named}
        return max(named, key=lambda n: (expected(headers[n], expect), filled[n], -n))
    return max(named, key=lambda n: (expected(headers[n], expect), n))


def _is_spoilt(cells: Sequence[str], above: Sequence[str] | None) -> bool:
    """Whether a lone cell such as "about 2.5", under a heading, is that column's first value."""
    number = cells[0].rpartition(" ")[2]
    if above is None or len(cells) > 1 or len(above) > 1 or not is_number(number):
        return False
    return not number.isdigit() or bool(COMMON_UNIT.fullmatch(unit_among(above) or ""))


def _first_numbers(rows: Sequence[Row]) -> int:
    """The index of the first row of numbers. A title such as "7075 T6" has a header below it."""
    found = [index for index, row in enumerate(rows) if _is_data(row.cells)]
    for index, following in pairwise(found):
        cells, width = rows[index].cells, len(rows[following].cells)
        whole = len(cells) >= width and all(map(is_number, filter(None, cells)))
        above, below = rows[:index], rows[index + 1 : following]
        if whole or _has_names(above, width) or not _has_names(below, width):
            return index
    return found[-1] if found else len(rows)


def _has_names(rows: Sequence[Row], width: int) -> bool:
    wide = (row.cells for row in rows if len(row.cells) >= max(width, 2))
    return any(not any(map(is_value, cells)) for cells in wide)


def _spaced_header(row: Row, width: int) -> list[str]:
    """Names may hold spaces, where wider gaps or units show how far each one goes."""
    cells = rejoined(row.cells, width)
    for gap in (r"\s{2,}(?![\s\[(])", r"(?<=[\])])\s+"):
        if len(cells) > width and len(parts := re.split(gap, row.text.strip())) == width:
            return parts
    return cells


def _is_data(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    numbers = sum(is_value(cell) for cell in filled)
    return is_quantity(filled[0]) and (2 * numbers >= len(filled) or len(filled) < 3)


def _may_be_data(cells: Sequence[str], width: int) -> bool:
    if len(cells) == width and any(map(is_quantity, cells)):
        return True
    return all(not cell or is_value(cell) for cell in cells)


def are_units(cells: Sequence[str], above: Sequence[str]) -> bool:
    """Whether a row gives the units of the headings above it."""
    own = [cell for cell, name in zip_longest(cells, above) if cell and cell != name]
    return bool(own) and all(
        _BRACKETED.fullmatch(c) or COMMON_UNIT.fullmatch(c) or STARTS_AS_PERCENTAGE.match(c)
        for c in own
    )


def _are_letters(cells: Sequence[str]) -> bool:
    """Single letters, such as m and s, are more likely names than units; but for a force's."""
    return all(len(c) == 1 and c.isalpha() for c in cells) and cells not in (["N"], ["s", "N"])


def expected(cells: Sequence[str], expect: Collection[str]) -> int:
    """How many expected names a row holds. One name among other words or numbers is a title."""
    wanted = {name.casefold() for name in expect}
    count = sum(bool({c.casefold(), read_heading(c).stem.casefold()} & wanted) for c in cells)
    plausible = count >= min(2, len(cells)) and not any(map(is_number, cells))
    return count if plausible else 0


def rejoined(words: Sequence[str], width: int) -> list[str]:
    """A header cut at its spaces, with each unit put back beside its name."""
    if width == 1:
        return [" ".join(words)] if not all(map(is_value, words)) else list(words)
    cells: list[str] = []
    for word in words:
        opened = cells and len(re.findall(r"[\[(]", cells[-1])) > len(
            re.findall(r"[\])]", cells[-1])
        )
        if opened or (cells and word[:1] in ("[", "(") and cells[-1][:1] not in ("[", "(")):
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells
