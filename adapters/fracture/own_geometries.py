"""Geometry factors that the user supplies, as a table or as a function."""

from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from fracrel import units
from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.reading.tables import Table, read_table
from fracrel.reading.validation import about
from fracrel.settings import File, Function, Measured, Number, Unit

from .assessment.reference_stress import FORMULAS
from .elliptical_cracks import Shaped
from .factor_table import FactorTable
from .geometry import WIDE
from .handbook import short_of_one
from .optional import one_of
from .own_function import apply
from .samples import Flags, Real, Samples, Size, Strength, rows

_DEPTHS = ("a/t", "a/W", "a")
_COLUMNS = (*_DEPTHS, "a/c", "Y", "Yb", "Yc", "Ybc", "K", "Kmax")


class OwnGeometry(Shaped):
    """A crack whose ligament is gone when a reaches `section`, a thickness or a width."""

    section: Size
    reference: Literal["net-section", "restrained", "pin-ended"] = "net-section"

    stride = 0.05

    def limits(self, x: Samples) -> Array:
        return rows(x, self.section(x), WIDE)[: 1 + self.two_tips]

    def reference_stress(self, x: Samples, size: Array, membrane: Real, bending: Real) -> Array:
        return FORMULAS[self.reference](short_of_one(size[0] / self.section(x)), membrane, bending)

    def _split(self, columns: Array) -> tuple[Real, Real]:
        """Y at each tip in tension, followed by the same in bending if it is known."""
        tips = 1 + self.two_tips
        return columns[:tips], columns[tips:] if len(columns) > tips else 0.0


class TableGeometry(OwnGeometry):
    """Y against a/section from lists, or Y or K against the crack's size and shape from a file."""

    kind: Literal["table"] = "table"
    file: File | None = None
    depths: list[float] | None = None
    y: list[float] | None = None
    k_stress: Strength | None = None
    k_unit: str | None = None

    @model_validator(mode="after")
    def _readable(self) -> Self:
        one_of(self, "file", "depths")
        one_of(self, "file", "y")
        if self.two_tips != (self._source is not None and "a/c" in self._source):
            raise InputError("a table over a/c goes with c, length or aspect, and no other does")
        self._table  # noqa: B018
        return self

    @property
    def loads(self) -> tuple[str, ...]:
        return ("stress", "bending") if self._source and "Yb" in self._source else ("stress",)

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        columns = self._table(*self._point(x, size))
        if self.k_stress is None:
            return self._split(columns)
        # K was tabulated over the root of the table's own measure of depth.
        scale = 1.0 if self._depth == "a" else self.section(x)
        return columns / (self.k_stress(x) * np.sqrt(np.pi * scale)), 0.0

    def outside(self, x: Samples, size: Array) -> Flags:
        beyond = self._table.outside(*self._point(x, size))
        return {"the crack is outside the geometry's table, whose nearest Y was used": beyond}

    def describe(self) -> dict[str, str]:
        name = f"table {self.file.name}" if self.file else "table"
        return {"geometry": name, "reference stress": self.reference}

    def _point(self, x: Samples, size: Array) -> list[Array]:
        depth = size[0] if self._depth == "a" else size[0] / self.section(x)
        return [depth, size[0] / size[1]] if self.two_tips else [depth]

    @cached_property
    def _source(self) -> Table | None:
        return None if self.file is None else read_table(self.file, expect=_COLUMNS)

    @cached_property
    def _depth(self) -> str:
        return "a/t" if self._source is None else _one_column(self._source, _DEPTHS)

    @cached_property
    def _table(self) -> FactorTable:
        if (table := self._source) is None:
            if self.k_stress is not None:
                raise InputError("k_stress goes with a file that has a column K")
            return FactorTable(self.depths or [], np.array(self.y)[:, None], smooth=False)
        if self._depth == "a" and table.unit("a") is None:
            raise InputError(f'{table.name}: give the unit of a in its heading, as in "a [mm]"')
        depths = table.numbers(self._depth, unit="m" if self._depth == "a" else "")
        values = self._values(table, depths)
        aspects = table.numbers("a/c") if self.two_tips else None
        with about(table.name):
            if aspects is None:
                return FactorTable(depths, values, smooth=False)
            return _gridded(depths, aspects, values)

    def _values(self, table: Table, depths: Array) -> Array:
        first = _one_column(table, ("Y", "K", "Kmax"))
        if (first != "Y") != (self.k_stress is not None):
            raise InputError("a column K goes with k_stress, the stress at which it was computed")
        if first == "Y":
            names = ["Y", "Yc", "Yb", "Ybc"] if self.two_tips else ["Y", "Yb"]
            wanted = names if "Yb" in table else names[: len(names) // 2]
            return np.column_stack([table.numbers(name) for name in wanted])
        if self.two_tips or "Yb" in table or depths.min() <= 0:
            raise InputError(f"{table.name}: a table of K takes one tip, one load and a above 0")
        unit = table.unit(first) or self.k_unit
        if unit is None:
            raise InputError(f"{table.name}: give the unit of K in its heading, or as k_unit")
        with about(f"{table.name}: K"):
            scale = units.factor(unit, "MPa*m^0.5")
        return np.asarray(table.numbers(first) * scale / np.sqrt(depths))[:, None]


class FunctionGeometry(OwnGeometry):
    """Y from `function(a)` or `function(a, c)`, with `parameters` as further keywords."""

    kind: Literal["function"] = "function"
    function: Function
    length_unit: Annotated[Unit, Measured("m")] = Unit()
    parameters: dict[str, Number] = {}  # noqa: RUF012
    bending: bool = False
    valid: tuple[float, float] = (0.0, 1.0)

    @property
    def loads(self) -> tuple[str, ...]:
        return ("stress", "bending") if self.bending else ("stress",)

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        # The function need not be defined past the ligament, where the integrator may look.
        inside = np.minimum(size, self.limits(x) * (1 - 1e-9)) / self.length_unit.scale
        parameters = {name: setting(x) for name, setting in self.parameters.items()}
        columns = apply(self.function, *inside, **parameters)
        if len(columns) != (wanted := len(size) * (1 + self.bending)):
            raise InputError(f"the geometry's function gave {len(columns)} factors, not {wanted}")
        return self._split(columns)

    def outside(self, x: Samples, size: Array) -> Flags:
        depth, (low, high) = np.minimum(size[0] / self.section(x), 1), self.valid
        beyond = (depth < low) | (depth > high)
        return {f"a/section is outside {low:g} to {high:g}, where the function is valid": beyond}

    def describe(self) -> dict[str, str]:
        return {"geometry": "the user's function", "reference stress": self.reference}


def _one_column(table: Table, names: tuple[str, ...]) -> str:
    found = [name for name in names if name in table]
    if len(found) != 1:
        raise InputError(f"{table.name}: needs exactly one column named {' or '.join(names)}")
    return found[0]


def _gridded(depths: Array, aspects: Array, values: Array) -> FactorTable:
    (down, row), (across, column) = (np.unique(v, return_inverse=True) for v in (depths, aspects))
    if not len(depths) == len(set(zip(row, column, strict=True))) == len(down) * len(across):
        raise InputError("needs exactly one row for each pair of depth and a/c")
    grid = np.empty((len(down), len(across), values.shape[1]))
    grid[row, column] = values
    return FactorTable(down, grid, across)
