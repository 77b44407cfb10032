"""The units of each solver's runs, so that a folder can be exported and reported without a case."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from ..solver import Solver
from ..solver.units import StudyUnits
from .database import Store

if TYPE_CHECKING:
    from ..inputs import Inputs


class UnitRecord:
    """Keeps one solver's units in the store. Its outputs become known as its runs arrive."""

    def __init__(self, store: Store, shelf: int, solver: Solver, inputs: "Inputs") -> None:
        self._store, self._shelf, self._solver = store, shelf, solver
        self._seen: set[str] = set()
        self._runs_noted = 0
        self.units = stored_units(store, shelf)
        fresh = replace(StudyUnits.of(solver, inputs), outputs=self.units.outputs)
        self._save(fresh.with_outputs(solver, fresh.outputs))

    def note(self, outputs: Collection[str]) -> None:
        """Record the units that the solver states for these outputs."""
        if not self._seen.issuperset(outputs):
            self._seen.update(outputs)
            self._save(self.units.with_outputs(self._solver, outputs))

    def note_runs(self, runs: Sequence[int]) -> None:
        """`note` the outputs of a growing list of stored runs, from where the last call ended."""
        for number in runs[self._runs_noted :]:
            self.note(self._store.runs("WHERE id = ?", number)[0].outcome.outputs)
        self._runs_noted = len(runs)

    def adopt(self, told: Mapping[str, str]) -> None:
        """Record the units in which outputs were told, where none is known yet."""
        self.note(told)
        self._save(replace(self.units, outputs={**told, **self.units.outputs}))

    def _save(self, units: StudyUnits) -> None:
        if units != self.units:
            self.units = units
            statement = "UPDATE solvers SET study_units = ? WHERE id = ?"
            self._store.query(statement, json.dumps(asdict(units)), self._shelf)


def stored_units(store: Store, shelf: int) -> StudyUnits:
    """A solver's units. Where the store has no record of them, those that its results state."""
    written, record = store.query("SELECT units, study_units FROM solvers WHERE id = ?", shelf)[0]
    if record is not None:
        return StudyUnits(**store.decode(record))
    outputs: dict[str, str] = {}
    for (result,) in store.query("SELECT result FROM studies WHERE solver = ?", shelf):
        outputs |= (store.decode(result) or {}).get("output_units", {})
    inputs = {name: unit for name, unit in store.decode(written).items() if unit}
    return StudyUnits(None, inputs, outputs)
