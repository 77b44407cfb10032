"""Values or bins, each with its probability or its count."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError

from ..distributions.base import by_tails, from_tails
from .base import FromData
from .columns import Columns

_SHARES = ("probabilities", "counts")
_ROUNDING = 0.0011  # three thirds, each to three decimals, still make one


class Bins:
    """A probability spread evenly between each edge and the next."""

    def __init__(self, edges: Array, below: Array, above: Array) -> None:
        # Empty bins at either end are no part of the support.
        kept = slice(max(np.sum(below == 0) - 1, 0), len(edges) - np.sum(above == 0) + 1)
        self.edges, self._below, self._above = edges[kept], below[kept], above[kept]
        self.support = float(self.edges[0]), float(self.edges[-1])

    def physical(self, u: Array) -> Array:
        return by_tails(
            u,
            lambda p: np.interp(p, self._below, self.edges),
            lambda p: np.interp(p, self._above[::-1], self.edges[::-1]),
        )

    def standard(self, x: Array) -> Array:
        above = np.interp(-x, -self.edges[::-1], self._above[::-1])
        return from_tails(np.interp(x, self.edges, self._below), above)


class Table(FromData):
    """A discrete input: `Table(values=, probabilities= or counts=)`."""

    name = "table"
    _columns = (("values",), _SHARES)

    @property
    def discrete(self) -> bool:
        return True

    def _build(self, columns: Columns, options: Mapping[str, Any]) -> None:
        values, shares = _shares(columns, extra=0)
        self._values, first = np.unique(values, return_index=True)
        columns.require("values", np.isin(np.arange(len(values)), first), "must not repeat")
        shares = shares[first]
        self._values, shares = self._values[shares > 0], shares[shares > 0]
        below, above = _tails(shares)
        self._jumps = from_tails(below, above)[1:-1]
        self._middles = from_tails(below[:-1] + shares / 2, above[1:] + shares / 2)
        self.support = float(self._values[0]), float(self._values[-1])

    def steps(self) -> tuple[Array, Array]:
        return super().steps() if self._cut else (self._jumps, np.diff(self._values))

    def _physical(self, u: Array) -> Array:
        return self._values[np.searchsorted(self._jumps, u)]

    def _standard(self, x: Array) -> Array:
        return np.asarray(np.interp(x, self._values, self._middles))


class Histogram(FromData):
    """`Histogram(edges=, probabilities= or counts=)`, even within each bin."""

    name = "histogram"
    _columns = (("edges",), _SHARES)

    def _build(self, columns: Columns, options: Mapping[str, Any]) -> None:
        edges, shares = _shares(columns, extra=1)
        columns.require("edges", np.diff(edges) > 0, "must rise")
        self._bins = Bins(edges, *_tails(shares))
        self.support = self._bins.support

    def _physical(self, u: Array) -> Array:
        return self._bins.physical(u)

    def _standard(self, x: Array) -> Array:
        return self._bins.standard(x)


def _shares(columns: Columns, extra: int) -> tuple[Array, Array]:
    """The values, and probabilities that sum to one."""
    values, key, numbers = columns.pair(extra)
    columns.require(key, numbers >= 0, "must not be negative")
    if key == "probabilities":
        cure = "numbers that are only in proportion are counts"
        columns.require(key, numbers <= 1, f"must not pass 1 ({cure})")
        if abs(numbers.sum() - 1) > _ROUNDING:
            raise InputError(f"probabilities sum to {numbers.sum():.6g}, not to 1; {cure}")
    if not numbers.any():
        raise InputError(f"{key} are all zero")
    return values, numbers / numbers.sum()


def _tails(shares: Array) -> tuple[Array, Array]:
    """The probability below and above each edge, each summed from its own end."""
    return np.append(0, np.cumsum(shares)), np.append(np.cumsum(shares[::-1])[::-1], 0)
