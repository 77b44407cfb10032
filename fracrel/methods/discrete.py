"""Which methods can be trusted where a discrete input gives G steps."""

import math

import numpy as np

from ..errors import InputError
from ..inputs import Inputs
from ..inputs.distributions import Distribution

_ANY_STEPS = ("auto", "active", "importance", "monte-carlo")
_SMOOTH = ("form", "sorm", "ak-mcs", "ak-is", "ak-ss", "ak-ls", "ak-mcmc", "adv-kriging")

# The widest flat, in standard deviations, that each method can cross, and why.
_LIMITS = {
    # A fifth of the step of a finite difference.
    **dict.fromkeys((*_SMOOTH, "arc-subset"), (0.01, "takes the limit state to be smooth")),
    # Beyond this a first sample may hold no point of the next value.
    **dict.fromkeys(("subset", "line"), (2.5, "follows G's slope, which hides a rare value")),
}


def check_discrete(method: str, inputs: Inputs) -> None:
    """Refuse a method that would misjudge the steps of a discrete input."""
    limit, reason = _LIMITS.get(method, (math.inf, ""))
    for name in inputs.discrete if reason else ():
        if _widest_flat(inputs.distributions[name]) > limit:
            raise InputError(
                f"method '{method}' cannot take the discrete input '{name}', since it {reason}. "
                f"Use one of: {', '.join(_ANY_STEPS)}"
            )


def _widest_flat(distribution: Distribution) -> float:
    """The longest way from one step to the next, going outwards from the median."""
    scores = distribution.steps()[0]
    if len(scores) == 1:
        return max(abs(float(scores[0])), 1.0)  # Either side of a lone step is flat.
    return float(np.diff(np.sort([0.0, *scores])).max(initial=0.0))
