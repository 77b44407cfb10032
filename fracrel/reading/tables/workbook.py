"""The rows of a sheet in an .xlsx workbook."""

import io
import warnings
import zipfile
from contextlib import closing

from fracrel.errors import InputError, suggest

from ..text import MAX_BYTES, MEGABYTE, Contents
from .cells import is_quantity
from .rows import Row
from .sheet import Sheet, read_sheet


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
    filled = {title: page for title, page in sheets.items() if page.rows}
    numeric = {
        title: page
        for title, page in filled.items()
        if any(is_quantity(cell) or cell[:1] == "=" for row in page.rows for cell in row.cells)
    }
    if len(found := numeric or filled) > 1:
        raise InputError(
            f"{file.path}: several sheets hold data ({', '.join(found)}); "
            f'hide the others, or name one, as in "{file.path.name}:{next(iter(found))}"'
        )
    page = next(iter(found.values()), Sheet([], [], None))
    if page.summary:
        raise InputError(f"{file.path}, line {page.summary}: a summary is not data; remove it")
    if page.hidden:
        file.warn(
            f"{file.path}, line {page.hidden[0]}: {len(page.hidden):,} hidden or filtered row(s) "
            "were read with the others; delete them if they are not meant"
        )
    return page.rows


def _sheets(file: Contents, sheet: str | None) -> dict[str, Sheet]:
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
        return {title: read_sheet(values[title], formulas[title]) for title in titles}
