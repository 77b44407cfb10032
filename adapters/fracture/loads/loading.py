"""The fatigue load, and the loads beside it."""

from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fracrel import units
from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.reading.tables import Table, read_table
from fracrel.settings import File, Measured, Number, Setting, Settings

from ..optional import one_of, or_else
from ..samples import Positive, Samples, rows
from .rainflow import count_repeating
from .spectrum import Spectrum
from .state import Load


class Block(Settings):
    """`cycles` between two multiples of the reference load."""

    max: Number
    min: Number
    cycles: Positive

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        low, high = self.min.value, self.max.value
        if low is not None and high is not None and high <= low:
            raise InputError("max must be above min")
        return self


class Loading(Load):
    """A reference load, and the pattern in which it repeats.

    At constant amplitude the reference load is the peak, and the valley is `ratio` times it.
    """

    ratio: Annotated[Setting, Measured("", below=1)] | None = None
    blocks: Annotated[list[Block], Field(min_length=1)] | None = None
    history: File | None = None
    column: str | None = None
    scale: Number = Setting(1.0)
    static: Load | None = None
    residual: Load | None = None
    limit: Load | None = None

    @model_validator(mode="after")
    def _one_pattern(self) -> Self:
        one_of(self, "ratio", "blocks", "history")
        if self.history is None and self.column is not None:
            raise InputError("column goes with history")
        if self.history is not None:
            self.counted  # noqa: B018
        return self

    @cached_property
    def reference(self) -> Load:
        """The load that the pattern multiplies. A history in stated units brings its own."""
        unit = self._table.unit(self.column or 0) if self.history else None
        for kind, own in ("stress", "MPa"), ("force", "MN"):
            try:
                size = units.factor(unit or "", own)
            except InputError:
                continue
            if self.given:
                raise InputError(
                    f"the history is in {unit} already, so leave out {' and '.join(self.given)}; "
                    "to multiply it, use scale"
                )
            return Load.model_construct(**{kind: Setting(size)})  # type: ignore[arg-type]
        return self

    def spectrum(self, x: Samples, ordered: bool = False) -> Spectrum:
        """The pattern; a history is condensed unless each cycle is wanted in its order."""
        if self.history is not None:
            return self.counted if ordered else self._condensed
        if self.blocks is None:
            low = np.atleast_2d(or_else(self.ratio, x, 0.0))
            return Spectrum(np.ones((1, 1)), low, np.ones((1, 1)))
        keys = ("max", "min", "cycles")
        return Spectrum(*(rows(x, *(getattr(b, key)(x) for b in self.blocks)) for key in keys))

    def extremes(self, spectrum: Spectrum) -> tuple[Array, Array]:
        """The highest peak and the lowest valley."""
        if self.history is not None:
            return self._extremes
        both = np.concatenate(np.broadcast_arrays(spectrum.high, spectrum.low))
        return both.max(axis=0), both.min(axis=0)

    @property
    def levels(self) -> int:
        """How many levels a rate is averaged over."""
        return len(self._condensed.high) if self.history else len(self.blocks or [0])

    @property
    def reverses(self) -> bool:
        """Whether constants alone take the pattern below zero."""
        if self.static is not None:
            return False
        if self.history is not None:
            return bool(self._extremes[1][0] < 0)
        valleys = [self.ratio] if self.blocks is None else [block.min for block in self.blocks]
        return any(valley and (valley.value or 0) < 0 for valley in valleys)

    def describe(self) -> str:
        """The pattern in a few words."""
        if self.history is not None:
            return f"{self.history.name}, {len(self.counted.high):,} rainflow cycles, repeated"
        return f"{len(self.blocks)} blocks, repeated" if self.blocks else "constant amplitude"

    @cached_property
    def counted(self) -> Spectrum:
        """The history's cycles, in the order of their peaks."""
        table = self._table
        if self.column is None and table.width > 1:
            choices = f": {', '.join(table.names)}" if table.names else ", after adding a header"
            raise InputError(f"{table.name} has {table.width} columns; name one as column{choices}")
        column = self.column or 0
        history = table.numbers(column, unit="" if table.unit(column) == "%" else None)
        if len(history) == 0 or np.ptp(history) == 0:
            raise InputError(f"{table.name}: the load never changes, so there are no cycles")
        self.reference  # noqa: B018
        high, low = count_repeating(history)
        return Spectrum(high[:, None], low[:, None], np.ones((len(high), 1)))

    @cached_property
    def _table(self) -> Table:
        assert self.history is not None
        return read_table(self.history, expect=[self.column] if self.column else ())

    @cached_property
    def _condensed(self) -> Spectrum:
        return self.counted.condensed()

    @cached_property
    def _extremes(self) -> tuple[Array, Array]:
        return self.counted.high.max(axis=0), self.counted.low.min(axis=0)
