"""A stress that varies through the wall, as a case file gives it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, StrictFloat, model_validator

from fracrel import units
from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.reading.tables import Table, read_table
from fracrel.reading.validation import about
from fracrel.settings import File, Settings

from .optional import one_of
from .polynomial import polynomial
from .samples import Real
from .weight_functions import LookedUp, Smooth, Stress, Tabulated

_SHARES = ("x/t", "x/W")
_DEPTHS = (*_SHARES, "x", "depth", "distance")

ROUNDING = 1e-6
"""A share of a depth within which two depths are the same."""


@dataclass(frozen=True)
class _Column:
    """Numbers in m or MPa if they are `measured`, and otherwise pure ones."""

    values: Array
    measured: bool


class Profile(Settings):
    """The stress that the uncracked part has on the crack's plane, against the depth x.

    A depth with no unit is x/t. Stresses with no unit are a shape, whose load is in MPa; with one,
    the load is a pure factor.
    """

    polynomial: Annotated[list[float], Field(min_length=1)] | None = None
    """The coefficients of c0 + c1·x + c2·x² and so on."""
    depths: list[StrictFloat | str] | None = None
    """Rising depths, with straight lines between. One given twice is a jump."""
    stresses: list[StrictFloat | str] | None = None
    """The stress at each of `depths`."""
    file: File | None = None
    """A table of depths and stresses."""
    column: str | None = None
    """The file's column of stress, if it has several."""
    depth_unit: str | None = None
    """The unit of depths that state none, or "x/t"."""
    stress_unit: str | None = None
    """The unit of stresses that state none."""
    notch: bool | None = None
    """Whether it already holds a weld toe's effect, which Mk would count again."""

    @model_validator(mode="after")
    def _readable(self) -> Self:
        one_of(self, "polynomial", "depths", "file")
        if (self.depths is None) != (self.stresses is None):
            raise InputError("depths and stresses go together")
        if self.column is not None and self.file is None:
            raise InputError("column goes with file")
        self._columns  # noqa: B018
        return self

    @property
    def unit(self) -> str:
        """That of the load which multiplies it."""
        return "" if self._columns[1].measured else "MPa"

    @property
    def absolute(self) -> bool:
        """Whether the depths are lengths, and not shares of the wall."""
        return self._columns[0].measured

    @property
    def two_sided(self) -> bool:
        """Whether it is a table that starts at a negative depth."""
        return self.polynomial is None and bool(self._columns[0].values[0] < 0)

    def reach(self, wall: Real) -> Real:
        """The depth in m to which the stress is known."""
        if self.polynomial is not None:
            return np.inf
        first, last = self._columns[0].values[[0, -1]].tolist()
        return float(min(last, -first) if first < 0 else last) * (1.0 if self.absolute else wall)

    def stress(self, wall: Real, side: int = 1) -> Stress:
        """Against the depth in m, or with a `side` of −1 against its negative."""
        scale = 1.0 if self.absolute else wall
        if self.polynomial is None:
            return replace(self._sides[side < 0 and self.two_sided], scale=scale)
        step, terms = self._columns[0].values * side / scale, self._columns[1].values
        terms = terms if len(terms) > 1 else np.append(terms, 0)
        return Smooth(lambda x: polynomial(x * step, *terms), len(terms) - 1)

    @cached_property
    def _sides(self) -> list[LookedUp]:
        depths, stresses = (column.values for column in self._columns)
        halves = [(depths, stresses), (-depths[::-1], stresses[::-1])][: 1 + self.two_sided]
        return [LookedUp.of(_from_zero(*half)) for half in halves]

    @cached_property
    def _columns(self) -> tuple[_Column, _Column]:
        """The depths and the stresses; of a polynomial, its x at a depth of 1 and its terms."""
        in_shares = self.depth_unit in _SHARES
        depth_unit = None if in_shares else self.depth_unit
        if self.polynomial is not None:
            step = _listed([1.0], depth_unit, "m", "depth_unit")
            terms = _listed([*self.polynomial], self.stress_unit, "MPa", "stress_unit")
            return replace(step, values=1 / step.values), terms
        if self.file is None:
            depths = _listed(self.depths or [], depth_unit, "m", "depths")
            # In inches or in metres, lengths would pass for shares of the wall.
            if not (depths.measured or in_shares or np.isclose(depths.values, 1).any()):
                raise InputError(
                    "depths with no unit are x/t and end at 1; for lengths give depth_unit, such "
                    'as "mm", or to stop short of the wall give depth_unit = "x/t"'
                )
            return _ordered(
                depths, _listed(self.stresses or [], self.stress_unit, "MPa", "stresses")
            )
        table = read_table(self.file, expect=(*_DEPTHS, "stress"))
        depth, stress = self._chosen(table)
        depths = _filed(table, depth, depth_unit, "m")
        stresses = _filed(table, stress, self.stress_unit, "MPa")
        with about(table.name):
            in_shares |= any(name in table and table.position(name) == depth for name in _SHARES)
            if depths.measured == in_shares:
                raise InputError(
                    'head the depths "x/t", with no unit, or give their unit, as in "x [mm]" '
                    "or as depth_unit"
                )
            return _ordered(depths, stresses)

    def _chosen(self, table: Table) -> tuple[int, int]:
        """The positions of the depth and of the stress."""
        named = [table.position(name) for name in _DEPTHS if name in table]
        depth = named[0] if named else 0
        if self.column is not None:
            others = [table.position(self.column)]
        else:
            others = [i for i in range(table.width) if i not in named and table.holds_numbers(i)]
        if len(others := [i for i in others if i != depth]) != 1:
            cure = "name the stress with column" if others else "it needs a depth and a stress"
            raise InputError(f"{table.name} has {table.width} column(s); {cure}")
        return depth, others[0]


