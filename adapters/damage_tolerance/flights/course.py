"""Cracks left alone, against their age in flights: their sizes, and their chances of failing."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

import numpy as np

from fracrel.arrays import Array

from ...fracture.samples import Index, Samples
from ..crack import Crack
from ..growth import Growth
from ..inspections import Inspection
from .peaks import NEVER, Peaks

WINDOW = 0.01
"""The share of its age over which a failure at the very end of a life is spread. Without that,
too few samples would fail in any one flight to give its risk."""

_CROWDING = 1.5  # knots lie closer towards the end of a life, where the hazard is
_AT_ONCE = 16_000  # as many knots as keep the work in the processor's cache
_ONSET_KNOTS = 16
_MOST_REMEMBERED = 4_000_000


class Course:
    """A batch of lives as tables of knots, between which the hazard's logarithm is straight.

    The peak of a flight meets the crack as it is at the end of that flight.
    """

    def __init__(
        self, x: Samples, growth: Growth, cycles: float, peaks: Peaks | None, knots: int
    ) -> None:
        self.x, self.growth = x, growth
        # A life that is no number counts as a failure, as a crash does.
        self.life = np.maximum(np.ceil(np.nan_to_num(growth.life, posinf=np.inf) / cycles), 1)
        table = _tabulated(growth, peaks, 1 - np.linspace(1, 0, knots) ** _CROWDING)
        if peaks and np.isfinite(bound := peaks.distribution.support[1]):
            table = _refined(table, (table[1] < bound).argmax(axis=0))
        self._times = np.maximum.accumulate(np.nan_to_num(table[0] / cycles))
        self._logs = peaks.log_hazard(table[1]) if peaks else np.full_like(table[1], NEVER)
        self._sizes = table[2:]
        self._spans = np.diff(self._times, axis=0, append=np.inf)
        self._spans[self._spans == 0] = np.inf
        self._slopes = _rises(self._logs) / self._spans
        gained = _summed(self._times[:-1], self._logs[:-1], self._slopes[:-1], self._times[1:])
        self._sums = np.cumsum(np.insert(gained, 0, 0, axis=0), axis=0)
        self._columns = np.arange(len(self.life))
        self._remembered: dict[Hashable, Array] = {}

    def failed(self, ages: Sequence[int]) -> Array:
        """The chance of having failed, with a row for each age."""
        return self._rows("failed", ages, lambda age: -np.expm1(-self.exposure(age)))

    def surviving(self, ages: Sequence[int]) -> Array:
        """Its complement, to full precision."""
        return self._rows("surviving", ages, lambda age: np.exp(-self.exposure(age)))

    def hazard(self, ages: Sequence[int]) -> Array:
        """The chance of failing in the flight that ends at each age, if it is begun."""
        return self._rows("hazard", ages, self._hazard)

    def failing(self, ages: Sequence[int]) -> Array:
        """The chance of failing in that very flight."""
        return self._rows("failing", ages, self._failing)

    def missed(self, inspection: Inspection, ages: Sequence[int]) -> Array:
        """The chance that an inspection misses the crack."""
        return self._rows(
            id(inspection), ages, lambda at: inspection.misses(self.x, self.sizes(at))
        )

    def sizes(self, ages: Array) -> dict[str, Array]:
        """a, and c if there is one, which stay as they were once the life has ended."""
        at = self._knots(ages, self._columns)
        share = (ages - self._times.take(at)) / self._spans.take(at)
        return {
            name: np.exp(size.take(at) + share * growth.take(at))
            for name, size, growth in zip("ac", self._sizes, self._growths, strict=False)
        }

    def exposure(self, ages: Array, samples: Index | None = None) -> Array:
        """The sum of the hazards of all flights up to these ages, for all samples or for some."""
        samples = self._columns if samples is None else samples
        at = self._knots(ages, samples)
        total = self._sums.take(at) + _summed(*self._lines(at), ages)
        return np.where(ages < self.life[samples], np.where(total < 1e-250, 0, total), np.inf)

    def _hazard(self, ages: Array) -> Array:
        start, log, slope = self._lines(self._knots(ages, self._columns))
        log = log + slope * (ages - start)
        return np.where(ages < self.life, -np.expm1(-np.exp(log)) * (log > NEVER), 1.0)

    def _failing(self, ages: Array) -> Array:
        listed, last = ages[:, 0].astype(int), np.ceil((1 - WINDOW) * self.life) - 1
        failing = self.surviving((listed - 1).tolist()) * self.hazard(listed.tolist())
        failing *= ages <= last
        reach = np.floor(WINDOW * ages)
        rows, samples = np.nonzero((ages + reach > last) & (ages - reach <= self.life))
        age, reach = ages[rows, 0], reach[rows, 0]
        ends = np.maximum([age - reach - 1, age + reach], last[samples])
        before, after = np.exp(-self.exposure(ends, samples))
        failing[rows, samples] += (before - after) / (2 * reach + 1)
        return failing

    @cached_property
    def _growths(self) -> Array:
        return np.array([_rises(size) for size in self._sizes])

    def _lines(self, at: Index) -> tuple[Array, Array, Array]:
        """The age at each knot, and the hazard's logarithm and its slope from there."""
        return self._times.take(at), self._logs.take(at), self._slopes.take(at)

    def _knots(self, ages: Array, samples: Index) -> Index:
        """The last knot at or before each age, as a place in the flattened tables."""
        at, left = samples, len(self._times)
        while half := left // 2:  # a bisection of every sample's column at once
            stride = half * len(self.life)
            at, left = at + stride * (self._times.take(at + stride) <= ages), left - half
        return at

    def _rows(self, kind: Hashable, ages: Sequence[int], at: Callable[[Array], Array]) -> Array:
        """Evenly spaced inspections meet each age many times, so its row is worked out once."""
        known = {age: self._remembered.get((kind, age)) for age in ages}
        if new := [age for age, row in known.items() if row is None]:
            if len(self._remembered) * len(self.life) > _MOST_REMEMBERED:
                self._remembered.clear()
            for age, row in zip(new, at(np.array(new, float)[:, None]), strict=True):
                known[age] = self._remembered[kind, age] = row
        return np.array([known[age] for age in ages])


