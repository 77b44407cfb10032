"""The units of each solver's runs, so that a folder can be exported and reported without a case."""

import json
from collections.abc import Collection, Sequence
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
        fresh = StudyUnits.of(solver, inputs)
        fresh = replace(fresh, outputs=self.units.outputs, g=fresh.g or self.units.g)
        self.save(fresh.with_outputs(solver, fresh.outputs))

    def note(self, outputs: Collection[str]) -> None:
        """Record the units that the solver states for these outputs."""
        if not self._seen.issuperset(outputs):
            self._seen.update(outputs)
            self.save(self.units.with_outputs(self._solver, outputs))

    def note_runs(self, runs: Sequence[int]) -> None:
        """`note` the outputs of a growing list of stored runs, from where the last call ended."""
        for number in runs[self._runs_noted :]:
            self.note(self._store.runs("WHERE id = ?", number)[0].outcome.outputs)
        self._runs_noted = len(runs)

    def save(self, units: StudyUnits) -> None:
        """Keep these units in place of those held."""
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
