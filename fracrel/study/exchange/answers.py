"""Reading the outcomes in a table of runs."""

import re
from collections.abc import Collection
from dataclasses import replace

from fracrel.errors import InputError, quoted
from fracrel.outcomes import FAILED, SAFE, Crash, Outcome, Output, Sign
from fracrel.reading.tables import Table
from fracrel.reading.validation import about
from fracrel.solver import Solver
from fracrel.solver.units import StudyUnits
from fracrel.units import factor

from .columns import own_column

OWN_COLUMNS = ("point", "run", "solver", "g", "reason", "warnings", "seconds")
WARNINGS_APART = " | "

_SIGNS = dict.fromkeys(("failed", "fail", "failure", "-inf"), FAILED)
_SIGNS |= dict.fromkeys(("safe", "inf", "+inf"), SAFE)
_CRASH = re.compile(r"(?is)(?:crash(?:ed)?|nan)\s*(?::\s*(.*))?")


def read_outcomes(
    table: Table, inputs: Collection[str], solver: Solver, units: StudyUnits
) -> tuple[list[Outcome | None], StudyUnits]:
    """Each row's outcome, or None where G is empty. Columns of no other use become outputs.

    They are in the units returned: those already known, and for the rest those of their headings.
    """
    own = {name: own_column(name, inputs) for name in OWN_COLUMNS}
    g_unit = units.g or table.unit(own["g"]) or ""
    answers = _values(table, own["g"], g_unit)
    reasons, warnings = (
        table.texts(own[name]) if own[name] in table else [""] * len(table)
        for name in ("reason", "warnings")
    )
    columns = _output_columns(table, [*inputs, *own.values()])
    told = {name: unit for name, column in columns.items() if (unit := table.unit(column))}
    known = {**told, **units.with_outputs(solver, columns).outputs}
    others = {name: _values(table, column, known.get(name, "")) for name, column in columns.items()}
    outcomes: list[Outcome | None] = []
    for row, answer in enumerate(answers):
        if answer is None:
            outcomes.append(None)
            continue
        g = answer if isinstance(answer, float) else _word(answer.strip(), reasons[row])
        if g is None:
            raise InputError(
                f"{table.where(row)}: {own['g']} is {quoted(str(answer))}; write a number, FAILED, "
                "SAFE or CRASH, or leave it empty until the run has ended"
            )
        outputs: dict[str, Output] = {
            name: value for name, column in others.items() if (value := column[row]) is not None
        }
        flags = tuple(filter(None, warnings[row].split(WARNINGS_APART)))
        outcomes.append(Outcome(g, outputs, flags))
    return outcomes, replace(units, outputs=known, g=g_unit)


def _output_columns(table: Table, taken: Collection[str]) -> dict[str, int]:
    """Each output's position. One that `export` told apart from an input gets its name back."""
    folded = {name.casefold() for name in taken}
    columns: dict[str, int] = {}
    for position, heading in enumerate(table.names):
        if not heading:
            raise InputError(
                f"{table.name}: column {position + 1} has no heading; name or remove it"
            )
        if heading.casefold() in folded:
            continue
        stem = heading.rstrip("_")
        name = stem if own_column(stem, taken) == heading else heading
        if name in columns:
            raise InputError(f"{table.name}: two columns are named {quoted(name)}; rename one")
        columns[name] = position
    return columns


def _values(table: Table, column: str | int, unit: str) -> list[float | str | None]:
    """A column in `unit`, which a bare heading is taken to mean."""
    name = table.names[column] if isinstance(column, int) else column
    with about(f"{table.name}, column {quoted(name)}"):
        scale = factor(table.unit(column) or unit, unit)
    return [v * scale if isinstance(v, float) else v for v in table.values(column)]


def _word(text: str, reason: str) -> Sign | Crash | None:
    if crash := _CRASH.fullmatch(text):
        return Crash(crash[1] or reason or "told as a crash, with no reason")
    return _SIGNS.get(text.casefold())
