"""Reading the outcomes in a table of runs."""

import re
from collections.abc import Collection

from fracrel.errors import InputError, quoted
from fracrel.outcomes import FAILED, SAFE, Crash, Outcome, Output, Sign
from fracrel.reading.tables import Table

from .columns import own_column

OWN_COLUMNS = ("point", "run", "solver", "g", "reason", "warnings", "seconds")
WARNINGS_APART = " | "

_SIGNS = dict.fromkeys(("failed", "fail", "failure", "-inf"), FAILED)
_SIGNS |= dict.fromkeys(("safe", "inf", "+inf"), SAFE)
_CRASH = re.compile(r"(?is)(?:crash(?:ed)?|nan)\s*(?::\s*(.*))?")


def read_outcomes(table: Table, inputs: Collection[str]) -> list[Outcome | None]:
    """Each row's outcome, or None where G is empty. Columns of no other use become outputs."""
    own = {name: own_column(name, inputs) for name in OWN_COLUMNS}
    answers = table.values(own["g"])
    reasons, warnings = (
        table.texts(own[name]) if own[name] in table else [""] * len(table)
        for name in ("reason", "warnings")
    )
    known = {name.casefold() for name in (*inputs, *own.values())}
    others = {
        name: table.values(position)
        for position, name in enumerate(table.names)
        if name and name.casefold() not in known
    }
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
    return outcomes


def _word(text: str, reason: str) -> Sign | Crash | None:
    if crash := _CRASH.fullmatch(text):
        return Crash(crash[1] or reason or "told as a crash, with no reason")
    return _SIGNS.get(text.casefold())
