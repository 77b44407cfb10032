"""A campaign in plain words and tables of text, for the terminal and the report."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from ..result.wording import Table, Verdict, amount, counted, number, probability, span
from .rows import CRASHED, ERROR, OK
from .table import PointTable

_MOST_WARNINGS = 30
_MOST_NUMBERS = 12


def shown(cell: object, digits: int = 4) -> str:
    """A cell as text."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return number(cell, digits) if isinstance(cell, float) else "" if cell is None else str(cell)


def table(campaign: PointTable, most: int) -> Table:
    """The first rows, with each interval in one cell and without the messages."""
    campaign = campaign.in_case_units()
    hidden = ("message", "pf_high", "value_high", "failed", "status")
    columns = [*(name for name in campaign.rows[0] if name not in hidden), "status"]
    if not any(row.get("crashes") for row in campaign.rows):
        columns = [name for name in columns if name != "crashes"]
    titles = {"pf_low": "95% interval", "value_low": "95% interval", "new_calls": "new calls"}
    rows = [[_text(campaign, row, name) for name in columns] for row in campaign.rows[:most]]
    more = len(campaign.rows) - len(rows)
    caption = f"campaign.csv has {counted(more, 'more row')}." if more else ""
    return Table([campaign.heading(name, titles.get(name)) for name in columns], rows, caption)


def _text(campaign: PointTable, row: Mapping[str, Any], column: str) -> str:
    cell = row[column]
    if column == "g" and cell is None and row["failed"] is not None:
        return "FAILED" if row["failed"] else "SAFE"
    if cell is None or column in campaign.factors:
        return shown(cell, 6)
    if column == "pf_low":
        return span((cell, row["pf_high"]))
    if column == "value_low":
        return f"{number(cell, 5)} to {number(row['value_high'], 5)}"
    if campaign.analysis == "reliability" and column.split()[0] in ("pf", "beta"):
        return f"{cell:.2f}" if column == "beta" else probability(cell)
    return f"{cell:,}" if column in ("calls", "new_calls") else shown(cell, 5)


def verdict(campaign: PointTable) -> Verdict:
    """How many points can be relied on, what they show, and every warning."""
    count, statuses = len(campaign.rows), Counter(row["status"] for row in campaign.rows)
    warnings = _warnings(campaign)
    if bad := count - statuses.pop(OK, 0):
        kinds = ", ".join(f"{n:,} {'in ' * (kind == ERROR)}{kind}" for kind, n in statuses.items())
        level, headline = "bad", f"No answer to rely on at {bad:,} of {count:,} points: {kinds}"
        if count == 1:
            headline = f"No answer to rely on: {campaign.rows[0]['status']}"
    else:
        level = "caution" if warnings else "good"
        done = "Every point has its answer" if campaign.factors else "Converged"
        headline = f"{done}, with {'warnings to read' if warnings else 'no warnings'}"
    figures = [("Points", f"{count:,}")] * bool(campaign.factors)
    if not campaign.factors and (row := campaign.rows[0])["value"] is not None:
        name = campaign.heading("value", campaign.about["search"]["vary"])
        figures += [(name, shown(row["value"], 5))]
        figures += [
            (campaign.heading("value", "95% interval"), _text(campaign, row, "value_low") or "none")
        ]
    figures += [("New solver calls", f"{campaign.new_calls:,}")]
    return Verdict(level, headline, _sentences(campaign), warnings, figures)


def _sentences(campaign: PointTable) -> list[str]:
    good = [row for row in campaign.rows if row["status"] == OK]
    if not good:
        return []
    if campaign.analysis == "deterministic":
        failed = sum(row["failed"] for row in good)
        return [f"The part fails at {failed:,} of {counted(len(good), 'point')} with an answer."]
    if campaign.analysis == "reliability":
        low, high = (pick(good, key=lambda row: row["pf"]) for pick in (min, max))
        return [
            f"pf runs from {probability(low['pf'])} at point {low['point']} to "
            f"{probability(high['pf'])} at point {high['point']}."
        ]
    name, target = campaign.about["search"]["vary"], probability(campaign.about["search"]["pf"])
    if campaign.factors:
        return [f"Each value is the {name} at which pf is {target}."]

    def at(column: str) -> str:
        return amount(good[0][column], campaign.column_units.get(column), 5)

    sentences = [f"pf is {target} at {name} = {at('value')}."]
    if good[0]["value_low"] is not None:
        sentences.append(
            f"With 95% confidence that value lies between {at('value_low')} and "
            f"{at('value_high')}; the end with the lower pf is {at('allowable')}."
        )
    return sentences


def _warnings(campaign: PointTable) -> list[str]:
    """Each message once, after the points that gave it. Of crashes alike, one is shown in full."""
    points: dict[str, list[int]] = {}
    in_full: dict[str, str] = {}
    for row in sorted(campaign.rows, key=lambda row: row["status"] == OK):
        lines = row["message"].splitlines()
        if row["status"] in (ERROR, CRASHED) and lines:
            lines = [in_full.setdefault(lines[0], row["message"])]
        for message in lines:
            points.setdefault(message, []).append(row["point"])
    warnings = []
    for message, numbers in list(points.items())[:_MOST_WARNINGS]:
        listed = ", ".join(map(str, sorted(numbers)[:_MOST_NUMBERS]))
        listed += f" and {len(numbers) - _MOST_NUMBERS:,} more" * (len(numbers) > _MOST_NUMBERS)
        where = f"Point{'s' * (len(numbers) > 1)} {listed}: " if campaign.factors else ""
        warnings.append(where + message)
    if (more := len(points) - len(warnings)) > 0:
        warnings.append(f"The table's message column holds {counted(more, 'more warning')}.")
    return warnings
