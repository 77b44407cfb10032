"""One pass of a repeating load, as levels in multiples of the reference load."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracrel.arrays import Array

MOST_LEVELS = 200
_STRETCHES = 64


@dataclass(frozen=True)
class Spectrum:
    """Peaks, valleys and counts, with a row for each level and a column for each sample.

    One column serves all samples. Levels come in order, unless `stretches` gives each
    level's count (its columns) in successive parts of the pass (its rows).
    """

    high: Array
    low: Array
    counts: Array
    stretches: Array | None = None

    @cached_property
    def extremes(self) -> tuple[Array, Array]:
        """The highest peak and the lowest valley."""
        both = np.concatenate(np.broadcast_arrays(self.high, self.low))
        return both.max(axis=0), both.min(axis=0)

    def condensed(self) -> "Spectrum":
        """One column of many cycles in a bounded number of levels, so that cost is bounded too.

        Equal cycles are merged. If many remain, so are those within 3% in range and in peak, at
        their cubic mean range; the classes widen below a tenth of the largest.
        """
        high, low, repeats = self.high[:, 0], self.low[:, 0], self.counts[:, 0]
        span = high - low
        _, level = np.unique(high + 1j * low, return_inverse=True)
        if level.max() >= MOST_LEVELS:
            size, peak = (
                np.floor(np.arcsinh(20 * v / np.abs(v).max()) / 0.03) for v in (span, high)
            )
            _, level = np.unique(size * 1024 + peak, return_inverse=True)
        counts, weight = np.bincount(level, repeats), repeats * span**3
        middle = np.bincount(level, weight * (high + low) / 2) / np.bincount(level, weight)
        half = np.cbrt(np.bincount(level, weight) / counts) / 2
        parts = min(_STRETCHES, len(level))
        cell = np.arange(len(level)) * parts // len(level) * len(counts) + level
        stretches = np.bincount(cell, repeats, minlength=parts * len(counts)).reshape(parts, -1)
        # Rounding must not turn a valley of zero into compression.
        valleys = np.maximum(middle - half, low.min())
        columns = np.array([valleys + 2 * half, valleys, counts], dtype=float)[..., None]
        return Spectrum(columns[0], columns[1], columns[2], stretches.astype(float))

    def order(self, rates: Array) -> "Order":
        """How growth is spread over the pass, given each level's rate."""
        counts = np.broadcast_to(self.counts, rates.shape)
        if self.stretches is None:
            return Order.of(counts, counts * rates)
        return Order.of(self.stretches @ np.ones_like(rates), self.stretches @ rates)


@dataclass(frozen=True)
class Order:
    """Real cycles against cycles at the mean rate of the pass, at the end of each of its parts.

    Growth at the mean rate is right after each whole pass; this puts it right in between.
    """

    real: Array
    averaged: Array

    @staticmethod
    def of(cycles: Array, growth: Array) -> "Order":
        """From the cycles and the growth in each part."""
        total = growth.sum(axis=0)
        growth = np.where((total > 0) & (total < np.inf), growth, cycles)
        real, grown = (np.cumsum(np.insert(v, 0, 0, axis=0), axis=0) for v in (cycles, growth))
        return Order(real, grown / grown[-1] * real[-1])

    def to_real(self, cycles: Array) -> Array:
        """When the crack really reaches the size that the mean rate gives it after `cycles`."""
        return _repeating(cycles, self.averaged, self.real)

    def to_averaged(self, cycles: Array) -> Array:
        """The inverse."""
        return _repeating(cycles, self.real, self.averaged)


def _repeating(cycles: Array, known: Array, wanted: Array) -> Array:
    passes, rest = np.divmod(cycles, known[-1])
    done = np.clip(np.nan_to_num((rest - known[:-1]) / np.diff(known, axis=0)), 0, 1)
    mapped = passes * known[-1] + (done * np.diff(wanted, axis=0)).sum(axis=0)
    return np.where(np.isfinite(cycles), mapped, cycles)
