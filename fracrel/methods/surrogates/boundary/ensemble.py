"""Several processes fitted to the same runs, so that the fit's own doubt is counted."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from fracrel.arrays import Array, Mask

from ..kernels import squared_distances
from .coordinates import Coordinates
from .fitting import climb, turns
from .propagation import truncate
from .readings import read
from .regression import Regression
from .regressors import Regressors
from .signs import Signs, Trend, sign_prior

_CHUNK = 24_000  # covariances computed at a time: they stay in the cache
_LEAST_CAUTION = 1.1**2
_MEMORY = 0.75  # the weight that earlier prediction errors keep with each new one
_CLIFF = 0.05  # in the values' standard deviations
_DEEP = (1.3, 4.0)  # ratios of distances, to the other side's nearest run over its own


def _pooled(scores: Array) -> Array:
    """The members' scores as one: that of the same tail probability under their mixture."""
    pooled: Array = ndtri(ndtr(scores.clip(-7, 7)).mean(axis=0))
    return pooled


class Ensemble:
    """The belief about which points fail."""

    def __init__(self, coordinates: Coordinates, rng: np.random.Generator) -> None:
        self._coordinates = coordinates
        self._regressors = Regressors(coordinates, rng)
        self._prior = sign_prior(coordinates)
        self._centres = self._prior.centres(rng)
        self._signs: list[Signs] = []
        self._g = np.empty(0)
        self._turn = 0
        # The mean square of recent prediction errors, in their own standard deviations.
        self._surprise = 3.0
        self.streak = 0
        """How many runs in a row have come out as predicted."""
        self.wariness = 1.0
        self.classifying = ""
        """Why signs now place the boundary; empty while values do."""

    @property
    def branches(self) -> int:
        return self._regressors.branches

    @property
    def _members(self) -> Sequence[Regression | Signs]:
        return self._signs or self._regressors.members

    @property
    def _caution(self) -> float:
        return self.wariness * float(np.sqrt(max(_LEAST_CAUTION, self._surprise)))

    def fit(self, u: Array, g: Array, thorough: bool = False) -> None:
        """Take in all the runs so far; they extend those of the last fit."""
        self._valued, reason = read(g)
        new = slice(len(self._g), None)
        if self._members and len(g[new]):
            self._keep_score(u[new], g[new], self._valued[new])
        self._u, self._g, valued = u, g, self._valued
        censored = not valued[g <= 0].all()
        self._regressors.fit(u[valued], g[valued], censored, thorough, calm=self.streak >= 3)
        if valued.all():
            self._signs, self.classifying = [], ""
            return
        self._fit_signs(u, thorough)
        if not self._regressors.members:
            self.classifying = f"{reason}, and too few give a value"
            return
        # The phase changes back only on clearer evidence, so that it does not flicker.
        telling = u[-(self._coordinates.dimension + 4) :]
        height = np.median([signs.cliff(telling) for signs in self._signs])
        steep = height > (0.2 * _CLIFF if self.classifying else _CLIFF)
        self.classifying = f"{reason}, and the values do not fall gently to zero" if steep else ""

    def _fit_signs(self, u: Array, thorough: bool) -> None:
        self._turn += 1
        fits, conditions = [], []
        for k, centre in enumerate(self._centres):
            regression = self._regressors.members[k] if self._regressors.members else None
            trend = Trend(regression, u, self._g, self._valued)
            condition = partial(Signs, self._coordinates, trend)
            last = self._signs[k] if self._signs else None
            fit = condition(last.sites, last.parameters) if last else condition(None, centre)
            steps = turns(self._turn + k, len(u), thorough or not last)
            fits.append(climb(partial(condition, fit.sites), fit, self._prior, centre, steps))
            conditions.append(condition)
        # A warm start can stay on a lesser hill, or on sites that never settled.
        best = max(fits, key=partial(self._prior.height, centre=self._prior.mean))
        for k, centre in enumerate(self._centres):
            height = partial(self._prior.height, centre=centre)
            if height(fits[k]) < height(best) - 1:
                condition = partial(conditions[k], best.sites)
                trial = climb(condition, condition(best.parameters), self._prior, centre, 2)
                fits[k] = max(fits[k], trial, key=height)
        self._signs = fits

    def _keep_score(self, u: Array, g: Array, valued: Mask) -> None:
        lower = np.where(g > 0, -1, 1) * self.scores(u) * self._caution
        pooled = _pooled(lower)
        squares = 1 + pooled * truncate(pooled)[1]
        if self._regressors.members and valued.any() and not self.classifying:
            squares[valued] = _pooled(self._regressors.residuals(u[valued], g[valued])) ** 2
        # Only runs near the boundary, or on its wrong side, test what matters.
        for square in squares[(lower > -6).any(axis=0)]:
            self.streak = self.streak + 1 if square < min(2.5 * self._caution, 5.0) ** 2 else 0
            self._surprise = _MEMORY * self._surprise + (1 - _MEMORY) * min(square, 16.0)

    def scores(self, u: Array) -> Array:
        """Each member's distance to failure at each point, in its own standard deviations."""
        scores = np.empty((len(self._members), len(u)))
        rows = max(100, _CHUNK // len(self._g))
        for start in range(0, len(u), rows):
            for k, member in enumerate(self._members):
                mean, variance = member.marginal(u[start : start + rows])
                scores[k, start : start + rows] = mean / np.sqrt(variance)
        return self._sharpened(u, scores / self._caution)

    def _sharpened(self, u: Array, scores: Array) -> Array:
        """Scores made surer where a point is far nearer runs of its own side than of the other.

        A sign, unlike a value, does not say how far off the boundary is. So a process that is
        supple enough for a corner would for ever doubt the ground that safe runs enclose.
        """
        failed = self._g <= 0
        if not self.classifying or failed.all() or not failed.any():
            return scores
        to_failed, to_safe = (
            squared_distances(u, self._u[side]).min(axis=1) + 1e-12 for side in (failed, ~failed)
        )
        ratio = np.sqrt(to_failed / to_safe)
        depth = np.where(scores > 0, ratio, 1 / ratio).clip(*_DEEP) - _DEEP[0]
        leaning = (self.wariness * np.abs(scores) - 0.5).clip(0, 2)
        sharpened: Array = scores * (1 + 3 * depth * leaning)
        return sharpened

    def joint(self, u: Array) -> tuple[Array, Array, Array]:
        """The (k, n) scores, and the errors' correlations with one another and with new values."""
        parts = zip(*(member.joint(u) for member in self._members), strict=True)
        means, covariances, with_value = map(np.array, parts)
        spreads = np.sqrt(covariances.diagonal(axis1=1, axis2=2))
        covariances /= spreads[:, :, None] * spreads[:, None]
        with_value /= spreads[:, :, None]
        scores = self._sharpened(u, means / spreads / self._caution)
        return scores, covariances.clip(-1, 1), with_value.clip(-1, 1)

    def told(self, u: Array, scores: Array) -> tuple[Array, Array]:
        """The share of a point's variance that its sign removes, and that its value may add."""
        valued, failed = self._valued, self._g <= 0
        by_sign, by_value = np.ones_like(scores), np.zeros_like(scores)
        members = self._regressors.members
        shown = members[0].shown(u) if members else np.zeros((2, 1))
        for side, lower, seen in ((~failed, -scores, shown[0]), (failed, scores, shown[1])):
            log_mass, _, shrink = truncate(lower)
            within = np.exp(log_mass) * (1 - shrink)
            by_sign -= within
            by_value += within * seen * (valued[side].mean() if side.any() else valued.mean())
        return np.maximum(by_sign, 0.0), by_value

    def contradicts(self, u: Array, g: Array) -> bool:
        """Whether the belief is sure of the wrong side for any of these runs."""
        return bool((np.where(g > 0, -1, 1) * _pooled(self.scores(u)) > 4).any())

    def chance(self, u: Array) -> Array:
        """The probability that each point fails."""
        chance: Array = ndtr(-self.scores(u)).mean(axis=0)
        return chance

    def mean(self, u: Array) -> Array:
        """A stand-in for G with the same zero, on a scale of its own."""
        means: Array = np.mean([member.marginal(u)[0] for member in self._members], axis=0)
        return means
