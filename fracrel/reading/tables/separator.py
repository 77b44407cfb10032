"""Finding what separates the cells of a table in text."""

import re
from collections import deque
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby, islice

from fracrel.errors import InputError, quoted

from ..numbers import as_number
from .cells import is_quantity
from .header import SAMPLE, Layout, expected
from .headings import read_heading
from .layout import find_layout
from .rows import SPACES, Row, split_rows

_UNSPLIT = re.compile(r"\d[,;|\s]|[,;|]\s*[-.\d]|^[;|]$")


def text_layout(text: str, name: str, expect: Collection[str]) -> tuple[str, Layout]:
    """The separator that best explains the first rows, and the layout that it gives."""
    if declared := re.match(r'"?sep=([^"\n])"?\n', text):
        rows = _sample(split_rows(text, declared[1], name))[1:]
        return declared[1], find_layout(rows, expect)
    samples, refusal = {}, None
    for separator in ("\t", ";", "|", ",", SPACES):
        try:
            samples[separator] = _sample(split_rows(text, separator, name))
        except InputError as error:
            refusal = error
    if refusal and set(samples) <= {SPACES}:
        raise refusal
    layouts = {s: find_layout(rows, expect, s == SPACES) for s, rows in samples.items()}
    samples = {s: [row for row in rows if not row.marked] for s, rows in samples.items()}
    separator = max(samples, key=lambda s: _merit(s, samples[s], layouts[s], expect))
    if refusal and len(samples) < 5 and (separator == SPACES or layouts[separator].width == 1):
        raise refusal
    if separator == "," and ";" in samples:
        whole_lines = [row for row in samples[";"] if row.line >= layouts[";"].first_line]
        if _is_one_column(whole_lines, layouts[";"], name, expect):
            separator = ";"
    return separator, layouts[separator]


def _sample(rows: Iterable[Row]) -> list[Row]:
    """The first rows, with the last few comments above each of them."""
    sample: list[Row] = []
    for marked, run in groupby(rows, lambda row: row.marked):
        sample += deque(islice(run, None if marked else SAMPLE), SAMPLE // 10 if marked else None)
        if len(sample) >= SAMPLE:
            break
    return sample


def _merit(separator: str, rows: Sequence[Row], layout: Layout, expect: Collection[str]) -> float:
    """Numbers set free count for a separator, as does a header that fits. A tie goes to a mark."""
    body = [row.cells for row in rows if row.line >= layout.first_line]
    cells = [cell for row in body for cell in row]
    numbers = sum(map(is_quantity, cells))
    unsplit = sum(bool(_UNSPLIT.search(cell)) and not is_quantity(cell) for cell in cells)
    if separator == SPACES:
        fits = 2 * sum(len(row) == layout.width for row in body) > len(body)
    else:
        fits = not body or len(cells) > len(body) or expected(layout.header, expect) > 0
    headed = len(layout.header) > 1 and fits and unsplit <= max(numbers, len(cells) / 2)
    return numbers - unsplit + headed * (len(cells) + 1) / 2 - (separator == SPACES) / 2


def _is_one_column(rows: Sequence[Row], layout: Layout, name: str, expect: Collection[str]) -> bool:
    """Whether lines such as 12,5 have a decimal comma, and are not two whole numbers."""
    texts = [";".join(row.cells) for row in rows]
    paired = [row for row in rows if "," in row.cells[0]]
    if not paired or any(
        "." in t or t[-1] == "," or as_number(t.replace(",", ".")) is None for t in texts
    ):
        return False
    headings = [read_heading(cell.strip()).name for cell in "".join(layout.header).split(",")]
    if expected(headings, expect) > 1:
        return False
    if len(paired) < len(rows) - ("," not in texts[-1]):
        return True
    if any(re.search(r",0\d|^-0,", text) for text in texts):
        return True
    if len(headings) == 1 and layout.header:
        if " " not in headings[0] or expected(headings, expect) or layout.units:
            return True
    elif len(headings) == 2 and len(headings[1]) > 1 and read_heading(headings[1]).unit:
        if ", " in layout.header[0]:  # "stress, MPa", but "time,MPa" may well name two columns
            return True
    elif len(headings) > 1 and not any(re.search(r" \d| \w+ ", cell) for cell in headings):
        return False
    raise InputError(
        f"{name}, line {paired[0].line}: {quoted(paired[0].cells[0])} may be one number or two; "
        "add a header with a one-word name for each column, or write decimal points"
    )
