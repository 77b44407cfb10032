"""A load pattern from a file: a history to be counted, or a table of blocks."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, wraps

import numpy as np

from fracrel import units
from fracrel.errors import InputError, quoted
from fracrel.reading.tables import Table, parse_table, read_heading, read_table
from fracrel.settings import File

from .block_table import NAMES, block_columns, read_blocks, with_header
from .rainflow import count_repeating
from .spectrum import MOST_LEVELS, Spectrum

LOAD_UNITS = {"stress": "MPa", "force": "MN"}

# What a heading may say of multiples. A load factor is in g.
_MULTIPLES = re.compile(r"(?i)g|normali[sz]ed|relative|factors?|(?:fraction|multiple)s?(?: of .*)?")
_REMARK = re.compile(r"(?!\d)[\w.,-]+(?: [\w.,-]+)+|(?:19|20)\d\d")  # several words, or a year
_FILES_KEPT = 8  # a campaign builds its model anew at each point, from the same few files


@dataclass(frozen=True)
class Pattern:
    """One pass: its `cycles` in order, and as few `levels`. With no `kind`, they are multiples."""

    cycles: Spectrum
    levels: Spectrum
    description: str
    kind: str | None
    unit: str

    @classmethod
    def of_blocks(
        cls, blocks: Spectrum, description: str, kind: str | None = None, unit: str = ""
    ) -> "Pattern":
        """Blocks, which are their own levels unless they are many."""
        levels = blocks.condensed() if len(blocks.high) > MOST_LEVELS else blocks
        return cls(blocks, levels, description, kind, unit)


def _kept(read: Callable[..., Pattern]) -> Callable[..., Pattern]:
    """Read the same contents once. A later `File` of them is given the first one's doubts."""
    once = lru_cache(_FILES_KEPT)(lambda file, *more: (read(file, *more), file.doubts))

    @wraps(read)
    def kept(file: File, *more: object) -> Pattern:
        pattern, doubts = once(file, *more)
        file.doubts.update(doubts)
        return pattern

    return kept


@_kept
def read_block_file(file: File) -> Pattern:
    """The blocks in a table, or in one of AFGROW's .sub files."""
    if file.path.suffix.lower() == ".sub":
        name = str(file.path)
        return _blocks(file, parse_table(with_header(file.text, name), name))
    return _blocks(file, read_table(file, expect=NAMES))


@_kept
def read_history(file: File, column: str | None) -> Pattern:
    """A history's rainflow cycles. A table that has been counted already is read as blocks."""
    table = read_table(file, expect=[read_heading(column).stem] if column else ())
    if _holds_blocks(table, column):
        return _blocks(file, table)
    position = _only_numbers(table) if column is None else table.position(column)
    kind, unit = _measure(file, table, [position])
    history = table.numbers(position, unit)
    if len(history) == 0 or np.ptp(history) == 0:
        raise InputError(f"{table.name}: the load never changes, so there are no cycles")
    if not table.names and history[0] == len(history) - 1 > 2 * np.abs(history[1:]).max():
        file.warn(f"{table.where(0)}: taken for a load; remove it if it is the number of values")
    high, low = count_repeating(history)
    cycles = Spectrum(high[:, None], low[:, None], np.ones((len(high), 1)))
    description = f"{file.name}, {len(high):,} rainflow cycles"
    return Pattern(cycles, cycles.condensed(), description, kind, unit)


def _only_numbers(table: Table) -> int:
    """The one column that can be the history."""
    if table.width == 1:
        return 0
    numeric = [at for at in range(table.width) if table.holds_numbers(at)]
    if len(numeric) != 1:
        choices = f": {', '.join(table.names)}" if table.names else ", after adding a header"
        raise InputError(f"{table.name} has {table.width} columns; name one as column{choices}")
    return numeric[0]


def _blocks(file: File, table: Table) -> Pattern:
    loads = [at for kind, at in block_columns(table).items() if kind not in ("R", "cycles")]
    kind, unit = _measure(file, table, loads)
    blocks = read_blocks(table, unit)
    description = f"{file.name}, {len(blocks.high):,} blocks of {blocks.counts.sum():,.10g} cycles"
    return Pattern.of_blocks(blocks, f"{description} in all", kind, unit)


def _holds_blocks(table: Table, column: str | None) -> bool:
    """Whether the rows are cycles, so that no one column is a history."""
    columns = block_columns(table)
    counted = columns.pop("cycles", None)
    chosen = None if column is None else table.position(column)
    if len(columns) > 1 and chosen in (None, *columns.values()):
        return True
    if counted is None or chosen in (None, counted):
        return False
    # Beside a history, cycles are those gone by: they rise while the load goes up and down.
    steps = np.diff(table.numbers(chosen or 0))
    reverses = (steps > 0).any() and (steps < 0).any()
    rising = (np.diff(table.numbers(counted)) >= 0).all() and np.ptp(table.numbers(counted)) > 0
    return not (rising and (reverses or len(steps) < 2))


def _measure(file: File, table: Table, columns: Iterable[int]) -> tuple[str | None, str]:
    """The kind of load that the headings state, and its unit; None and "" for multiples."""
    found = {column: _stated(file, table, column) for column in columns}
    if len({(kind, table.unit(column) is None) for column, (kind, _) in found.items()}) > 1:
        names = " and ".join(quoted(table.names[column]) for column in found)
        raise InputError(f"{table.name}: {names} need units of one kind, or none")
    return next(iter(found.values()), (None, ""))


def _stated(file: File, table: Table, column: int) -> tuple[str | None, str]:
    unit = table.unit(column) or ""
    if unit in ("", "%", "-", "1"):
        return None, ""
    if _MULTIPLES.fullmatch(unit):
        return None, unit
    for kind, own in LOAD_UNITS.items():
        with suppress(InputError):
            units.factor(unit, own)
            return kind, unit
    if _REMARK.fullmatch(unit) and not any(read_heading(word).unit for word in unit.split()):
        file.warn(f"{table.name}: {quoted(unit)} in the heading was taken for a remark, not a unit")
        return None, unit
    raise InputError(
        f"{table.name}: the unit {quoted(unit)} in the heading is not understood as a stress, a "
        "force or a percentage; write one such as [MPa], [kN] or [%], or take it out if the "
        "values are multiples of the reference load"
    )
