"""The first-order reliability method: a plane through the design point."""

from typing import ClassVar

import numpy as np
from pydantic import Field
from scipy.special import ndtr

from .caveats import NO_INTERVAL
from .design_point import STEP, DesignPoint, find_design_point
from .interface import Estimate, Method, Problem

_NOT_FOUND = (
    "The search for the design point did not converge, so pf is not to be used. G may have a "
    "jump, a kink or a plateau, or the calls ran out; 'active' needs no gradient."
)


class Form(Method):
    """pf = Φ(−β), where β is the distance to the design point."""

    name: ClassVar[str] = "form"
    step: float = Field(STEP, gt=0, le=1)
    """The first difference step, in standard deviations."""
    iterations: int = Field(50, ge=1)
    """The most gradients."""

    def default_calls(self, dimension: int, cheap: bool) -> int:
        return self.iterations * (2 * dimension + 6) + dimension**2 + 1

    def run(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        point = find_design_point(
            problem, self.name, rng, step=self.step, iterations=self.iterations
        )
        if not point.converged:
            return unsound(point, _NOT_FOUND)
        return self._approximate(problem, point)

    def _approximate(self, problem: Problem, point: DesignPoint) -> Estimate:
        return approximation(float(ndtr(-point.beta)), point)


def approximation(pf: float, point: DesignPoint) -> Estimate:
    """An answer with no interval, which is marked by both ends being pf."""
    return Estimate(pf, (pf, pf), True, (NO_INTERVAL,), design_points=point.u[None])


def unsound(point: DesignPoint, reason: str) -> Estimate:
    """The first-order figure, where nothing vouches for it."""
    return Estimate(float(ndtr(-point.beta)), (0.0, 1.0), False, (reason, NO_INTERVAL))
