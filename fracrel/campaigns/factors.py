"""One thing that a campaign varies. All its values are brought to one unit."""

import json
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from .. import units
from ..errors import InputError, quoted
from ..reading.validation import about
from .base_study import BaseStudy, Key

Cell: TypeAlias = float | int | str | bool | None


@dataclass(frozen=True)
class Factor:
    """`unit` is the one that the study has there, or else that of the first value with one."""

    name: str
    key: Key
    unit: str | None
    base: BaseStudy

    @classmethod
    def named(cls, name: str, base: BaseStudy, values: Iterable[object]) -> "Factor":
        key = base.resolve(name)
        quantities = (_quantity(value, base) for value in (base.current(key), *values))
        # A variable keeps its unit whatever is put in, since a deck may count on it.
        unit = base.unit(key) or next((q[1] for q in quantities if q and q[1]), None)
        return cls(name, key, unit, base)

    @cached_property
    def shown_unit(self) -> str:
        """The unit of its cells, even where the study and the plan write bare numbers."""
        return self.unit or self.base.implied_unit(self.key)

    def number(self, value: object) -> float:
        """A quantity, in this factor's unit."""
        number, unit = units.split(value)
        if unit is None and self.unit and number:
            unit = self._unit_of_bare(number)
        return number * units.factor(unit, self.unit or "") if unit else number

    def written(self, number: float) -> object:
        """The inverse of `number`."""
        if self.unit:
            return f"{number!r} {self.unit}"
        # A deck may need an integer where the study has one.
        whole = type(self.base.current(self.key)) is int or self.key[0] == "study"
        return int(number) if whole and number.is_integer() and abs(number) < 2**53 else number

    def setting(self, value: object) -> object:
        """What takes the place of the study's own value."""
        quantity = _quantity(value, self.base)
        if quantity is None or (quantity[1] == self.unit and not isinstance(value, float)):
            return value
        with about(self.name):
            return self.written(self.number(value))

    def cell(self, value: object) -> Cell:
        """A value as the table shows it. None stands for the study's own."""
        value = self.base.current(self.key) if value is None else value
        if _quantity(value, self.base) and not (type(value) is int and self.unit is None):
            with suppress(InputError):
                return float(f"{self.number(value):.15g}")
        if isinstance(value, Mapping | list):
            return json.dumps(value, default=str, ensure_ascii=False)
        if isinstance(value, str | int | None):
            return value
        return str(getattr(value, "__name__", value))

    def between(self, start: object, stop: object, log: bool) -> "Range":
        """The values from one quantity to another."""
        ends = self.number(start), self.number(stop)
        if ends[0] == ends[1]:
            raise InputError("the two ends are the same")
        if log and min(ends) <= 0:
            raise InputError("on a logarithmic scale both ends must be positive")
        return Range(*ends, log)

    def _unit_of_bare(self, number: float) -> str | None:
        assert self.unit is not None
        base = self.base
        own, variable = _quantity(base.current(self.key), base), base.unit(self.key)
        if variable and own and not own[1]:  # The study itself gives this one bare.
            return self.unit
        if base.source is not None and base.source.system is not None:
            return units.in_system(self.unit, base.source.system)
        if base.infers_units and (variable or (own and own[1])):
            return self.unit
        raise InputError(f"{number:g} has no unit; write {quoted(f'{number:g} {self.unit}')}")


@dataclass(frozen=True)
class Range:
    """Numbers by their place between two ends, from 0 to 1."""

    start: float
    stop: float
    log: bool = False

    def at(self, place: float) -> float:
        if place in (0, 1):
            return self.stop if place else self.start
        if self.log:
            return float(f"{self.start * (self.stop / self.start) ** place:.12g}")
        # Twelve digits of the larger end, so that a step of 0.1 gives 0.3, and 0 exactly.
        digits = 11 - math.floor(math.log10(max(abs(self.start), abs(self.stop))))
        return round(float(self.start + place * (self.stop - self.start)), digits) + 0.0

    def place(self, number: float) -> float:
        if self.log:
            return math.log(number / self.start) / math.log(self.stop / self.start)
        return (number - self.start) / (self.stop - self.start)


def _quantity(value: object, base: BaseStudy) -> tuple[float, str | None] | None:
    """None for all else, such as "7050-T7451" or a variable named 2a."""
    if isinstance(value, str) and value in base.variables:
        return None
    try:
        number, unit = units.split(value)
        if unit:
            units.check(unit)
    except InputError:
        return None
    return number, unit
