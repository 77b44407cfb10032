"""The points that a study needs next, found by replaying it until a run is missing."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fracrel.errors import InputError
from fracrel.inputs import Inputs
from fracrel.margins import PREFIX
from fracrel.methods.interface import Method
from fracrel.reading.tables import read_table
from fracrel.result import Result
from fracrel.solver import Solver
from fracrel.solver.units import StudyUnits, with_unit
from fracrel.store.rows import point_key

from ..estimation import run_study
from ..runner import Pending, Runner
from .columns import own_column
from .margin_columns import known_rule


@dataclass(frozen=True)
class Question:
    """A table with an empty column for G, or for each margin. With a result, it has no rows."""

    header: list[str]
    rows: list[list[object]]
    result: Result | None
    to_fill: list[str]

    def check_replaces(self, file: Path) -> None:
        """Refuse to write over anything but an earlier question whose answers have been told."""
        if not file.stat().st_size:
            return
        label = self.header[0]
        try:
            table = read_table(file, expect=(label, *self.to_fill), unfinished=True)
            answers = [n for n in table.names if n in self.to_fill or n.startswith(PREFIX)]
            rows = zip(table.values(label), *map(table.texts, answers or self.to_fill), strict=True)
            filled = {number for number, *cells in rows if any(cells)}
        except InputError:
            raise InputError(
                f"{file} is not a table from `fracrel ask`; use another name"
            ) from None
        if None in filled or not filled.isdisjoint(row[0] for row in self.rows):
            raise InputError(
                f"{file} holds answers that would be lost; give it to `fracrel tell` first, or "
                "use another name"
            )


def ask(
    solver: Solver | Callable[..., Any],
    inputs: Inputs,
    method: str | Method,
    store: str | os.PathLike[str],
    count: int | None = None,
    **options: Any,
) -> Question:
    """`count` is how many points a step should have; `options` are those of `run_study`."""
    rows: list[list[object]] = []
    result = None
    with Runner(store, launch=False) as runner:
        job = runner.prepare(solver, inputs)
        names, shelf = list(job.medians), runner.shelf(job)
        rule = known_rule(job.solver, runner.store, shelf)
        to_fill = rule.outputs if rule else [own_column("g", names)]
        try:
            result = run_study(runner, solver, inputs, method, batch=count, **options)
        except Pending as pending:
            with runner.store.transaction() as database:
                for _, x in pending.tasks:
                    key = (shelf, point_key(x))
                    database.execute("INSERT OR IGNORE INTO asked VALUES (NULL, ?, ?)", key)
                    found = database.execute(
                        "SELECT id FROM asked WHERE solver = ? AND point = ?", key
                    )
                    rows.append([*found.fetchone(), *map(x.get, names), *[None] * len(to_fill)])
    units = StudyUnits.of(job.solver, job.inputs).with_outputs(job.solver, to_fill)
    headings = [with_unit(name, units.inputs.get(name)) for name in names]
    headings += [units.heading(n, units.outputs.get(n) if rule else units.g) for n in to_fill]
    return Question([own_column("point", names), *headings], rows, result, to_fill)
