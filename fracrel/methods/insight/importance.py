"""Each input's share of the blame for failure."""

from collections.abc import Sequence

import numpy as np
from scipy.special import erfcx

from fracrel.arrays import Array
from fracrel.inputs import Inputs

from .regions import Region

# The mean and variance of a standard normal variable beyond each of these limits.
_LIMITS = np.linspace(-6, 40, 921)
_MEANS = np.sqrt(2 / np.pi) / erfcx(_LIMITS / np.sqrt(2))
_VARIANCES = 1 - _MEANS * (_MEANS - _LIMITS)


def importance(regions: Sequence[Region], inputs: Inputs) -> dict[str, float]:
    """Shares that sum to one, largest first: FORM's α² for a plane, and γ² with correlation."""
    total = np.zeros(inputs.dimension)
    for region in regions:
        scores = _scores(region, inputs.unmixing)
        if scores.sum() > 0:
            total += region.share * scores / scores.sum()
    if not total.sum() > 0:
        return {}
    order = np.argsort(-total, kind="stable")
    return {inputs.names[k]: float(total[k] / total.sum()) for k in order}


def _scores(region: Region, unmix: Array) -> Array:
    """How far failure moves each input, and changes its spread beyond what a plane would.

    In y = R⁻¹z, an input that G ignores is unmoved, however it is correlated with the others.
    """
    if region.failures is None:
        return np.asarray((region.point @ unmix) ** 2)
    u, weights = region.failures.points, region.failures.weights
    centre = weights @ u
    distance = max(float(np.linalg.norm(centre)), 1e-12)
    shift = centre @ unmix
    prior = (unmix**2).sum(axis=0)
    plane = prior + (shift / distance) ** 2 * (np.interp(distance, _MEANS, _VARIANCES) - 1)
    excess = weights @ ((u - centre) @ unmix) ** 2 - plane
    return np.asarray(shift**2 + excess**2 / (2 * prior))
