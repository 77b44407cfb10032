"""A result's further estimates, as tables of text."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .wording import Table, number, probability, span

if TYPE_CHECKING:
    from . import Result


def estimate_tables(result: "Result") -> list[Table]:
    """The rows to be shown of each, with every figure beside its interval."""
    tables = []
    for name, table in result.estimates.items():
        rows = table["rows"]
        rows = rows if table["shown"] is None else [rows[index] for index in table["shown"]]
        header = list(dict.fromkeys(heading for row in rows for heading in row))
        cells = [[_cell(row.get(heading, "")) for heading in header] for row in rows]
        tables.append(
            Table(header, cells, f"{name[:1].upper()}{name[1:]}. {table['note']}".strip())
        )
    return tables


def _cell(value: Any) -> str:
    if not isinstance(value, Mapping):
        return f"{value:,}" if isinstance(value, int) else _plain(value)
    low, high = value["interval"]
    if low == 0 < high:
        return f"< {probability(high)}"
    text = probability(value["value"])
    return text if low == high else f"{text} ({span((low, high))})"


def _plain(value: float | str) -> str:
    return value if isinstance(value, str) else number(value)
