"""From a table's text to rows of cells, without comments and empty rows."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from fracrel.errors import InputError

MAX_LINE = 1_000_000

SPACES = " "
"""As a separator: any run of white space."""

# Excel's errors (#N/A), a label such as #3 and Fortran's overflow (*****) are not comments.
COMMENT = re.compile(r"\s*(?:#(?![\d#]|N/A|N/?V\b|[A-Z/0]+[!?])|##+\s*[^\s#,;]|//|%|!|\*\*+ +\w)")
_END_COMMENT = re.compile(r"(?<=\d)\s+[#!].*|\s#\s.*")
_RULE = re.compile(r"[-=_+:|,;\s]*|#{20,}\s*|```\w*\s*")
_LINE = re.compile(r".*\n|.+")
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')


class Row(NamedTuple):
    """A line's number and its cells, without empty cells at the end."""

    line: int
    cells: list[str]
    text: str = ""


def lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, one at a time."""
    return enumerate(map(re.Match.group, _LINE.finditer(text)), start=1)


def split_rows(text: str, separator: str, name: str) -> Iterator[Row]:
    """The rows that hold something. A quoted cell may run over several lines."""
    source = lines(text)
    for number, line in source:
        if len(line) > MAX_LINE:
            raise InputError(f"{name}, line {number}: over the limit of {MAX_LINE:,} characters")
        if not line[0].isalnum() and (COMMENT.match(line) or _RULE.fullmatch(line)):
            continue
        if '"' in line and separator != SPACES:
            cells = _quoted_cells(line, source, separator, f"{name}, line {number}")
        else:
            cells = split_line(line, separator)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells, line)


def split_line(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if '"' in line and separator == SPACES:
        return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
    if "#" in line or "!" in line:
        line = _END_COMMENT.sub("", line)
    return line.split() if separator == SPACES else [c.strip() for c in line.split(separator)]


def _quoted_cells(
    first: str, source: Iterator[tuple[int, str]], separator: str, where: str
) -> list[str]:
    def continued() -> Iterator[str]:
        yield first
        for _, line in source:
            yield line
        raise csv.Error

    try:
        cells = next(csv.reader(continued(), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError(f"{where}: a quotation mark is never closed") from None
    return [cell.strip() for cell in cells]