def _tabulated(growth: Growth, peaks: Peaks | None, shares: Array) -> Array:
    """The cycles, the strength and the logarithm of each size, as (these, knots, samples)."""
    parts: list[Array] = []
    for samples, crack, cycles, size in growth.knots(shares):
        strength = _strengths(peaks, crack, size) if peaks else np.zeros_like(cycles)
        part = np.array([cycles, strength, *np.nan_to_num(np.log(size))])
        if parts:  # Past a breakthrough only c grows, and only in some samples.
            whole = np.repeat(parts[-1][:, -1:], len(shares), axis=1)
            for row, values in zip((0, 1, -1), part, strict=True):
                whole[row][:, samples] = values
            part = whole
        parts.append(part)
    return np.concatenate(parts, axis=1)


def _strengths(peaks: Peaks, crack: Crack, size: Array) -> Array:
    """At sizes given as (tips, knots, samples)."""
    found = []
    for some in np.array_split(size, min(-(-size[0].size // _AT_ONCE), size.shape[1]), axis=1):
        tiled = crack.take(np.tile(np.arange(len(crack)), some.shape[1]))
        found.append(peaks.strength(tiled, some.reshape(len(size), -1)).reshape(some.shape[1:]))
    return np.nan_to_num(np.concatenate(found))


def _refined(table: Array, onset: Index) -> Array:
    """More knots before that at `onset`, where the hazard of a bounded peak rises from nothing."""
    knots = np.arange(table.shape[1])[:, None] + 0.0 * onset
    added = np.maximum(onset - np.linspace(0, 1, _ONSET_KNOTS, endpoint=False)[:, None], 0)
    places = np.sort(np.vstack([knots, added]), axis=0)
    low, high = (
        np.take_along_axis(table, end(places).astype(int)[None], axis=1)
        for end in (np.floor, np.ceil)
    )
    return np.asarray(low + places % 1 * (high - low))


def _summed(start: Array, log: Array, slope: Array, end: Array) -> Array:
    """Σ exp(log + slope·(n − start)) over the whole numbers n above `start` and up to `end`."""
    first, last = np.floor(start) + 1, np.floor(end)
    largest = log + slope * (np.where(slope > 0, last, np.minimum(first, end)) - start)
    decay = -np.maximum(np.abs(slope), 1e-200)
    return np.asarray(np.exp(largest) * (np.expm1(decay * (last - first + 1)) / np.expm1(decay)))


def _rises(values: Array) -> Array:
    return np.diff(values, axis=0, append=values[-1:])
