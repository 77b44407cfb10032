"""The columns of plain numbers in a long table, at numpy's speed and in little memory."""

import io
import re

import numpy as np

from fracrel.arrays import Array

from .body import SUMMARY_WORDS
from .cells import is_number
from .header import Layout
from .rows import SPACES

_NUMERIC = b"0123456789+-.,eEdD \t\n"
# In a table with text, what may be a comment, a quotation or a space that only Python knows.
_NOT_PLAIN = re.compile(rb'["#!%*\x0b\x0c\x1c-\x1f]|//')


def read_bulk(text: str, separator: str, layout: Layout) -> dict[int, Array]:
    """Columns by their position. Whatever needs a second look is left to the rows."""
    body = text.encode().split(b"\n", layout.first_line - 1)[-1]
    if layout.width == 1 and b"\n\n" in body.strip():
        return {}
    if b"#" in body:
        body = re.sub(rb"(?m)(?<=\d) +# [^\d\n]*$|^# [^\d\n]*$", b"", body)
    if (first := re.search(rb".*\S.*", body)) is None:
        return {}
    delimiter = separator.strip(SPACES) or None
    cells = first[0].decode().split(delimiter)
    numeric = [at for at, cell in enumerate(cells) if is_number(cell.strip())]
    commas = separator != "," and b"," in body
    if body.translate(None, _NUMERIC + separator.encode()) or len(numeric) < len(cells):
        # Text would hide which mark is the decimal one.
        if commas or separator == ";" or not body.isascii() or not _is_plain(body):
            return {}
    elif commas or separator == ";":
        shown = re.search(rb"[.,](?!\d{3}\b)|\b0[.,]", body) or not (commas or b"." in body)
        if not shown or (commas and b"." in body):
            return {}
    if commas or b"d" in body or b"D" in body:
        body = body.translate(bytes.maketrans(b"dD,", b"ee." if commas else b"ee,"))
    fields = [(str(at), float if at in numeric else "S1") for at in range(layout.width)]
    try:
        rows = np.loadtxt(io.BytesIO(body), np.dtype(fields), delimiter=delimiter, ndmin=1)
    except ValueError:
        return {}
    return {at: rows[str(at)] for at in numeric if np.isfinite(rows[str(at)]).all()}


def _is_plain(body: bytes) -> bool:
    lowered = body.lower()
    return not (_NOT_PLAIN.search(body) or any(word.encode() in lowered for word in SUMMARY_WORDS))
