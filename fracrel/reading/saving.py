"""CSV and JSON that other programs read as they were meant."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import TextIO

from ..errors import FracrelError

GUARDED = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
"""Text that a spreadsheet would take for a formula. It is written after an apostrophe."""


def write_csv(
    target: str | PathLike[str] | TextIO, header: Sequence[str], rows: Iterable[Iterable[object]]
) -> None:
    """Write a table with every digit of its numbers. None and NaN are empty cells."""
    text = "".join(",".join(map(_cell, row)) + "\n" for row in (header, *rows))
    if isinstance(target, str | PathLike):
        # Without the mark, Excel reads UTF-8 in the local code page.
        write_text(Path(target), text if text.isascii() else "\ufeff" + text)
    else:
        target.write(text)


def write_text(path: Path, text: str) -> None:
    """Replace a file in one step, so that a full disk leaves the old one whole."""
    special = path.is_symlink() or (path.exists() and not path.is_file())
    draft = path if special else path.with_name(f".{path.name}.part")
    try:
        draft.write_text(text, encoding="utf-8", errors="replace", newline="")
        if not special:
            draft.replace(path)
    except OSError as error:
        if not special and draft.exists():
            draft.unlink()
        raise FracrelError(f"{path}: cannot be written: {error.strerror}") from None


def strict_json(value: object, indent: int | None = None) -> str:
    """JSON that any parser accepts: a number that is not finite becomes null."""
    return json.dumps(_finite(value), indent=indent, allow_nan=False)


def _finite(value: object) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return "" if math.isnan(value) else repr(float(value))
    text = str(value)
    if not isinstance(value, Integral) and GUARDED.match(text):
        text = "'" + text
    if re.search(r'[",;|#!\t\r\n]|^(%|//|\*\*)', text):
        return '"' + text.replace('"', '""') + '"'
    return text
