"""What an estimate says beyond pf: where failure is likeliest, and which inputs drive it."""

from typing import Any

import numpy as np

from fracrel.arrays import Array
from fracrel.inputs import Inputs
from fracrel.solver.units import StudyUnits

from ..interface import Estimate, Failures
from .importance import importance
from .limit_state import Runs, limit_state
from .regions import Region, find_regions, on_steps, thinned
from .sensitivity import sensitivity

__all__ = ["Runs", "design_point", "explain"]

_MOST_POINTS = 40_000


def explain(
    estimate: Estimate, inputs: Inputs, runs: Runs | None = None, units: StudyUnits | None = None
) -> dict[str, Any]:
    """The fields of a `Result` that follow from an estimate, with no solver call."""
    failures, regions = _regions(estimate, inputs)
    shares = importance(regions, inputs)
    units = units or StudyUnits(inputs=inputs.units)
    chart = limit_state(estimate.surrogate, failures, regions, shares, inputs, runs, units)
    return {
        "design_points": [_physical(region.point, inputs) for region in regions],
        "region_shares": [region.share for region in regions],
        "importance": shares,
        "sensitivity": sensitivity(estimate.pf, failures, regions, inputs) if regions else {},
        "moments": {
            name: {"mean": value.mean, "std": value.std}
            for name, value in inputs.distributions.items()
        },
        "units": dict(inputs.units),
        "limit_state": chart,
    }


def design_point(estimate: Estimate, inputs: Inputs) -> dict[str, float] | None:
    """That of the largest failure region, if any was found."""
    regions = _regions(estimate, inputs)[1]
    return _physical(regions[0].point, inputs) if regions else None


def _regions(estimate: Estimate, inputs: Inputs) -> tuple[Failures | None, list[Region]]:
    failures = thinned(estimate.failures, _MOST_POINTS) if 0 < estimate.pf < 1 else None
    return failures, [on_steps(region, inputs) for region in find_regions(estimate, failures)]


def _physical(point: Array, inputs: Inputs) -> dict[str, float]:
    x = inputs.to_physical(np.asarray(point))
    return {name: float(x[name]) for name in inputs.names}
