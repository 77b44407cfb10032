"""One table of results."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from fracrel.arrays import Array
from fracrel.reading.numbers import as_number

from ...command.errors import Unreadable
from ...fem.model import Indices

Axes: TypeAlias = Literal["global", "local"]
Rows: TypeAlias = tuple[Indices, Array]


@dataclass(frozen=True)
class Block:
    """One result of one increment or mode. Its rows are parsed when they are first needed."""

    name: str
    columns: tuple[str, ...]
    text: str
    parse: Callable[[str], Rows]
    set: str | None = None
    step: int = 0
    frame: int = 0  # The increments and modes that a file holds, counted in their order.
    time: float = math.nan  # Total time, or in steady-state dynamics the frequency.
    mode: int | None = None
    nodal_diameter: int | None = None  # Of a mode, with cyclic symmetry.
    imaginary: bool = False
    axes: Axes | None = None  # None: whichever the deck's own request gave.

    @property
    def numbers(self) -> Indices:
        """The node or element of each row; 0 for a total."""
        return self._parsed[0]

    @property
    def values(self) -> Array:
        """(row, component), all finite."""
        return self._parsed[1]

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the values' columns, if all have one."""
        width = self.values.shape[1]
        return self.columns[-width:] if len(self.columns) >= width else ()

    @property
    def by_element(self) -> bool:
        return bool(self.columns) and "elem" in self.columns[0]

    @cached_property
    def _parsed(self) -> Rows:
        if not self.text.strip():
            raise Unreadable(f"the table of {self.name} is empty")
        try:
            numbers, values = self.parse(self.text)
        except ValueError:
            raise Unreadable(f"the table of {self.name} is incomplete or garbled") from None
        if not np.isfinite(values).all():
            raise Unreadable(f"the table of {self.name} holds values that are not finite")
        return numbers, values


def real(text: str) -> float:
    """A printed number, or NaN."""
    value = as_number(text)
    return math.nan if value is None else value
