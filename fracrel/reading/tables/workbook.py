"""The rows of a sheet in an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from fracrel.errors import InputError, suggest

from ..text import MAX_BYTES, MEGABYTE, Contents
from .rows import COMMENT, Row


def is_workbook(data: bytes) -> bool:
    """Whether bytes are a spreadsheet's own format, whatever the file is called."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_rows(file: Contents, sheet: str | None) -> list[Row]:
    """The rows of the named sheet, or of the only visible one that holds numbers."""
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _sheets(file, sheet)
    except InputError:
        raise
    except Exception:  # a damaged workbook fails in zipfile, the XML parser or openpyxl
        raise InputError(
            f"{file.path}: damaged, protected, or not an .xlsx workbook; save it as .xlsx or CSV"
        ) from None
    filled = {title: rows for title, rows in sheets.items() if rows}
    numeric = {
        title: rows
        for title, rows in filled.items()
        if any(re.fullmatch(r"[-+\d.,eE]*\d", cell) for row in rows for cell in row.cells)
    }
    if len(found := numeric or filled) > 1:
        raise InputError(
            f"{file.path}: several sheets hold data ({', '.join(found)}); "
            "hide the others, or save the one you mean as a file of its own"
        )
    return next(iter(found.values()), [])


def _sheets(file: Contents, sheet: str | None) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"{file.path}: unpacks to over the limit of {MAX_BYTES // MEGABYTE} MB"
            )
    with (
        closing(load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)) as values,
        closing(load_workbook(io.BytesIO(file.data), read_only=True)) as formulas,
    ):
        titles = [page.title for page in values.worksheets if page.sheet_state == "visible"]
        if sheet is not None:
            titles = [title for title in values.sheetnames if title.casefold() == sheet.casefold()]
            if not titles:
                hint = suggest(sheet, values.sheetnames)
                raise InputError(f"{file.path}: there is no sheet '{sheet}'; {hint}")
        return {title: list(_rows(values[title], formulas[title])) for title in titles}


def _rows(values: Any, formulas: Any) -> Iterator[Row]:
    # Some programs record a wrong size for the sheet, which would cut it short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    for line, pair in enumerate(zip(values.rows, formulas.rows, strict=True), start=1):
        cells = [_text(value, formula) for value, formula in zip(*pair, strict=True)]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not COMMENT.match(next(cell for cell in cells if cell)):
            yield Row(line, cells)


def _text(cell: Any, formula: Any) -> str:
    if cell.value is None:
        never_calculated = formula.data_type == "f" and cell.data_type == "n"
        return str(formula.value) if never_calculated else ""
    text = str(cell.value).strip()
    # A fourth decimal keeps a true number from looking like thousands.
    return text + "0" if isinstance(cell.value, float) and re.search(r"\.\d{3}$", text) else text
