"""The search for the limit state's most probable point.

It is sequential quadratic programming, whose first step is that of Hasofer, Lind, Rackwitz and
Fiessler, with the merit function of Zhang and Der Kiureghian (1995).
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..arrays import Array
from .interface import Problem
from .needs_values import valued

STEP = 0.05
"""The default finite-difference step, in standard deviations: wide, to rise above noise."""
_WIDEST_STEP = 0.8
_LONGEST_MOVE = 5.0
_FARTHEST = 37.0


@dataclass(frozen=True)
class DesignPoint:
    """Where the search ended. `alpha` is the unit vector towards failure, and `slope` is |∇G|.

    `beta` is negative where the origin fails. `step` is the difference step that was needed.
    """

    u: Array
    beta: float
    alpha: Array
    slope: float
    step: float
    converged: bool


class _OutOfCalls(Exception):
    pass


class _Search:
    def __init__(self, problem: Problem, method: str, step: float) -> None:
        self.problem, self.method, self.step = problem, method, step
        self.central = False
        self.best = DesignPoint(
            np.zeros(problem.dimension), 0, np.eye(problem.dimension)[0], 0, step, False
        )

    def g(self, u: Array) -> Array:
        if len(u) > self.problem.remaining:
            raise _OutOfCalls
        return valued(self.problem, u, self.method)

    def gradient(self, u: Array, value: float) -> Array:
        offsets = self.step * np.eye(len(u))
        if not self.central:
            return (self.g(u + offsets) - value) / self.step
        ahead, behind = self.g(np.vstack([u + offsets, u - offsets])).reshape(2, -1)
        gradient: Array = (ahead - behind) / (2 * self.step)
        return gradient

    def run(self, iterations: int, rng: np.random.Generator | None) -> None:
        u = np.zeros(self.problem.dimension)
        value, hessian = float(self.g(u[None])[0]), np.eye(len(u))
        previous: tuple[Array, Array, float] | None = None
        restarts = 3 if rng else 0
        for _ in range(iterations):
            gradient = self.gradient(u, value)
            if np.linalg.norm(gradient) * 1e6 <= abs(value):
                if rng is None or not restarts:
                    return
                u, previous, restarts = rng.standard_normal(len(u)), None, restarts - 1
                value = float(self.g(u[None])[0])
                continue
            error = self.record(u, value, gradient)
            if self.best.converged:
                return
            if previous and np.linalg.norm(u - previous[0]) > self.step:
                move = u - previous[0]
                hessian = _updated(hessian, move, move + previous[2] * (gradient - previous[1]))
            move, multiplier = _newton_step(u, value, gradient, hessian)
            found = self.along(u, value, move, multiplier)
            # Forward differences are enough until the search is close, or stalls.
            previous = (u, gradient, multiplier) if self.central or error > 30 else None
            if found is None:
                if self.central and self.step >= _WIDEST_STEP:
                    return
                self.step *= 2 if self.central else 1
                previous, hessian = None, np.eye(len(u))
            else:
                u, value = found
            self.central = self.central or found is None or error <= 30
            if np.linalg.norm(u) > _FARTHEST:
                return

    def record(self, u: Array, value: float, gradient: Array) -> float:
        """Keep the plane through this point; return its misfit over what is accepted."""
        slope = float(np.linalg.norm(gradient))
        alpha = -gradient / slope
        beta = float(np.clip(alpha @ u + value / slope, -_FARTHEST, _FARTHEST))
        across = float(np.linalg.norm(u - (alpha @ u) * alpha))
        # A step widened for noise loosens the test with it.
        accepted = 1e-3 * max(self.step / STEP, 1) * max(abs(beta), 1)
        error = max(abs(value) / slope, across / 8) / accepted
        converged = error <= 1 and self.central
        self.best = DesignPoint(beta * alpha, beta, alpha, slope, self.step, converged)
        self.problem.progress("design point", float(ndtr(-beta)))
        return error

    def along(
        self, u: Array, value: float, move: Array, multiplier: float
    ) -> tuple[Array, float] | None:
        """Halve the move until the merit falls."""
        penalty = 2 * max(abs(multiplier), float(np.linalg.norm(u)) / self.best.slope)
        merit = u @ u / 2 + penalty * abs(value)
        move = move * _LONGEST_MOVE / max(float(np.linalg.norm(move)), _LONGEST_MOVE)
        for _ in range(6 if move.any() else 0):
            trial = u + move
            answer = float(self.g(trial[None])[0])
            if trial @ trial / 2 + penalty * abs(answer) < merit:
                return trial, answer
            move = move / 2
        return None


def _newton_step(u: Array, value: float, gradient: Array, hessian: Array) -> tuple[Array, float]:
    to_origin, to_surface = np.linalg.solve(hessian, np.column_stack([u, gradient])).T
    multiplier = float((value - gradient @ to_origin) / (gradient @ to_surface))
    return -to_origin - multiplier * to_surface, multiplier


def _updated(hessian: Array, move: Array, change: Array) -> Array:
    """The BFGS update, damped as Powell (1978) gives it, so that it stays positive."""
    expected = hessian @ move
    curvature, found = float(move @ expected), float(move @ change)
    if found < 0.2 * curvature:
        part = 0.8 * curvature / (curvature - found)
        change = part * change + (1 - part) * expected
    hessian = hessian - np.outer(expected, expected) / curvature
    hessian += np.outer(change, change) / (move @ change)
    return hessian if np.linalg.cond(hessian) < 1e4 else np.eye(len(move))


def find_design_point(
    problem: Problem,
    method: str,
    rng: np.random.Generator | None = None,
    *,
    step: float = STEP,
    iterations: int = 50,
) -> DesignPoint:
    """Search from the origin, or with a generator from random points if G is flat there."""
    search = _Search(problem, method, step)
    with suppress(_OutOfCalls):
        search.run(iterations, rng)
    return search.best
