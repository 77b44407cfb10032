"""One self-contained HTML page about a study, built from its store."""

import os
from pathlib import Path

__all__ = ["write_report"]


def write_report(
    folder: str | os.PathLike[str], path: str | os.PathLike[str] | None = None
) -> Path:
    """Write the report of a folder's latest study, to report.html there unless a path is given."""
    from ..errors import InputError
    from ..reading.saving import write_text
    from ..store.records import read_studies
    from .study import study_page

    target = Path(folder).expanduser() / "report.html" if path is None else page_path(path)
    records = read_studies(folder)
    if not records:
        raise InputError(f"{folder}: no study has been started in this folder")
    write_text(target, study_page(records[-1], records[:-1]))
    return target


def page_path(path: str | os.PathLike[str]) -> Path:
    """Where a report may go. The suffix keeps a slip from overwriting a case file or a store."""
    from ..errors import InputError

    target = Path(path).expanduser()
    if target.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{target}: a report's name must end in .html")
    return target
