"""Importance sampling from a mixture."""

import math
from dataclasses import replace

import numpy as np

from fracrel.arrays import Vectorised

from .mixture import Mixture
from .sampled import CHUNK, Mean, Reservoir, Sampled, Watcher, next_draw


def importance_sampling(
    g: Vectorised,
    mixture: Mixture,
    rng: np.random.Generator,
    *,
    max_calls: int,
    tolerance: float = 0.0,
    first: int = 2000,
    watch: Watcher | None = None,
) -> Sampled:
    """Draw `first` points, then more until the tolerance is met or the calls are spent.

    The interval cannot know of a failure region far from every centre.
    """
    mean, kept = Mean(), Reservoir(mixture.centres.shape[1], rng)
    result, size = Sampled(0.0, (0.0, 1.0), math.inf, 0), min(first, CHUNK)
    while mean.count < max_calls and not result.within(tolerance):
        u = mixture.draw(min(size, max_calls - mean.count), rng)
        failed = u[g(u) <= 0]
        weights = mixture.weights(failed)
        mean.add(weights, len(u))
        kept.add(failed, weights)
        result = mean.sampled(mean.count, None)
        if watch:
            watch(result)
        size = next_draw(result, mean.count, tolerance, first // 2 + 1)
    return replace(result, failures=kept.failures())
