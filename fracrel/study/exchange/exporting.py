"""A study folder's runs as a table, which `tell` can read back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

from fracrel.errors import InputError
from fracrel.outcomes import Crash, Sign
from fracrel.solver.units import StudyUnits, with_unit
from fracrel.store.database import Store
from fracrel.store.records import read_studies
from fracrel.store.rows import Run
from fracrel.store.schema import DOUBTED
from fracrel.store.units import stored_units

from .answers import OWN_COLUMNS, WARNINGS_APART
from .columns import own_column


@dataclass(frozen=True)
class Shelf:
    """The runs of one solver. `written` holds the unit that each input was given, or none."""

    fingerprint: str
    written: Mapping[str, str]
    units: StudyUnits
    names: list[str]
    runs: list[Run]


def read_shelves(folder: str | os.PathLike[str], every: bool) -> list[Shelf]:
    """The runs of the latest study's solver, or of every solver that the folder has seen."""
    latest = [study.description["fingerprint"] for study in read_studies(folder)[-1:]]
    shelves = []
    with Store(folder, write=False) as store:
        for number, fingerprint, text in store.query("SELECT id, fingerprint, units FROM solvers"):
            if every or not latest or fingerprint in latest:
                written, units = store.decode(text), stored_units(store, number)
                runs = store.runs("WHERE solver = ? AND retry != ? ORDER BY id", number, DOUBTED)
                names = list(dict.fromkeys([*written, *(name for run in runs for name in run.x)]))
                shelves.append(Shelf(fingerprint, written, units, names, runs))
    of_runs = [shelf for shelf in shelves if not any(run.is_a_study for run in shelf.runs)]
    if len(of_runs) < len(shelves) and not any(shelf.runs for shelf in of_runs):
        raise InputError(
            f"{folder}: this campaign sampled its solver in bulk, which stores no runs; "
            "its answers are in campaign.csv and campaign.json there"
        )
    return of_runs


def as_records(shelves: list[Shelf]) -> list[dict[str, Any]]:
    """Every run in full and in its solver's units, for JSON."""
    return [
        {
            "run": run.id,
            "solver": shelf.fingerprint,
            "x": run.x,
            "units": shelf.written,
            "g": _g(run),
            **({"fails": run.outcome.rule.fails} if run.outcome.rule else {}),
            "reason": run.outcome.g.reason if isinstance(run.outcome.g, Crash) else None,
            "warnings": run.outcome.warnings,
            "seconds": run.seconds,
            "outputs": run.outcome.outputs,
            "input_units": shelf.units.inputs,
            "output_units": shelf.units.outputs,
            "g_unit": shelf.units.g,
        }
        for shelf in shelves
        for run in shelf.runs
    ]


def as_table(shelves: list[Shelf]) -> tuple[list[str], list[list[object]]]:
    """A header, and a row for each run in the case's units. Sequences are left to JSON."""
    names = list(dict.fromkeys(name for shelf in shelves for name in shelf.names))
    own = {name: own_column(name, names) for name in OWN_COLUMNS}
    taken = [*names, *own.values()]
    first = [own["run"], *[own["solver"]] * (len(shelves) > 1)]
    inputs = [with_unit(n, shelf.units.inputs.get(n)) for shelf in shelves for n in shelf.names]
    g = [shelf.units.heading(own["g"], shelf.units.g) for shelf in shelves] or [own["g"]]
    last = [own[name] for name in ("reason", "warnings", "seconds")]
    rows = []
    outputs: dict[str, str] = {}
    for shelf in shelves:
        units = shelf.units
        for record in as_records([shelf]):
            row = {own[name]: record[name] for name in ("run", "reason", "seconds")}
            row[units.heading(own["g"], units.g)] = units.convert(record["g"], units.g)
            row[own["warnings"]] = WARNINGS_APART.join(record["warnings"])
            if record.get("fails"):
                row[own["fails"]] = record["fails"]
            if len(shelves) > 1:
                row[own["solver"]] = shelf.fingerprint[:12]
            row |= {with_unit(n, units.inputs.get(n)): value for n, value in record["x"].items()}
            for name, value in record["outputs"].items():
                if isinstance(value, float | str):
                    if name not in outputs:
                        outputs[name] = own_column(name, [*taken, *outputs.values()])
                    unit = units.outputs.get(name)
                    row[units.heading(outputs[name], unit)] = units.convert(value, unit)
            rows.append(row)
    header = list(dict.fromkeys(chain(first, inputs, g, last, *rows)))
    return header, [[row.get(name) for name in header] for row in rows]


def _g(run: Run) -> float | str:
    g = run.outcome.g
    return "CRASH" if isinstance(g, Crash) else g.name if isinstance(g, Sign) else float(g)
