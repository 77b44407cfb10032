"""The loop that the Kriging methods share: fit, look at the candidates, stop or run the best."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fracrel.arrays import Array

from ..interface import Estimate, Problem
from ..needs_values import valued
from ..surrogates.kriging import Kriging
from .estimators import Estimator, Survey
from .state import Candidates, Learning, Stop, assess, band, doubt_margin
from .verdict import Ending, verdict

MOST_RUNS = 2000
"""Beyond this a model takes seconds to fit, and the method is the wrong one."""
_SEARCHES = 10


@dataclass(frozen=True)
class Parts:
    """What tells one method from another."""

    name: str
    fit: Callable[..., Kriging]
    learning: Learning
    stop: Stop
    estimator: Estimator
    allowance: float
    """The share of pf by which doubtful signs may move it in a converged result."""
    guarded: bool = True
    """Whether to go on, once the rule holds, until the allowance is met."""
    propose: Callable[[Kriging], Array] | None = None
    """The source of candidates, where that is not the estimator."""
    per_step: int = 1


class Loop:
    """One run of a method, from its first runs to an estimate."""

    def __init__(
        self, parts: Parts, problem: Problem, model: Kriging, rng: np.random.Generator
    ) -> None:
        self._parts, self._problem, self._rng = parts, problem, rng
        self._model, self._fitted_at = model, len(model.points)
        self._survey: Survey | None = None
        self._surveyed_at = 0
        self._searches = self._reported = 0

    def run(self) -> Estimate:
        while True:
            candidates, satisfied = self._review()
            searching = satisfied and not (self._model.values <= 0).any()
            if satisfied and not searching:
                return self._finish(Ending.SATISFIED)
            room = min(self._problem.remaining, MOST_RUNS - len(self._model.points))
            if room <= 0:
                return self._finish(Ending.OUT_OF_CALLS)
            if searching and self._searches == _SEARCHES:
                return self._finish(Ending.SATISFIED)
            if searching:
                self._add(self._likeliest_failure())
            else:
                count = min(max(self._parts.per_step, self._problem.batch), room)
                self._add(self._choose(candidates, count))

    def _review(self) -> tuple[Candidates, bool]:
        """The candidates, and whether learning is over.

        Short cuts (kept length scales, an old survey, a small population) serve while the rule
        fails. Each is given up before the rule is believed.
        """
        parts = self._parts
        candidates = self._candidates()
        if not self._holds(candidates):
            return candidates, False
        if self._fitted_at < len(self._model.points):
            self._fit(self._model.points, self._model.values, refit=True)
            return self._review()
        recheck = parts.propose is None and parts.estimator.repeats
        while True:
            survey = self._current_survey()
            candidates = self._seen(survey)
            if recheck and not self._holds(candidates):
                return candidates, False
            margin = doubt_margin(self._model)
            doubt = max(band(candidates, margin))
            if parts.guarded and doubt > parts.allowance * candidates.pf:
                return candidates, False
            # More samples are wasted on a pf that is smaller than the doubt about it.
            swamped = doubt > candidates.pf and not _too_few(candidates, margin)
            if swamped or not parts.estimator.enlarge(survey):
                return candidates, True
            self._survey = None

    def _candidates(self) -> Candidates:
        if self._parts.propose:
            self._problem.progress("learning")
            points = self._parts.propose(self._model)
            return assess(self._model, points, np.zeros(len(points)), math.nan)
        survey, runs = self._survey, len(self._model.points)
        if survey is None or runs - self._surveyed_at >= runs // (3 if survey.lasting else 10):
            survey = self._current_survey()
        return self._seen(survey)

    def _seen(self, survey: Survey) -> Candidates:
        candidates = survey.seen_by(self._model)
        if self._parts.propose is None and self._reported != len(self._model.points):
            self._reported = len(self._model.points)
            self._problem.progress("learning", candidates.pf)
        return candidates

    def _current_survey(self) -> Survey:
        if self._survey is None or self._surveyed_at < len(self._model.points):
            self._survey = self._parts.estimator.survey(self._model, doubt_margin(self._model))
            self._surveyed_at = len(self._model.points)
        return self._survey

    def _holds(self, candidates: Candidates) -> bool:
        return not len(candidates.points) or self._parts.stop(candidates)

    def _choose(self, candidates: Candidates, count: int) -> Array:
        """The best candidates, each chosen as if those before it had confirmed the model."""
        chosen = []
        while True:
            scores = self._parts.learning(candidates)
            chosen.append(candidates.points[scores.argmax()])
            if len(chosen) == count or len(scores) == 1:
                return np.array(chosen)
            believed = candidates.model.believing(chosen[-1][None])
            candidates = assess(believed, candidates.points, candidates.weights, candidates.pf)

    def _likeliest_failure(self) -> Array:
        """A pf is not believed until a run has failed, so run the point surest to."""
        if not self._searches:
            self._problem.transition("search", "the stopping rule holds, but no run has failed")
        self._searches += 1
        failures = self._current_survey().sampled.failures
        if failures:
            points = failures.points
        else:
            points = self._rng.standard_normal((4096, self._problem.dimension))
            points *= self._rng.uniform(2, 8, (4096, 1)) / np.linalg.norm(points, axis=1)[:, None]
        mean, std = self._model.predict(points)
        return points[[np.argmin(mean / std)]]

    def _add(self, u: Array) -> None:
        values = np.append(self._model.values, valued(self._problem, u, self._parts.name))
        # One more point hardly moves the length scales of a large model.
        refit = len(values) < 50 or len(values) > 1.08 * self._fitted_at
        self._fit(np.vstack([self._model.points, u]), values, refit)

    def _fit(self, points: Array, values: Array, refit: bool) -> None:
        self._model = self._parts.fit(points, values, start=self._model, refit=refit)
        if refit:
            self._fitted_at = len(points)
            self._surveyed_at = min(self._surveyed_at, len(points) - 1)

    def _finish(self, ending: Ending) -> Estimate:
        parts, model = self._parts, self._model
        self._problem.transition("estimation", ending.value)
        if ending is Ending.SATISFIED:
            survey, margin = self._current_survey(), doubt_margin(model)
        else:
            # A model cut short is surer of itself than it should be.
            margin = 2 * doubt_margin(model)
            survey = parts.estimator.survey(model, margin)
            while _too_few(survey.seen_by(model), margin) and parts.estimator.enlarge(survey):
                survey = parts.estimator.survey(model, margin)
        sampled = parts.estimator.estimate(model, survey)
        doubt = band(survey.seen_by(model), margin)
        aims = parts.estimator.cov, parts.allowance
        estimate = verdict(ending, model, sampled, doubt, aims, self._problem.earlier())
        self._problem.progress("estimation", estimate.pf, estimate.interval)
        return replace(estimate, failures=sampled.failures, surrogate=model)


def _too_few(candidates: Candidates, margin: float) -> bool:
    """Whether too few points may fail to give even a rough bound."""
    return bool(np.count_nonzero(candidates.mean < margin * candidates.std) < 300)
