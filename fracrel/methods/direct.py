"""Methods that sample the solver itself, with no surrogate."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from .caveats import as_estimate
from .interface import Estimate, Failures, Method, Problem
from .sampling import Sampled, monte_carlo, rare_event, subset_simulation, widened_search
from .sampling.sampled import CHUNK, Watcher, log_interval

_ASSUMES_SLOPE = (
    "The bound supposes that G falls on the way to failure; "
    "a region that G gives no sign of may have been missed."
)


class Sampler(Method):
    """A method that spends solver calls by the thousand."""

    def default_calls(self, dimension: int, cheap: bool) -> int:
        return 10**7 if cheap else 10**6

    def watcher(self, problem: Problem) -> Watcher:
        """Passes a sampler's estimates on to the display."""
        return lambda now: problem.progress(now.sampler or self.name, now.pf or None, now.interval)


class MonteCarlo(Sampler):
    """Independent points, with the exact binomial interval."""

    name: ClassVar[str] = "monte-carlo"

    def run(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        sampled = monte_carlo(
            problem.sample,
            problem.dimension,
            rng,
            max_calls=problem.remaining,
            tolerance=problem.tolerance,
            first=10_000 if problem.cheap else max(100, problem.batch),
            watch=self.watcher(problem),
        )
        return as_estimate(sampled, problem.tolerance)


class Subset(Sampler):
    """Subset simulation, repeated with larger levels until the tolerance is met."""

    name: ClassVar[str] = "subset"
    samples: int = Field(1000, ge=100, le=CHUNK)
    """The points of each level in the first run."""
    level_probability: float = Field(0.1, ge=0.02, le=0.5)
    """The share of a level that seeds the next."""

    def run(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        size = min(self.samples, max(problem.remaining // 10, 100))
        runs = [(size, self._once(problem, size, rng, self.watcher(problem)))]
        pooled = runs[0][1]
        by_signs = None if pooled.pf > 0.01 else _search_by_signs(problem, rng)
        while pooled.pf and not pooled.within(problem.tolerance):
            if _overruled(pooled, by_signs):
                break
            total = sum(size for size, _ in runs)
            wanted = total * min((2.1 * pooled.cov / problem.tolerance) ** 2 - 1, 3)
            levels = 2 + math.log(pooled.pf) / math.log(self.level_probability)
            size = int(min(max(wanted, self.samples), CHUNK, problem.remaining / levels))
            if size < runs[0][0]:
                break
            runs.append((size, self._once(problem, size, rng, None)))
            pooled = _pooled(runs)
            self.watcher(problem)(pooled)
        pooled = _overruled(pooled, by_signs) or pooled
        return as_estimate(pooled, problem.tolerance, () if pooled.pf else (_ASSUMES_SLOPE,))

    def _once(
        self, problem: Problem, size: int, rng: np.random.Generator, watch: Watcher | None
    ) -> Sampled:
        return subset_simulation(
            problem.sample,
            problem.dimension,
            rng,
            size=size,
            fraction=self.level_probability,
            max_calls=problem.remaining,
            watch=watch,
        )


def _pooled(runs: list[tuple[int, Sampled]]) -> Sampled:
    """Independent runs as one, no surer than their own errors or their scatter allow."""
    shares = np.array([size for size, _ in runs], dtype=float)
    shares /= shares.sum()
    values = np.array([run.pf for _, run in runs])
    pf = float(shares @ values)
    found = [(share, run) for share, (_, run) in zip(shares, runs, strict=True) if run.pf]
    own = sum((share * run.cov) ** 2 for share, run in found)
    scatter = float(shares @ (values / pf - 1) ** 2) / (len(runs) - 1)
    cov = math.sqrt(max(own, scatter))
    largest = max(found, key=lambda pair: pair[0])[1]
    return replace(largest, pf=pf, cov=cov, interval=log_interval(pf, cov, 20))


def _search_by_signs(problem: Problem, rng: np.random.Generator) -> tuple[float, Failures] | None:
    size = min(1000 if problem.cheap else 200, problem.remaining // 300)
    if size < 50:
        return None
    return widened_search(
        problem.sample, problem.dimension, rng, size=size, max_calls=problem.remaining // 2
    )


def _overruled(sampled: Sampled, found: tuple[float, Failures] | None) -> Sampled | None:
    """What to answer if the search by signs met a far likelier region than G's slope led to."""
    if found is None or (sampled.pf and found[0] < 4 * sampled.interval[1]):
        return None
    pf, failures = found
    doubt = (
        "A search by signs alone found failures that G's slope does not lead to. "
        "pf is its rough estimate; use 'importance', which follows both."
    )
    interval = (min(sampled.interval[0], pf / 30), min(max(30 * pf, sampled.interval[1]), 1.0))
    return Sampled(pf, interval, math.inf, sampled.calls, failures, doubt)


class Importance(Sampler):
    """A search for the failure regions, then importance sampling around them."""

    name: ClassVar[str] = "importance"
    samples: int | None = Field(None, ge=50, le=CHUNK)
    """The points of each level of the search; 2,000 if cheap, else 150 + 25 an input."""

    def run(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        return replace(self.named_estimate(problem, rng), method=None)

    def named_estimate(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        """The estimate, naming the sampler that gave it."""
        usual = 150 + 25 * problem.dimension
        if problem.cheap:
            usual = min(max(int(2000 / problem.effort), usual), 2000)
        sampled = rare_event(
            problem.sample,
            problem.dimension,
            rng,
            max_calls=problem.remaining,
            # Cheap samples are worth a margin: nearly every answer then meets the tolerance.
            tolerance=problem.tolerance / (2 if problem.cheap else 1),
            size=min(self.samples or usual, max(problem.remaining // 60, 50)),
            watch=self.watcher(problem),
        )
        if sampled.sampler != self.name:
            problem.transition(sampled.sampler, "plain sampling costs no more than a search")
        estimate = as_estimate(sampled, problem.tolerance, () if sampled.pf else (_ASSUMES_SLOPE,))
        return replace(estimate, method=sampled.sampler)
