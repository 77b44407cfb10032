"""Which methods can be trusted where a discrete input gives G steps."""

import numpy as np

from ..errors import InputError
from ..inputs import Inputs

_NEED_SMOOTHNESS = (
    *("form", "sorm", "arc-subset"),
    *("ak-mcs", "ak-is", "ak-ss", "ak-ls", "ak-mcmc", "adv-kriging"),
)
_NEED_A_SLOPE = ("subset", "line")
_FINE = 0.01  # of the input's std: a fifth of a finite difference, which passes for noise
_FAR = 2.5  # in scores: a first sample may hold no point beyond a flat this wide


def check_discrete(method: str, inputs: Inputs) -> None:
    """Refuse a method that would misjudge the steps of a discrete input."""
    if method not in (*_NEED_SMOOTHNESS, *_NEED_A_SLOPE):
        return
    for name in inputs.discrete:
        distribution = inputs.distributions[name]
        scores, jumps = distribution.steps()
        if method in _NEED_SMOOTHNESS and np.any(jumps > _FINE * distribution.std):
            reason = "takes G to be smooth"
        elif np.any(np.diff(np.sort([0.0, *scores])) > _FAR):
            reason = "follows G's slope, which gives no sign of a rare value"
        else:
            continue
        raise InputError(
            f"method '{method}' cannot take the discrete input '{name}', since it {reason}; "
            "use auto, active, importance or monte-carlo"
        )
