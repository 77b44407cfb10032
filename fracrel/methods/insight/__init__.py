"""What an estimate says beyond pf: where failure is likeliest, and which inputs drive it."""

from typing import Any

import numpy as np

from fracrel.arrays import Array
from fracrel.inputs import Inputs
from fracrel.solver.units import StudyUnits

from ..interface import Estimate
from .importance import importance
from .limit_state import Runs, limit_state
from .regions import find_regions, on_steps, thinned
from .sensitivity import sensitivity

__all__ = ["Runs", "explain"]

_MOST_POINTS = 40_000


def explain(
    estimate: Estimate, inputs: Inputs, runs: Runs | None = None, units: StudyUnits | None = None
) -> dict[str, Any]:
    """The fields of a `Result` that follow from an estimate, with no solver call."""
    failures = thinned(estimate.failures, _MOST_POINTS) if 0 < estimate.pf < 1 else None
    regions = [on_steps(region, inputs) for region in find_regions(estimate, failures)]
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


def _physical(point: Array, inputs: Inputs) -> dict[str, float]:
    x = inputs.to_physical(np.asarray(point))
    return {name: float(x[name]) for name in inputs.names}
