"""When to probe for unseen failure regions, and when to audit the boundary already found."""

import numpy as np
from scipy.special import ndtr, ndtri

from fracrel.arrays import Array, Vectorised

from ..interface import Problem
from ..surrogates.boundary import Named
from ..surrogates.kernels import squared_distances
from .flanks import Flanks
from .margins import Visits
from .pf_range import PfRange
from .population import SMALLEST, Population
from .probes import Probes
from .rim import Rim

# Hardness is the runs spent on learning G roughly, over those that a plain G takes.
_LEARNT = 0.12  # the doubt at which G is learnt roughly
_PLAIN_RUNS = (12, 0.8)  # a plain G takes this many, and this many more for each input
_GUIDED_HARDNESS = 0.85  # at most, while a guide agrees: it has shown that G is plain

_PATIENCE = (40, 10)  # runs with no failure before giving up, likewise
ROUGHLY = 0.4  # probes start at this doubt, so that their values help the fit too
_HIDDEN = (0.05, 0.2)  # a region is sought if its share of pf is two tolerances, held within these
_PAUSE = 1.2  # the runs grow by this factor after a search that finds no probe, which is dear
# Above this pf, a region that matters could lie between the medians and the boundary, and a few
# likely points stand a fair chance of meeting it.
_COMMON, _LIKELY_RUNS = 0.04, 3

_EXACT = 0.3  # a fit whose doubt is under this share of the tolerance needs no audit
_AUDITS_PER_HARDNESS, _MOST_AUDITS = 3, 5
_AUDIT_CHOICE = 5  # boundary points drawn for each audit, of which the loneliest is run
# Tolerances by which one run's noise moves pf, if it must not go unseen. Less is let pass until a
# twin has been run, since a few other runs may agree by chance.
_TELLING_NOISE = (0.45, 0.9)
_TWIN_STEP = 0.15  # standard deviations: far enough to remesh, near enough to be foreseen
_LEAST_TWINS, _MOST_TWINS = 2, 4  # to bear noise out, and to rule it out


class Checks:
    """The runs that are made not to refine the surrogate, but in case it is wrong."""

    def __init__(
        self, problem: Problem, belief: Named, answers: Vectorised, rng: np.random.Generator
    ) -> None:
        self._problem, self._belief, self._answers, self._rng = problem, belief, answers, rng
        self._probes = Probes(problem.mixing, belief, answers, rng)
        self.flanks = Flanks(problem.mixing, belief, answers, rng)
        self._rim = Rim(belief, problem.tolerance, answers, rng)
        self._next_search = self._likely_runs = self._twinned = 0
        self.hardness = 0.0
        self.audited = 0
        self.visits = Visits(belief, problem.tolerance, rng)

    def count_step(self, found: PfRange, guided: bool) -> None:
        if found.doubt > _LEARNT and not (guided and self.hardness > _GUIDED_HARDNESS):
            plain = _PLAIN_RUNS[0] + _PLAIN_RUNS[1] * self._problem.dimension
            # Runs made together teach less than runs made in turn.
            self.hardness += np.sqrt(self._problem.batch) / plain

    def first_failure(self, u: Array, g: Array, found: PfRange, guided: bool) -> Array | None:
        """The probes to run while nothing has failed, or None to give up."""
        patience = _PATIENCE[0] + _PATIENCE[1] * self._problem.dimension
        probes = self._probes.outward(u[g > 0], self._problem.batch)
        if not len(probes) and (found.high < 10 * SMALLEST or len(g) > patience):
            return None
        # Values point the way, so probes wait until they have had their chance.
        return probes[:0] if guided and (len(g) < patience / 2 or len(g) % 2) else probes

    def other_regions(
        self, u: Array, g: Array, found: PfRange, ready: bool, branched: bool
    ) -> Array:
        """The probes to run once something has failed."""
        tolerance, batch = self._problem.tolerance, self._problem.batch
        # A batch has room for probes sooner, and keeps part of it for the boundary.
        if found.doubt > max(ROUGHLY * batch, tolerance) or (
            not ready and len(g) < self._next_search
        ):
            return u[:0]
        count = batch if found.doubt < tolerance else (batch + 1) // 2
        if found.pf > _COMMON and self._likely_runs < _LIKELY_RUNS:
            self._likely_runs += count
            return self._probes.within(u, count)
        hidden = np.clip(2 * tolerance, *_HIDDEN) * found.pf
        probes = self._probes.around(u[g > 0], hidden, self.hardness, branched, count)
        self._next_search = 0 if len(probes) else int(_PAUSE * len(g))
        return probes

    def audits(self, u: Array, g: Array, population: Population, found: PfRange) -> Array:
        """Runs on the boundary where pf lies, sure or not: more of them if G is hard."""
        telling = _shift(found.pf, _TELLING_NOISE[self._twinned > 0] * self._problem.tolerance)
        if self._twinned < _MOST_TWINS and self._belief.may_be_noisy(telling):
            return self._twins(u, g)
        if len(points := self.visits.due(population)[: self._problem.batch]):
            return points
        if len(points := self._rim.due(u, g, population)):
            return points
        exact = found.doubt < _EXACT * self._problem.tolerance
        hard = max(int(_AUDITS_PER_HARDNESS * (self.hardness - 1)), 0 if exact else 1)
        scattered = population.scattered and not self.visits.several
        due = _MOST_AUDITS if scattered else min(hard, _MOST_AUDITS)
        count = min(due - self.audited, self._problem.batch)
        points = population.on_boundary(self._belief, _AUDIT_CHOICE * count, self._rng)
        worth = squared_distances(points, u).min(axis=1) * self._answers(points)
        return points[np.argsort(-worth)[:count]]

    def noise_tests(self, u: Array, g: Array) -> Array:
        """Twins for a fit that sees noise: a shape that it cannot follow looks just the same."""
        return self._twins(u, g) if self._twinned < _LEAST_TWINS else u[:0]

    def _twins(self, u: Array, g: Array) -> Array:
        """Runs in line with the closest pair near the boundary, where only noise can surprise."""
        near = u[np.argsort(np.abs(g))[: max(2, np.isfinite(g).sum() // 2)]]
        gaps = np.sqrt(squared_distances(near, near)) + np.diag(np.full(len(near), np.inf))
        start, end = near[list(np.unravel_index(gaps.argmin(), gaps.shape))]
        count = min(self._problem.batch, _MOST_TWINS)
        self._twinned += count
        steps = _TWIN_STEP * np.arange(1, count + 1) / gaps.min()
        # Between the two if there is room, else beyond; and never on an earlier twin.
        steps *= (1 if steps[-1] < 0.5 else -1) * self._rng.uniform(0.9, 1.1)
        return np.asarray(start + steps[:, None] * (end - start))

    def unsearched(self, u: Array, g: Array, pf: float | None, branched: bool) -> float:
        """The probability that a region may have if probes are still due, or none has failed."""
        safe = u[g > 0]
        if pf and not len(self._probes.around(safe, _HIDDEN[1] * pf, self.hardness, branched, 1)):
            return 0.0
        return self.unseen(safe)

    def unseen(self, safe: Array) -> float:
        """The most probability that a region is taken to have if none of these runs is in it."""
        return float(ndtr(-self._probes.cleared(safe)))


def _shift(pf: float, share: float) -> float:
    """How far a flat boundary must move, in standard deviations, to change pf by a share."""
    pf = float(np.clip(pf, SMALLEST, 0.5))
    return float(share * pf * np.sqrt(2 * np.pi) * np.exp(ndtri(pf) ** 2 / 2))
