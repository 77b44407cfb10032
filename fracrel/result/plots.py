"""The charts that every result has."""

import math
from typing import TYPE_CHECKING

from ..charts import Chart, Series
from .curves import curve_charts

if TYPE_CHECKING:
    from . import Result

_MOST_BARS = 12
_MOST_MARKS = 6


def all_charts(result: "Result") -> list[Chart]:
    """In the report's order, with the adapter's and the inputs' last."""
    own = (convergence(result), result.limit_state, importance(result))
    return [
        *(chart for chart in own if chart is not None),
        *curve_charts(result),
        *model_charts(result),
        *result.probability_plots,
    ]


def model_charts(result: "Result") -> list[Chart]:
    """The adapter's charts, which follow those of the curves, in the case's units."""
    return [result.study_units.chart(c) for c in result.charts[len(curve_charts(result)) :]]


def convergence(result: "Result") -> Chart | None:
    """pf and its interval against solver calls, with the changes of phase marked."""
    steps = {step.calls: (step.pf, step.interval) for step in result.history if step.pf}
    if not steps or not result.pf > 0:
        return None
    steps[result.calls] = (result.pf, result.interval)
    calls = sorted(steps)
    calls = sorted({*calls[:: -(-len(calls) // 500)], result.calls})
    pf = [steps[count][0] for count in calls]
    low, high = zip(*(steps[count][1] or (math.nan, math.nan) for count in calls), strict=True)
    # Early guesses can be tens of decades out, and would flatten the part that matters.
    seen = [value for value in (*pf, *low, *high) if value > 0]
    bottom = max(min(seen), result.pf / 1e3) / 1.3
    top = min(max(seen), max(result.pf * 1e3, result.interval[1])) * 1.3
    floor = [max(value, bottom / 10) for value in low]
    bounded = result.interval[0] < result.interval[1]
    answer = [max(result.interval[0], bottom / 10)], [result.interval[1]]
    clipped = min(pf) < bottom or max(pf) > top
    return Chart(
        "Convergence",
        "solver calls",
        "failure probability",
        [
            Series("estimate" + " and 95% interval" * bounded, calls, pf, "line", floor, high),
            Series("answer", [result.calls], [result.pf], "points", *answer),
        ],
        log_y=True,
        caption="Some early estimates lie off the scale." if clipped else "",
        marks=[(t.calls, f"change to {t.phase}") for t in result.transitions[:_MOST_MARKS]],
        y_range=(bottom, top),
    )


def importance(result: "Result") -> Chart | None:
    """A bar for each input."""
    ranked = sorted(result.importance.items(), key=lambda item: -item[1])
    if len(ranked) < 2:
        return None
    if len(ranked) > _MOST_BARS:
        rest = ranked[_MOST_BARS - 1 :]
        ranked[_MOST_BARS - 1 :] = [(f"{len(rest)} others", sum(share for _, share in rest))]
    bars = Series("", [100 * share for _, share in ranked], range(len(ranked)), "bars")
    return Chart("Importance", "importance [%]", "", [bars], y_names=[name for name, _ in ranked])
