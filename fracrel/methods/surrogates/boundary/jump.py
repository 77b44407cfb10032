"""A G that jumps where a second mechanism sets in: two regimes, and the border between them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from fracrel.arrays import Array, Mask

from .belief import System, any_fails
from .coordinates import Coordinates
from .ensemble import Ensemble
from .fitting import climb
from .kernel import NOISE
from .readings import read
from .regression import Regression
from .signs import Signs, classifier, sign_prior
from .values import Branching, Valued, Values, value_prior

_LEAST_RUNS = 3  # in each regime; fewer are as well explained by a branch
_SPARE_RUNS = 8  # beyond one for each input, before a jump can be told from a curve
_SEARCH_NOISE = np.log(1e-3)  # keeps the search from resting on a few close pairs of runs
_STARTS = 4  # guesses that are improved run by run
_PROMISING = 0.75  # of the misfit, for a jump to be worth a fit: one through noise explains 2/π
_COST = 8.0  # the log odds against a jump, since it is the best of many guesses
_STEPS, _BORDER_STEPS = 8, 2  # uphill, for the values and for the border
_REVIEW = 1.3  # a jump is weighed against none again when the runs have grown by this factor
_LEAST_CHANCE = 0.02  # that the upper regime fails where its values say not: it may have a cliff


class _Step(NamedTuple):
    """The lower runs, a smooth fit with a step down to them, its border, and the log posterior."""

    lower: Mask
    values: Values
    border: Signs
    height: float


def _by_regime(margins: Array) -> Array:
    upper, lower, border = margins
    # Where both regimes fail, it does not matter which holds.
    pairs = np.maximum([upper, lower, upper], [-border, border, lower])
    return any_fails(pairs)


class Jump(System):
    """G whole or, where the evidence favours a jump, a surrogate for each regime and the border."""

    def __init__(self, coordinates: Coordinates, fresh: Callable[[], Ensemble]) -> None:
        self._coordinates, self._fresh = coordinates, fresh
        self._whole = fresh()
        super().__init__([self._whole], any_fails)
        self._prior, self._border_prior = value_prior(coordinates), sign_prior(coordinates)
        self._step: _Step | None = None
        self._review = 0.0

    def fit(self, u: Array, g: Array, thorough: bool = False) -> None:
        valued, _ = read(g)
        reviewing = self._step is None or len(g) >= self._review
        if reviewing:
            self._whole.fit(u, g, thorough or self._step is not None)
            self._review = _REVIEW * len(g)
        self._step = self._likeliest(u, g, valued, self._whole.height if reviewing else -np.inf)
        if self._step is None:
            if not reviewing:
                self._whole.fit(u, g, thorough=True)
            self.parts, self.rule = [self._whole], any_fails
            return
        if len(self.parts) == 1:
            self.parts, self.rule = [self._fresh() for _ in range(3)], _by_regime
        for part, column in zip(self.parts, _columns(self._step, u, g, valued), strict=True):
            part.fit(u, column, thorough)

    def _likeliest(self, u: Array, g: Array, valued: Mask, rival: float) -> _Step | None:
        """The best step, if it beats a rival's log posterior."""
        if valued.sum() < self._coordinates.dimension + _SPARE_RUNS:
            return None
        runs, last = Valued.scaled(self._coordinates, u, g, valued), self._step
        start = (self._prior.mean if last is None else last.values.parameters).copy()
        stiff = start.copy()
        stiff[NOISE] = max(start[NOISE], _SEARCH_NOISE if last is None else -np.inf)
        lower = _division(Values(runs, Branching.whole(len(runs.g)), stiff), last)
        # A jump that lies all along the boundary is a cliff, which signs place better.
        if lower is None or np.array_equal(lower, runs.g <= 0):
            return None
        condition = partial(Values, replace(runs, lowered=lower), Branching.whole(len(lower)))
        values = climb(condition, condition(start), self._prior, self._prior.mean, _STEPS)
        height = self._prior.height(values, self._prior.mean) - _COST
        if height < rival:
            return None
        prior = self._border_prior
        border = classifier(
            self._coordinates, prior, runs.u, lower, last and last.border, _BORDER_STEPS
        )
        height += prior.height(border, prior.mean)
        return _Step(lower, values, border, height) if height > rival else None


def _division(smooth: Values, last: _Step | None) -> Mask | None:
    """The runs that, if raised together, would best fit a smooth function."""
    precision, pull = smooth.root.T @ smooth.root, smooth.root.T @ smooth.white

    def explained(guesses: Array) -> Array:
        shares: Array = (guesses @ pull) ** 2 / (((guesses @ precision) * guesses).sum(axis=1) + 1)
        return shares

    # A border along any one input or at any level of G, or the last one with new runs on it.
    n, keys = len(pull), np.vstack([smooth.x.T, smooth.y, pull / precision.diagonal()])
    guesses = (keys[:, :, None] > keys[:, None]).reshape(-1, n).astype(float)
    guesses = guesses[np.argsort(-explained(guesses))[:_STARTS]]
    if last is not None:
        guesses[-1] = last.border.marginal(smooth.runs.u)[0] < 0
    for _ in range(n):
        signs, pushed = 1 - 2 * guesses, guesses @ precision
        sizes = (pushed * guesses).sum(axis=1, keepdims=True) + 2 * signs * pushed
        flipped = ((guesses @ pull)[:, None] + signs * pull) ** 2
        flipped /= sizes + precision.diagonal() + 1
        (better,) = np.nonzero(flipped.max(axis=1) > 1.0001 * explained(guesses))
        if not len(better):
            break
        runs = flipped[better].argmax(axis=1)
        guesses[better, runs] += signs[better, runs]
    best = guesses[explained(guesses).argmax()]
    if explained(best[None])[0] < _PROMISING * smooth.white @ smooth.white:
        return None
    lower: Mask = (best > 0) == (best @ pull < 0)
    return lower if _LEAST_RUNS <= lower.sum() <= n - _LEAST_RUNS else None


def _columns(step: _Step, u: Array, g: Array, valued: Mask) -> tuple[Array, Array, Array]:
    """What each run tells of the upper regime, of the lower, and of the border."""
    border = np.full(len(g), np.nan)
    border[valued] = np.where(step.lower, -np.inf, np.inf)
    # A run that gives only FAILED is over the border if that is the likelier way for it to fail.
    if (failed := ~valued & (g <= 0)).any():
        upper_fails, over = (
            ndtr(-mean / np.sqrt(variance))
            for mean, variance in (
                Regression(step.values).marginal(u[failed]),
                step.border.marginal(u[failed]),
            )
        )
        border[failed] = np.where(over > np.maximum(upper_fails, _LEAST_CHANCE), -np.inf, np.nan)
    g = np.where(valued | np.isnan(g), g, np.where(g > 0, np.inf, -np.inf))
    return np.where(border < 0, np.nan, g), np.where(border > 0, np.nan, g), border
