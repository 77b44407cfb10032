"""Growth laws that the user supplies, as a table or as a function."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import ValidationError, field_validator, model_validator

from fracrel import units
from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.reading.tables import Table, read_table
from fracrel.reading.validation import about
from fracrel.settings import File, Function, Number, Setting, Unit

from ..optional import one_of
from ..own_function import apply
from ..samples import Flags, Positive, Real, Resistance, Samples, Threshold
from . import rates
from .base import StatedUnits

_RANGES = ("dK", "ΔK", "deltaK", "delta K", "delta_K")
_RATES = ("da/dN", "dadN")
_RATIOS = ("R", "stress ratio", "load ratio", "R ratio", "R-ratio", "ratio")
_UNITS = {"k_unit": "MPa*m^0.5", "rate_unit": "m/cycle"}
_UNSTATED = Unit(None, 0.0)


class TableLaw(StatedUnits):
    """Measured da/dN against ΔK, at one R or at several, times `factor`.

    A file has columns dK, da/dN and perhaps R; or, with `ratios`, the rate and then ΔK at each.
    """

    law: str = "table"
    file: File | None = None
    """A table of dK, da/dN and perhaps R; or of the rate, then ΔK at each of `ratios`."""
    ratios: list[float] | None = None
    """The R of each of the file's columns of ΔK."""
    dk: list[float] | None = None
    """Rising values of ΔK, in place of a file."""
    dadn: list[float] | None = None
    """The rate at each of `dk`."""
    factor: Positive = Setting(1.0)
    """A factor on the rate, such as a random scatter."""
    threshold: Threshold = Setting(0.0)
    """The ΔK below which the crack does not grow."""
    kc: Resistance | None = None
    """The Kmax at which the part breaks."""

    formula, title = rates.tabulated, "table"

    @field_validator(*_UNITS, mode="wrap")
    @classmethod
    def _left_to_the_headings(cls, given: object, validate: Callable[[object], Unit]) -> Unit:
        try:
            return validate(given)
        except ValidationError:
            if given != Unit():
                raise
            return _UNSTATED

    @model_validator(mode="after")
    def _readable(self) -> Self:
        one_of(self, "file", "dk")
        one_of(self, "file", "dadn")
        one_of(self, "ratios", "dk", required=False)
        self._grid  # noqa: B018
        return self

    def constants(self, x: Samples) -> tuple[Any, ...]:
        return self.factor(x), self.threshold(x), *self._grid

    def fracture(self, x: Samples) -> Real | None:
        return None if self.kc is None else self.kc(x)

    def outside(self, x: Samples, dk: Array, r: Array) -> Flags:
        ratios = self._grid[1]
        ends = np.array([np.log(points[[0, -1], 0]) for points in self._curves.values()])
        ends = np.broadcast_to(ends, (len(ratios), 2))
        low, high = (np.exp(np.interp(r, ratios, end)) for end in ends.T)
        grows = dk > self.threshold(x)
        return {
            "ΔK is outside the da/dN table, whose nearest slope was continued": (
                grows & ((dk < low * (1 - 1e-6)) | (dk > high * (1 + 1e-6)))
            ),
            "R is outside the da/dN table, whose nearest curve was used": (
                grows & ((r < ratios[0] - 1e-6) | (r > ratios[-1] + 1e-6))
            ),
        }

    @cached_property
    def _curves(self) -> dict[float | None, Array]:
        """The (ΔK, da/dN) points of each R, in order; the one key None holds for every R."""
        if self.file is None:
            if len(self.dk or ()) != len(self.dadn or ()):
                raise InputError("dk and dadn must be equally long")
            scales = [self._scale(key, None) for key in _UNITS]
            return {None: _rising(np.array([self.dk, self.dadn]).T * scales)}
        table = read_table(self.file, expect=(*_RANGES, *_RATES, *_RATIOS))
        if not len(table):
            raise InputError(f"{table.name} has a header, but no rows")
        curves: dict[float | None, Array]
        if self.ratios is None:
            dk, rate, ratio = (table.first_of(n, n[0]) for n in (_RANGES, _RATES, _RATIOS))
            points = self._points(table, dk, rate)
            r = table.numbers(ratio, "") if ratio in table else None
            curves = {None: points} if r is None else {v: points[r == v] for v in np.unique(r)}
        elif len(set(self.ratios)) == len(self.ratios) == table.width - 1:
            by_ratio = sorted(enumerate(self.ratios, 1), key=lambda column: column[1])
            curves = {r: self._points(table, column, 0) for column, r in by_ratio}
        else:
            raise InputError(f"{table.name} needs {table.width - 1} different ratios")
        with about(table.name):
            return {r: _rising(points) for r, points in curves.items()}

    @cached_property
    def _grid(self) -> tuple[Array, Array, Array]:
        """Every curve at all the rates that any of them has."""
        curves = [np.log(points).T for points in self._curves.values()]
        log_rates = np.unique(np.concatenate([rate for _, rate in curves]))
        columns = []
        for dk, rate in curves:
            i = np.clip(np.searchsorted(rate, log_rates) - 1, 0, len(rate) - 2)
            columns.append(dk[i] + (log_rates - rate[i]) * (np.diff(dk) / np.diff(rate))[i])
        ratios = [r for r in self._curves if r is not None]
        if len(columns) == 1:
            ratios, columns = [ratios[0], ratios[0] + 1e-9] if ratios else [-1e6, 1.0], columns * 2
        return log_rates, np.array(ratios), np.column_stack(columns)

    def _points(self, table: Table, dk: str | int, dadn: str | int) -> Array:
        columns = []
        for name, key in zip((dk, dadn), _UNITS, strict=True):
            values, heading = table.numbers(name), table.unit(name)
            with about(table.name):
                columns.append(values * self._scale(key, heading))
        return np.column_stack(columns)

    def _scale(self, key: str, heading: str | None) -> float:
        """The size of the unit that a column's heading gives, or else the setting `key`."""
        unit: Unit = getattr(self, key)
        if heading is None and unit == _UNSTATED:
            raise InputError(f'{key} is missing; give a unit such as "{_UNITS[key]}"')
        scale = unit.scale if heading is None else units.factor(heading, _UNITS[key])
        if key in self.model_fields_set and not units.same_size(scale, unit.scale):
            raise InputError(f"a heading says {heading}, but {key} says {unit.text}")
        return scale


def _own_rate(dk: Array, r: Array, a: Array, law: "FunctionLaw", *parameters: Real) -> Array:
    keywords = dict(zip(law.parameters, parameters, strict=True))
    rate = apply(law.function, dk / law.k_unit.scale, r, **keywords)[0]
    return np.asarray(rate * law.rate_unit.scale)


class FunctionLaw(StatedUnits):
    """da/dN from `function(dk, r)`, with `parameters` as further keywords."""

    law: str = "function"
    function: Function
    """It gives da/dN from `dk` and `r`."""
    parameters: dict[str, Number] = {}  # noqa: RUF012
    """Further keywords for the function."""
    kc: Resistance | None = None
    """The Kmax at which the part breaks."""

    formula, title = _own_rate, "the user's function"

    def constants(self, x: Samples) -> tuple[Any, ...]:
        return self, *(setting(x) for setting in self.parameters.values())

    def fracture(self, x: Samples) -> Real | None:
        return None if self.kc is None else self.kc(x)


def _rising(points: Array) -> Array:
    points = points[np.argsort(points[:, 0])]
    if len(points) < 2 or points.min() <= 0 or np.any(np.diff(points, axis=0) <= 0):
        raise InputError("each curve needs two or more positive points, with da/dN rising with ΔK")
    return points
