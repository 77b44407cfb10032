"""From a table's text to rows of cells, without rules and empty rows."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from fracrel.errors import InputError

from .cells import is_quantity

MAX_LINE = 1_000_000

SPACES = " "
"""As a separator: any run of white space."""

# Excel's errors (#N/A), a label such as #3 and Fortran's overflow (*****) are not comments.
COMMENT = re.compile(r"\s*(?:#(?![\d#]|N/A|N/?V\b|[A-Z/0]+[!?])|##+\s*[^\s#,;]|//|%|!|\*\*+ +\w)")
_END_COMMENT = re.compile(r"(?<=\S)\s+[#!]")
_MOST_MARKS = 5  # tried in a line, so that time stays in proportion to length
# A lone dash is no rule: it is how a spreadsheet shows a zero or a gap.
_RULE = re.compile(r"[|,;\s]*|(?=.*(?:--|==|__|:-))[-=_+:|,;\s]*|#{20,}\s*|```\w*\s*")
_LINE = re.compile(r".*\n|.+")
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')


class Row(NamedTuple):
    """A line's number and its cells, without empty cells at the end.

    `written` counts those too, in text. A `marked` row starts as a comment does.
    """

    line: int
    cells: list[str]
    text: str = ""
    written: int = 0
    marked: bool = False


def lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, one at a time."""
    return enumerate(map(re.Match.group, _LINE.finditer(text)), start=1)


def split_rows(text: str, separator: str, name: str) -> Iterator[Row]:
    """The rows that hold something. A quoted cell may run over several lines."""
    source = lines(text)
    for number, line in source:
        if len(line) > MAX_LINE:
            raise InputError(f"{name}, line {number}: over the limit of {MAX_LINE:,} characters")
        if not line[0].isalnum() and _RULE.fullmatch(line):
            continue
        if marked := not line[0].isalnum() and bool(COMMENT.match(line)):
            cells = _marked_cells(line, separator)
        elif '"' in line and separator != SPACES:
            cells = _quoted_cells(line, source, separator, f"{name}, line {number}")
        else:
            cells = split_line(line, separator)
        if line.strip() == '""':  # how CSV writers mark a missing value in a single column
            cells = ['""']
        written = len(cells)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells, line, written, marked)


def split_line(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if '"' in line and separator == SPACES:
        return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
    if "#" in line or "!" in line:
        line = _uncommented(line, separator)
    return line.split() if separator == SPACES else [c.strip() for c in line.split(separator)]


def _uncommented(line: str, separator: str) -> str:
    """A line without the comment at its end. In a label such as "Rib 4 #2", # starts none."""
    for mark in islice(_END_COMMENT.finditer(line), _MOST_MARKS):
        kept, (words, *later) = line[: mark.start()], line[mark.end() :].split(separator)
        if separator == SPACES:
            if kept[-1:].isdigit() or (mark[0][-1] == "#" and not words.strip()):
                return kept
        elif not any(is_quantity(cell.strip()) for cell in later):
            after_number = is_quantity(kept.rstrip(separator).rpartition(separator)[2].strip())
            prose = mark[0][-1] == "#" and re.match(r" +(?!of\b)[^\W\d]{2}", words)
            if prose or (
                after_number and (kept[-1] != separator != mark[0][0] or words[:1] == " ")
            ):
                return kept
    return line


def _marked_cells(line: str, separator: str) -> list[str]:
    """The cells that a comment would have as data. Its quotation marks need not be closed."""
    if separator == SPACES:
        return line.split()
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
    except csv.Error:
        return [line.strip()]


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
