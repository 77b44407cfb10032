"""Finding a table's header and its first row of data, from its first rows."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..numbers import as_number
from ..saving import GUARDED
from .rows import Row

SAMPLE = 300
MAX_COLUMNS = 10_000

COMMON_UNIT = re.compile(
    r"(?i:[kmg]?pa|[kp]si|[cmuµμ]m|inch|cycles?|kn|kips?|lbf)(?![^\W\d])\S*|MN|m|in|s|-|%|[Nm]/\S+"
)
_HEADING = re.compile(r"(.*?)(\s*)(?:\[(.*)\]|\((.*)\))", re.DOTALL)
# What stands in a number's place is data to be read or refused, and never a title to be skipped.
NOT_A_NAME = re.compile(
    r"(?i:[-+]?(nan|inf\w*)|n/a|null|none|failed|safe|#\S+|\*+)"
    r"|(?!2[a-z]$|\d{4}-[A-Z])[-+−]?\.?\d[\d.,]*\S{0,5}"  # but 2c and 7075-T6 are names
)


@dataclass(frozen=True)
class Layout:
    """Where a table's data start, how wide they are, and the cells of its header if it has one."""

    first_line: int
    width: int
    header: Sequence[str] = ()
    units: Sequence[str] = ()


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return not cell.endswith(",") and as_number(cell.replace(",", ".")) is not None


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that keeps it from being a formula."""
    return cell[1:] if cell.startswith("'") and GUARDED.match(cell) else cell


def name_and_unit(cell: str) -> tuple[str, str | None]:
    """A heading such as "a [mm]" or "a (mm)", taken apart."""
    cell = unguarded(cell)
    match = _HEADING.fullmatch(cell) if len(cell) < 300 else None
    if match and match[1]:
        unit = (match[3] or match[4] or "").strip()
        if match[2] or COMMON_UNIT.fullmatch(unit):
            return match[1], unit
    return cell, None


def find_layout(rows: Sequence[Row], expect: Collection[str], spaced: bool = False) -> Layout:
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
        if expected(cells, expect) or (fits and not any(map(NOT_A_NAME.fullmatch, cells))):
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
    if index + 1 < start and _are_units(rows[index + 1].cells):
        index += 1
        units = [re.sub(r"^[\[(](.*)[\])]$", r"\1", cell) for cell in rows[index].cells]
    return Layout(rows[index].line + 1, len(header), header, units)


def _best_header(
    headers: dict[int, list[str]], rows: Sequence[Row], start: int, expect: Collection[str]
) -> int:
    # A row of single letters, such as m and s, is more likely names than units.
    named = [
        n
        for n, cells in headers.items()
        if n == min(headers) or not _are_units(rows[n].cells) or all(len(c) == 1 for c in cells)
    ]
    if not any(is_number(cell) for row in rows for cell in row.cells):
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
    return any(not any(map(NOT_A_NAME.fullmatch, cells)) for cells in wide)


def _spaced_header(row: Row, width: int) -> list[str]:
    """Names may hold spaces, where wider gaps or units show how far each one goes."""
    cells = rejoined(row.cells, width)
    for gap in (r"\s{2,}(?![\s\[(])", r"(?<=[\])])\s+"):
        if len(cells) > width and len(parts := re.split(gap, row.text.strip())) == width:
            return parts
    return cells


def _is_data(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    numbers = sum(is_number(cell) or bool(NOT_A_NAME.fullmatch(cell)) for cell in filled)
    return is_number(filled[0]) and (2 * numbers >= len(filled) or len(filled) < 3)


def _may_be_data(cells: Sequence[str], width: int) -> bool:
    if len(cells) == width and any(map(is_number, cells)):
        return True
    return all(not cell or NOT_A_NAME.fullmatch(cell) for cell in cells)


def _are_units(cells: Sequence[str]) -> bool:
    return all(re.fullmatch(r"\[.*\]|\(.*\)|", c) or COMMON_UNIT.fullmatch(c) for c in cells)


def expected(cells: Sequence[str], expect: Collection[str]) -> int:
    """How many expected names a row holds. One name among other words or numbers is a title."""
    wanted = {name.casefold() for name in expect}
    count = sum(bool({c.casefold(), name_and_unit(c)[0].casefold()} & wanted) for c in cells)
    plausible = count >= min(2, len(cells)) and not any(map(is_number, cells))
    return count if plausible else 0


def rejoined(words: Sequence[str], width: int) -> list[str]:
    """A header cut at its spaces, with each unit put back beside its name."""
    if width == 1:
        return [" ".join(words)] if not all(map(NOT_A_NAME.fullmatch, words)) else list(words)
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
