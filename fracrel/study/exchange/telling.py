"""Putting runs that were made elsewhere into the store."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fracrel.errors import InputError
from fracrel.inputs import Inputs
from fracrel.outcomes import Crash, Outcome
from fracrel.reading.tables import read_table
from fracrel.reading.text import Readable
from fracrel.solver import Solver
from fracrel.store.reuse import locate
from fracrel.store.rows import point_key
from fracrel.store.units import UnitRecord

from ..runner import Runner
from .answers import OWN_COLUMNS, read_outcomes
from .columns import own_column
from .margin_columns import known_rule
from .matching import read_points


@dataclass
class Told:
    """What became of a table's rows. `outside` counts imported runs that the inputs cannot give."""

    answered: int = 0
    imported: int = 0
    replaced: int = 0
    known: int = 0
    empty: int = 0
    outside: int = 0


def tell(
    solver: Solver | Callable[..., Any],
    inputs: Inputs,
    store: str | os.PathLike[str],
    file: Readable,
    replace: bool = False,
) -> Told:
    """Store every row of the table or none. An answer replaces a crash; others need `replace`."""
    told = Told()
    names = [*inputs.names, *inputs.constants]
    table = read_table(
        file, expect=[*names, *(own_column(name, names) for name in OWN_COLUMNS)], unfinished=True
    )
    with Runner(store, launch=False) as runner:
        job, runs = runner.prepare(solver, inputs), runner.store
        shelf = runner.shelf(job)
        rows = runs.query("SELECT id, point FROM asked WHERE solver = ?", shelf)
        asked = {number: runs.decode(point) for number, point in rows}
        asked = {number: x for number, x in asked.items() if x.keys() == job.medians.keys()}
        record = UnitRecord(runs, shelf, job.solver, job.inputs)
        rule = known_rule(job.solver, runs, shelf)
        outcomes, units = read_outcomes(table, list(job.medians), job.solver, record.units, rule)
        points = read_points(table, job, asked, units.inputs)
        usable = locate(job.inputs, [x for x, _ in points])[1]
        seen: set[str] = set()
        with runs.transaction():
            record.save(units)
            for row, (outcome, (x, wanted)) in enumerate(zip(outcomes, points, strict=True)):
                key = point_key(x)
                if outcome is None:
                    told.empty += 1
                elif (stored := runs.find(shelf, key)) is None:
                    runs.add(shelf, key, outcome, None)
                    told.answered += wanted
                    told.imported += not wanted
                    told.outside += not wanted and not usable[row]
                elif _agree(stored.outcome, outcome):
                    told.known += 1
                elif key not in seen and (replace or isinstance(stored.outcome.g, Crash)):
                    runs.withdraw(stored.id)
                    runs.add(shelf, key, outcome, None)
                    told.replaced += 1
                else:
                    mend = "remove one of the rows" if key in seen else "--replace overwrites it"
                    raise InputError(
                        f"{table.where(row)}: this point already has {_answer(stored.outcome)}; "
                        f"{mend}. Nothing has been stored"
                    )
                if outcome is not None:
                    seen.add(key)
    return told


def _answer(outcome: Outcome) -> str:
    if outcome.rule is None:
        return f"G = {outcome.g!r}"
    return ", ".join(f"{key} = {outcome.outputs[key]}" for key in outcome.rule.outputs)


def _agree(stored: Outcome, told: Outcome) -> bool:
    both_crashed = isinstance(stored.g, Crash) and isinstance(told.g, Crash)
    keys = told.rule.outputs if told.rule else []
    pairs = [(stored.number, told.number), *((stored.reading(k), told.reading(k)) for k in keys)]
    return both_crashed or all(math.isclose(*pair, rel_tol=1e-9) for pair in pairs)
