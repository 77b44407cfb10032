"""A search for failures that uses signs alone, so that no cliff or plateau in G can mislead it.

The inputs' scatter is widened until failures are common. It is then narrowed again by steps,
the failed points being reweighted and moved within the failure region (Del Moral et al. 2006).
"""

import math

import numpy as np
from scipy.special import softmax

from fracrel.arrays import Array, Vectorised

from ..interface import Failures
from .sampled import UNLIMITED, Counted, resample
from .subset import adapted, propose

_SCALES = (1.0, 1.5, 2.0, 2.6, 3.3, 4.2)
_MOVES = 6


def widened_search(
    g: Vectorised,
    dimension: int,
    rng: np.random.Generator,
    *,
    size: int = 1000,
    max_calls: int = UNLIMITED,
) -> tuple[float, Failures] | None:
    """A rough pf and a sample of the failure region; None if none is found within the calls."""
    counted = Counted(g, max_calls)
    scale, u = 1.0, np.empty((0, dimension))
    for wider in _SCALES:
        if counted.remaining < 10 * size or len(u) >= size / 4:
            break
        trial = wider * rng.standard_normal((10 * size, dimension))
        failed = trial[counted(trial) <= 0]
        if len(failed) > len(u):
            scale, u = wider, failed
    if not len(u):
        return None
    log_pf, step = math.log(len(u) / (10 * size)), 0.5
    while scale > 1:
        if counted.remaining < _MOVES * size or log_pf < -100:
            return None
        narrower, log_weights = _narrowed(u, scale)
        top = float(log_weights.max())
        log_pf += top + math.log(float(np.exp(log_weights - top).mean()))
        scale, u = narrower, u[resample(softmax(log_weights), size, rng)]
        for _ in range(_MOVES):
            trial = scale * propose(u / scale, step, rng)
            moved = counted(trial) <= 0
            u[moved] = trial[moved]
            step = adapted(step, moved)
    return min(math.exp(log_pf), 1.0), Failures(u, np.full(len(u), 1 / len(u)))


def _narrowed(u: Array, scale: float) -> tuple[float, Array]:
    """The next scale, which keeps about half of the sample effective, and the log weights."""
    energy = np.sum(u**2, axis=1) / 2
    spread = max(float(energy.std()), scale**2 * math.sqrt(u.shape[1] / 8))
    precision = min(scale**-2 + 1 / spread, 1.0)
    narrower = precision**-0.5
    return narrower, u.shape[1] * math.log(scale / narrower) - (precision - scale**-2) * energy
