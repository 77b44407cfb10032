"""A result's named margins and its guide, in words and tables."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .wording import Table, counted, number, percent, probability, span

if TYPE_CHECKING:
    from . import Result

_MOST_INPUTS = 3  # that tell a design point in one line


def margins_table(result: "Result") -> Table | None:
    """Each margin's own pf, with the inputs that lie farthest out at its design point."""
    rows = [
        [name, _pf(margin), span(margin["interval"]), _farthest(result, margin["design_point"])]
        for name, margin in result.margins.items()
    ]
    caption = f"Each margin's own probability. The part fails by: {result.fails}."
    return Table(["Margin", "pf", "95% interval", "Design point"], rows, caption) if rows else None


def margin_points(result: "Result") -> Table | None:
    """Every input at each margin's design point."""
    points = {name: m["design_point"] for name, m in result.margins.items() if m["design_point"]}
    units = result.study_units.inputs
    rows = [
        [name, *(number(point[name]) for point in points.values()), units.get(name, "")]
        for name in result.moments
    ]
    caption = "The likeliest way for each margin to fail."
    return Table(["Input", *points, "Unit"], rows, caption) if points else None


def _pf(margin: Mapping[str, Any]) -> str:
    low, high = margin["interval"]
    return probability(margin["pf"]) if low > 0 else f"≤ {probability(high)}"


def _farthest(result: "Result", point: Mapping[str, float] | None) -> str:
    if not point:
        return ""
    moments, units = result.moments, result.study_units.inputs
    scores = {n: abs(point[n] - moments[n]["mean"]) / moments[n]["std"] for n in point}
    names = sorted(point, key=lambda name: -scores[name])[:_MOST_INPUTS]
    return ", ".join(f"{n} = {number(point[n])} {units.get(n, '')}".rstrip() for n in names)


def guide_sentence(result: "Result") -> str | None:
    """How far the guide was followed, and how well it agreed with the solver."""
    if not (guide := result.guide):
        return None
    if guide["agreement"] is None:
        return "The guide was not used."
    return (
        f"The guide was {'followed' if guide['used'] else 'set aside'}, after "
        f"{counted(guide['calls'], 'call')} of its own. It put {percent(guide['agreement'])} of "
        "pairs of the solver's runs in the right order."
    )
