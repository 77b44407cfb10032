"""Adds a curve to a study's result."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fracrel.result import Result

from ..evaluator import Evaluator
from .curve import Curve, Request
from .learned import LearnedCurve
from .points import Point
from .readings import Readings
from .sampled import SampledCurve

_CHEAP_CALLS, _EXPENSIVE_CALLS = 5_000_000, 1000
_LEAST_FOR_SAMPLING = 50_000


def with_curve(result: Result, curve: Curve, evaluator: Evaluator, max_calls: int | None) -> Result:
    """Trace the curve on the evaluator that gave the result, within a budget of its own."""
    request = curve.request(evaluator.job.solver, evaluator.job.inputs.system)
    rng = np.random.default_rng([result.seed, 1])
    # A sample has no way to fill in for a crash that says nothing.
    cheap = evaluator.cheap and evaluator.on_crash != "unknown"
    budget = curve.max_calls or max_calls or (_CHEAP_CALLS if cheap else _EXPENSIVE_CALLS)
    evaluator.remaining = budget
    readings = Readings(evaluator, request)
    tracer: SampledCurve | LearnedCurve
    if cheap and budget >= _LEAST_FOR_SAMPLING:
        tracer = SampledCurve(readings, request, budget, rng)
    else:
        tracer = LearnedCurve(readings, request, rng)
    points, targets = tracer.trace()
    warnings = [*_shortfalls(points, targets), *tracer.warnings(points + targets)]
    points = _with_own_point(points, result, request)
    record = {
        "output": request.output,
        "unit": request.unit,
        "fails": curve.fails,
        "method": tracer.method,
        "calls": tracer.calls,
        "converged": bool(points) and all(point.converged for point in points + targets),
        **_in_users_terms(request, points, targets),
    }
    warnings = [*result.warnings, *(f"On the curve: {warning}" for warning in warnings)]
    return replace(result, curves=(record,), warnings=warnings)


def _with_own_point(points: list[Point], result: Result, request: Request) -> list[Point]:
    """The study's answer is a point too, where its level lies outside the automatic ones."""
    sound = result.converged and result.interval[0] < result.interval[1]
    if not (points and sound) or request.levels or request.span is None or request.scale < 0:
        return points
    own = Point(request.span, result.pf, result.interval, True)
    if own.level < points[0].level and own.pf < points[0].pf:
        return [own, *points]
    return [*points, own] if own.level > points[-1].level and own.pf >= points[-1].pf else points


def _shortfalls(points: Sequence[Point], targets: Sequence[Point]) -> list[str]:
    found = []
    if not points:
        found.append("The output has no spread to draw it over; give levels.")
    if count := sum(not point.converged for point in points):
        found.append(
            f"{count} of {len(points)} points did not converge. Where an interval starts at 0, "
            "no failure was found and pf is an upper bound."
        )
    if missed := [f"{target.pf:g}" for target in targets if not target.converged]:
        found.append(
            f"No level was found to have pf = {', '.join(missed)}: "
            "the curve does not pass through it, or the calls ran out."
        )
    return found


def _in_users_terms(
    request: Request, points: Sequence[Point], targets: Sequence[Point]
) -> dict[str, Any]:
    """With the output's own sign, and None for a level that is unknown or unbounded."""
    side = 1 if request.scale > 0 else -1

    def shown(level: float) -> float | None:
        return side * float(level) + 0.0 if math.isfinite(level) else None

    def row(point: Point, interval: list[float | None]) -> dict[str, Any]:
        pf, converged = float(point.pf), bool(point.converged)
        return {"level": shown(point.level), "pf": pf, "interval": interval, "converged": converged}

    return {
        "points": [row(point, list(map(float, point.interval))) for point in points[::side]],
        "targets": [row(point, list(map(shown, point.interval[::side]))) for point in targets],
    }
