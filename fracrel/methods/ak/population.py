"""A Monte Carlo population of any size, which is never held in memory.

The population is drawn in spherical shells, each with half the probability of the one inside
it, and each from its own seed. It is gone through from the outside in, block by block. Where
the model is surely safe, one block stands for a whole shell, so that the work grows with the
number of failures and far more slowly than the population.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import chdtrc, chdtri, ndtr

from fracrel.arrays import Array

from ..sampling import Sampled
from ..sampling.sampled import Reservoir, binomial_interval
from ..surrogates.kriging import Kriging
from .estimators import Estimator, Survey

_FIRST, _LARGEST = 3e4, 1e17
_SHELLS = 70
_BLOCK = 8192
_MOST_IN_A_SHELL = 4_000_000
_CANDIDATES = 3000


class Population(Estimator):
    """The same points at every survey, and more of them once the model is good enough."""

    repeats = True

    def __init__(self, dimension: int, cov: float, rng: np.random.Generator) -> None:
        super().__init__(dimension, cov, rng)
        self.size = _FIRST
        self._seed = int(rng.integers(2**63))
        self._rounding = rng.random(_SHELLS)
        self._last_cov = math.inf

    def survey(self, model: Kriging, margin: float) -> Survey:
        doubtful, failures = _LeastCertain(self.dimension, margin), []
        pf = squares = 0.0
        # A failed run may lie on an island too small for one block to find.
        tails = chdtrc(self.dimension, np.sum(model.points[model.values <= 0] ** 2, axis=1))
        with_failed_runs = np.floor(-np.log2(tails + 1e-300))
        enough = max(50_000, 4 / self.cov**2)
        weights = np.zeros(_SHELLS)
        safe_outside = False
        for shell in reversed(range(_SHELLS)):
            mass = 0.5 ** (shell + 1)
            whole = int(self.size * mass + self._rounding[shell])
            if not whole:
                continue
            screened = safe_outside and shell not in with_failed_runs
            seen = failed = possible = 0
            kept = []
            for u in self._blocks(shell, min(whole, _MOST_IN_A_SHELL)):
                mean, std = model.predict(u)
                doubtful.add(u, mean / std, shell)
                if failed < _BLOCK:
                    kept.append(u[mean <= 0])
                seen += len(u)
                failed += int(np.count_nonzero(mean <= 0))
                possible += int(np.count_nonzero(mean <= margin * std))
                if (screened and not possible) or possible > enough:
                    break
            safe_outside = not possible
            weights[shell] = 1 / self.size if seen == whole else mass / seen
            pf += failed * weights[shell]
            squares += failed * weights[shell] ** 2
            if failed:
                failures.append((np.vstack(kept), failed * weights[shell]))
        sampled = self._sampled(min(pf, 1.0), squares, failures)
        return doubtful.survey(sampled, weights)

    def enlarge(self, survey: Survey) -> bool:
        cov = survey.sampled.cov
        # Once the shells that matter are full, a larger population adds nothing.
        full = (
            self.size > 4 * _MOST_IN_A_SHELL and 0.97 * self._last_cov < cov < 1.03 * self._last_cov
        )
        if cov <= self.cov or self.size >= _LARGEST or full:
            return False
        self._last_cov = cov
        self.size *= min(max(1.1 * (cov / self.cov) ** 2, 1.3), 30)
        return True

    def _blocks(self, shell: int, count: int) -> Iterator[Array]:
        """The shell's first `count` points."""
        rng = np.random.default_rng([self._seed, shell])
        radii = _radii(self.dimension, shell)
        for done in range(0, count, _BLOCK):
            z = rng.standard_normal((min(count - done, _BLOCK), self.dimension + 1))
            direction, place = z[:, 1:], ndtr(z[:, 0]) * (len(radii) - 1 - 1e-9)
            node = place.astype(int)
            radius = radii[node] + (place - node) * (radii[node + 1] - radii[node])
            if shell == 0:
                # Near the origin the radius is too steep a function of probability to interpolate.
                near = node < 4
                radius[near] = np.sqrt(chdtri(self.dimension, 1 - ndtr(z[near, 0]) / 2))
            length = np.sqrt(np.einsum("ij,ij->i", direction, direction))
            yield direction * (radius / length)[:, None]

    def _sampled(self, pf: float, squares: float, found: list[tuple[Array, float]]) -> Sampled:
        if not found:
            return Sampled(0.0, binomial_interval(0, self.size), math.inf, 0)
        sample = Reservoir(self.dimension, np.random.default_rng(self._seed))
        for points, mass in found:
            sample.add(points, np.full(len(points), mass / len(points)))
        hits = pf**2 / squares
        cov = math.sqrt((1 - pf) / hits)
        return Sampled(pf, binomial_interval(hits, hits / pf), cov, 0, sample.failures())


@lru_cache(maxsize=4 * _SHELLS)
def _radii(dimension: int, shell: int) -> Array:
    """Radii that cut a shell into equal probabilities, finely enough to interpolate between."""
    radii: Array = np.sqrt(chdtri(dimension, np.linspace(1, 0.5, 257) * 0.5**shell))
    return radii


class _LeastCertain:
    """The points of lowest U in a stream; a random sample of the doubtful ones, if too many."""

    def __init__(self, dimension: int, margin: float) -> None:
        self._margin, self._cutoff, self._doubtful = margin, math.inf, 0
        self._rows: list[Array] = [np.empty((0, dimension + 3))]
        self._count = 0

    def add(self, u: Array, z: Array, shell: int) -> None:
        rank = np.abs(z)
        doubtful = rank < self._margin
        self._doubtful += int(doubtful.sum())
        # Far digits of a coordinate are a lottery number that a point keeps between surveys.
        rank[doubtful] = self._margin * (u[doubtful, 0] * 1e6 % 1)
        keep = rank < self._cutoff
        shells = np.full(int(keep.sum()), shell)
        self._rows.append(np.column_stack([rank[keep], shells, z[keep] <= 0, u[keep]]))
        self._count += len(shells)
        if self._count > 3 * _CANDIDATES:
            self._trim()

    def survey(self, sampled: Sampled, weights: Array) -> Survey:
        rows = self._trim()
        thinning = max(self._doubtful / _CANDIDATES, 1.0)
        points, shells = np.ascontiguousarray(rows[:, 3:]), rows[:, 1].astype(int)
        lasting = self._cutoff > self._margin + 4
        return Survey(sampled, points, thinning * weights[shells], rows[:, 2], lasting)

    def _trim(self) -> Array:
        rows = np.vstack(self._rows)
        if len(rows) > _CANDIDATES:
            rows = rows[np.argpartition(rows[:, 0], _CANDIDATES)[:_CANDIDATES]]
            self._cutoff = float(rows[:, 0].max())
        self._rows, self._count = [rows], len(rows)
        return rows
