"""The table of how pf moves with each input's mean and scatter."""

from collections.abc import Mapping
from typing import Any

from ..result import Result
from ..result.wording import Table, amount, number

_STEP = 0.01  # of an input's std: small enough for pf to move in proportion
_LEAST_SHOWN = 0.0005
# Raising the scale or the median of these stretches the whole distribution.
_SCALED = ("lognormal", "weibull", "gamma", "exponential")


def sensitivity_table(result: Result, description: Mapping[str, Any]) -> Table | None:
    """Each mean rises as it would in an edit of the study: at a fixed cov, or a fixed std."""
    variables, units = description["inputs"]["variables"], result.study_units.inputs
    rows, caveats = [], []
    for name in result.importance:
        slopes = result.sensitivity.get(name)
        if not slopes or name in description.get("uniforms", ()):
            continue
        mean, std = result.moments[name]["mean"], result.moments[name]["std"]
        by_mean, by_std, step = slopes["mean"], slopes["std"], _STEP * std
        at_fixed_cov = by_mean + by_std * std / mean if mean else by_mean
        keeps_cov = _keeps_cov(variables[name])
        raised = at_fixed_cov if keeps_cov else by_mean
        if not keeps_cov and variables[name]["dist"] in _SCALED and by_mean * at_fixed_cov < 0:
            caveats.append(
                f"A larger mean of {name} at a fixed std makes it less skewed; at a fixed cov the "
                f"change is {_change(at_fixed_cov * step / result.pf)}."
            )
        rows.append(
            [
                name,
                amount(step, units.get(name), 2),
                _change(raised * step / result.pf),
                "cov" if keeps_cov else "std",
                _change(by_std * step / result.pf),
                number(raised, 2),
                number(by_std, 2),
                units.get(name, ""),
            ]
        )
    if not rows:
        return None
    header = ["Input", "Step", "Raising the mean", "Holding", "Raising the std"]
    caption = [
        "The change in pf when the mean, or the standard deviation (std), rises by the step, which "
        "is 1% of the std. As the mean rises, the std or the coefficient of variation (cov) is "
        "held fixed, as the input was given. As the std rises, the mean is held fixed.",
        *caveats,
        "These are estimates with no interval of their own: the smallest are mostly noise.",
    ]
    return Table([*header, "∂pf/∂mean", "∂pf/∂std", "Per"], rows, " ".join(caption))


def _keeps_cov(given: Mapping[str, Any]) -> bool:
    shifted = given.get("location") or given.get("lower")
    return "cov" in given or (given["dist"] in _SCALED and "std" not in given and not shifted)


def _change(fraction: float) -> str:
    return f"{fraction:+.1%}" if abs(fraction) >= _LEAST_SHOWN else "0.0%"
