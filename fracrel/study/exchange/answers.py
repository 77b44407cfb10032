"""Reading the outcomes in a table of runs."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import TypeAlias

from fracrel.errors import InputError, quoted
from fracrel.margins import PREFIX, Margins, Rule
from fracrel.outcomes import FAILED, SAFE, Crash, Outcome, Output, Sign, as_outcome
from fracrel.reading.tables import Table
from fracrel.reading.validation import about
from fracrel.solver import Solver
from fracrel.solver.units import StudyUnits
from fracrel.units import factor

from .columns import own_column
from .margin_columns import margin_columns

OWN_COLUMNS = ("point", "run", "solver", "g", "fails", "reason", "warnings", "seconds")
WARNINGS_APART = " | "

_Answer: TypeAlias = float | Sign | Crash | None

_SIGNS = dict.fromkeys(("failed", "fail", "failure", "-inf"), FAILED)
_SIGNS |= dict.fromkeys(("safe", "inf", "+inf"), SAFE)
_CRASH = re.compile(r"(?is)(?:crash(?:ed)?|nan)\s*(?::\s*(.*))?")


def read_outcomes(
    table: Table, inputs: Collection[str], solver: Solver, units: StudyUnits, known: Rule | None
) -> tuple[list[Outcome | None], StudyUnits]:
    """Each row's outcome, or None where G is empty. Columns of no other use become outputs.

    They are in the units returned: those already known, and for the rest those of their headings.
    """
    own = {name: own_column(name, inputs) for name in OWN_COLUMNS}
    rule, margins = margin_columns(table, inputs, known)
    # Beside margins, G is only needed for a run that has none.
    has_g = own["g"] in table or not margins
    g_unit = units.g or (has_g and table.unit(own["g"])) or ""
    answers = _values(table, own["g"], g_unit) if has_g else [None] * len(table)
    reasons, warnings = (
        table.texts(own[name]) if own[name] in table else [""] * len(table)
        for name in ("reason", "warnings")
    )
    columns = _output_columns(table, [*inputs, *own.values(), *margins.values()])
    columns |= {PREFIX + name: table.position(heading) for name, heading in margins.items()}
    told = {name: unit for name, column in columns.items() if (unit := table.unit(column))}
    held = {**told, **units.with_outputs(solver, columns).outputs}
    others = {name: _values(table, column, held.get(name, "")) for name, column in columns.items()}

    def read(row: int) -> Outcome | None:
        outputs: dict[str, Output] = {
            name: value for name, column in others.items() if (value := column[row]) is not None
        }
        told = _answer(own["g"], answers[row], reasons[row])
        g: _Answer | Margins = told
        if rule is not None:
            cells = [_answer(key, outputs.pop(key, None), reasons[row]) for key in rule.outputs]
            g = _with_margins(told, rule, cells)
        flags = tuple(filter(None, warnings[row].split(WARNINGS_APART)))
        return None if g is None else as_outcome(Outcome(g, outputs, flags))

    outcomes = []
    for row in range(len(table)):
        try:
            outcomes.append(read(row))
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None
    return outcomes, replace(units, outputs=held, g=g_unit)


def _with_margins(g: _Answer, rule: Rule, cells: list[_Answer]) -> _Answer | Margins:
    """A row's margins, or else its G, which can then be only a sign or a crash."""
    if crash := next((cell for cell in (g, *cells) if isinstance(cell, Crash)), None):
        return crash
    empty = [key for key, cell in zip(rule.outputs, cells, strict=True) if cell is None]
    if len(empty) == len(cells) and not isinstance(g, float):
        return g
    if empty:
        raise InputError(f"no value for {', '.join(empty)}; a run gives every margin")
    margins = Margins(dict(zip(rule.names, cells, strict=True)), rule.fails)
    if isinstance(g, float | Sign) and (float(g) > 0) != (float(margins) > 0):
        raise InputError(f"G is {g!r}, but the margins give {Sign(float(margins))!r}")
    return margins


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


def _answer(heading: str, cell: object, reason: str) -> _Answer:
    if cell is None or isinstance(cell, float):
        return cell
    text = str(cell).strip()
    if crash := _CRASH.fullmatch(text):
        return Crash(crash[1] or reason or "told as a crash, with no reason")
    if text.casefold() not in _SIGNS:
        raise InputError(
            f"{heading} is {quoted(str(cell))}; write a number, FAILED, SAFE or CRASH, or leave it "
            "empty until the run has ended"
        )
    return _SIGNS[text.casefold()]
