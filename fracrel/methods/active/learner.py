"""The loop: fit, weigh the doubt, run where it is worth most, and stop when little is left."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from fracrel.arrays import Array

from ..interface import Estimate, Problem
from ..surrogates.boundary import Coordinates, Named
from ..surrogates.boundary.coordinates import MANY
from .best_runs import averaging_runs, best_runs
from .checks import ROUGHLY, Checks
from .crashes import Crashes
from .guidance import Survey
from .margins import each_margin
from .noise import NoiseForecast
from .pf_range import PfRange, pf_range
from .population import SMALLEST, Sampler
from .probes import first_design
from .undecided import Undecided

# The interval. Shares of the tolerance: the standard error of the last sampling, and an allowance
# for what no surrogate can know, its own misfit.
_SAMPLING, _ALLOWANCE = 0.09, (0.5, 0.8)
_HARDNESS = (7, 12)  # over which the allowance grows: such a G has features that the fit smooths
_TOO_COARSE = 0.35  # a last sampling error above this share is reported, not made up for by runs
_WARINESS, _WARY_ALLOWANCE = 2.0, 0.2  # short of convergence, the fit is trusted less

# Stopping.
_STREAK = 2  # runs in a row that must come out as predicted
_NEARLY = 2.0  # one of them with the fit already within this many tolerances
_WORTH_A_LOOK = 1.1  # tolerances, by a step's own rough sample
_PAUSE = 1.04  # the runs grow by this factor between closer looks, which are dear

# Effort: undecided points and limit states from each member, in a step and in a closer look.
_STEP, _CLOSER = (110, 160), (300, 500)
_MOST_UNDECIDED = 420  # memory goes as its square
_GUIDED = 2.0  # times as many points beside a guide
_FIRST_LOOK = 0.009  # sampling finer than this waits until the surrogate is known to be enough
_AVERAGING = 0.04  # under noise one run moves the fit little, so a step adds this share of runs
_STRIDE = 1.5  # standard deviations by which the next run may go beyond the farthest so far


class Learner:
    """One study by the method `active`."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        coordinates = Coordinates(problem.mixing, problem.marginals, problem.jumps)
        self._survey = Survey(problem.guide, coordinates, rng)
        self._belief = Named(self._survey.belief, problem.margins)
        self._sampler = Sampler(self._belief, problem.dimension, rng)
        self._crashes = Crashes(problem.on_crash, coordinates, rng)
        self._checks = Checks(problem, self._belief, self._crashes.answers, rng)
        self._forecast = NoiseForecast(problem)
        self._u, earlier = problem.earlier()
        self._answers = np.where(problem.crashed(self._u), np.nan, earlier)
        self._phase = "regression"
        self._streak = self._confirmed = self._next_look = 0
        self._sampling = _SAMPLING * problem.tolerance
        self._found = PfRange(0.0, 0.0, 1.0, 1.0)

    @property
    def _allowance(self) -> float:
        share = np.interp(self._checks.hardness, _HARDNESS, _ALLOWANCE)
        return float(share) * self._problem.tolerance

    def learn(self) -> Estimate:
        design = first_design(self._u, self._problem.batch, self._rng)
        step: Array | Estimate = self._survey.first_runs(design, self._problem.batch)
        while not isinstance(step, Estimate):
            # The run at the medians, which comes first, is always in the budget.
            if len(u := step[: max(self._problem.remaining, not len(self._u))]):
                g = self._problem(u)
                self._answers = np.r_[self._answers, np.where(self._problem.crashed(u), np.nan, g)]
                self._u = np.vstack([self._u, u])
            step = self._next()
        self._problem.progress(self._phase, step.pf, step.interval)
        return step

    def _next(self) -> Array | Estimate:
        """The next runs, or the answer."""
        problem, checks = self._problem, self._checks
        self._fit(thorough=False)
        if problem.remaining and len(runs := self._survey.next_runs(self._g)):
            return runs
        undecided, found = self._weigh()
        problem.progress(self._phase, found.pf or None, found.interval(0.0))
        if not self._traits.noise:
            checks.count_step(found, self._survey.followed)
        elif problem.remaining and len(twins := checks.noise_tests(self._u, self._g)):
            return twins
        if why := self._forecast.out_of_reach(self._traits.noise, found, self._allowance):
            return self._unfinished(why)
        if found.doubt < ROUGHLY and self._unanswered(undecided):
            trials = self._crashes.trials(undecided.population, problem.batch)
            return self._unfinished("") if trials is None or not problem.remaining else trials
        if problem.remaining and (scouts := self._belief.scouts(problem.batch)):
            return np.array(scouts)
        audits = self._u[:0]
        if (self._g <= 0).any():
            ready = self._ready(undecided, found)
            probes = checks.other_regions(self._u, self._g, found, ready, self._branched)
            if not len(probes) and found.doubt < ROUGHLY and self._phase == "regression":
                audits = checks.flanks.due(self._u[~np.isnan(self._g)], undecided.population)
            if ready and not len(probes) + len(audits):
                audits = checks.audits(self._u, self._g, undecided.population, found)
                if not len(audits) and (estimate := self._conclude()) is not None:
                    return estimate
        else:
            guided = self._phase == "regression" and len(undecided) > 0
            if (outward := checks.first_failure(self._u, self._g, found, guided)) is None:
                return self._unfinished("The search ended")
            probes = outward
        if not problem.remaining:
            return self._unfinished("The budget of calls ran out")
        if len(probes):
            problem.progress("probing", found.pf or None, found.interval(0.0))
        best = self._best(undecided, found, problem.batch - len(probes) - len(audits))
        checks.audited += len(audits)
        if found.doubt < _NEARLY * problem.tolerance:
            self._confirmed += len(best) + len(audits)
        if found.doubt < ROUGHLY:
            checks.visits.count(np.vstack([audits, best]))
        return np.vstack([probes, audits, best])

    def _best(self, undecided: Undecided, found: PfRange, count: int) -> Array:
        """The runs that refine the surrogate, in the room that checks have left in the batch."""
        if self._traits.noise and found.doubt < ROUGHLY and count == self._problem.batch:
            count = max(count, int(_AVERAGING * len(self._g)))
            return averaging_runs(undecided, count, self._crashes.answers)
        return best_runs(undecided, count, self._crashes.answers) if count else self._u[:0]

    def _fit(self, thorough: bool) -> None:
        self._g = self._crashes.read(self._u, self._answers, self._found.pf)
        self._belief.fit(self._u, self._g, thorough)
        traits = self._traits = self._belief.traits()
        self._branched = traits.branches > 1
        for passed in traits.tests:
            self._streak = self._streak + 1 if passed else 0
        if not self._streak:
            self._confirmed = self._checks.audited = 0
        phase = "classification" if traits.classifying else "regression"
        if phase != self._phase:
            self._phase = phase
            reason = traits.classifying or "the values place the boundary again"
            self._problem.transition(phase, reason)

    def _weigh(self, error: float = 0.0, wariness: float = 1.0) -> tuple[Undecided, PfRange]:
        """What is still unknown: roughly, or with pf sampled to a relative standard `error`."""
        floor = max(SMALLEST, float(ndtr(-np.linalg.norm(self._u, axis=1).max() - _STRIDE)))
        sampler, (size, draws) = self._sampler, _CLOSER if error else _STEP
        # Errors that differ from point to point cancel in pf, which only a larger sample shows.
        growth = max(1.0, self._problem.dimension / MANY, _GUIDED * self._survey.followed)
        size = min(int(size * growth), _MOST_UNDECIDED)
        population = sampler.refined(floor, error, wariness) if error else sampler.next(floor)
        undecided = Undecided(self._belief, population, size, self._rng)
        self._found = pf_range(undecided, draws, self._rng, self._survey.followed)
        return undecided, self._found

    def _width(self, found: PfRange) -> float:
        """The half-width that the last sampling would leave, in tolerances."""
        refined = replace(found, sampling=self._sampling)
        return refined.half_width(self._allowance) / self._problem.tolerance

    def _unanswered(self, undecided: Undecided) -> bool:
        return self._crashes.share(undecided.population) > self._problem.tolerance

    def _ready(self, undecided: Undecided, found: PfRange) -> bool:
        """Whether the fit is tested, and near enough the tolerance for a closer look."""
        tested = (self._streak >= _STREAK and self._confirmed > 0) or not len(undecided)
        due = len(self._g) >= self._next_look or not self._problem.remaining
        return tested and due and self._width(found) <= _WORTH_A_LOOK

    def _conclude(self) -> Estimate | None:
        """The answer, or None where the closer look calls for more runs."""
        self._next_look = int(_PAUSE * len(self._g))
        self._fit(thorough=True)
        if self._traits.contradicted:
            return None
        tolerance = self._problem.tolerance
        error = _SAMPLING * tolerance
        if error < 0.5 * _FIRST_LOOK and self._width(self._weigh(_FIRST_LOOK)[1]) > 1:
            return None
        undecided, found = self._weigh(error)
        if self._unanswered(undecided):
            return None
        warnings = []
        if not (self._g > 0).any():
            warnings.append("Every run failed, even at the medians. Check the sign of G.")
        elif found.half_width(self._allowance) > tolerance:
            if found.sampling < _TOO_COARSE * tolerance:
                self._sampling = found.sampling
                return None
            warnings.append("The surrogate could not be sampled finely enough for this tolerance.")
        return self._estimate(undecided, found.pf, found.interval(self._allowance), warnings)

    def _unfinished(self, why: str) -> Estimate:
        """The answer of a study that stops short. Crashes that stop it say why themselves."""
        self._fit(thorough=True)
        error = max(_SAMPLING * self._problem.tolerance, _FIRST_LOOK)
        undecided, found = self._weigh(error, _WARINESS)
        low, high = found.interval(_WARY_ALLOWANCE)
        pf = max(found.pf, SMALLEST) if (self._g <= 0).any() or not why else None
        unsearched = self._checks.unsearched(self._u, self._g, pf, self._branched)
        if pf is None:
            high = max(high, unsearched, SMALLEST)
            warning = (
                f"{why} with no failure found. pf is given as an upper bound, which takes it that "
                f"no narrow failure region hides between the runs."
            )
            estimate = self._estimate(undecided, high, (0.0, high), [warning])
            return replace(estimate, failures=None)
        warnings = [f"{why or 'The study stopped'} before the interval met the tolerance."]
        warnings += self._forecast.advice()
        if unsearched:
            warnings.append("The search for other failure regions is not complete.")
        return self._estimate(undecided, pf, (low, min(max(high + unsearched, pf), 1.0)), warnings)

    def _estimate(
        self, undecided: Undecided, pf: float, interval: tuple[float, float], warnings: list[str]
    ) -> Estimate:
        population, tolerance = undecided.population, self._problem.tolerance
        failures, unseen = population.failures(self._rng), self._checks.unseen(self._u)
        estimate = Estimate(
            pf,
            interval,
            not warnings,
            warnings,
            failures,
            surrogate=self._belief.mean,
            noise=self._traits.noise,
            margins=each_margin(
                self._belief, self._checks.visits, self._problem, pf, unseen, self._rng
            ),
            guidance=self._survey.guidance(failures),
        )
        share = self._crashes.share(population)
        return self._crashes.judged(estimate, share, tolerance)
