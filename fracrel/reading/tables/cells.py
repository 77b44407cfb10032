"""The numbers in a table's cells: decimal marks, thousands, percentages and units."""

import re
from collections.abc import Collection

from fracrel import units

from ..numbers import as_number
from .headings import COMMON_UNIT, narrow

TWO_WAYS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
"""A number whose one mark may be for decimals or for thousands."""

_WITH_UNIT = re.compile(r"([-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?)\s*([^\d\s.,-].{0,30})")


def to_number(cell: str) -> float | None:
    """A cell's number. A mark that may be either is taken for a decimal one."""
    cell = narrow(cell)
    number = as_number(cell.replace(",", "."))
    return as_number(units.ungrouped(cell)) if number is None and cell[-1:].isdigit() else number


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return not cell.endswith(",") and to_number(cell) is not None


def with_unit(cell: str) -> tuple[str, str] | None:
    """The two parts of a cell such as "20 mm" or "90%"."""
    match = _WITH_UNIT.fullmatch(cell)
    if match and is_number(match[1]) and COMMON_UNIT.fullmatch(match[2]):
        return match[1], match[2]
    return None


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number, with or without a unit."""
    return is_number(cell) or with_unit(cell) is not None


def decimal_marks(cells: Collection[str]) -> set[str]:
    """The marks that can only be decimal ones."""
    marks = set()
    for number in filter(is_number, (_bare(cell) for cell in cells if "." in cell or "," in cell)):
        if grouped := thousands_mark(number):
            marks.add("." if grouped == "," else ",")
        elif not TWO_WAYS.fullmatch(number):
            marks.add("." if "." in number else ",")
    return marks


def thousands_mark(number: str) -> str:
    """The point or comma that can only mark thousands, as in 12,500.5 or 1.200.000."""
    marks = re.findall("[.,]", number)
    return marks[0] if len(marks) > 1 and is_number(number) else ""


def _bare(cell: str) -> str:
    return cell if cell[-1].isdigit() else (with_unit(cell) or (cell,))[0]
