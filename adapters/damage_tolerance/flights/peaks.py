"""The hazard of one flight: the chance that its peak load is more than the cracked part bears."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from fracrel.arrays import Array
from fracrel.inputs.distributions import Distribution

from ...fracture.loads.state import superposed
from ...fracture.roots import crossing
from ..crack import OVERLOADS, Crack

NEVER = -700.0
"""The logarithm of a hazard of nothing."""

_CERTAIN = 50.0  # a hazard that no part survives
_RAREST = 12.0  # the score of the highest peak that counts: once in 1e33 flights
_HIGHEST = 1000.0  # and its most over the usual peak, where the tail is heavy


@dataclass(frozen=True)
class Peaks:
    """A distribution of one `load`, or of a multiple of all. `scale` is the size of its unit."""

    load: str | None
    distribution: Distribution
    scale: float

    def strength(self, crack: Crack, size: Array) -> Array:
        """The peak that breaks each part, in the distribution's unit; at most the highest."""
        usual, rarest = np.abs(self.distribution.to_physical([1, _RAREST]))
        # A little past a bounded distribution, so that the strength is seen to come down to it.
        highest = min(1.2 * rarest, _HIGHEST * usual)
        static, cyclic = crack.static, crack.cyclic
        base, step = (static.get(self.load, 0.0), cyclic[self.load]) if self.load else (0.0, 1.0)
        unit = crack.intensities(size)

        def excess(share: Array) -> Array:
            load = superposed(static, cyclic, (share * highest * self.scale - base) / step)
            return np.asarray(crack.excesses(size, unit, [load])[OVERLOADS].max(axis=0))

        least = np.zeros(len(crack)) + base / (highest * self.scale)
        low, high = excess(least), excess(np.ones(len(crack)))
        share = least + (1 - least) * np.clip(low / (low - high), 0, 1)
        # With toughness alone the excess is straight in the load, and that is the answer.
        if np.any((np.abs(excess(share)) > 1e-9) & (low < 0) & (high > 0)):
            along = crossing(lambda at: excess(least + (1 - least) * at), least.shape, 1e-7)
            share = least + (1 - least) * along
        return np.asarray(highest * np.where(high < 0, 1, np.where(low < 0, share, least)))

    def log_hazard(self, strength: Array) -> Array:
        """ln(−ln F): the hazards of successive flights add."""
        hazard = -log_ndtr(self.distribution.to_standard(strength))
        rarest = -log_ndtr(_RAREST)
        return np.where(hazard > rarest, np.log(np.clip(hazard, rarest, _CERTAIN)), NEVER)
