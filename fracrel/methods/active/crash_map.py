"""Where runs crash: a region in which none answers, and stray crashes anywhere."""

from functools import partial

import numpy as np
from scipy.special import betaln, expit, ndtr

from fracrel.arrays import Array, Mask

from ..surrogates.boundary import Coordinates
from ..surrogates.boundary.signs import Signs, classifier, sign_prior

_RATE = (0.5, 4.0)  # a beta prior on the rate of strays: often none, seldom over a third
_STEPS = 2  # uphill with each new run; the fit is carried from run to run


def _stray_evidence(strays: int, answered: int) -> float:
    return float(betaln(_RATE[0] + strays, _RATE[1] + answered) - betaln(*_RATE))


class CrashMap:
    """A crash belongs to the region if the other runs foretell it better than chance does."""

    def __init__(self, coordinates: Coordinates) -> None:
        self._classify = partial(classifier, coordinates, sign_prior(coordinates))
        self._region: Signs | None = None
        self._inside: Mask = np.zeros(0, bool)
        self._credence = 0.0
        self.strays = self.answered = 0

    def fit(self, u: Array, crashed: Mask) -> None:
        """Take in all the runs, which extend those of the last fit."""
        inside = np.r_[self._inside, crashed[len(self._inside) :]]
        self.answered = int((~crashed).sum())
        # Old strays may join a new crash; then those that the region does not foretell leave it.
        if self._refit(u, crashed, inside, _STEPS):
            joined = inside | (crashed & (self.scores(u) < 0))
            if (joined != inside).any():
                self._refit(u, crashed, inside := joined, 0)
            assert self._region is not None
            strays = (crashed & ~inside).sum()
            rate = (_RATE[0] + strays) / (sum(_RATE) + strays + self.answered)
            foretold = np.zeros(len(u))
            foretold[inside | ~crashed] = self._region.sites.foretold
            if (inside & (foretold < rate)).any():
                self._refit(u, crashed, inside := inside & (foretold >= rate), 0)
        self._inside, self.strays = inside, int((crashed & ~inside).sum())
        if self._region is not None:
            odds = self._region.log_evidence + _stray_evidence(self.strays, self.answered)
            self._credence = expit(odds - _stray_evidence(int(crashed.sum()), self.answered))
        if not self.has_region:
            self.strays = int(crashed.sum())

    def _refit(self, u: Array, crashed: Mask, inside: Mask, steps: int) -> bool:
        told, last = inside | ~crashed, self._region
        self._region = self._classify(u[told], inside[told], last, steps) if inside.any() else None
        return self._region is not None

    @property
    def has_region(self) -> bool:
        return self._region is not None and self._credence > 0.5

    def scores(self, u: Array) -> Array:
        """Each point's distance from the region, in standard deviations; negative within it."""
        if self._region is None:
            return np.full(len(u), np.inf)
        mean, variance = self._region.marginal(u)
        return np.asarray(mean / np.sqrt(variance))

    def answers(self, u: Array) -> Array:
        """The chance that each point lies where runs answer."""
        return np.asarray(1 - self._credence * ndtr(-self.scores(u)))
