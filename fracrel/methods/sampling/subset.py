"""Subset simulation (Au and Beck 2001), by adaptive conditional sampling (Papaioannou et al. 2015).

The usual error formula takes the levels as independent, and is too narrow. Here the variance is
read from the samples' family tree over the last few levels (Olsson and Douc 2019).
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fracrel.arrays import Array, Mask, Vectorised

from ..interface import Failures
from .sampled import UNLIMITED, Counted, Sampled, Watcher, binomial_interval, log_interval

FLOOR = 1e-18
"""The probability below which the search for failures ends."""
_GENERATIONS = 5
_ACCEPTANCE = 0.44


@dataclass(frozen=True)
class Level:
    """Points that follow the standard normal density given G <= threshold.

    `probability` is that event's. Each row of `ancestors` labels the points by the chain that
    they descend from at one level, the oldest first.
    """

    points: Array
    values: Array
    ancestors: NDArray[np.intp]
    threshold: float = math.inf
    probability: float = 1.0
    depth: int = 0
    step: float = 0.6
    family_variance: float = 0.0
    chain_variance: float = 0.0

    def variances(self, inside: Mask) -> tuple[float, float]:
        """Of the logarithm of a part's probability: by families, and by chains alone."""
        before, after = _shares(self.ancestors[0], inside)
        spread = [max(1 - float(shares @ shares), 0.5) for shares in (before, after)]
        before, after = _shares(self.ancestors[-1], inside)
        return (
            self.family_variance + math.log(spread[0] / spread[1]),
            self.chain_variance + float(np.sum((after - before) ** 2)),
        )

    def estimate(self, failed: Mask, calls: int = 0) -> Sampled:
        """The probability of the part of this level that the mask picks out."""
        hits, size = int(failed.sum()), len(failed)
        if not hits:
            chains = len(np.unique(self.ancestors[-1]))
            top = self.estimate(~failed).interval[1] * binomial_interval(0, chains)[1]
            return Sampled(0.0, (0.0, top), math.inf, calls)
        pf = self.probability * hits / size
        failures = Failures(self.points[failed], np.full(hits, 1 / hits))
        spread = math.sqrt(max(self.variances(failed)))
        if self.depth == 0:
            return Sampled(pf, binomial_interval(hits, size), spread, calls, failures)
        shares = _shares(self.ancestors[0], failed)[1]
        interval = log_interval(pf, spread, 1 / float(shares @ shares))
        return Sampled(pf, interval, spread, calls, failures)


def _shares(labels: NDArray[np.intp], inside: Mask) -> tuple[Array, Array]:
    return np.bincount(labels) / len(labels), np.bincount(labels, inside) / inside.sum()


def first_level(g: Vectorised, dimension: int, size: int, rng: np.random.Generator) -> Level:
    """Independent points, under no condition."""
    points = rng.standard_normal((size, dimension))
    return Level(points, g(points), np.arange(size)[None])


def next_threshold(values: Array, fraction: float = 0.1, floor: float = 0.0) -> float | None:
    """The value that this fraction lies at or below, but never less than `floor`.

    If that is a plateau at the top, it is the value next below. None if all values are alike.
    """
    rank = max(round(fraction * len(values)), 1) - 1
    threshold = float(np.partition(values, rank)[rank])
    if threshold > floor and threshold == values.max():
        lower = values[values < threshold]
        if not len(lower):
            return None
        threshold = float(lower.max())
    return max(threshold, floor)


def next_level(
    g: Vectorised,
    level: Level,
    threshold: float,
    rng: np.random.Generator,
    *,
    size: int | None = None,
    thin: int = 1,
) -> Level:
    """Grow a Markov chain from each of the level's points at or below the threshold.

    There must be one. It costs at most `size * thin` calls. If G has changed, pass
    `replace(level, values=g(level.points))`.
    """
    size = size or len(level.points)
    inside = level.values <= threshold
    seeds = rng.permutation(np.flatnonzero(inside))[:size]
    u, values, step = level.points[seeds], level.values[seeds], level.step
    points, heights = [u], [values]
    for done in range(len(seeds), size, len(seeds)):
        u, values = u[: size - done], values[: size - done]
        for _ in range(thin):
            trial = propose(u, step, rng)
            answers = g(trial)
            moved = answers <= threshold
            u, values = np.where(moved[:, None], trial, u), np.where(moved, answers, values)
            step = adapted(step, moved)
        points.append(u)
        heights.append(values)
    chain = np.arange(size) % len(seeds)
    return Level(
        np.vstack(points),
        np.concatenate(heights),
        np.vstack([level.ancestors[1 - _GENERATIONS :, seeds[chain]], chain]),
        threshold,
        level.probability * float(inside.mean()),
        level.depth + 1,
        step,
        *level.variances(inside),
    )


def propose(u: Array, step: float, rng: np.random.Generator) -> Array:
    """A move that leaves the standard normal density unchanged; a step of 1 forgets the start.

    All inputs share one step: scaling it by the seeds' spread biases pf low in a narrow corner.
    """
    trial: Array = math.sqrt(1 - step**2) * u + step * rng.standard_normal(u.shape)
    return trial


def adapted(step: float, moved: Mask) -> float:
    """The step, nudged towards the best rate of acceptance."""
    gain = min(len(moved) / 50, 1.0)
    return min(step * math.exp(gain * (float(moved.mean()) - _ACCEPTANCE)), 1.0)


def subset_levels(
    g: Counted,
    level: Level,
    rng: np.random.Generator,
    fraction: float = 0.1,
    thin: int = 1,
    watch: Watcher | None = None,
) -> Level:
    """Go down until failure is reached, G is flat, or the calls would run out."""
    while level.probability > FLOOR and level.depth < 200:
        threshold = next_threshold(level.values, fraction)
        if not threshold or g.remaining < len(level.points) * thin:
            break
        level = next_level(g, level, threshold, rng, thin=thin)
        if watch:
            watch(level.estimate(level.values <= 0, g.calls))
    return level


def subset_simulation(
    g: Vectorised,
    dimension: int,
    rng: np.random.Generator,
    *,
    size: int = 2000,
    fraction: float = 0.1,
    thin: int = 1,
    max_calls: int = UNLIMITED,
    watch: Watcher | None = None,
) -> Sampled:
    """One run, with `size` points a level, of which `fraction` seed the next."""
    if max_calls < 1:
        return Sampled(0.0, (0.0, 1.0), math.inf, 0)
    counted = Counted(g, max_calls)
    level = first_level(counted, dimension, min(size, max_calls), rng)
    level = subset_levels(counted, level, rng, fraction, thin, watch)
    failed = level.values <= 0
    result = level.estimate(failed, counted.calls)
    if level.depth and failed.any() and len(np.unique(level.ancestors[-1, failed])) < 5:
        doubt = "Very few Markov chains reached failure, so the interval may be too narrow."
        return replace(result, doubt=doubt)
    return result
