"""A study folder's runs as a table, which `tell` can read back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fracrel.outcomes import Crash, Sign
from fracrel.store.database import Store
from fracrel.store.records import read_studies
from fracrel.store.rows import Run

from .answers import OWN_COLUMNS, WARNINGS_APART
from .columns import heading, own_column


@dataclass(frozen=True)
class Shelf:
    """The runs of one solver."""

    fingerprint: str
    units: Mapping[str, str]
    names: list[str]
    runs: list[Run]


def read_shelves(folder: str | os.PathLike[str], every: bool) -> list[Shelf]:
    """The runs of the latest study's solver, or of every solver that the folder has seen."""
    latest = [study.description["fingerprint"] for study in read_studies(folder)[-1:]]
    shelves = []
    with Store(folder, write=False) as store:
        for number, fingerprint, text in store.query("SELECT id, fingerprint, units FROM solvers"):
            if every or not latest or fingerprint in latest:
                units = store.decode(text)
                runs = store.runs("WHERE solver = ? ORDER BY id", number)
                names = list(dict.fromkeys([*units, *(name for run in runs for name in run.x)]))
                shelves.append(Shelf(fingerprint, units, names, runs))
    return shelves


def as_records(shelves: list[Shelf]) -> list[dict[str, Any]]:
    """Every run in full, for JSON."""
    return [
        {
            "run": run.id,
            "solver": shelf.fingerprint,
            "x": run.x,
            "units": shelf.units,
            "g": _g(run),
            "reason": run.outcome.g.reason if isinstance(run.outcome.g, Crash) else None,
            "warnings": run.outcome.warnings,
            "seconds": run.seconds,
            "outputs": run.outcome.outputs,
        }
        for shelf in shelves
        for run in shelf.runs
    ]


def as_table(shelves: list[Shelf]) -> tuple[list[str], list[list[object]]]:
    """A header, and a row for each run. Outputs that are sequences are left to JSON."""
    names = list(dict.fromkeys(name for shelf in shelves for name in shelf.names))
    own = {name: own_column(name, names) for name in OWN_COLUMNS}
    taken = [*names, *own.values()]
    first = [own["run"], *[own["solver"]] * (len(shelves) > 1)]
    inputs = [heading(name, shelf.units) for shelf in shelves for name in shelf.names]
    last = [own[name] for name in ("g", "reason", "warnings", "seconds")]
    rows = []
    outputs: dict[str, str] = {}
    for record in as_records(shelves):
        row = {own[name]: record[name] for name in ("run", "g", "reason", "seconds")}
        row[own["solver"]] = record["solver"][:12]
        row[own["warnings"]] = WARNINGS_APART.join(record["warnings"])
        row |= {heading(name, record["units"]): value for name, value in record["x"].items()}
        for name, value in record["outputs"].items():
            if isinstance(value, float | str):
                if name not in outputs:
                    outputs[name] = own_column(name, [*taken, *outputs.values()])
                row[outputs[name]] = value
        rows.append(row)
    header = list(dict.fromkeys([*first, *inputs, *last, *outputs.values()]))
    return header, [[row.get(name) for name in header] for row in rows]


def _g(run: Run) -> float | str:
    g = run.outcome.g
    return "CRASH" if isinstance(g, Crash) else g.name if isinstance(g, Sign) else g
