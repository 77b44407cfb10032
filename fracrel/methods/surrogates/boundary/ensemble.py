"""Several processes fitted to the same runs, so that the fit's own doubt is counted."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from fracrel.arrays import Array, Mask

from ..kernels import squared_distances
from .belief import Belief, Outlook, Traits
from .coordinates import Coordinates
from .fitting import catch_up, climb, turns
from .propagation import truncate
from .readings import read
from .regression import Regression
from .regressors import Regressors
from .signs import Signs, Trend, sign_prior

_CHUNK = 24_000  # covariances computed at a time: they stay in the cache

# Caution: standard deviations are widened to the root mean square of recent prediction errors.
_LEAST_CAUTION = 1.1  # a fit is a little too sure even where it has been right
_FIRST_SURPRISE, _MOST_SURPRISE = 3.0, 16.0  # squares: before any test, and from any one run
_MEMORY = 0.75  # the weight that earlier prediction errors keep with each new one
_TESTING = 6.0  # a run that was surer of its side than this tests nothing that matters
_PASS = (2.5, 5.0)  # a test passes within this many cautious standard deviations, or plain ones
_CALM = 3  # tests passed in a row, after which the fit is revised less often
_CONTRADICTED = 4.0  # standard deviations on the wrong side of a run

# Classification.
_CLIFF = (0.05, 0.01)  # in the values' spread: it starts above one height and ends below the other
_RECENT = 4  # runs beyond one for each input, at which the cliff is measured
_DEEP = (1.3, 4.0)  # ratios of distances, to the other side's nearest run over its own
_SURER = 3.0  # how fast a score grows with that depth
_LEANING = (0.5, 2.5)  # scores over which it does so: a point in real doubt stays in doubt
_GUIDE_SLACK, _GUIDE_SURER = 0.3, 8.0  # likewise, in and for each standard deviation of an outline


def _pooled(scores: Array) -> Array:
    """The members' scores as one: that of the same tail probability under their mixture."""
    pooled: Array = ndtri(ndtr(scores.clip(-7, 7)).mean(axis=0))
    return pooled


