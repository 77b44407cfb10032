"""Named margins in a study: the runs that each is owed, and each one's own pf at the end."""

from collections import Counter

import numpy as np

from fracrel.arrays import Array

from ..interface import Estimate, Problem
from ..surrogates.boundary import Belief, Coordinates, Named, Silent, margin
from .pf_range import pf_range
from .population import SMALLEST, Population, Sampler
from .undecided import Undecided

_VISITS = 2  # runs on each margin's own boundary: one to place it, and one to test that
_MATTERS = 0.3  # for a margin whose share of pf is this many tolerances
_CHOICE = 200  # boundary points that show those shares

_SAMPLING = (0.2, 0.01)  # the standard error, as a share of the tolerance, and its least value
_SIZE, _DRAWS = 150, 200
# No run was chosen for one margin's own sake, so its fit is trusted less than the part's.
_WARINESS, _ALLOWANCE = 1.5, 0.08
_FROM_AFAR = 0.3  # the allowance for a margin with no runs made on its own boundary
_NEXT_TO_NOTHING = 0.01  # of the part's pf: a margin that never failed is bounded no lower
_MOST_RUNS = 120  # from another method, to fit one margin to


class Visits:
    """A margin may seem well known from runs that all lie far from its own boundary."""

    def __init__(self, belief: Named, tolerance: float, rng: np.random.Generator) -> None:
        self._belief, self._tolerance, self._rng = belief, tolerance, rng
        self._counts: Counter[int] = Counter()

    @property
    def several(self) -> bool:
        """Whether several margins decide: failures in several directions are then no surprise."""
        return len(self._counts) > 1

    def count(self, u: Array) -> None:
        """Count runs on the boundary towards the margins that decide there."""
        if self._belief.by_name and len(u):
            self._counts.update(self._belief.deciding(u).tolist())

    def enough(self, part: int) -> bool:
        return self._counts[part] >= _VISITS

    def due(self, population: Population) -> Array:
        """A boundary point of each margin that matters and has had too few."""
        if not self._belief.by_name:
            return population.points[:0]
        points = population.on_boundary(self._belief, _CHOICE, self._rng)
        deciding = self._belief.deciding(points)
        parts, first, counts = np.unique(deciding, return_index=True, return_counts=True)
        few = np.array([not self.enough(part) for part in parts.tolist()], bool)
        matters = counts > _MATTERS * self._tolerance * len(points)
        return np.asarray(points[first[few & matters]])


def each_margin(
    belief: Named,
    visits: Visits,
    problem: Problem,
    pf: float,
    unseen: float,
    rng: np.random.Generator,
) -> dict[str, Estimate]:
    """`pf` is the part's, and `unseen` the most that a region may hold which no run has met."""
    found = {}
    for index, (name, part) in enumerate(belief.by_name.items()):
        if isinstance(part, Silent):
            found[name] = Estimate(unseen, (0.0, unseen), False)
        else:
            least = 0.0 if (belief.table[index] <= 0).any() else _NEXT_TO_NOTHING * pf
            allowance = _ALLOWANCE if visits.enough(index) else _FROM_AFAR
            found[name] = _own(part, problem, least, allowance, rng)
    return found


def from_runs(problem: Problem, u: Array, rng: np.random.Generator) -> dict[str, Estimate]:
    """The same for another method's runs: each margin is fitted to those nearest its zero."""
    coordinates = Coordinates(problem.mixing, problem.marginals, problem.jumps)
    margins, found = problem.margins(u), {}
    for name, g in (margins or {}).items():
        rank = np.where(np.arange(len(g)) < _MOST_RUNS // 3, 0.0, np.abs(g))
        rows = np.sort(np.argsort(rank, kind="stable")[:_MOST_RUNS])
        if len(rows) <= problem.dimension + 1 or np.all(g[rows] == g[0]):
            found[name] = Estimate(1.0, (0.0, 1.0), False)
            continue
        part = margin(coordinates, rng)
        part.fit(u[rows], g[rows], thorough=True)
        found[name] = _own(part, problem, SMALLEST, _FROM_AFAR, rng)
    return found


def _own(
    part: Belief, problem: Problem, least: float, allowance: float, rng: np.random.Generator
) -> Estimate:
    """Below `least`, only a bound is given."""
    sampler, tolerance = Sampler(part, problem.dimension, rng), problem.tolerance
    floor = max(least * _NEXT_TO_NOTHING, SMALLEST)
    population = sampler.next(floor)
    if population.pf > least:
        population = sampler.refined(floor, max(_SAMPLING[0] * tolerance, _SAMPLING[1]), _WARINESS)
    found = pf_range(Undecided(part, population, _SIZE, rng), _DRAWS, rng)
    low, high = found.interval(allowance)
    if not found.pf > least:
        low, high = 0.0, max(high, least, SMALLEST)
    sure = low > 0 and high - low <= 2 * tolerance * found.pf
    return Estimate(
        found.pf or high, (low, high), sure, failures=population.failures(rng), surrogate=part.mean
    )
