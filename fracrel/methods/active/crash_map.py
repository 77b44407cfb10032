"""Where runs crash: regions in which none answers, and stray crashes anywhere.

A region is a half-space or a ball in a few of the inputs, or in all. Many maps, each of a few
regions, are kept as a sample of the posterior. Each run reweighs them; Metropolis steps move them.
"""

import numpy as np
from scipy.special import betaln, ndtr, softmax

from fracrel.arrays import Array, Mask

# The prior.
_RATE = (0.5, 4.0)  # a beta prior on the rate of strays: often none, seldom over a third
_REGIONS, _ODDS = 8, 0.1  # the most in one map, and the odds that each exists
_INPUTS = (0.5, 0.7, 0.8)  # the chances that a region turns on up to one input, two, or three
_FARTHEST = 6.0  # standard deviations from the medians, at which a region may begin
_CURVED = 0.3  # the chance that it is a ball
_RADIUS = (0.6, 0.7)  # the mean and spread of a ball's log radius
_INTRUDER = 9.0  # the log odds against a run that answers within a region
_SHAPE = 4  # normal scores for those choices; then two for each input

# The sampling.
_MAPS, _SWEEPS = 128, 64
_DEATH = 0.2  # the share of moves that propose to drop a region
_STRIDES = (-1.7, 0.0)  # the range of a move's log10 length, in prior standard deviations
_CHUNK = 2000  # points at a time, to bound memory
_FAR = -1e3  # the depth of a point in a map with no region


class CrashMap:
    """Crashes that a simple region explains better than chance does are put down to it."""

    def __init__(self, mixing: Array, rng: np.random.Generator) -> None:
        self._mixing, self._rng = mixing, rng
        self._scores = np.zeros((_REGIONS, _MAPS, _SHAPE + 2 * len(mixing)))
        self._exists = np.zeros((_REGIONS, _MAPS), bool)
        self._needed = self._exists.copy()
        self._heights = np.zeros(_MAPS)
        self.strays = self.answered = 0

    def fit(self, u: Array, crashed: Mask) -> None:
        """Take in all the runs, which extend those of the last fit."""
        terms, rng = self._terms(u), self._rng
        inside = (_surfaces(self._scores) @ terms > 0) & self._exists[..., None]
        heights = _log_likelihood(np.logical_or.reduce(inside), crashed)
        kept = rng.choice(_MAPS, _MAPS, p=softmax(heights - self._heights))
        self._scores, self._exists = self._scores[:, kept], self._exists[:, kept]
        inside, self._heights = inside[:, kept], heights[kept]
        for sweep in range(_SWEEPS):
            self._move(sweep % _REGIONS, inside, terms, crashed)
        # A region that explains no crash of its own is only the prior's fancy.
        covering = inside[..., crashed].sum(axis=0)
        self._needed = (inside[..., crashed] & (covering == 1)).any(axis=2)
        self.strays = int(np.median((covering == 0).sum(axis=1)))
        self.answered = int((~crashed).sum())

    def _move(self, k: int, inside: Mask, terms: Array, crashed: Mask) -> None:
        """In every map, propose to make region k, to shift it or to drop it."""
        rng, scores, existed = self._rng, self._scores[k], self._exists[k]
        stride = np.where(existed, 10 ** rng.uniform(*_STRIDES, _MAPS), 1.0)[:, None]
        trial = np.sqrt(1 - stride**2) * scores + stride * rng.standard_normal(scores.shape)
        exists = ~existed | (rng.random(_MAPS) > _DEATH)
        within = (_surfaces(trial) @ terms > 0) & exists[:, None]
        heights = _log_likelihood(within | np.delete(inside, k, axis=0).any(axis=0), crashed)
        odds = heights - self._heights + np.log(_ODDS * _DEATH) * (1.0 * exists - existed)
        taken = odds > -rng.exponential(size=_MAPS)
        scores[taken], existed[taken], inside[k, taken] = trial[taken], exists[taken], within[taken]
        self._heights[taken] = heights[taken]

    def _terms(self, u: Array) -> Array:
        z = self._mixing @ u.T
        return np.vstack([z, z * z, np.ones(len(u))])

    @property
    def has_region(self) -> bool:
        return bool(self._needed.any(axis=0).mean() > 0.5)

    def depths(self, u: Array) -> Array:
        """For each map, how far each point lies within a region; negative outside them all."""
        depths, terms = np.full((_MAPS, len(u)), _FAR), self._terms(u)
        for scores, needed in zip(self._scores, self._needed, strict=True):
            depths[needed] = np.maximum(depths[needed], _surfaces(scores[needed]) @ terms)
        return depths

    def answers(self, u: Array) -> Array:
        """The chance that each point lies where runs answer."""
        if not self._needed.any():
            return np.ones(len(u))
        chunks = np.array_split(u, 1 + len(u) // _CHUNK)
        return np.concatenate([(self.depths(chunk) <= 0).mean(axis=0) for chunk in chunks])


def _surfaces(scores: Array) -> Array:
    """Regions from their standard normal scores, as weights on z, z² and 1: positive within."""
    shape, rest = np.split(scores, [_SHAPE], axis=-1)
    count, distance, curved, radius = np.split(shape, _SHAPE, axis=-1)
    keys, normal = np.split(rest, 2, axis=-1)
    last = np.searchsorted(_INPUTS, ndtr(count))
    chosen = (keys.argsort(axis=-1).argsort(axis=-1) <= last) | (last == len(_INPUTS))
    normal = normal * chosen
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True) + 1e-300
    tip = _FARTHEST * ndtr(distance)
    bend = (ndtr(curved) < _CURVED) / np.exp(_RADIUS[0] + _RADIUS[1] * radius)
    weights = [normal * (1 + bend * tip), -bend / 2 * chosen, -tip * (1 + bend * tip / 2)]
    return np.concatenate(weights, axis=-1)


def _log_likelihood(inside: Mask, crashed: Mask) -> Array:
    """Of each map, from the (maps, runs) that lie in its regions, at any rate of strays."""
    strays, intruders = (crashed & ~inside).sum(axis=1), (~crashed & inside).sum(axis=1)
    evidence: Array = betaln(_RATE[0] + strays, _RATE[1] + (~crashed).sum()) - _INTRUDER * intruders
    return evidence
