"""Finding a table's header and its first row of data, from its first rows."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

from fracrel.errors import quoted

from .cells import is_number, is_quantity
from .headings import COMMON_UNIT, read_heading
from .rows import Row

SAMPLE = 300
MAX_COLUMNS = 10_000

# What stands in a number's place is data to be read or refused, and never a title to be skipped.
_STANDS_IN = re.compile(
    r"(?i:[-+]?(nan|inf\w*)|n/?a|null|none|error|missing|failed|safe|#\S+|\*+|-)"
    r"|\d+[-/.:]\d+[-/.:]\d[\d:. T]*"
    r"|[(<>~≈≤≥$] ?-?[\d.,]*\d\)?|[-+−]?\d*\.\d+ \S+"
    r"|(?!2[a-z]$|\d{4}-[A-Z])[-+−]?\.?\d[\d.,]*\S{0,5}"  # but 2c and 7075-T6 are names
)
_STARTS_AS_PERCENTAGE = re.compile(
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
        if not cell or cell == self.header[position]:
            return None
        return read_heading(f"x {cell}" if cell[0] in "[(" else f"x [{cell}]").unit


def is_value(cell: str) -> bool:
    """Whether a cell is a number or stands in for one, and so is no name."""
    return bool(_STANDS_IN.fullmatch(cell)) or is_quantity(cell)


def find_layout(rows: Sequence[Row], expect: Collection[str], spaced: bool = False) -> Layout:
    """The header is the last full row of names above the numbers; rows above it are titles."""
    layout = _unmarked_layout([row for row in rows if not row.marked], expect, spaced)
    above = [row for row in rows if row.line < layout.first_line]
    if above and above[-1].marked and not layout.header:
        layout = _commented(above, layout, expect, spaced)
    elif layout.header and not layout.units and (under := rows[len(above) : len(above) + 1]):
        # Units such as % make their row look like a comment.
        cells = rejoined(under[0].cells, layout.width) if spaced else under[0].cells
        cells = [cells[0].lstrip("# "), *cells[1:]]
        if under[0].marked and len(cells) <= layout.width and _are_units(cells, layout.header):
            layout = replace(layout, first_line=under[0].line + 1, units=cells)
    return replace(layout, doubts=_doubts(above, layout))


def _unmarked_layout(rows: Sequence[Row], expect: Collection[str], spaced: bool) -> Layout:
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
    if index + 1 < start and _are_units(rows[index + 1].cells, header):
        index += 1
        units = rows[index].cells
    return Layout(rows[index].line + 1, len(header), header, units)


def _commented(
    above: Sequence[Row], layout: Layout, expect: Collection[str], spaced: bool
) -> Layout:
    """The layout with a header taken from the comment just above the data, as numpy writes it."""
    row = above[-1]
    choices = [[row.cells[0].lstrip("#%!/* \t"), *row.cells[1:]]]
    if _STARTS_AS_PERCENTAGE.match(row.text or row.cells[0]) or (
        len(above) == 1 and row.cells[0] in "#%" and (len(row.cells) == 1 or not spaced)
    ):
        choices.insert(0, row.cells)
    for cells in choices:
        cells = rejoined(list(filter(None, cells)), layout.width) if spaced else cells
        names = len(cells) == layout.width and not any(map(is_value, cells))
        if names and (_unit_among(cells) or not expect or expected(cells, expect)):
            return Layout(layout.first_line, layout.width, cells)
    return layout


def _doubts(above: Sequence[Row], layout: Layout) -> list[str]:
    """A unit in a title or a comment, over columns that have none."""
    if layout.units or _unit_among(layout.header):
        return []
    # "% stress" serves as a header, but may have been meant as a percentage.
    above = above[:-1] if layout.header and above[-1].cells[0][:1] != "%" else above
    stated = ((row, _unit_among([row.text.strip()] if row.text else row.cells)) for row in above)
    return [
        f"line {row.line}: the unit {quoted(unit)} is not in a heading, so it was not used"
        for row, unit in stated
        if unit
        and COMMON_UNIT.fullmatch(unit)
        and not (unit == "%" and row.marked and layout.width > 1)
    ][-1:]


def _unit_among(cells: Sequence[str]) -> str | None:
    return next(filter(None, (read_heading(cell).unit for cell in cells)), None)


def _best_header(
    headers: dict[int, list[str]], rows: Sequence[Row], start: int, expect: Collection[str]
) -> int:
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
        or not _are_units(rows[n].cells, rows[n - 1].cells)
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


def _are_units(cells: Sequence[str], above: Sequence[str]) -> bool:
    own = [cell for cell, name in zip_longest(cells, above) if cell and cell != name]
    return bool(own) and all(
        _BRACKETED.fullmatch(c) or COMMON_UNIT.fullmatch(c) or _STARTS_AS_PERCENTAGE.match(c)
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
