"""The second-order reliability method: a paraboloid through the design point."""

import math
from typing import ClassVar, Literal

import numpy as np
from scipy.linalg import null_space
from scipy.special import log_ndtr, ndtr

from ..arrays import Array
from .design_point import DesignPoint
from .form import Form, approximation, unsound
from .interface import Estimate, Problem
from .needs_values import valued

_NO_CALLS = "The calls ran out before the curvatures were found, so pf is FORM's; raise max_calls."
_TOO_CURVED = (
    "The limit state curves too sharply towards the origin for SORM, and may have nearer "
    "points on either side. pf is FORM's and is not to be used; try 'active'."
)


class Sorm(Form):
    """FORM, corrected for the limit state's principal curvatures."""

    name: ClassVar[str] = "sorm"
    formula: Literal["breitung", "hohenbichler", "tvedt"] = "breitung"
    """The correction. The last two are usually closer at small β."""

    def _approximate(self, problem: Problem, point: DesignPoint) -> Estimate:
        if problem.remaining <= problem.dimension * (problem.dimension - 1):
            return unsound(point, _NO_CALLS)
        # The formulas give the side away from the origin, which is the safe one if β < 0.
        side = math.copysign(1, point.beta)
        beyond = _beyond(abs(point.beta), side * self._curvatures(problem, point), self.formula)
        if not 0 < beyond < 1:
            return unsound(point, _TOO_CURVED)
        pf = beyond if side > 0 else 1 - beyond
        problem.progress("curvatures", pf)
        return approximation(pf, point)

    def _curvatures(self, problem: Problem, point: DesignPoint) -> Array:
        """By second differences in the tangent plane, as one batch; positive where pf shrinks."""
        if problem.dimension == 1:
            return np.empty(0)
        # Noise is divided by the square of this step, so it is wider than the gradient's.
        step = min(6 * point.step, 1.0)
        axes = null_space(point.alpha[None]).T
        i, j = np.triu_indices(len(axes), 1)
        offsets = step * np.vstack([axes, axes[i] + axes[j]])
        values = valued(
            problem, np.vstack([point.u, point.u + offsets, point.u - offsets]), self.name
        )
        second = (values[1:].reshape(2, -1).sum(axis=0) - 2 * values[0]) / step**2
        hessian = np.diag(second[: len(axes)])
        hessian[j, i] = (second[len(axes) :] - second[i] - second[j]) / 2
        return np.linalg.eigvalsh(hessian) / point.slope


def _beyond(beta: float, curvatures: Array, formula: str) -> float:
    """The probability beyond the paraboloid; NaN where the formula does not hold."""
    tail = float(ndtr(-beta))
    hazard = math.exp(-(beta**2) / 2 - float(log_ndtr(-beta))) / math.sqrt(2 * math.pi)
    reach = {"breitung": beta, "hohenbichler": hazard, "tvedt": beta + 1}[formula]
    # The factors grow without limit as the surface nears the sphere through the design point.
    if np.any(1 + reach * curvatures < 0.05):
        return math.nan

    def factor(at: complex) -> float:
        return float(np.prod((1 + at * curvatures) ** -0.5).real)

    if formula != "tvedt":
        return tail * factor(reach)
    first = factor(beta)
    rest = first - factor(beta + 1) + (beta + 1) * (first - factor(beta + 1j))
    return tail * (first + (beta - hazard) * rest)
