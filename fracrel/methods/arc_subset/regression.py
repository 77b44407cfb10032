"""The first phase: subset levels on a Kriging model, until failures are in reach."""

from dataclasses import dataclass, replace

import numpy as np

from fracrel.arrays import Array

from ..sampling import Level, first_level, next_level, next_threshold
from ..sampling.subset import FLOOR
from ..surrogates.kriging import Kriging
from .runs import Runs, cluster_centres, farthest, gaps

_SURE = 2.0
_SETTLED = 0.15


@dataclass
class Regression:
    """Algorithms 1 and 3 of Chocat et al. (2019)."""

    runs: Runs
    rng: np.random.Generator
    samples: int
    fraction: float
    level_runs: int
    failed_runs: int
    model: Kriging | None = None

    def descend(self) -> tuple[Level, str]:
        """The last level, and why the phase ended."""
        runs, problem = self.runs, self.runs.problem
        level = first_level(lambda u: np.zeros(len(u)), problem.dimension, self.samples, self.rng)
        while True:
            runs.add(cluster_centres(level.points, self.level_runs, self.rng))
            level, ending = self._settle(level)
            if isinstance(ending, str):
                return level, ending
            assert self.model is not None
            level = next_level(self.model, level, ending, self.rng)
            problem.progress("regression", level.probability)

    def _settle(self, level: Level) -> tuple[Level, float | str]:
        """Add runs until the level's threshold stops moving; give it, or a reason to end."""
        runs, below, calm = self.runs, None, 0
        for _ in range(self.level_runs + 1):
            if reason := self._reason_to_end(level):
                return level, reason
            self.model = Kriging(
                runs.points, _filled(runs.values), kernel="matern", start=self.model
            )
            mean, std = self.model.predict(level.points)
            level = replace(level, values=mean)
            threshold = next_threshold(mean, self.fraction)
            if threshold is None:
                return level, "G is flat, so regression has no slope to follow"
            if threshold <= 0 and runs.failed.any():
                return level, f"the threshold of level {level.depth + 1} reached zero"
            # Thresholds are compared by the points they select, which no unit of G affects.
            before, below = below, mean <= threshold
            moved = 1.0 if before is None else np.sum(below & ~before) / below.sum()
            calm = calm + 1 if moved < _SETTLED else 0
            doubt = np.abs(mean - threshold) / std
            if threshold <= 0:
                runs.add(cluster_centres(level.points[below], self.runs.problem.batch, self.rng))
            elif calm or doubt.min() >= _SURE:
                break
            else:
                runs.add(self._least_sure(level.points, doubt))
        assert threshold is not None
        return level, threshold

    def _least_sure(self, population: Array, doubt: Array) -> Array:
        """The point of least U (Echard et al. 2011), and for a batch others spread near it."""
        order = np.argsort(doubt)[: len(doubt) // 20]
        candidates = population[order][gaps(population[order], self.runs.points) > 1e-3]
        taken = np.vstack([self.runs.points, candidates[:1]])
        return np.vstack([candidates[:1], farthest(candidates, taken, self.runs.problem.batch - 1)])

    def _reason_to_end(self, level: Level) -> str | None:
        values, failures = self.runs.values, int(self.runs.failed.sum())
        if failures >= self.failed_runs:
            return f"{failures} runs had failed, of the {self.failed_runs} that end regression"
        if len(np.unique(values[np.isfinite(values)])) < 2:
            return "the runs gave too few distinct values for regression"
        if level.probability < FLOOR or level.depth > 60:
            return "the levels went below any probability of interest"
        return None if self.runs.problem.remaining else "the calls ran out"


def _filled(values: Array) -> Array:
    """Kriging needs numbers: a failed sign stands as 0, and a safe one as the largest value."""
    top = max(float(values[np.isfinite(values)].max()), 0.0)
    return np.nan_to_num(values, neginf=0.0, posinf=top)
