"""How far a result rests on inputs outside the data that they came from."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from ..charts import Chart, Series
from ..inputs import Inputs
from ..inputs.data import Samples
from ..methods.interface import Estimate, Failures
from ..result.wording import amount, number, percent
from ..solver.units import with_unit

_WORTH_A_WARNING = 0.1  # an input that G ignores has this share beyond twenty measurements
_DRAWS = 4000
_MOST_POINTS = 400


def shares_beyond(estimate: Estimate, inputs: Inputs, seed: int) -> dict[str, float]:
    """For each input from data, the share of pf with that input outside the data's range."""
    ranges = {n: each.data_range for n, each in inputs.distributions.items() if each.data_range}
    failures = (estimate.failures or _past_the_plane(estimate, seed)) if ranges else None
    if failures is None:
        return {}
    x = inputs.to_physical(failures.points)
    return {
        name: float(np.average((x[name] < low) | (x[name] > high), weights=failures.weights))
        for name, (low, high) in ranges.items()
    }


def _past_the_plane(estimate: Estimate, seed: int) -> Failures | None:
    """The failures that a design point stands for, where a method has no sample."""
    if estimate.design_points is None or not estimate.design_points[0].any():
        return None
    point, rng = estimate.design_points[0], np.random.default_rng([seed, 2])
    beta = np.linalg.norm(point) * (1 if estimate.pf <= 0.5 else -1)
    u, alpha = rng.standard_normal((_DRAWS, len(point))), point / beta
    depth = -ndtri(ndtr(-beta) * (np.arange(_DRAWS) + 0.5) / _DRAWS)
    return Failures(u + np.outer(depth - u @ alpha, alpha), np.full(_DRAWS, 1 / _DRAWS))


def data_warnings(shares: Mapping[str, float], inputs: Inputs) -> list[str]:
    """Where pf rests on an extrapolation, or on a family that the measurements do not follow."""
    warnings = []
    for name, each in inputs.distributions.items():
        if each.data_range and shares.get(name, 0) >= _WORTH_A_WARNING:
            low, high = each.data_range
            span = f"{number(low)} to {amount(high, inputs.units.get(name))}"
            warnings.append(
                f"{percent(shares[name])} of pf has '{name}' beyond its data ({span}). "
                "The interval leaves out the error of that extrapolation."
            )
        if isinstance(each, Samples) and each.fitted and each.misfits:
            warnings.append(
                f"The measurements of '{name}' do not look like a {each.fitted.name} distribution "
                "(Anderson-Darling test). See the report's probability plot, and try another fit."
            )
    return warnings


def probability_plots(inputs: Inputs, design_points: Sequence[Mapping[str, float]]) -> list[Chart]:
    """Each set of measurements beside its distribution, drawn as far as the design point."""
    charts = []
    for name, each in inputs.distributions.items():
        if not isinstance(each, Samples):
            continue
        values, scores = each.points()
        marks = [(point[name], "design point") for point in design_points[:1]]
        reach = np.clip([*scores[[0, -1]], *each.whole.to_standard([x for x, _ in marks])], -9, 9)
        u = np.linspace(reach.min() - 0.3, reach.max() + 0.3, 200)
        # Evenly spaced scores keep every point of the tails.
        shown = np.unique(scores.searchsorted(np.linspace(scores[0], scores[-1], _MOST_POINTS)))
        label = f"{each.fitted.name} fit" if each.fitted else "distribution"
        series = [
            Series(label, each.whole.to_physical(u).tolist(), u.tolist()),
            Series(
                f"{len(values):,} measurements", list(values[shown]), list(scores[shown]), "points"
            ),
        ]
        x_label = with_unit(name, inputs.units.get(name))
        caption = "The points follow the line where it fits. Past them it is an extrapolation."
        title = f"Probability plot of {name}"
        charts.append(Chart(title, x_label, "normal score", series, caption=caption, marks=marks))
    return charts
