"""Small methods and a small problem, for testing what lies between a method and a solver."""

from typing import ClassVar

import numpy as np

from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.methods.interface import Estimate, Failures, Method

INPUTS = Inputs({"r": Normal(mean=3, std=1), "s": Normal(mean=1, std=1)})


def margin(r, s):
    return r - s


def _counted(u, g):
    failed = u[g <= 0]
    pf = len(failed) / len(u)
    failures = Failures(failed, np.full(len(failed), 1 / len(failed))) if len(failed) else None
    return Estimate(pf, (0.9 * pf, 1.1 * pf), True, failures=failures)


class Scatter(Method):
    """Plain sampling in one batch."""

    name: ClassVar[str] = "scatter"
    size: int = 40
    bulk: bool = False
    origin: bool = False

    def default_calls(self, dimension, cheap):
        return self.size + 1

    def run(self, problem, rng):
        u = rng.standard_normal((self.size, problem.dimension))
        if self.origin:
            u[0] = 0
        return _counted(u, (problem.sample if self.bulk else problem)(u))


class Walk(Method):
    """Every point, and the estimate, depends on every answer so far, as a learner's would."""

    name: ClassVar[str] = "walk"
    steps: int = 12

    def run(self, problem, rng):
        u, g = problem.earlier()
        while problem.calls < self.steps and problem.remaining:
            shift = np.sin(np.clip(g, -9, 9).sum())
            size = min(problem.batch, problem.remaining)
            new = rng.standard_normal((size, problem.dimension)) + shift
            u, g = np.vstack([u, new]), np.append(g, problem(new))
            pf = 0.5 + np.sin(np.clip(g, -9, 9).sum()) / 4
            problem.progress("walking", pf, (pf / 2, pf * 1.1))
        pf = 0.5 + np.sin(np.clip(g, -9, 9).sum()) / 4
        return Estimate(pf, (pf / 2, pf * 1.1), problem.calls >= self.steps)


def spying(look):
    """A method that only calls `look(problem)`."""

    class Spy(Method):
        name: ClassVar[str] = "spy"

        def run(self, problem, rng):
            look(problem)
            return Estimate(0.5, (0.4, 0.6), True)

    return Spy()
