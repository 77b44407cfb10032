"""Line sampling on the solver, along the direction of the design point."""

from contextlib import suppress
from typing import ClassVar

import numpy as np
from pydantic import Field

from ..arrays import Array
from .caveats import as_estimate
from .design_point import STEP, find_design_point
from .direct import Sampler
from .interface import Estimate, Problem
from .needs_values import NeedsValues
from .sampling import Sampled, fit_mixture, line_sampling, subset_simulation, widened_search

_ONE_DIRECTION = (
    "The interval covers the sampling error only. A failure region far from the lines' "
    "direction, or thin along it, may be missed."
)


class Line(Sampler):
    """The exact probability along each of many parallel lines, averaged."""

    name: ClassVar[str] = "line"
    lines: int = Field(100, ge=30)
    """The fewest lines."""
    step: float = Field(STEP, gt=0, le=1)
    """The first difference step, in standard deviations."""

    def run(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        point = self._aim(problem, rng)
        if isinstance(point, Sampled):
            return as_estimate(point, problem.tolerance)
        sampled = line_sampling(
            problem.sample,
            point,
            rng,
            max_calls=problem.remaining,
            tolerance=problem.tolerance,
            first=self.lines,
            watch=self.watcher(problem),
        )
        return as_estimate(sampled, problem.tolerance, (_ONE_DIRECTION,))

    def _aim(self, problem: Problem, rng: np.random.Generator) -> Array | Sampled:
        """A point to draw the lines towards, or else the search that found no failure."""
        with suppress(NeedsValues):
            found = find_design_point(problem, self.name, rng, step=self.step, iterations=15)
            if found.converged:
                return found.u if abs(found.beta) > 0.1 else 0.1 * found.alpha
        problem.transition(
            "search", "no design point was found, so failures will give the direction"
        )
        g, dimension = problem.sample, problem.dimension
        search = subset_simulation(g, dimension, rng, size=300, max_calls=problem.remaining // 2)
        failures = search.failures
        if failures is None:
            by_signs = widened_search(g, dimension, rng, size=100, max_calls=problem.remaining // 2)
            if by_signs is None:
                return search
            failures = by_signs[1]
        mixture = fit_mixture(failures.points, rng, failures.weights)
        centre: Array = mixture.centres[mixture.shares.argmax()]
        return centre
