"""A distribution's columns of numbers, from lists or from a file, and checks that name the row."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from fracrel import units
from fracrel.arrays import Array, Mask
from fracrel.errors import InputError, quoted
from fracrel.reading.tables import Table, read_table
from fracrel.reading.text import read
from fracrel.reading.validation import Source, about

from ..distributions.quantities import Quantity, quantity

Wanted: TypeAlias = Sequence[Sequence[str]]
"""For each column, the keys that may give it. The first column holds the variable's values."""

# Other headings that say which kind of column this is.
_HEADINGS = {
    "values": ("value",),
    "probabilities": ("probability", "p"),
    "counts": ("count", "n", "frequency", "weight", "weights"),
    "cumulative": ("cdf", "probability", "probabilities"),
    "survival": ("exceedance", "sf"),
    "exceedances": ("exceedance",),
}
_UNSCALED = ("counts", "exceedances")  # "per 1,000 h" in their headings is no factor


class Columns:
    """`found` holds each column as it was given, and `numbers` in the variable's unit."""

    def __init__(self, wanted: Wanted, given: Mapping[str, Any], source: Source) -> None:
        self.found: dict[str, Quantity] = {}
        self.numbers: dict[str, Array] = {}
        self.doubts: set[str] = set()
        self._table: Table | None = None
        self._file = given.get("file")
        for keys in wanted:
            if len(both := [key for key in keys if key in given]) > 1:
                raise InputError(f"give {' or '.join(both)}, not both")
        if self._file is None:
            self._from_lists(wanted, given)
        elif isinstance(self._file, str | Path):
            expected = [given[k] for keys in wanted for k in keys if isinstance(given.get(k), str)]
            contents = read(source.find(str(self._file)))
            self._table = read_table(contents, expected, given.get("sheet"))
            self.doubts = contents.doubts
            self._from_table(self._table, wanted, given)
        else:
            raise InputError("file: expected the name of a file")

    def describe(self) -> dict[str, Any]:
        """Where the data came from, and what tells them from any others."""
        digest = hashlib.sha256(" ".join(self.numbers).encode())
        digest.update(np.concatenate([*self.numbers.values()]).astype("<f8").tobytes())
        file = {"file": Path(self._file).name} if self._file else {}
        rows = min(map(len, self.numbers.values()))
        return file | {"rows": rows, "checksum": digest.hexdigest()[:12]}

    def pair(self, extra: int = 0) -> tuple[Array, str, Array]:
        """The values, of which there are `extra` more, and the other column's key and numbers."""
        (first, values), (key, numbers) = self.numbers.items()
        if len(values) != len(numbers) + extra:
            raise InputError(
                f"{len(values)} {first} need {len(values) - extra} {key}, not {len(numbers)}"
            )
        if len(values) < 2:
            raise InputError(f"{self._file or first}: at least two {first} are needed")
        return values, key, numbers

    def require(self, key: str, sound: Mask, rule: str) -> None:
        """Refuse the first row that is not sound. A shorter mask is about the last rows."""
        if not sound.all():
            column = self.numbers[key]
            row = int(sound.argmin()) + len(column) - len(sound)
            where = f"{key}[{row + 1}]"
            if self._table:
                where = self._table.where(min(row, len(self._table) - 1))
            raise InputError(f"{where}: {key} {rule}, but this is {column[row]:.10g}")

    def _from_lists(self, wanted: Wanted, given: Mapping[str, Any]) -> None:
        if "sheet" in given:
            raise InputError("sheet: there is no file")
        for keys in wanted:
            key = next((key for key in keys if key in given), None)
            if key is None:
                raise InputError(f"{' or '.join(keys)} is missing; give a list, or a file")
            self.found[key] = _listed(key, given[key])

    def _from_table(self, table: Table, wanted: Wanted, given: Mapping[str, Any]) -> None:
        unscaled = (*_UNSCALED, *wanted[0]) if given.get("unit") == "" else _UNSCALED
        for key, columns in _places(table, wanted, given).items():
            unit = None if key in unscaled else table.unit(columns[0])
            with about(table.name):
                units.check(unit or "")
            numbers = [table.numbers(column, unit) for column in columns]
            self.found[key] = Quantity(
                _edges(table, numbers) if key == "edges" else numbers[0], unit
            )


def _places(
    table: Table, wanted: Wanted, given: Mapping[str, Any]
) -> dict[str, Sequence[str | int]]:
    """Each key's columns: by heading, or else in order if that leaves none over."""
    named = dict(_heading(table, keys, given) for keys in wanted)
    taken = [heading.casefold() for heading in named.values() if heading]
    free = [k for k in range(table.width) if not taken or table.names[k].casefold() not in taken]
    unnamed = [key for key, heading in named.items() if not heading]
    if "edges" in unnamed:
        unnamed.insert(0, "edges")  # A bin has two.
    if unnamed and len(unnamed) != len(free):
        cure = f'name the column of {unnamed[0]}, as in {unnamed[0]} = "its heading"'
        if len(unnamed) > len(free):
            cure = f"it needs {' and '.join(named)}"
        if "edges" in unnamed:
            cure = "they must be each bin's lower edge, upper edge and count"
        raise InputError(f"{table.name} has {table.width} column(s); {cure}")
    return {
        key: [heading] if heading else [free.pop(0) for _ in range(unnamed.count(key))]
        for key, heading in named.items()
    }


def _heading(table: Table, keys: Sequence[str], given: Mapping[str, Any]) -> tuple[str, str | None]:
    """A column's key, and its heading if the user or the file names it."""
    if keys[0] == "edges":
        if "edges" in given:
            raise InputError("edges: the file gives these, in its first two columns")
        return "edges", None
    for key in keys:
        if key in given:
            if not isinstance(given[key], str):
                raise InputError(f"{key}: the file gives these; leave this out, or name its column")
            table.unit(given[key])  # Refuses a heading that the file lacks.
            return key, given[key]
    named = ((key, name) for key in keys for name in (key, *_HEADINGS.get(key, ())))
    return next(((key, name) for key, name in named if name in table), (keys[0], None))


def _edges(table: Table, columns: Sequence[Array]) -> Array:
    lower, upper = columns
    if not (meet := np.isclose(lower[1:], upper[:-1], rtol=1e-12, atol=0)).all():
        raise InputError(
            f"{table.where(int(meet.argmin()) + 1)}: a bin must start where the last one ends; "
            "give a gap a count of 0"
        )
    return np.append(lower, upper[-1:])


def _listed(key: str, given: object) -> Quantity:
    """Numbers, in the unit of the first to have one."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{key}: expected a list, or a file to go with {quoted(str(given))}")
    items = []
    for row, item in enumerate(given):
        with about(f"{key}[{row + 1}]"):
            items.append(quantity(item))
    unit = next((item.unit for item in items if item.unit), None)
    values = np.empty(len(items))
    for row, (value, own) in enumerate(items):
        with about(f"{key}[{row + 1}]"):
            if unit and value and not own:
                raise InputError(f"{value:g} has no unit, while the others are in {unit}")
            values[row] = value * units.factor(own, unit) if own and unit else value
    return Quantity(values, unit)
