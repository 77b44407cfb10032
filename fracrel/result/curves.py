"""A result's curves of pf against a level, as figures and tables."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from ..charts import Chart, Series, Style
from ..solver.units import with_unit
from .wording import Table, counted, number, probability, span

if TYPE_CHECKING:
    from . import Result

Record: TypeAlias = Mapping[str, Any]


def curve_charts(result: "Result") -> list[Chart]:
    """The study's curve with its interval, and those of its variants."""
    curves = _curves(result)
    levels = [point["level"] for _, curve in curves for point in curve["points"]]
    if not levels:
        return []
    main = curves[0][1]
    return [
        Chart(
            f"Failure probability against {main['output']}",
            _axis(main),
            "pf",
            [_series(label or "as specified", curve["points"]) for label, curve in curves],
            log_x=min(levels) > 0 and max(levels) > 10 * min(levels),
            log_y=True,
            caption=f"{_meaning(main)}, with its 95% interval.",
            marks=[
                (target["level"], f"pf {probability(target['pf'])}")
                for target in main["targets"]
                if target["converged"]
            ],
        )
    ]


def curve_tables(result: "Result") -> list[Table]:
    """For the study and each variant: pf at the levels, then the levels at the targets."""
    tables = []
    for label, curve in _curves(result):
        which = f", {label}" if label else ""
        if rows := [
            [_level(p["level"]), _pf(p), span(p["interval"]), _yes(p)] for p in curve["points"]
        ]:
            cost = f"{counted(curve['calls'], 'more call')}, by {curve['method']}"
            header = [_axis(curve), "pf", "95% interval", "Converged"]
            tables.append(Table(header, rows, f"{_meaning(curve)}{which} ({cost})."))
        if rows := [
            [
                probability(t["pf"]),
                _level(t["level"]),
                " to ".join(map(_level, t["interval"])),
                _yes(t),
            ]
            for t in curve["targets"]
        ]:
            header = [
                "Target pf",
                _axis(curve),
                with_unit("95% interval", curve["unit"]),
                "Converged",
            ]
            tables.append(Table(header, rows, f"The level at each target pf{which}."))
    return tables


def _curves(result: "Result") -> list[tuple[str, Record]]:
    studies = [("", result), *result.variants.items()]
    return [(label, _shown(curve, study)) for label, study in studies for curve in study.curves]


def _shown(curve: Record, result: "Result") -> Record:
    """A curve that was left in its output's own unit is converted, as that output is."""
    units, unit = result.study_units, curve["unit"]
    if unit != units.outputs.get(curve["output"]):
        return curve

    def converted(point: Record) -> Record:
        return {**point, "level": units.convert(point["level"], unit)}

    targets = [
        {**converted(target), "interval": [units.convert(end, unit) for end in target["interval"]]}
        for target in curve["targets"]
    ]
    points = [converted(point) for point in curve["points"]]
    return {**curve, "unit": units.shown(unit), "points": points, "targets": targets}


def _series(label: str, points: Sequence[Record]) -> Series:
    """A point that is only a bound leaves a gap."""
    drawn = [[p["pf"], *p["interval"]] if p["interval"][0] else [math.nan] * 3 for p in points]
    pf, low, high = ([row[k] for row in drawn] for k in range(3))
    style: Style = "line" if len(points) > 1 else "points"
    return Series(label, [point["level"] for point in points], pf, style, low, high)


def _axis(curve: Record) -> str:
    return with_unit(curve["output"], curve["unit"])


def _meaning(curve: Record) -> str:
    return f"The probability that {curve['output']} is at or {curve['fails']} each level"


def _level(level: float | None) -> str:
    return "unknown" if level is None else number(level, 5)


def _pf(point: Record) -> str:
    return ("≤ " if point["interval"][0] == 0 else "") + probability(point["pf"])


def _yes(point: Record) -> str:
    return "yes" if point["converged"] else "no"
