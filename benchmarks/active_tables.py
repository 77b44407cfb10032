"""The tables of docs/theory/benchmarks.md, from the rows that active.py keeps."""

import math
from collections import defaultdict
from collections.abc import Iterable
from statistics import median

from known import KNOWN
from pages import table
from problems import HARD, PROBLEMS, REFERENCE
from rough import ROUGH

EVERY = PROBLEMS | ROUGH | KNOWN
COMPARED = ("four-branch", "oscillator", "cubic")
PEERS = {"openturns": "OpenTURNS", "pystra": "Pystra"}
FAR = 0.25

_MEASURES = ["Median error", "Worst error", "Covered", "Converged", "Misled", "CPU s", "MB"]


def error(row: dict) -> float:
    """Relative to the truth. A study with no answer is infinitely wrong."""
    return row["pf"] / EVERY[row["problem"]].pf - 1 if "pf" in row else math.inf


def covers(row: dict) -> bool:
    low, high = row.get("interval", (1, 0))
    return low <= EVERY[row["problem"]].pf <= high


def misleads(row: dict) -> bool:
    return row.get("converged", False) and abs(error(row)) > FAR


def _median(rows: list[dict], key: str) -> float:
    return median(row.get(key, math.inf) for row in rows)


def _signed(value: float) -> str:
    text = f"{value:+.{int(abs(value) < 0.1)}%}".replace("-", "−")
    return text if math.isfinite(value) else "no answer"


def _measures(rows: list[dict]) -> list[str]:
    errors = [error(row) for row in rows]
    return [
        f"{median(map(abs, errors)):.1%}",
        _signed(max(errors, key=abs)),
        f"{sum(map(covers, rows))}/{len(rows)}",
        f"{sum(row.get('converged', False) for row in rows)}/{len(rows)}",
        str(sum(map(misleads, rows))),
        f"{_median(rows, 'seconds'):.1f}",
        str(round(max(row["megabytes"] for row in rows)) or ""),
    ]


def _calls(rows: list[dict], budget: int | None = None) -> str:
    if not rows:
        return ""
    calls = _median(rows, "calls")
    return f"**{calls:g}**" if budget and calls > budget else f"{calls:g}"


def _reference(groups: dict, mode: str) -> str:
    lines = []
    for problem in REFERENCE:
        if rows := groups["fracrel", problem.name, mode]:
            budget = problem.sign_budget if mode == "sign" else problem.budget
            name = problem.case(mode == "sign").stem
            lines.append(
                [name, f"{problem.pf:.4g}", _calls(rows, budget), budget or "", *_measures(rows)]
            )
    return table(["Problem", "True pf", "Calls", "Budget", *_MEASURES], lines)


def _tight(groups: dict) -> str:
    lines = [
        [problem.case().stem, _calls(rows), problem.published, *_measures(rows)]
        for problem in REFERENCE
        if (rows := groups["fracrel", problem.name, "tight"])
    ]
    return table(["Problem", "Calls", "Fewest published", *_MEASURES], lines)


def _own(groups: dict, problems: Iterable, mode: str) -> str:
    lines = [
        [
            problem.name + " †" * problem.held_out,
            f"{problem.pf:.4g}",
            _calls(rows, problem.budget),
            problem.budget or "",
            *_measures(rows),
        ]
        for problem in problems
        if (rows := groups["fracrel", problem.name, mode])
    ]
    return table(["Problem", "True pf", "Calls", "Budget", *_MEASURES], lines)


def _totals(groups: dict) -> str:
    sets = {
        "Reference": REFERENCE,
        "Hard": [problem for problem in HARD if not problem.held_out],
        "Hard, held out": [problem for problem in HARD if problem.held_out],
        "Rough": [problem for problem in ROUGH.values() if not problem.held_out],
        "Rough, held out": [problem for problem in ROUGH.values() if problem.held_out],
        "Margins, guides and many inputs": KNOWN.values(),
        "All": EVERY.values(),
    }
    lines = []
    for title, problems in sets.items():
        for mode, label in (("values", "values"), ("sign", "sign only")):
            each = [rows for problem in problems if (rows := groups["fracrel", problem.name, mode])]
            if rows := [row for rows in each for row in rows]:
                least = min(sum(map(covers, rows)) / len(rows) for rows in each)
                lines.append([title, label, *_measures(rows)[:5], f"{least:.0%}"])
    return table(["Problems", "Failed runs give", *_MEASURES[:5], "Least covered problem"], lines)


def _peers(groups: dict, mode: str) -> str:
    lines = []
    for name in COMPARED:
        for tool, title in ({"fracrel": "fracrel"} | PEERS).items():
            rows = sorted(groups[tool, name, mode], key=lambda row: row["seed"])[:3]
            if rows:
                lines.append(
                    [
                        name,
                        f"{title} {rows[0].get('version', '')}".strip(),
                        ", ".join(str(row.get("calls", "–")) for row in rows),
                        ", ".join(_signed(error(row)) for row in rows),
                        *_measures(rows)[3:],
                    ]
                )
    return table(["Problem", "Tool", "Calls", "Errors", *_MEASURES[3:]], lines)


def sections(rows: list[dict]) -> dict[str, str]:
    """Each table under the name of its marker in the page."""
    groups = defaultdict(list)
    for row in rows:
        groups[row["tool"], row["problem"], row["mode"]].append(row)
    return {
        "active-totals": _totals(groups),
        "active-values": _reference(groups, "values"),
        "active-sign": _reference(groups, "sign"),
        "active-tight": _tight(groups),
        "active-hard-values": _own(groups, HARD, "values"),
        "active-hard-sign": _own(groups, HARD, "sign"),
        "active-rough": _own(groups, ROUGH.values(), "values"),
        "active-known": _own(groups, KNOWN.values(), "values"),
        "peers-values": _peers(groups, "values"),
        "peers-minus-one": _peers(groups, "minus-one"),
    }
