"""A table of blocks: any two measures of each cycle, and how often it comes."""

import re
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from fracrel.arrays import Array
from fracrel.errors import InputError, quoted
from fracrel.reading.tables import Table

from .spectrum import Spectrum

_LOAD = "(?:stress|load|force|sigma|sig|σ|s|p|f)"
_HEADINGS = {
    "max": rf"{_LOAD}?(?:max|maximum|peak|high|upper){_LOAD}?",
    "min": rf"{_LOAD}?(?:min|minimum|valley|trough|low|lower){_LOAD}?",
    "from": "from",
    "to": "to",
    "range": rf"{_LOAD}?range{_LOAD}?|(?:delta|δ|∆|d){_LOAD}",
    "amplitude": rf"{_LOAD}?(?:amplitude|ampl?|alternating|alt){_LOAD}?|{_LOAD}a",
    "mean": rf"{_LOAD}?mean{_LOAD}?|{_LOAD}m",
    "R": rf"r|(?:r|{_LOAD})?ratior?",
    "cycles": r"(?:n|no|nr|num|number)?(?:of)?(?:k|kilo)?"
    r"(?:cycles|cyc|(?:cycle)?counts?|occurr?ences?|repeats|repetitions|reps)"
    r"(?:per(?:block|pass))?|ni?",
}
_NUMBERING = r"(?:block|step|level|row|cycle|case|flight|segment)?(?:no|nr|number|id|index)?"
# Each measure as weights on the peak and the valley. R enters as valley - R × peak = 0.
_WEIGHTS = {
    "max": (1, 0), "min": (0, 1), "from": (1, 0), "to": (0, 1),
    "range": (1, -1), "amplitude": (0.5, -0.5), "mean": (0.5, 0.5),
}  # fmt: skip
_ROUNDING = 0.02  # of a cycle's largest load: a third measure may be typed to two figures

NAMES = (*_HEADINGS, "count")
_FORM = "head its columns cycles and two of max, min, range, amplitude, mean and R"


def block_columns(table: Table) -> dict[str, int]:
    """The position of each measure that the header names, and of the cycles."""
    found = {}
    for position in range(len(table.names)):
        word = table.word(position)
        for kind in (kind for kind, form in _HEADINGS.items() if re.fullmatch(form, word)):
            found[kind] = position
    return {kind: found[kind] for kind in _HEADINGS if kind in found}


def read_blocks(table: Table, unit: str) -> Spectrum:
    """The rows in their order, with loads in `unit`. Without a count, each row is one cycle."""
    columns = block_columns(table)
    measures = [kind for kind in columns if kind != "cycles"]
    if len(measures) < 2:
        raise InputError(f"{table.name}: to be read as blocks, {_FORM}")
    _refuse_other_numbers(table, columns)
    counts = _counts(table, columns.get("cycles"))
    high, low = _peaks_and_valleys(table, {kind: columns[kind] for kind in measures}, unit)
    used = counts > 0
    _refuse(table, used & ~(high > low), "max must be above min")
    if not used.any():
        raise InputError(f"{table.name}: there are no cycles in it")
    return Spectrum(high[used, None], low[used, None], counts[used, None])


def with_header(text: str, name: str) -> str:
    """AFGROW's sub-spectra (number and levels, then max, min, cycles) as one headed table."""
    rows = [line.split() for line in text.split("\n")]
    groups = [list(group) for _, group in groupby(filter(None, rows), len)]
    for (opening, *more), levels in zip(groups[::2], [*groups[1::2], []], strict=False):
        if more or opening[1:] != [str(len(levels))]:
            raise InputError(
                f"{name}: {quoted(' '.join(opening))} should give a sub-spectrum's number and "
                f"its count of levels, of which {len(levels)} follow"
            )
    _, *lines = (" ".join(row) if len(row) != 2 else "" for row in rows)
    return "\n".join(["max min cycles", *lines])


def _refuse_other_numbers(table: Table, columns: dict[str, int]) -> None:
    """A column of numbers that is not understood may be a count, or a second load."""
    for position, name in enumerate(table.names):
        if position in columns.values() or not table.holds_numbers(position):
            continue
        word = table.word(position)
        running_total = word.startswith("cum") and "cycles" in columns
        if not (name and (running_total or re.fullmatch(_NUMBERING, word))):
            raise InputError(
                f"{table.name}: column {position + 1}, {quoted(name)}, has no meaning in a table "
                f"of blocks, or repeats another; remove it, or {_FORM}. "
                "Cycles are each row's own, not a running total or exceedances"
            )


def _counts(table: Table, column: int | None) -> Array:
    if column is None:
        return np.ones(len(table))
    counts = table.numbers(column) * table.multiplier(column)
    _refuse(table, counts < 0, "a count of cycles cannot be negative")
    numbered = len(counts) > 3 and np.array_equal(counts, 1 + np.arange(len(counts)))
    if numbered and "count" not in table.word(column):
        raise InputError(
            f"{table.name}: {quoted(table.names[column])} runs 1, 2, 3 and so on; head it "
            "'cycle' if it numbers the rows, or 'count' if it counts their cycles"
        )
    return counts


def _peaks_and_valleys(table: Table, columns: dict[str, int], unit: str) -> tuple[Array, Array]:
    """From the first two measures that fix a cycle. Any others must agree with them."""
    weights, values = np.ones((len(table), len(columns), 2)), np.zeros((len(table), len(columns)))
    for at, (kind, column) in enumerate(columns.items()):
        if kind == "R":
            weights[:, at, 0] = -table.numbers(column, "")
        else:
            weights[:, at], values[:, at] = _WEIGHTS[kind], table.numbers(column, unit)
    pair = [0, 2] if list(columns)[:2] == ["range", "amplitude"] and len(columns) > 2 else [0, 1]
    names = " and ".join(list(columns)[at] for at in pair)
    _refuse(table, np.linalg.det(weights[:, pair]) == 0, f"{names} do not fix the cycle")
    ends = np.linalg.solve(weights[:, pair], values[:, pair, None])
    gaps = np.abs((weights @ ends)[..., 0] - values) / np.abs(weights).max(axis=2)
    apart = gaps.max(axis=1) > _ROUNDING * np.abs(ends).max(axis=(1, 2))
    _refuse(table, apart, f"{', '.join(columns)} do not agree")
    high, low = ends[..., 0].T
    return (np.maximum(high, low), np.minimum(high, low)) if "from" in columns else (high, low)


def _refuse(table: Table, rows: NDArray[np.bool_], cause: str) -> None:
    if rows.any():
        raise InputError(f"{table.where(int(rows.argmax()))}: {cause}")
