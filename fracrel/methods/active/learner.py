"""The loop: fit, weigh the doubt, run where it is worth most, and stop when little is left."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from fracrel.arrays import Array

from ..interface import Estimate, Problem
from ..surrogates.boundary import Coordinates, Ensemble
from ..surrogates.kernels import squared_distances
from .doubt import Doubt, Spread
from .population import SMALLEST, Sampler
from .probes import Probes, first_design

# Shares of the tolerance: the standard error of the last sampling, and an allowance for what no
# surrogate can know, its own misfit.
_SAMPLING, _ALLOWANCE = 0.09, (0.5, 0.8)
_HARDNESS = (7, 12)  # over which the allowance grows
# Probes start once pf is known this well, so that their values help the fit too.
_ROUGHLY = 0.4
# A run confirms the fit only if the fit was already within this many tolerances.
_NEARLY = 2.0
_LEARNT = 0.12
_AUDITS = 5
# Above this pf, a region that matters could lie between the medians and the boundary, and a few
# likely points stand a fair chance of meeting it.
_COMMON, _LIKELY_RUNS = 0.04, 3


class Learner:
    """One study by the method `active`."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        coordinates = Coordinates(problem.mixing, problem.marginals, problem.jumps)
        self._ensemble = Ensemble(coordinates, rng)
        self._sampler = Sampler(self._ensemble, problem.dimension, rng)
        self._probes = Probes(problem.mixing, rng)
        self._u, self._g = problem.earlier()
        self._phase = "regression"
        self._confirmed = self._audited = self._next_search = self._likely_runs = 0
        self._effort = 0.0
        self._sampling = _SAMPLING * problem.tolerance

    @property
    def _hardness(self) -> float:
        """The runs spent on learning G roughly, over those that a plain G takes."""
        return self._effort / (12 + 0.8 * self._problem.dimension)

    @property
    def _allowance(self) -> float:
        """A G that took many times the usual runs has features that the fit still smooths over."""
        share = np.interp(self._hardness, _HARDNESS, _ALLOWANCE)
        return float(share) * self._problem.tolerance

    def learn(self) -> Estimate:
        problem = self._problem
        self._run(first_design(self._u, problem.batch, self._rng))
        while True:
            doubt = self._weigh(final=False)
            spread = doubt.spread(160)
            problem.progress(self._phase, spread.pf or None, spread.interval(0.0))
            if spread.doubt > _LEARNT:
                # Runs made together teach less than runs made in turn.
                self._effort += np.sqrt(problem.batch)
            if not self._ensemble.streak:
                self._confirmed = self._audited = 0
            audits = self._u[:0]
            if (self._g <= 0).any():
                ready = self._ready(doubt, spread)
                probes = self._other_regions(spread, ready)
                if ready and not len(probes):
                    audits = self._audits(doubt, spread)
                    if not len(audits) and (estimate := self._conclude()) is not None:
                        return estimate
            elif (found := self._first_failure(doubt, spread)) is not None:
                probes = found
            else:
                return self._unfinished("The search ended")
            if not problem.remaining:
                return self._unfinished("The budget of calls ran out")
            if len(probes):
                problem.progress("probing", spread.pf or None, spread.interval(0.0))
            best = doubt.best_runs(problem.batch - len(probes) - len(audits))
            self._audited += len(audits)
            if spread.doubt < _NEARLY * problem.tolerance:
                self._confirmed += len(best)
            self._run(np.vstack([probes, audits, best]))

    def _run(self, u: Array) -> None:
        u = u[: self._problem.remaining]
        if len(u):
            self._g = np.r_[self._g, self._problem(u)]
            self._u = np.vstack([self._u, u])

    def _first_failure(self, doubt: Doubt, spread: Spread) -> Array | None:
        """The probes to run while nothing has failed, or None to give up."""
        runs, patience = len(self._g), 40 + 10 * self._problem.dimension
        probes = self._probes.outward(self._u[self._g > 0], self._problem.batch)
        if not len(probes) and (spread.high < 10 * SMALLEST or runs > patience):
            return None
        # Values point the way, so probes wait until they have had their chance.
        guided = self._phase == "regression" and len(doubt) and (runs < patience / 2 or runs % 2)
        return probes[:0] if guided else probes

    def _audits(self, doubt: Doubt, spread: Spread) -> Array:
        """Runs on the boundary where pf lies, sure or not: more of them if G is hard."""
        exact = spread.doubt < 0.3 * self._problem.tolerance
        hard = max(int(3 * (self._hardness - 1)), 0 if exact else 1)
        due = _AUDITS if doubt.population.scattered else min(hard, _AUDITS)
        count = min(due - self._audited, self._problem.batch)
        points = doubt.population.on_boundary(self._ensemble, 5 * count, self._rng)
        return points[np.argsort(-squared_distances(points, self._u).min(axis=1))[:count]]

    def _other_regions(self, spread: Spread, ready: bool) -> Array:
        tolerance, batch = self._problem.tolerance, self._problem.batch
        # A batch has room for probes sooner, and keeps part of it for the boundary.
        if spread.doubt > max(_ROUGHLY * batch, tolerance) or (
            not ready and len(self._g) < self._next_search
        ):
            return self._u[:0]
        count = batch if spread.doubt < tolerance else (batch + 1) // 2
        if spread.pf > _COMMON and self._likely_runs < _LIKELY_RUNS:
            self._likely_runs += count
            return self._probes.within(self._u, count)
        hidden = np.clip(2 * tolerance, 0.05, 0.2) * spread.pf
        safe = self._u[self._g > 0]
        probes = self._probes.around(self._ensemble, safe, hidden, self._hardness, count)
        # A search that finds no probe worth running is dear, and would find none next time.
        self._next_search = 0 if len(probes) else int(1.2 * len(self._g))
        return probes

    def _ready(self, doubt: Doubt, spread: Spread) -> bool:
        """Whether the fit is tested, and near enough the tolerance for a closer look."""
        tolerance = self._problem.tolerance
        refined = replace(spread, sampling=self._sampling)
        tested = (self._ensemble.streak >= 2 and self._confirmed > 0) or not len(doubt)
        return tested and refined.half_width(self._allowance) <= 1.1 * tolerance

    def _weigh(self, final: bool) -> Doubt:
        self._ensemble.fit(self._u, self._g, thorough=final)
        reason = self._ensemble.classifying
        phase = "classification" if reason else "regression"
        if phase != self._phase:
            self._phase = phase
            self._problem.transition(phase, reason or "the values place the boundary again")
        # The next run goes no more than a few steps beyond the farthest so far.
        floor = max(SMALLEST, float(ndtr(-np.linalg.norm(self._u, axis=1).max() - 1.5)))
        if final:
            error = _SAMPLING * self._problem.tolerance
            return Doubt(self._ensemble, self._sampler.refined(floor, error), 300, self._rng)
        return Doubt(self._ensemble, self._sampler.next(floor), 110, self._rng)

    def _conclude(self) -> Estimate | None:
        """The answer, or None where the closer look calls for more runs."""
        doubt = self._weigh(final=True)
        tolerance, spread = self._problem.tolerance, doubt.spread(500)
        warnings = []
        if self._ensemble.contradicts(self._u, self._g):
            return None
        if not (self._g > 0).any():
            warnings.append("Every run failed, even at the medians. Check the sign of G.")
        elif spread.half_width(self._allowance) > tolerance:
            if spread.sampling < 0.35 * tolerance:
                self._sampling = spread.sampling
                return None
            warnings.append("The surrogate could not be sampled finely enough for this tolerance.")
        return self._estimate(doubt, spread.pf, spread.interval(self._allowance), warnings)

    def _unfinished(self, why: str) -> Estimate:
        # Short of convergence the fit is less to be trusted than it believes.
        self._ensemble.wariness = 2.0
        doubt = self._weigh(final=True)
        spread = doubt.spread(500)
        low, high = spread.interval(0.2)
        safe = self._u[self._g > 0]
        if not (self._g <= 0).any():
            distance = self._probes.cleared(safe)
            high = max(high, float(ndtr(-distance)), SMALLEST)
            warning = (
                f"{why} with no failure found. pf is given as an upper bound, which takes it that "
                f"no narrow failure region hides between the runs."
            )
            return self._estimate(None, high, (0.0, high), [warning])
        warnings = [f"{why} before the interval met the tolerance."]
        pf = max(spread.pf, SMALLEST)
        if len(self._probes.around(self._ensemble, safe, 0.2 * pf, self._hardness, 1)):
            high = min(high + float(ndtr(-self._probes.cleared(safe))), 1.0)
            warnings.append("The search for other failure regions is not complete.")
        return self._estimate(doubt, pf, (low, max(high, pf)), warnings)

    def _estimate(
        self, doubt: Doubt | None, pf: float, interval: tuple[float, float], warnings: list[str]
    ) -> Estimate:
        self._problem.progress(self._phase, pf, interval)
        failures = doubt.population.failures(self._rng) if doubt is not None else None
        return Estimate(
            pf, interval, not warnings, warnings, failures, surrogate=self._ensemble.mean
        )
