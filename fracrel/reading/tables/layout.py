"""What the comments and titles around a header add to it: names, units and doubts."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from fracrel.errors import quoted

from .header import (
    STARTS_AS_PERCENTAGE,
    Layout,
    are_units,
    expected,
    find_header,
    is_value,
    rejoined,
    unit_among,
)
from .headings import COMMON_UNIT
from .rows import Row


def find_layout(rows: Sequence[Row], expect: Collection[str], spaced: bool = False) -> Layout:
    """Where the header and the data stand among a table's first rows, comments included."""
    layout = find_header([row for row in rows if not row.marked], expect, spaced)
    above = [row for row in rows if row.line < layout.first_line]
    if above and above[-1].marked and not layout.header:
        layout = _commented(above, layout, expect, spaced)
    elif layout.header and not layout.units and (under := rows[len(above) : len(above) + 1]):
        # Units such as % make their row look like a comment.
        cells = rejoined(under[0].cells, layout.width) if spaced else under[0].cells
        cells = [cells[0].lstrip("# "), *cells[1:]]
        if under[0].marked and len(cells) <= layout.width and are_units(cells, layout.header):
            layout = replace(layout, first_line=under[0].line + 1, units=cells)
    return replace(layout, doubts=_doubts(above, layout))


def _commented(
    above: Sequence[Row], layout: Layout, expect: Collection[str], spaced: bool
) -> Layout:
    """The layout with a header taken from the comment just above the data, as numpy writes it."""
    row = above[-1]
    choices = [[row.cells[0].lstrip("#%!/* \t"), *row.cells[1:]]]
    if STARTS_AS_PERCENTAGE.match(row.text or row.cells[0]) or (
        len(above) == 1 and row.cells[0] in "#%" and (len(row.cells) == 1 or not spaced)
    ):
        choices.insert(0, row.cells)
    for cells in choices:
        cells = rejoined(list(filter(None, cells)), layout.width) if spaced else cells
        names = len(cells) == layout.width and not any(map(is_value, cells))
        if names and (unit_among(cells) or not expect or expected(cells, expect)):
            return Layout(layout.first_line, layout.width, cells)
    return layout


def _doubts(above: Sequence[Row], layout: Layout) -> list[str]:
    """A unit in a title or a comment, over columns that have none."""
    if layout.units or unit_among(layout.header):
        return []
    # "% stress" serves as a header, but may have been meant as a percentage.
    above = above[:-1] if layout.header and above[-1].cells[0][:1] != "%" else above
    stated = ((row, unit_among([row.text.strip()] if row.text else row.cells)) for row in above)
    return [
        f"line {row.line}: the unit {quoted(unit)} is not in a heading, so it was not used"
        for row, unit in stated
        if unit
        and COMMON_UNIT.fullmatch(unit)
        and not (unit == "%" and row.marked and layout.width > 1)
    ][-1:]
