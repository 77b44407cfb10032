"""The hazard of one flight: the chance that its peak load is more than the cracked part bears."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from fracrel.arrays import Array, Mask
from fracrel.inputs.distributions import Distribution

from ...fracture.loads.state import superposed
from ..crack import OVERLOADS, Crack

NEVER = -700.0
"""The logarithm of a hazard of nothing."""

_CERTAIN = 50.0  # a hazard that no part survives
_RAREST = 10.0  # the score of the highest peak that counts: once in 1e23 flights
_HIGHEST = 1000.0  # and its most over the usual peak, where the tail is heavy
_CLOSE = 5e-5  # in the strength, which is about 0.1% in the hazard
_STRAGGLERS = 0.3  # once so small a share is unsettled, it is cheaper to go on with those alone
_ROUNDS, _STEPS = 8, 10


@dataclass(frozen=True)
class Peaks:
    """A distribution of one `load`, or of a multiple of all. `scale` is the size of its `unit`."""

    load: str | None
    distribution: Distribution
    scale: float
    unit: str

    def strength(self, crack: Crack, size: Array) -> Array:
        """The peak that breaks each part, in the distribution's unit; at most the highest."""
        usual, rarest = np.abs(self.distribution.to_physical([1, _RAREST]))
        # A little past a bounded distribution, so that the strength is seen to come down to it.
        highest = min(1.2 * rarest, _HIGHEST * usual)
        ends = np.outer([0.0, highest], np.ones(len(crack)))
        if self.load and self.load in crack.loads.static:
            ends[0] = crack.loads.static[self.load] / self.scale
        excess = self._excess(crack, size)
        excesses = np.array([excess(end) for end in ends])
        strength = np.where(excesses[0] < 0, ends[1], ends[0])
        left = np.flatnonzero((excesses[0] < 0) & (excesses[1] > 0))
        # Most settle in a few steps, and with toughness alone in one. The rest go on by themselves.
        for _ in range(_ROUNDS):
            if not len(left):
                break
            if len(left) < len(strength):
                excess = self._excess(crack.take(left), size[:, left])
            strength[left], ends[:, left], excesses[:, left], unsettled = _narrowed(
                excess, ends[:, left], excesses[:, left]
            )
            left = left[unsettled]
        return np.asarray(strength)

    def log_hazard(self, strength: Array) -> Array:
        """ln(−ln F): the hazards of successive flights add."""
        hazard = -log_ndtr(self.distribution.to_standard(strength))
        rarest = -log_ndtr(_RAREST)
        return np.where(hazard > rarest, np.log(np.clip(hazard, rarest, _CERTAIN)), NEVER)

    def _excess(self, crack: Crack, size: Array) -> Callable[[Array], Array]:
        """A function of the peak that reaches zero as it breaks the part."""
        static, cyclic, unit = crack.loads.static, crack.loads.cyclic, crack.intensities(size)
        base, step = (static.get(self.load, 0.0), cyclic[self.load]) if self.load else (0.0, 1.0)

        def excess(peak: Array) -> Array:
            load = superposed(static, cyclic, (peak * self.scale - base) / step)
            return np.asarray(crack.excesses(size, unit, [load])[OVERLOADS].max(axis=0))

        return excess


def _narrowed(
    function: Callable[[Array], Array], ends: Array, values: Array
) -> tuple[Array, Array, Array, Mask]:
    """Steps of false position (Illinois): the roots, the brackets, and which are unsettled."""
    (other, latest), (f_other, f_latest) = ends, values
    for _ in range(_STEPS):
        trial = latest - f_latest * (latest - other) / (f_latest - f_other)
        f_trial = function(trial)
        same = (f_trial < 0) == (f_latest < 0)
        other, f_other = np.where(same, other, latest), np.where(same, f_other / 2, f_latest)
        latest, f_latest = trial, f_trial
        unsettled = (np.abs(f_trial) > _CLOSE) & (np.abs(latest - other) > _CLOSE * latest)
        if unsettled.mean() < _STRAGGLERS:
            break
    return latest, np.array([other, latest]), np.array([f_other, f_latest]), unsettled
