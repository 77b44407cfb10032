"""Plain Monte Carlo, in chunks."""

import math
from dataclasses import replace

import numpy as np

from fracrel.arrays import Vectorised

from .sampled import CHUNK, KEPT, Reservoir, Sampled, Watcher, binomial_interval, next_draw


def monte_carlo(
    g: Vectorised,
    dimension: int,
    rng: np.random.Generator,
    *,
    max_calls: int,
    tolerance: float = 0.0,
    first: int = CHUNK,
    watch: Watcher | None = None,
) -> Sampled:
    """Draw `first` points, then more until the tolerance is met or the calls are spent."""
    kept = Reservoir(dimension, rng)
    result = Sampled(0.0, (0.0, 1.0), math.inf, 0)
    hits, drawn, size = 0, 0, min(first, CHUNK)
    while drawn < max_calls and not result.within(tolerance):
        u = rng.standard_normal((min(size, max_calls - drawn), dimension))
        failed = u[g(u) <= 0]
        # The points are independent, so the first few thousand are as good a sample as any.
        sample = failed[: max(KEPT - hits, 0)]
        kept.add(sample, np.ones(len(sample)))
        hits, drawn = hits + len(failed), drawn + len(u)
        cov = math.sqrt(1 / hits - 1 / drawn) if hits else math.inf
        result = Sampled(hits / drawn, binomial_interval(hits, drawn), cov, drawn)
        if watch:
            watch(result)
        size = next_draw(result, drawn, tolerance, first)
    return replace(result, failures=kept.failures())
