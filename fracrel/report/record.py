"""The tables that let a reviewer repeat a study: inputs, settings, versions and fingerprint."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from ..result import Result
from ..result.wording import Table, crash_policy, number, probability, span
from ..solver.units import StudyUnits
from ..store.records import StudyRecord

_NOT_PARAMETERS = ("dist", "unit", "quantiles")


def when(record: StudyRecord) -> str:
    """The time of the study's last step."""
    return f"{datetime.fromtimestamp(record.updated, UTC):%Y-%m-%d %H:%M} UTC"


def subtitle(text: str, units: StudyUnits) -> str:
    """A page's subtitle, which names its system of units."""
    return f"{text} · {units.system} units" if units.system else text


def inputs(described: Mapping[str, Any], units: StudyUnits, result: Result | None) -> list[Table]:
    """The variables as they were given, and their correlation."""
    moments = result.moments if result else {}
    rows = [
        [
            name,
            variable["dist"],
            ", ".join(
                f"{key} {value if isinstance(value, str) else number(value, 8)}"
                for key, value in variable.items()
                if key not in _NOT_PARAMETERS
            ),
            *(number(moments[name][key]) if name in moments else "" for key in ("mean", "std")),
            variable.get("unit") or units.inputs.get(name, ""),
        ]
        for name, variable in described["variables"].items()
    ]
    pairs = [[f"{a} and {b}", number(value, 8)] for a, b, value in described["correlation"]]
    header = ["Input", "Distribution", "As given", "Mean", "Std", "Unit"]
    if not pairs:
        return [Table(header, rows, "The inputs are independent.")]
    caption = "Met through the Nataf model. All other pairs are independent."
    return [Table(header, rows), Table(["Inputs", "Pearson correlation"], pairs, caption)]


def settings(description: Mapping[str, Any]) -> Table | None:
    """The adapter's settings, a row for each table of the case file."""
    tables: dict[str, dict[str, str]] = {}
    for key, text in description.get("settings", {}).items():
        table, _, name = key.rpartition(".")
        tables.setdefault(table or "solver", {})[name] = text
    rows = [(table, _pairs(values, " = ", "; ")) for table, values in tables.items()]
    return Table((), rows, "Defaults are included.") if rows else None


def provenance(record: StudyRecord, result: Result | None) -> Table:
    """Everything else that the answer depends on."""
    given = record.description
    method = given["method"]
    if result and result.method != method:
        method = f"{result.method}, chosen by {method}"
    rows = [
        ("Method", method),
        ("Method options", _pairs(given["options"], " = ") or "none"),
        ("Seed", str(given["seed"])),
        ("Tolerance", f"{given['tolerance']:g}"),
        ("Budget", f"{given['max_calls']:,} calls"),
        ("A crashed run", crash_policy(given["on_crash"], "the study")),
        ("Solver fingerprint", given["fingerprint"]),
        ("Versions", _pairs(given["versions"], " ")),
        ("Study folder", record.folder.name),
    ]
    return Table((), rows)


def _pairs(values: Mapping[str, Any], joint: str, between: str = ", ") -> str:
    return between.join(
        f"{key}{joint}{value}" for key, value in values.items() if value is not None
    )


def others(record: StudyRecord, earlier: Sequence[StudyRecord]) -> Table | None:
    """So that a reviewer sees every seed and setting that was tried, and not only the last."""
    rows = []
    for other in reversed(earlier):
        given = other.description
        changed = [
            word
            for key, word in (("fingerprint", "solver"), ("inputs", "inputs"))
            if given[key] != record.description[key]
        ]
        answer = ["", "", other.state]
        if other.state == "finished" and other.result is not None:
            result = Result.from_dict(other.result)
            state = "converged" if result.converged else "not converged"
            answer = [probability(result.pf), span(result.interval), state]
        rows.append(
            [
                when(other),
                given["method"],
                str(given["seed"]),
                *answer,
                ", ".join(changed) or "same",
            ]
        )
    header = ["When", "Method", "Seed", "pf", "95% interval", "State", "Problem"]
    caption = "Problem says whether the solver or the inputs differ from this study's."
    return Table(header, rows, caption) if rows else None
