"""One sheet's cells as the text that they stand for, with its merged cells and hidden rows."""

import re
from decimal import Decimal
from typing import Any, NamedTuple, cast

from .cells import is_quantity
from .headings import COMMON_UNIT, read_heading
from .rows import COMMENT, Row

# openpyxl's streaming reader gives neither of these.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN = re.compile(rb'row(?=[^>]* hidden="(?:1|true)")[^>]*? r="(\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_SUMMARY = re.compile(
    r"=(?:SUM|AVERAGE|MEDIAN|MAX|MIN|COUNTA?|STDEV[.\w]*|SUBTOTAL)\((?:\d+, ?)?"
    r"(?:\$?(?P<column>[A-Z]+)\$?\d+:\$?(?P=column)\$?\d+|\w*\[.*\])\)"
)


class Sheet(NamedTuple):
    """Rows that hold something, the lines of those hidden, and of one that sums up a column."""

    rows: list[Row]
    hidden: list[int]
    summary: int | None


def read_sheet(values: Any, formulas: Any) -> Sheet:
    """From openpyxl's two views of a sheet: of its saved values, and of its formulas."""
    with values._get_source() as source:
        xml = source.read()
    # Some programs record a wrong size for the sheet, which would cut it short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    grid: list[list[str]] = []
    summary = None
    written = formulas.rows if _FORMULA.search(xml) else None
    for line, cells in enumerate(values.rows, start=1):
        typed = next(written) if written else cells
        grid.append([_text(cell, formula) for cell, formula in zip(cells, typed, strict=True)])
        if written and any(map(_sums_its_column, typed)) and _follows_numbers(grid):
            summary = summary or line
    for area in _MERGED.findall(xml):
        _spread(grid, area.decode())
    rows = []
    for line, texts in enumerate(grid, start=1):
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(Row(line, texts, marked=bool(COMMENT.match(next(filter(None, texts))))))
    hidden = {int(line) for line in _HIDDEN.findall(xml)}
    return Sheet(rows, [row.line for row in rows if row.line in hidden], summary)


def _text(cell: Any, formula: Any) -> str:
    if cell.value is None:
        never_calculated = formula.data_type == "f" and cell.data_type == "n"
        return str(getattr(formula.value, "text", formula.value)) if never_calculated else ""
    if cell.data_type != "n":
        return str(cell.value).strip()
    form = (cell.number_format or "").partition(";")[0]
    literals = re.findall(r'"([^"]*)"|\\(.)', form)
    percentage = "%" in re.sub(r'"[^"]*"|[\\_].', "", form)
    text = str(float(Decimal(str(cell.value)) * 100) if percentage else cell.value)
    # A fourth decimal keeps a true number from looking like thousands.
    text += "0" if re.search(r"\.\d{3}$", text) else ""
    unit = "%" if percentage else "".join(map("".join, literals)).strip()
    return f"{text} {unit}" if unit != "-" and COMMON_UNIT.fullmatch(unit) else text


def _sums_its_column(cell: Any) -> bool:
    match = _SUMMARY.fullmatch(str(cell.value)) if cell.data_type == "f" else None
    return bool(
        match and match["column"] in (cell.column_letter, None) and "This Row" not in match[0]
    )


def _follows_numbers(grid: list[list[str]]) -> bool:
    return any(is_quantity(cell) for row in grid[:-1] for cell in row)


def _spread(grid: list[list[str]], area: str) -> None:
    """A merged value holds in each of its cells. A heading over others lends them its unit."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = cast(tuple[int, ...], range_boundaries(area))
    first = grid[top - 1] if top <= len(grid) else []
    if left > len(first) or not (value := first[left - 1]):
        return
    across = is_quantity(value)
    for row in grid[top - 1 : bottom] if across or left == right else []:
        row += [""] * (right - len(row))
        row[left - 1 : right] = [value] * (right - left + 1)
    unit = read_heading(value).unit
    if left < right and unit and COMMON_UNIT.fullmatch(unit) and not across and bottom < len(grid):
        under = grid[bottom]
        if sum(map(bool, first)) > 1 or sum(map(bool, under)) > right - left + 1:
            under[left - 1 : right] = [
                cell
                if not cell or is_quantity(cell) or read_heading(cell).unit
                else f"{cell} [{unit}]"
                for cell in under[left - 1 : right]
            ]
