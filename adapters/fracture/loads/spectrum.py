"""One pass of a repeating load, as levels in multiples of the reference load."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracrel.arrays import Array

from ..samples import Index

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

    @property
    def outliers(self) -> Index:
        """The levels that are first to leave a law's range: the extremes in each measure."""
        span = np.abs(self.high - self.low)
        measures = self.high, self.low, span, span / np.maximum(self.high, 1e-30)
        ends = [end(measure, axis=0) for measure in measures for end in (np.argmin, np.argmax)]
        return np.unique(np.concatenate(ends))

    def only(self, levels: Index) -> "Spectrum":
        """Some of the levels."""
        return Spectrum(self.high[levels], self.low[levels], self.counts[levels])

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

    def in_parts(self, amounts: Array) -> Array:
        """What each level adds to in a pass, such as growth, shared among the successive parts."""
        if self.stretches is None:
            return amounts
        return np.asarray(self.stretches / self.counts[:, 0] @ amounts)


@dataclass(frozen=True)
class Thinning:
    """The levels that are `kept` to stand for a whole spectrum, and a weight on each one's count.

    `spread` turns their growth in a pass into that of each part of it. Ranges of validity are
    checked on the levels `watched`. `misfit` is the relative error to expect in a mean rate.
    """

    kept: Index
    weights: Array
    spread: Array
    watched: Index
    misfit: float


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

    def take(self, samples: Index) -> "Order":
        """The same for some of the samples."""
        real = np.broadcast_to(self.real, self.averaged.shape)
        return Order(real[:, samples], self.averaged[:, samples])

    def to_real(self, cycles: Array) -> Array:
        """When the crack really reaches the size that the mean rate gives it after `cycles`."""
        return _repeating(cycles, self.averaged, self.real)

    def to_averaged(self, cycles: Array) -> Array:
        """The inverse."""
        return _repeating(cycles, self.real, self.averaged)


def _repeating(cycles: Array, known: Array, wanted: Array) -> Array:
    passes, rest = np.divmod(cycles, known[-1])
    part = (known[1:-1] < rest).sum(axis=0)
    ends = np.array([part, part + 1])
    (start, end), (first, last) = (np.take_along_axis(v, ends, axis=0) for v in (known, wanted))
    mapped = (
        passes * known[-1] + first + np.nan_to_num((rest - start) / (end - start)) * (last - first)
    )
    return np.where(np.isfinite(cycles), mapped, cycles)
