"""Each named margin's own pf, interval and design point, beside the part's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..inputs import Inputs
from ..margins import PREFIX, Rule
from ..methods.caveats import as_estimate
from ..methods.insight import design_point
from ..methods.interface import Estimate
from ..methods.sampling import rare_event
from .evaluator import Evaluator

_CALLS = 400_000  # for each margin of a cheap solver, at most; most take a tenth of it
_LEVEL = 1000  # points on each level of the search, half of the part's
_OUTWEIGHS = 1.5  # a margin whose interval starts this far above the part's shows a missed region


def with_margins(estimate: Estimate, evaluator: Evaluator, seed: int) -> Estimate:
    """The estimate with one for each margin, where the method gave none, and checked by them."""
    if (rule := evaluator.rule) is None:
        return estimate
    rng = np.random.default_rng([seed, 2])
    margins = estimate.margins
    if not margins and evaluator.cheap:
        margins = {name: _sampled(evaluator, name, rng) for name in rule.names}
    elif not margins:
        from ..methods.active.margins import from_runs

        margins = from_runs(evaluator, evaluator.with_margins(), rng)
    warnings = [
        f"The margin '{name}' is not in fails, so it cannot fail the part." for name in rule.unused
    ]
    estimate = replace(estimate, margins=margins, warnings=[*estimate.warnings, *warnings])
    return _consistent(estimate, rule)


def _sampled(evaluator: Evaluator, name: str, rng: np.random.Generator) -> Estimate:
    def margin(u: Array) -> Array:
        evaluator.runner.check()
        values = evaluator.rerun(u).outputs.get(PREFIX + name, np.full(len(u), np.nan))
        return np.where(np.isnan(values), np.inf, values)

    tolerance = evaluator.tolerance
    found = rare_event(
        margin, evaluator.dimension, rng, max_calls=_CALLS, tolerance=tolerance / 3, size=_LEVEL
    )
    return as_estimate(found, tolerance)


def _consistent(estimate: Estimate, rule: Rule) -> Estimate:
    """The part is no less likely to fail than a margin that fails it alone."""
    alone = rule(1 - 2 * np.eye(len(rule.names))) <= 0
    for name, suffices in zip(rule.names, alone, strict=True):
        own = estimate.margins.get(name)
        if suffices and own and own.interval[0] > _OUTWEIGHS * estimate.interval[1]:
            warning = (
                f"The margin '{name}' alone has pf = {own.pf:.3g}, so this method has missed a "
                "way to fail. Use auto or active."
            )
            estimate = replace(
                estimate,
                interval=(estimate.interval[0], min(estimate.interval[1] + own.interval[1], 1.0)),
                converged=False,
                warnings=[warning, *estimate.warnings],
            )
    return estimate


def margin_records(estimate: Estimate, inputs: Inputs) -> Mapping[str, Mapping[str, Any]]:
    """The margins as a result holds them."""
    return {
        name: {
            "pf": float(own.pf),
            "interval": (float(own.interval[0]), float(own.interval[1])),
            "design_point": design_point(own, inputs),
            "converged": bool(own.converged),
        }
        for name, own in estimate.margins.items()
    }
