"""A campaign's charts, drawn from its table alone."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias

from ..charts import Chart, Series, Style
from ..result.wording import amount, counted, probability
from .rows import OK, RESERVED, UNCONVERGED
from .table import PointTable
from .wording import shown

Row: TypeAlias = Mapping[str, Any]

_MOST_CHARTS, _MOST_LINES, _MOST_NAMES, _MOST_POINTS = 12, 8, 40, 2000


def charts(campaign: PointTable) -> list[Chart]:
    """Each answer against each factor."""
    campaign = campaign.in_case_units()
    if not campaign.factors:
        return list(_trials(campaign))
    every = (
        chart
        for answer in _answers(campaign)
        for factor in campaign.factors
        if (chart := _chart(campaign, answer, factor))
    )
    return list(islice(every, _MOST_CHARTS))


def _answers(campaign: PointTable) -> list[str]:
    if campaign.analysis != "deterministic":
        return ["value" if campaign.analysis == "search" else "pf"]
    outputs = [name for name in campaign.rows[0] if name not in {*RESERVED, *campaign.factors}]
    # An output that is constant, or is G again, shows nothing new.
    g = [row["g"] for row in campaign.rows]
    columns = {name: [row[name] for row in campaign.rows] for name in outputs}
    return ["g", *(name for name, cells in columns.items() if cells != g and len(set(cells)) > 1)]


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell)


def _chart(campaign: PointTable, answer: str, factor: str) -> Chart | None:
    rows = [row for row in campaign.rows if _is_number(row[answer]) and row[factor] is not None]
    if not rows or len({row[factor] for row in campaign.rows}) == 1:
        return None
    notes = []
    if missing := len(campaign.rows) - len(rows):
        notes.append(f"{counted(missing, 'point')} gave no value to show.")
    if len(rows) > _MOST_POINTS:
        rows = rows[:: math.ceil(len(rows) / _MOST_POINTS)]
        notes.append(f"Only {len(rows):,} of the points are drawn.")
    name = campaign.about["search"]["vary"] if campaign.analysis == "search" else answer
    label = campaign.heading(answer, name)
    log = answer == "pf" and all(row["pf"] > 0 for row in rows)
    sure, unsure = ([row for row in rows if (row["status"] == OK) == ok] for ok in (True, False))
    if not all(_is_number(row[factor]) for row in rows):
        names = list(dict.fromkeys(shown(row[factor]) for row in rows))
        if len(names) > _MOST_NAMES:
            return None

        def level(text: str, part: list[Row], style: Style) -> Series:
            heights = [names.index(shown(row[factor])) for row in part]
            return Series(text, [row[answer] for row in part], heights, style)

        series = [level("", sure, "points"), level(UNCONVERGED, unsure, "crashed")]
        title = f"{name} by {factor}"
        return Chart(title, label, factor, series, log, caption=" ".join(notes), y_names=names)
    series = list(_lines(campaign, sure, answer, factor))
    series.append(_series(UNCONVERGED, unsure, answer, factor, "crashed"))
    if any(row.get(f"{answer}_low") is not None for row in sure):
        notes.append("Bands and bars are 95% intervals.")
    x = [row[factor] for row in rows]
    log_x = min(x) > 0 and max(x) > 30 * min(x)
    title = f"{name} against {factor}"
    return Chart(title, campaign.heading(factor), label, series, log_x, log, " ".join(notes))


def _lines(campaign: PointTable, rows: list[Row], answer: str, factor: str) -> Iterator[Series]:
    """A line for each setting of the other factors, where the design has a few such lines."""
    others = [name for name in campaign.factors if name != factor]
    groups: dict[tuple[object, ...], list[Row]] = {}
    for row in sorted(rows, key=lambda row: row[factor]):
        groups.setdefault(tuple(row[name] for name in others), []).append(row)
    if len(groups) > _MOST_LINES or 2 * len(groups) > len(rows):
        yield _series("", rows, answer, factor, "points")
        return
    for values, group in groups.items():
        label = ", ".join(
            f"{name} = {shown(value)} {campaign.column_units.get(name, '')}".strip()
            for name, value in zip(others, values, strict=True)
        )
        yield _series(label, group, answer, factor, "joined-points")


def _series(label: str, rows: Sequence[Row], answer: str, factor: str, style: Style) -> Series:
    y = [row[answer] for row in rows]
    low, high = ([row.get(f"{answer}_{end}") for row in rows] for end in ("low", "high"))
    band: Any = (low, high) if rows and None not in (*low, *high) else (None, None)
    return Series(label, [row[factor] for row in rows], y, style, *band)


def _trials(campaign: PointTable) -> Iterator[Chart]:
    search, row = campaign.about["search"], campaign.rows[0]
    columns = ("value", "pf", "pf_low", "pf_high", "converged")
    trials = [dict(zip(columns, trial, strict=True)) for trial in search["trials"][0]]
    if trials:
        ends = [trials[0]["value"], trials[-1]["value"]]
        series = [
            Series(f"target, {probability(search['pf'])}", ends, [search["pf"]] * 2, "limit"),
            _series("trials", [t for t in trials if t["converged"]], "pf", "value", "points"),
            _series(
                UNCONVERGED, [t for t in trials if not t["converged"]], "pf", "value", "crashed"
            ),
        ]
        yield Chart(
            f"pf against {search['vary']}",
            campaign.heading("value", search["vary"]),
            "pf",
            series,
            log_y=True,
            caption="Each trial is a reliability study. Bars are 95% intervals.",
            marks=[
                (row["value"], f"found, {amount(row['value'], campaign.column_units.get('value'))}")
            ]
            if row["value"] is not None
            else [],
        )
