"""What every sampler returns, and the statistics that they share."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.special import betaincinv, stdtrit

from fracrel.arrays import Array, Indices, Vectorised

from ..interface import Failures

UNLIMITED = 2**62
CHUNK = 50_000
"""The most points drawn at once, which bounds memory."""
KEPT = 4000
"""The most failure points that a result holds."""


@dataclass(frozen=True)
class Sampled:
    """An estimate with its 95% interval and coefficient of variation.

    Where no failure was found, `pf` is 0 and the interval's top is the bound. `doubt` is a
    sentence saying why the interval itself is not to be trusted, if it is not. `sampler` is
    set where one was chosen among several.
    """

    pf: float
    interval: tuple[float, float]
    cov: float
    calls: int
    failures: Failures | None = None
    doubt: str | None = None
    sampler: str = ""

    def within(self, tolerance: float) -> bool:
        """Whether the interval can be trusted and has this relative half-width."""
        low, high = self.interval
        return self.pf > 0 and self.doubt is None and high - low <= 2 * tolerance * self.pf


Watcher: TypeAlias = Callable[[Sampled], None]
"""Told each estimate on the way."""


class Counted:
    """A function that keeps count of its calls against a budget."""

    def __init__(self, g: Vectorised, max_calls: int) -> None:
        self.g, self.max_calls, self.calls = g, max_calls, 0

    @property
    def remaining(self) -> int:
        return self.max_calls - self.calls

    def __call__(self, u: Array) -> Array:
        self.calls += len(u)
        return self.g(u) if len(u) else np.empty(0)


class Reservoir:
    """A weighted sample of bounded size from a stream (Duffield, Lund and Thorup 2007)."""

    def __init__(self, dimension: int, rng: np.random.Generator) -> None:
        self._rng = rng
        self._points: Array = np.empty((0, dimension))
        self._weights: Array = np.empty(0)
        self._priorities: Array = np.empty(0)

    def add(self, points: Array, weights: Array) -> None:
        priorities = np.append(self._priorities, weights / (1 - self._rng.random(len(weights))))
        best = np.argsort(-priorities)[: KEPT + 1]
        self._points = np.vstack([self._points, points])[best]
        self._weights = np.append(self._weights, weights)[best]
        self._priorities = priorities[best]

    def failures(self) -> Failures | None:
        floor = self._priorities[KEPT] if len(self._weights) > KEPT else 0.0
        weights = np.maximum(self._weights[:KEPT], floor)
        if not weights.sum() > 0:
            return None
        return Failures(self._points[:KEPT], weights / weights.sum())


class Mean:
    """The running mean of independent terms that are positive or zero, and often skewed."""

    def __init__(self) -> None:
        self.count, self._sum, self._squares = 0, 0.0, 0.0

    def add(self, terms: Array, count: int) -> None:
        """Take in `count` terms, of which those not given are zero."""
        self.count += count
        self._sum += float(terms.sum())
        self._squares += float(terms @ terms)

    @property
    def effective(self) -> float:
        """How many equal terms would carry as much information."""
        return self._sum**2 / self._squares if self._squares > 0 else 0.0

    def sampled(self, calls: int, failures: Failures | None) -> Sampled:
        if not self.effective:
            return Sampled(0.0, (0.0, 1.0), math.inf, calls)
        pf = min(self._sum / self.count, 1.0)
        cov = math.sqrt(max(self.count / self.effective - 1, 0) / max(self.count - 1, 1))
        interval = log_interval(pf, cov, self.effective - 1)
        return Sampled(pf, interval, cov, calls, failures, doubt_of(self.effective))


def doubt_of(effective: float) -> str | None:
    """Why not to trust the interval of a mean with so many effective terms, if too few."""
    if effective < 20:
        return "The estimate rests on a few heavy samples, so its interval may be too narrow."
    return None


def log_interval(pf: float, spread: float, freedom: float) -> tuple[float, float]:
    """Student's 95% interval for an estimate whose logarithm has this standard error."""
    factor = math.exp(min(float(stdtrit(max(freedom, 2.0), 0.975)) * spread, 200.0))
    return pf / factor, min(pf * factor, 1.0)


def binomial_interval(hits: float, trials: float) -> tuple[float, float]:
    """The exact 95% interval of Clopper and Pearson (1934)."""
    low = betaincinv(hits, trials - hits + 1, 0.025) if hits > 0 else 0.0
    high = betaincinv(hits + 1, trials - hits, 0.975) if hits < trials else 1.0
    return float(low), float(high)


def next_draw(so_far: Sampled, drawn: int, tolerance: float, least: int) -> int:
    """How many more points the tolerance seems to need, but no more than a doubling."""
    wanted = float(drawn)
    if so_far.pf > 0 and tolerance > 0 and so_far.doubt is None:
        width = (so_far.interval[1] - so_far.interval[0]) / (2 * so_far.pf)
        wanted = min(wanted, drawn * (1.05 * (width / tolerance) ** 2 - 1))
    return min(max(int(wanted), least), CHUNK)


def resample(weights: Array, size: int, rng: np.random.Generator) -> np.typing.NDArray[np.intp]:
    """Indices drawn systematically, in proportion to the weights."""
    edges = np.cumsum(weights)
    marks = (np.arange(size) + rng.random()) * (edges[-1] / size)
    chosen: Indices = np.minimum(np.searchsorted(edges, marks, side="right"), len(weights) - 1)
    return chosen


def thin(weights: Array, size: int, rng: np.random.Generator) -> tuple[Indices, Array]:
    """About `size` distinct indices drawn by weight, and the chance that each had."""
    (positive,) = np.nonzero(weights > 1e-12 * weights.max())
    if len(positive) <= size:
        return positive, np.ones(len(positive))
    weights = weights[positive] / weights.max()
    inclusion = np.zeros(len(weights))
    for _ in range(4):
        sure = inclusion >= 1
        inclusion = np.minimum(weights * (size - sure.sum()) / weights[~sure].sum(), 1.0)
        inclusion[sure] = 1.0
    chosen = np.diff(np.floor(np.cumsum(inclusion) + rng.random()), prepend=0) > 0
    return positive[chosen], inclusion[chosen]
