"""Adaptive regression and classification on subset levels (Chocat et al. 2019)."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from ..caveats import NO_FAILURE, OUT_OF_CALLS
from ..interface import Estimate, Method, Problem
from ..sampling import Level, rare_event
from .classification import Classification, Review
from .regression import Regression
from .runs import Runs, farthest, on_sphere

_LEFT_OUT = (
    "The interval covers the sampling error and an empirical measure of the classifier's error. "
    "It leaves out any failure region that the runs did not find."
)
_NO_SAFE_RUN = "Every run failed, so nothing places the limit state; pf may be anything up to 1."
_NO_ROOM = "The classifier could not be improved further: its runs may contradict each other."
_RESTS_ON_KRIGING = "The bound rests on the Kriging model of G, and leaves out that model's error."
_RADII = (1.5, 3.0, 4.5, 6.0, 8.0)
# The part of the tolerance that is given to sampling on the classifier.
_SAMPLING = 0.3


class ArcSubset(Method):
    """Kriging leads the subset levels to failure; a support vector machine then places it."""

    name: ClassVar[str] = "arc-subset"
    samples: int = Field(5000, ge=500, le=200_000)
    """The points of each level, on the Kriging model."""
    level_probability: float = Field(0.1, ge=0.02, le=0.5)
    """The share of a level that seeds the next."""
    level_runs: int | None = Field(None, ge=2)
    """The runs placed at each level; by default 2 an input, and at least 4."""
    failed_runs: int | None = Field(None, ge=1)
    """The failed runs that end regression; by default 2 an input."""

    def run(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        runs, usual = Runs(problem), 2 * problem.dimension
        regression = Regression(
            runs,
            rng,
            self.samples,
            self.level_probability,
            self.level_runs or max(usual, 4),
            self.failed_runs or usual,
        )
        level, reason = regression.descend()
        if not runs.both_signs and problem.remaining:
            problem.transition("search", reason)
            reason = _search(runs, rng)
        if not runs.both_signs:
            return self._one_sign(runs, level)
        problem.transition("classification", reason)
        return _classified(runs, rng)

    def _one_sign(self, runs: Runs, level: Level) -> Estimate:
        if runs.failed.any():
            return Estimate(1.0, (0.0, 1.0), False, (_NO_SAFE_RUN,))
        # The newest levels have had the fewest runs, so the bound steps back by two.
        bound = min(max(level.probability / self.level_probability**2, 1e-12), 1.0)
        return Estimate(bound, (0.0, bound), False, (NO_FAILURE, _RESTS_ON_KRIGING))


def _search(runs: Runs, rng: np.random.Generator) -> str:
    """Go outwards in all directions until both signs have been seen."""
    dimension = runs.problem.dimension
    runs.add(np.zeros((1, dimension)))
    for radius in _RADII:
        if not runs.both_signs:
            shell = farthest(on_sphere(radius, dimension, rng), runs.points[:0], 2 * dimension + 4)
            runs.add(shell)
    return "a search outwards from the medians found runs of both signs"


def _classified(runs: Runs, rng: np.random.Generator) -> Estimate:
    problem = runs.problem
    phase, probes = Classification(runs, rng), 2 * problem.dimension + 4
    allowed = problem.tolerance * math.sqrt(1 - _SAMPLING**2)
    step = max(problem.batch, 1 + problem.dimension // 5)
    review, probed_at, settled, stuck = phase.review(), math.inf, False, 0
    while problem.remaining and not settled and stuck < 3:
        # A smaller pf makes farther regions matter, so it calls for new probes.
        if review.pf < probed_at / 5 and max(review.below, review.above) < 2:
            clear = phase.probe(review.pf, probes)
            probed_at = review.pf if clear else math.inf
        goal, added = len(runs.points) + max(4, len(runs.points) // 16), True
        while added and len(runs.points) < goal:
            added = phase.enrich(step)
        stuck = 0 if added else stuck + 1
        review = phase.review()
        low, high = _widened(review, review.pf, (review.pf, review.pf))
        problem.progress("classification", review.pf, (low, high))
        settled = high - low <= 2 * allowed * review.pf and probed_at / 5 <= review.pf
        settled = settled and problem.remaining > 0 and phase.confirm(review.pf, probes)
    # Stopping at the first small error favours one that is small by luck, so no less is claimed.
    least = 0.98 * math.asinh(allowed)
    if review.below + review.above < 2 * least:
        review = replace(review, below=least, above=least)
    return _estimate(phase, review, settled, rng)


def _estimate(
    phase: Classification, review: Review, settled: bool, rng: np.random.Generator
) -> Estimate:
    problem = phase.runs.problem
    sampled = rare_event(
        phase.separator.anchored,
        problem.dimension,
        rng,
        max_calls=2_000_000,
        tolerance=0.8 * _SAMPLING * problem.tolerance,
    )
    if not sampled.pf:
        return Estimate(review.pf, (0.0, 1.0), False, (OUT_OF_CALLS, _LEFT_OUT))
    sampled = replace(sampled, interval=_widened(review, sampled.pf, sampled.interval))
    converged = settled and sampled.within(problem.tolerance)
    why = sampled.doubt or (_NO_ROOM if problem.remaining else OUT_OF_CALLS)
    return Estimate(
        sampled.pf,
        sampled.interval,
        converged,
        (_LEFT_OUT,) if converged else (why, _LEFT_OUT),
        sampled.failures,
        surrogate=phase.separator,
    )


def _widened(review: Review, pf: float, sampling: tuple[float, float]) -> tuple[float, float]:
    """The sampling interval, with the classifier's error added in quadrature."""
    below = math.hypot(review.below, math.log(pf / sampling[0])) if sampling[0] else math.inf
    above = math.hypot(review.above, math.log(sampling[1] / pf))
    return pf * math.exp(-below), math.exp(min(math.log(pf) + above, 0.0))
