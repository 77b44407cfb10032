"""The one reader of tables: delimited text as any program saves it, and .xlsx."""

from collections.abc import Collection

from ..text import Readable, read, read_text
from .body import Body
from .bulk import read_bulk
from .header import SAMPLE
from .headings import COMMON_UNIT, read_heading
from .layout import find_layout
from .rows import split_rows
from .separator import text_layout
from .table import Table
from .workbook import is_workbook, sheet_rows

__all__ = ["Table", "parse_table", "read_heading", "read_table"]

_BULK = 100_000  # characters, above which numpy's parser is tried first


def read_table(
    file: Readable, expect: Collection[str] = (), sheet: str | None = None, unfinished: bool = False
) -> Table:
    """A table from a user's file, with a warning for whatever may have been meant otherwise.

    Names in `expect` help to tell the header from titles. The rows of an `unfinished` table may
    leave off their last cells.
    """
    contents = read(file)
    name = str(contents.path)
    if is_workbook(contents.data):
        rows = sheet_rows(contents, sheet or contents.sheet)
        body = Body(name, find_layout(rows[:SAMPLE], expect), "\t", lambda: rows)
        table = Table(body, expect, {})
    else:
        body, table = _parse(read_text(contents), name, expect, unfinished)
    for doubt in (*(f"{name}, {d}" for d in body.layout.doubts), *body.doubts.values()):
        contents.warn(doubt)
    if unit := _unit_in_a_column(table):
        contents.warn(
            f"{name}: the unit '{unit}' is in a column of its own, so it was not used; "
            f"put it in the heading of its numbers, as [{unit}]"
        )
    return table


def parse_table(text: str, name: str, expect: Collection[str] = ()) -> Table:
    """A table from a program's text; `name` is for messages."""
    return _parse(text, name, expect, unfinished=False)[1]


def _unit_in_a_column(table: Table) -> str | None:
    """The first cell under the heading "unit", if that is a unit and no heading has one."""
    columns = range(len(table.names) if len(table) else 0)
    if any(map(table.unit, columns)):
        return None
    cells = (table.texts(at)[0] for at in columns if table.word(at) in ("unit", "units"))
    return next((cell for cell in cells if cell != "-" and COMMON_UNIT.fullmatch(cell)), None)


def _parse(text: str, name: str, expect: Collection[str], unfinished: bool) -> tuple[Body, Table]:
    separator, layout = text_layout(text, name, expect)
    body = Body(name, layout, separator, lambda: split_rows(text, separator, name), unfinished)
    bulk = read_bulk(text, separator, layout) if len(text) > _BULK and layout.width else {}
    return body, Table(body, expect, bulk)