def _listed(entries: list[float | str], unit: str | None, wanted: str, key: str) -> _Column:
    with about(key):
        pairs = [(value, own or unit) for value, own in map(units.split, entries)]
        measured = any(own for _, own in pairs)
        if measured and any(value and not own for value, own in pairs):
            raise InputError("give a unit to all of them, or to none")
        values = [value * units.factor(own, wanted) if own else value for value, own in pairs]
    return _Column(np.array(values), measured)


def _filed(table: Table, column: int, stated: str | None, wanted: str) -> _Column:
    own = table.unit(column)
    if stated is None:
        with suppress(InputError):
            units.factor(own or "", "")
            return _Column(table.numbers(column, ""), False)
        return _Column(table.numbers(column, wanted), True)
    with about(table.name):
        scale = units.factor(stated, wanted)
        if own is not None and not units.same_size(units.factor(own, wanted), scale):
            raise InputError(f"its heading says {own}, but the case says {stated}")
    return _Column(table.numbers(column) * scale, True)


def _ordered(depths: _Column, stresses: _Column) -> tuple[_Column, _Column]:
    """A sound table, with its depths rising."""
    x, values = depths.values, stresses.values
    if len(x) != len(values):
        raise InputError(f"there are {len(x)} depths, but {len(values)} stresses")
    if len(x) < 2:
        raise InputError("a profile needs at least two rows")
    if x[0] > x[-1]:
        x, values = x[::-1], values[::-1]
    if (np.diff(x) < 0).any():
        raise InputError("the depths must be in order")
    if x[0] > ROUNDING * x[-1] or x[-1] <= 0:
        raise InputError("the depths must run from 0, which is the cracked face; add a row there")
    if not depths.measured and x[-1] > 1 + ROUNDING:
        raise InputError(
            f"depths with no unit are x/t, which cannot be {x[-1]:g}; for lengths, give "
            'their unit, as in depth_unit = "mm"'
        )
    x = np.where(np.abs(x) <= ROUNDING * x[-1], 0, x)
    return replace(depths, values=x), replace(stresses, values=values)


def _from_zero(depths: Array, stresses: Array) -> Tabulated:
    kept = depths > 0
    first = np.interp(0, depths, stresses)
    return Tabulated(np.append(0.0, depths[kept]), np.append(first, stresses[kept]))
