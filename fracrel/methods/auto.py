"""The default: sample a cheap solver directly, and learn an expensive one."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from . import named
from .direct import Importance
from .interface import Estimate, Method, Problem

# With fewer calls than this, a surrogate makes better use of them.
_LEAST_FOR_SAMPLING = 20_000


class Auto(Method):
    """Direct sampling where the solver is cheap and vectorised, else `active`."""

    name: ClassVar[str] = "auto"

    def default_calls(self, dimension: int, cheap: bool) -> int:
        return named("importance" if cheap else "active")().default_calls(dimension, cheap)

    def run(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        # Sampling needs a sign from every run.
        samples = problem.cheap and problem.on_crash != "unknown"
        if samples and problem.remaining >= _LEAST_FOR_SAMPLING:
            return Importance().named_estimate(problem, rng)
        return replace(named("active")().run(problem, rng), method="active")
