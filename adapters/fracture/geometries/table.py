"""Geometry factors from the user's table."""

from functools import cached_property
from typing import Self

import numpy as np
from pydantic import model_validator

from fracrel import units
from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.reading.tables import Table, read_table
from fracrel.reading.validation import about
from fracrel.settings import File

from ..factor_table import FactorTable
from ..optional import one_of
from ..samples import Strength
from . import Flags, Samples
from .own import OwnGeometry

_DEPTHS = ("a/t", "a/W", "a")
_FACTORS = ("Yc", "Yb", "Ybc", "Sref", "Srefb")


class TableGeometry(OwnGeometry):
    """Y against a/section from lists, or Y or K against the crack's size and shape from a file."""

    kind: str = "table"
    file: File | None = None
    """A table of Y or K against the crack's size, and perhaps its shape."""
    depths: list[float] | None = None
    """Rising values of a/section, in place of a file."""
    y: list[float] | None = None
    """Y at each of `depths`."""
    sref: list[float] | None = None
    """σref/σ at each of `depths`."""
    k_stress: Strength | None = None
    """The stress at which the file's K was found."""
    k_unit: str | None = None
    """The unit of the file's K, unless its heading gives it."""

    finite_past_limits = True

    @model_validator(mode="after")
    def _readable(self) -> Self:
        one_of(self, "file", "depths")
        one_of(self, "file", "y")
        one_of(self, "file", "sref", required=False)
        if (self._tips == 2) != ("a/c" in self._names):
            raise InputError("a table over a/c goes with c, length or aspect, and no other does")
        if (self.k_stress is None) != self._names.isdisjoint({"K", "Kmax"}):
            raise InputError("a column K goes with k_stress, the stress at which it was computed")
        self._table  # noqa: B018
        return self

    @property
    def stride(self) -> float:  # type: ignore[override]
        """A constant Y has no feature to miss."""
        return 1.0 if self.y and len(set(self.y)) == 1 and not self.sref else OwnGeometry.stride

    def _supplies(self, what: str) -> bool:
        return (
            "Yb" in self._names if what == "bending" else bool(self.sref) or "Sref" in self._names
        )

    def _columns(self, x: Samples, size: Array) -> Array:
        columns = self._table(*self._point(x, size))
        if self.k_stress is not None:
            # K was tabulated over the root of the table's own measure of depth.
            scale = 1.0 if self._depth == "a" else self.section(x)
            columns[0] /= self.k_stress(x) * np.sqrt(np.pi * scale)
        return columns

    def outside(self, x: Samples, size: Array) -> Flags:
        beyond = self._table.outside(*self._point(x, size))
        return {"the crack is outside the geometry's table, whose nearest Y was used": beyond}

    def describe(self) -> dict[str, str]:
        return self._described(f"table {self.file.name}" if self.file else "table")

    def _point(self, x: Samples, size: Array) -> list[Array]:
        depth = size[0] if self._depth == "a" else size[0] / self.section(x)
        return [depth, size[0] / size[1]] if len(size) == 2 else [depth]

    @cached_property
    def _source(self) -> Table | None:
        names = (*_DEPTHS, "a/c", "Y", "K", "Kmax", *_FACTORS)
        return None if self.file is None else read_table(self.file, expect=names)

    @cached_property
    def _names(self) -> set[str]:
        """The optional columns that the file has."""
        table = self._source
        return {n for n in ("a/c", "K", "Kmax", *_FACTORS) if table is not None and n in table}

    @cached_property
    def _depth(self) -> str:
        return "a/t" if self._source is None else _one_column(self._source, _DEPTHS)

    @cached_property
    def _table(self) -> FactorTable:
        if (table := self._source) is None:
            if self.sref and len(self.sref) != len(self.y or ()):
                raise InputError("y and sref must be equally long")
            values = np.column_stack([self.y or [], *([self.sref] if self.sref else [])])
            return FactorTable(self.depths or [], values, smooth=False)
        if not len(table):
            raise InputError(f"{table.name} has a header, but no rows")
        if self._depth == "a" and table.unit("a") is None:
            raise InputError(f'{table.name}: give the unit of a in its heading, as in "a [mm]"')
        depths = table.numbers(self._depth, unit="m" if self._depth == "a" else "")
        values = np.column_stack([self._first(table, depths), *self._further(table)])
        aspects = table.numbers("a/c", "") if self._tips == 2 else None
        with about(table.name):
            if aspects is None:
                return FactorTable(depths, values, smooth=False)
            return FactorTable.from_rows(depths, aspects, values)

    def _first(self, table: Table, depths: Array) -> Array:
        """Y at the end of a in tension, or what `_columns` makes it from."""
        name = _one_column(table, ("Y", "K", "Kmax"))
        if name == "Y":
            return table.numbers(name, "")
        if self._tips == 2 or "Yb" in table or depths.min() <= 0:
            raise InputError(f"{table.name}: a table of K takes one tip, one load and a above 0")
        stated = [unit for unit in (table.unit(name), self.k_unit) if unit is not None]
        with about(f"{table.name}: K"):
            if not stated:
                raise InputError("give its unit in its heading, or as k_unit")
            scales = [units.factor(unit, "MPa*m^0.5") for unit in stated]
            if not units.same_size(scales[0], scales[-1]):
                raise InputError(f"its heading says {stated[0]}, but k_unit says {stated[1]}")
        return np.asarray(table.numbers(name) * scales[0] / np.sqrt(depths))

    def _further(self, table: Table) -> list[Array]:
        two, bent, sref = self._tips == 2, "Yb" in table, "Sref" in table
        needed = two, bent, two and bent, sref, sref and bent
        wanted = [name for name, used in zip(_FACTORS, needed, strict=True) if used]
        if spare := [name for name in _FACTORS if name in table and name not in wanted]:
            raise InputError(
                f"{table.name}: {' and '.join(spare)} would not be used; Yc goes with a/c, "
                "Ybc with a/c and Yb, and Srefb with Sref and Yb"
            )
        return [table.numbers(name, "") for name in wanted]


def _one_column(table: Table, names: tuple[str, ...]) -> str:
    found = [name for name in names if name in table]
    if len(found) != 1:
        raise InputError(f"{table.name}: needs exactly one column named {' or '.join(names)}")
    return found[0]
