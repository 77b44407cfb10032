"""What crashes mean for a study: how they are read, and how much of pf turns on that."""

from dataclasses import replace

import numpy as np

from fracrel.arrays import Array, Mask

from ..interface import Estimate
from ..sampling import rare_event
from ..sampling.sampled import binomial_interval
from ..surrogates.boundary import Belief, Coordinates, margin
from .crash_map import CrashMap
from .population import SMALLEST, Population, Sampler

# Crashes plainly lie on safe ground if this many do, ...
_PLAIN = 2
_SAFE = 0.01  # ... each with less chance than this to fail, by the runs that answered, ...
_HEALTHY = 0.75  # ... and, until some run has failed, with this share of the medians' margin.
_MATTERS = 2.0  # They matter if they multiply pf by this, or are strays.
_CONFIRMED, _DEAD = 3, 0.01  # trials in a row, each left with no more chance than this to answer
_SAMPLES = 100_000  # of the crash map, for the probability of a crash


class Crashes:
    """Under "fail" crashes are read as failures, until they plainly lie on safe ground."""

    def __init__(self, on_crash: str, coordinates: Coordinates, rng: np.random.Generator) -> None:
        self._coordinates, self._rng = coordinates, rng
        self._as_failures = on_crash != "unknown"
        self._map = CrashMap(coordinates.mixing, rng)
        self._crashed: Mask = np.zeros(0, bool)
        self._without: Belief | None = None
        self._tried: list[Array] = []
        self.set_aside = not self._as_failures
        """Whether the surrogate is fitted to the runs that answered, and to no others."""

    def read(self, u: Array, g: Array, pf: float) -> Array:
        """G for the surrogate, from G with NaN for a crash. `pf` is the last estimate."""
        crashed = np.isnan(g)
        new, self._crashed = crashed[len(self._crashed) :], crashed
        if len(new) and crashed.any() and (self.set_aside or new.any()):
            self._map.fit(u, crashed)
            self.set_aside = self.set_aside or self._on_safe_ground(u, g, pf)
        return g if self.set_aside else np.where(crashed, -np.inf, g)

    def _on_safe_ground(self, u: Array, g: Array, pf: float) -> bool:
        if self._crashed.sum() < _PLAIN or self._crashed.all() or not pf:
            return False
        belief = self._without = self._without or margin(self._coordinates, self._rng)
        belief.fit(u, g)
        points = u[self._crashed]
        safe = belief.chance(points) < _SAFE
        if not (g <= 0).any():
            safe &= belief.mean(points) > _HEALTHY * belief.mean(0 * u[:1])
        if safe.sum() < _PLAIN:
            return False
        if self._map.strays >= _PLAIN and (g <= 0).any() and not self._map.has_region:
            return True
        return pf > _MATTERS * Sampler(belief, u.shape[1], self._rng).next(SMALLEST).pf

    def answers(self, u: Array) -> Array:
        """The chance that a run at each point would tell the surrogate something."""
        return self._map.answers(u) if self.set_aside else np.ones(len(u))

    def _unanswered(self, population: Population) -> Array:
        """Each point's share of pf, if it fails and lies where no run answers."""
        shares = population.weights * (population.chance >= 0.5) / (population.pf or 1.0)
        shares[shares > 0] *= self.answers(population.points[shares > 0]) < 0.5
        return shares

    def share(self, population: Population) -> float:
        """The share of pf that lies where no run answers."""
        return min(float(self._unanswered(population).sum()), 1.0) if self._crashed.any() else 0.0

    def trials(self, population: Population, count: int) -> Array | None:
        """Runs that try that share directly, or None if enough of them have crashed."""
        last = np.array(self._tried[-_CONFIRMED:])
        if len(last) == _CONFIRMED and self.answers(last).max() < _DEAD:
            return None
        shares = self._unanswered(population)
        count = min(count, _CONFIRMED, int(np.count_nonzero(shares)))
        rows = self._rng.choice(len(shares), count, replace=False, p=shares / shares.sum())
        self._tried += list(population.points[rows])
        return population.points[rows]

    def judged(self, estimate: Estimate, share: float, tolerance: float) -> Estimate:
        """An estimate from the runs that answered, with both readings where they differ."""
        if not self.set_aside:
            return estimate
        if not self._as_failures and share <= tolerance:
            return replace(estimate, crash_share=share)
        crash, most = self._probability()
        pf, (low, high) = estimate.pf, estimate.interval
        answered = pf * (1 - share)
        failed = min(max(answered + crash, pf), 1.0)
        interval = (low * (1 - share), min(high + most, 1.0))
        if not self._as_failures:
            warning = (
                f"About {share:.0%} of pf lies where no run answers. pf is {answered:.2g} if the "
                f"part is safe there, and about {failed:.2g} if every crash there is a failure; "
                "the interval covers both. Mend the crashes' cause and retry them, or return "
                "FAILED where a crash means failure."
            )
            warnings = [warning, *estimate.warnings]
            return replace(
                estimate, interval=interval, converged=False, warnings=warnings, crash_share=share
            )
        warning = (
            "Runs crash where the runs that answered show the part to be safe, so the study "
            f"stopped. pf is roughly {failed:.2g} if a crash is a failure, and {pf:.3g} "
            f"({low:.3g} to {high:.3g}) if a crash says nothing of G; the interval covers both. "
            'For the second reading set on_crash = "unknown", which reuses every stored run.'
        )
        warnings = [warning, *estimate.warnings]
        share = 1 - answered / failed
        return Estimate(failed, interval, False, warnings, noise=estimate.noise, crash_share=share)

    def _probability(self) -> tuple[float, float]:
        """The probability of a crash that could be a failure, and an upper bound on it."""
        middle = most = 0.0
        if self._as_failures:
            strays, runs = self._map.strays, self._map.strays + self._map.answered
            middle, most = strays / runs, binomial_interval(strays, runs)[1] if strays else 0.0
        if self._map.has_region:
            middle, most = middle + self._region(0.5), most + self._region(0.975)
        return middle, max(middle, most)

    def _region(self, quantile: float) -> float:
        def g(u: Array) -> Array:
            return np.asarray(-np.quantile(self._map.depths(u), quantile, axis=0))

        found = rare_event(g, self._coordinates.dimension, self._rng, max_calls=_SAMPLES, size=500)
        return found.pf