class Ensemble(Belief):
    """The belief about a G that is all of one piece, though it may have kinks and a cliff."""

    def __init__(self, coordinates: Coordinates, rng: np.random.Generator) -> None:
        self._coordinates = coordinates
        self._regressors = Regressors(coordinates, rng)
        self._prior = sign_prior(coordinates)
        self._centres = self._prior.centres(rng)
        self._signs: list[Signs] = []
        self._g = np.empty(0)
        self._seen = self._turn = self._streak = 0
        # The mean square of recent prediction errors, in their own standard deviations.
        self._surprise = _FIRST_SURPRISE
        self._tests: list[bool] = []
        self._classifying = ""

    @property
    def height(self) -> float:
        """The log posterior of the best regression."""
        return self._regressors.height

    @property
    def _members(self) -> Sequence[Regression | Signs]:
        return self._signs or self._regressors.members

    @property
    def _caution(self) -> float:
        return max(_LEAST_CAUTION, float(np.sqrt(self._surprise)))

    def fit(self, u: Array, g: Array, thorough: bool = False) -> None:
        told = ~np.isnan(g)
        new, self._seen = (np.arange(len(g)) >= self._seen)[told], len(g)
        u, g = u[told], g[told]
        valued, reason = read(g)
        self._tests = []
        if not thorough and np.array_equal(g, self._g):
            return
        if self._members and new.any():
            self._keep_score(u[new], g[new], valued[new])
        if not np.array_equal(g[: len(self._g)], self._g):
            self._signs = []
        self._u, self._g, self._valued = u, g, valued
        self._regressors.fit(u, g, valued, thorough, calm=self._streak >= _CALM)
        if valued.all():
            self._signs, self._classifying = [], ""
            return
        self._fit_signs(u, thorough)
        if not self._regressors.members:
            self._classifying = f"{reason}, and too few give a value"
            return
        # The phase changes back only on clearer evidence, so that it does not flicker.
        telling = u[-(self._coordinates.dimension + _RECENT) :]
        height = np.median([signs.cliff(telling) for signs in self._signs])
        steep = height > _CLIFF[bool(self._classifying)]
        self._classifying = f"{reason}, and the values do not fall gently to zero" if steep else ""

    def _fit_signs(self, u: Array, thorough: bool) -> None:
        self._turn += 1
        fits, trends = [], []
        for k, centre in enumerate(self._centres):
            regression = self._regressors.members[k] if self._regressors.members else None
            trends.append(Trend(regression, u, self._g, self._valued))
            condition = partial(Signs, self._coordinates, trends[k])
            last = self._signs[k] if self._signs else None
            fit = condition(last.sites, last.parameters) if last else condition(None, centre)
            steps = turns(self._turn + k, len(u), thorough or not last)
            fits.append(climb(partial(condition, fit.sites), fit, self._prior, centre, steps))
        self._signs = catch_up(
            fits,
            lambda k, best: partial(Signs, self._coordinates, trends[k], best.sites),
            self._prior,
            self._centres,
        )

    def _keep_score(self, u: Array, g: Array, valued: Mask) -> None:
        clarity = self._clarity(u)
        lower = np.where(g > 0, -1, 1) * self.scores(u) * self._caution * clarity
        pooled = _pooled(lower)
        squares = 1 + pooled * truncate(pooled)[1]
        if self._regressors.members and valued.any() and not self._classifying:
            squares[valued] = _pooled(self._regressors.shortfalls(u[valued], g[valued])) ** 2
        # Noise explains its share of a miss, which then says nothing of the fit's own error.
        own = 1 + (squares - 1) * (clarity**2).mean(axis=0)
        for square, surprise in np.c_[squares, own][(lower > -_TESTING).any(axis=0)]:
            self._tests.append(square < min(_PASS[0] * self._caution, _PASS[1]) ** 2)
            self._streak = self._streak + 1 if self._tests[-1] else 0
            self._surprise += (1 - _MEMORY) * (min(surprise, _MOST_SURPRISE) - self._surprise)

    def _clarity(self, u: Array) -> Array:
        """For each member, the part of a run's standard deviation that is not noise."""
        variances = np.array([member.marginal(u)[1] for member in self._members])
        return np.asarray(np.sqrt(variances / (variances + self._regressors.noises)))

    def traits(self) -> Traits:
        wrong = np.where(self._g > 0, -1, 1) * self.scores(self._u) * self._clarity(self._u)
        return Traits(
            classifying=self._classifying,
            branches=self._regressors.branches,
            noise=self._regressors.noise,
            contradicted=bool((_pooled(wrong) > _CONTRADICTED).any()),
            tests=self._tests,
        )

    def scores(self, u: Array, wariness: float = 1.0) -> Array:
        return self._scores(self._members, u, wariness)

    def glance(self, u: Array) -> Array:
        return np.asarray(self._scores(self._members[:1], u, 1.0)[0])

    def _scores(self, members: Sequence[Regression | Signs], u: Array, wariness: float) -> Array:
        scores = np.empty((len(members), len(u)))
        rows = max(100, _CHUNK // len(self._g))
        for start in range(0, len(u), rows):
            chunk = u[start : start + rows]
            means, variances = np.array([each.marginal(chunk) for each in members]).swapaxes(0, 1)
            scores[:, start : start + rows] = self._scored(chunk, means, variances, wariness)
        return scores

    def _scored(self, u: Array, means: Array, variances: Array, wariness: float) -> Array:
        """Scores, made surer where a point is far nearer runs of its own side than of the other.

        A sign, unlike a value, does not say how far off the boundary is. So a process that is
        supple enough for a corner would for ever doubt the ground that safe runs enclose.
        """
        scores: Array = means / np.sqrt(variances) / self._caution
        failed = self._g <= 0
        if self._classifying and failed.any() and not failed.all():
            to_failed, to_safe = (
                squared_distances(u, self._u[side]).min(axis=1) + 1e-12
                for side in (failed, ~failed)
            )
            ratio = np.sqrt(to_failed / to_safe)
            depth = np.where(scores > 0, ratio, 1 / ratio).clip(*_DEEP) - _DEEP[0]
            scores *= 1 + _SURER * depth * (np.abs(scores).clip(*_LEANING) - _LEANING[0])
        if self._signs and (outline := self._coordinates.outline) is not None:
            # So it would the ground that a guide has safer than any failed run, or the reverse.
            for sign, side in ((1, failed), (-1, ~failed)):
                if side.any():
                    beyond = sign * outline(u) - (sign * outline(self._u))[side].max()
                    surer = _GUIDE_SURER * np.maximum(beyond - _GUIDE_SLACK, 0.0)
                    scores += sign * surer * (sign * scores).clip(0.0, 1.0)
        return scores / wariness

    def outlook(self, u: Array, wariness: float = 1.0) -> Outlook:
        parts = zip(*(member.joint(u) for member in self._members), strict=True)
        means, covariances, with_value = map(np.array, parts)
        variances = covariances.diagonal(axis1=1, axis2=2)
        spreads = np.sqrt(variances)
        scores = self._scored(u, means, variances, wariness)
        by_sign, by_value = self._told(scores)
        by_sign *= variances / (variances + self._regressors.noises)
        correlations = (covariances / (spreads[:, :, None] * spreads[:, None])).clip(-1, 1)
        settled = correlations**2 * by_sign[:, None]
        settled += (with_value / spreads[:, :, None]).clip(-1, 1) ** 2 * by_value[:, None]
        return Outlook(scores, correlations, settled)

    def _told(self, scores: Array) -> tuple[Array, Array]:
        """The share of a point's variance that its sign removes, and that its value may add."""
        valued, failed = self._valued, self._g <= 0
        by_sign, by_value = np.ones_like(scores), np.zeros_like(scores)
        for side, lower in ((~failed, -scores), (failed, scores)):
            log_mass, _, shrink = truncate(lower)
            within = np.exp(log_mass) * (1 - shrink)
            by_sign -= within
            by_value += within * (valued[side].mean() if side.any() else valued.mean())
        return np.maximum(by_sign, 0.0), by_value

    def may_be_noisy(self, shift: float) -> bool:
        return self._regressors.may_be_noisy(shift)

    def shortfall(self, u: Array, g: Array) -> Array:
        if not self._regressors.members:
            return np.full(len(g), np.nan)
        return np.asarray(self._regressors.shortfalls(u, g).min(axis=0))

    def mean(self, u: Array) -> Array:
        means: Array = np.mean([member.marginal(u)[0] for member in self._members], axis=0)
        return means
