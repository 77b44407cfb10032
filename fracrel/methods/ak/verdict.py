"""The interval, and whether a result can be called converged."""

import math
from enum import Enum

import numpy as np
from scipy.special import ndtr

from fracrel.arrays import Array

from ..caveats import NO_FAILURE
from ..interface import Estimate
from ..sampling import Sampled
from ..sampling.sampled import binomial_interval
from ..surrogates.kriging import Kriging

_MODEL_ERROR = (
    "The interval covers sampling error and the Kriging variance. It leaves out the surrogate's "
    "error where that variance is wrong, such as a failure region that no run has found."
)


class Ending(Enum):
    """Why learning ended."""

    SATISFIED = "the stopping rule holds"
    OUT_OF_CALLS = "the calls are spent"


def verdict(
    ending: Ending,
    model: Kriging,
    sampled: Sampled,
    doubt: tuple[float, float],
    aims: tuple[float, float],
    earlier: tuple[Array, Array],
) -> Estimate:
    """`doubt` is how far doubtful signs could lower and raise pf.

    `aims` are the sampler's coefficient of variation, and the share of pf that doubt may reach.
    """
    cov, allowance = aims
    pf, runs = sampled.pf, len(model.points)
    # A handful of runs cannot vouch for the last few percent, whatever their model says.
    least = pf * min(0.6 / runs, allowance)
    low = max(pf - math.hypot(pf - sampled.interval[0], max(doubt[0], least)), 0.0)
    high = min(pf + math.hypot(sampled.interval[1] - pf, max(doubt[1], least)), 1.0)
    troubles = [sampled.doubt] if sampled.doubt else []
    if ending is Ending.OUT_OF_CALLS:
        troubles.append(f"Learning ended at {runs} runs, before the stopping rule held.")
    if not (model.values <= 0).any() or not pf:
        low, high = 0.0, max(high, binomial_interval(int((model.values <= 0).sum()), runs)[1])
        found = "The surrogate shows no failure" if model.values.min() <= 0 else "No run has failed"
        troubles.append(
            f"{found}, so pf is unconfirmed. The interval's top is what {runs} random runs "
            "would allow."
        )
    elif ending is Ending.SATISFIED and max(doubt) > allowance * pf:
        troubles.append(
            f"The stopping rule held while doubtful signs could move pf by {max(doubt) / pf:.0%}."
        )
    elif ending is Ending.SATISFIED and sampled.cov > 1.1 * cov:
        troubles.append(
            f"Sampling the surrogate reached a coefficient of variation of {sampled.cov:.1%}, "
            f"not {cov:.1%}; ak-is samples rare events best."
        )
    if unexplained := _unexplained(model, *earlier, pf):
        high = min(high + unexplained, 1.0)
        troubles.append("An earlier run failed where the surrogate is sure of safety.")
    if not pf:
        pf, troubles = high, [NO_FAILURE, *troubles]
    return Estimate(pf, (low, high), not troubles, [*troubles, _MODEL_ERROR])


def _unexplained(model: Kriging, points: Array, values: Array, pf: float) -> float:
    """The probability beyond the nearest failed run that the model denies, if it matters to pf."""
    failed = points[values <= 0]
    mean, std = model.predict(failed)
    beyond = ndtr(-np.linalg.norm(failed[mean > 4 * std], axis=1)).max(initial=0.0)
    return float(beyond) if beyond > 0.01 * pf else 0.0
