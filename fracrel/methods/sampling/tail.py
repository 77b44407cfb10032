"""The whole lower tail of a quantity's distribution, from one weighted sample."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from fracrel.arrays import Array, Vectorised

from .mixture import Mixture, fit_mixture, tempered
from .sampled import Counted, Mean, Sampled
from .sign_search import widened_search
from .subset import FLOOR, first_level, next_level, next_threshold

_SIZE = 2000
_LEAST_SIZE = 600  # a dearer solver gets fewer points a level, but enough to fit a mixture to
_FEWEST = 200


class Tail:
    """P(value <= level) for any level, from independent values and their importance weights."""

    def __init__(self, values: Array, weights: Array) -> None:
        order = np.argsort(values, kind="stable")
        self.values, self._weights = values[order], weights[order]
        self._cumulative = np.cumsum(self._weights) / len(values)

    def at(self, level: float) -> Sampled:
        """Where no value is so low, the bound is that of the lowest few."""
        mean = Mean()
        mean.add(self._weights[: self.values.searchsorted(level, side="right")], len(self.values))
        if mean.effective >= 3:
            return mean.sampled(len(self.values), None)
        mean.add(self._weights[int(np.sum(self.values <= level)) : _FEWEST], 0)
        return Sampled(0.0, (0.0, mean.sampled(0, None).interval[1]), math.inf, len(self.values))

    def quantile(self, probability: float) -> float:
        """The lowest level that has this probability."""
        index = int(self._cumulative.searchsorted(probability))
        return float(self.values[index]) if index < len(self.values) else math.inf


def tail_mixture(
    f: Counted,
    dimension: int,
    rng: np.random.Generator,
    probability: float,
    level: float,
    effort: float,
) -> Mixture:
    """A density with a share for each decade of the tail, down to this probability and level."""
    size = max(int(_SIZE / effort), _LEAST_SIZE)
    stage = first_level(f, dimension, min(size, f.remaining // 4), rng)
    origin = Mixture.around(np.zeros((1, dimension)))
    parts, thresholds = [], []
    while stage.probability > FLOOR and (
        stage.probability > probability or stage.threshold > level
    ):
        threshold = next_threshold(stage.values, floor=-math.inf)
        if threshold is None or stage.depth > 40 or f.remaining < 8 * size:
            break
        stage = next_level(f, stage, threshold, rng)
        parts.append(fit_mixture(stage.points, rng))
        thresholds.append(threshold)
    # Regions to which the values do not slope are looked for at the bottom and half way down.
    anchors = thresholds[-1:] + thresholds[len(thresholds) // 2 :][:1] or [np.finfo(float).max]
    searches = (
        widened_search(
            partial(_below, f, anchor), dimension, rng, size=400, max_calls=f.remaining // 8
        )
        for anchor in dict.fromkeys(anchors)
    )
    by_signs = [fit_mixture(found[1].points, rng) for found in searches if found]
    for _ in range(3):
        if f.remaining < 20 * size:
            break
        mixture = Mixture.blend([origin, *parts, *by_signs])
        u = mixture.draw(min(size * (len(parts) + 2), f.remaining // 10), rng)
        values, weights = f(u), mixture.weights(u)
        inside = (values <= at for at in _decades(Tail(values, weights), probability, level))
        parts = [fit_mixture(u[rows], rng, tempered(weights[rows])) for rows in inside]
    # The upper decades have no neighbours above to share samples with.
    return Mixture.blend([origin, origin, *parts[:1], *parts, *by_signs[:1]])


def _below(f: Vectorised, level: float, u: Array) -> Array:
    return np.where(f(u) <= level, -np.inf, np.inf)


def _decades(tail: Tail, probability: float, level: float) -> Iterator[float]:
    """Levels a decade apart in probability, as far down as is wanted and the sample reaches."""
    lowest, last = float(tail.values[_FEWEST]), math.inf
    for power in range(1, 19):
        at = max(tail.quantile(10.0**-power), lowest)
        if at < last:
            yield (last := at)
        if at == lowest or (10.0**-power <= probability and at <= level):
            return
