"""A solver that is ready to run, here or on a worker."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..margins import Margins
from ..outcomes import Outcome, Outcomes, as_outcomes
from ..solver import Solver, working_in
from ..solver.plain_function import Plain
from ..solver.stopping import Stop
from .attempt import attempt
from .outages import Wait
from .parcel import Parcel

if TYPE_CHECKING:
    from ..inputs import Inputs

Point = Mapping[str, float]


def prepare(
    solver: Solver | Callable[..., Any],
    inputs: "Inputs",
    folder: Path | None = None,
    stop: Stop | None = None,
) -> "Job":
    """Check a solver or a plain function against its inputs."""
    with working_in(folder):
        bound = as_solver(solver).bind(inputs)
    sampled = inputs.with_uniforms(bound.uniforms(), without=bound.draws_itself())
    return Job(bound, sampled, folder, stop or Stop())


def as_solver(given: Solver | Callable[..., Any]) -> Solver:
    if isinstance(given, type) and issubclass(given, Solver):
        raise InputError(f"the solver must be an instance: write {given.__name__}(...)")
    return given if isinstance(given, Solver) else Plain(given)


class Job:
    """A bound solver, with its inputs (its own uniforms included) and its study folder."""

    def __init__(self, solver: Solver, inputs: "Inputs", folder: Path | None, stop: Stop) -> None:
        self.solver, self.inputs, self.folder, self._stop = solver, inputs, folder, stop

    def __call__(self, x: Point) -> tuple[Outcome, float]:
        """One run in this thread, after any outage, and the seconds that it took."""
        return Wait().until_made(lambda: self.once(x), self._stop.check)

    def once(self, x: Point) -> tuple[Outcome, float]:
        """One try at a run, which may raise `Outage`."""
        return attempt(self.solver, x, self.folder, self._stop)

    @cached_property
    def fingerprint(self) -> str:
        """The solver's own, and the units that give x its meaning."""
        if self.folder is None and isinstance(self.solver, Plain):
            return str(id(self.solver))  # Nothing outlives the runner, which holds the function.
        text = json.dumps([self.solver.fingerprint(), dict(self.inputs.units)], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    @cached_property
    def reading(self) -> int:
        """How many misreadings of the solver's output this release has mended."""
        return len(self.solver.misreadings())

    @cached_property
    def medians(self) -> Point:
        return self.points(np.zeros((1, self.inputs.dimension)))[0]

    @cached_property
    def units(self) -> Mapping[str, str]:
        """Every input's unit, in order; a bare number's is empty."""
        return {name: self.inputs.units.get(name, "") for name in self.medians}

    def points(self, u: Array) -> list[Point]:
        """Standard normal points, as the solver takes them."""
        x = self.inputs.to_physical(u)
        columns = [np.broadcast_to(column, len(u)).astype(float).tolist() for column in x.values()]
        return [dict(zip(x, row, strict=True)) for row in zip(*columns, strict=True)]

    def in_order(self, x: Point) -> Point:
        """A stored point as the solver takes it. The store sorts the names, and order may count."""
        return {name: x[name] for name in (*self.medians, *x) if name in x}

    def many(self, u: Array) -> Outcomes:
        """Bulk runs of a cheap solver. An exception is traced to the points that raise it."""
        try:
            with working_in(self.folder):
                found = self.solver.run_many(self.inputs.to_physical(u))
            if isinstance(found.g, Margins):
                found = as_outcomes(found, len(u))
        except NotImplementedError:
            raise
        except (Exception, SystemExit):
            if len(u) > 1:
                return _joined([self.many(half) for half in np.array_split(u, 2)])
            outcome = self(self.points(u)[0])[0]
            found = Outcomes(
                np.array([outcome.number]),
                {name: np.array([outcome.reading(name)]) for name in outcome.outputs},
                {text: np.ones(1, bool) for text in outcome.warnings},
                outcome.rule,
            )
        masks = {text: np.broadcast_to(mask, len(u)) for text, mask in found.warnings.items()}
        return replace(found, g=np.broadcast_to(found.g, len(u)).astype(float), warnings=masks)

    @cached_property
    def parcel(self) -> Parcel:
        """This job in the form that travels to another process."""
        return Parcel(self.solver, self.folder)


def _joined(parts: list[Outcomes]) -> Outcomes:
    def join(tables: list[Mapping[str, Any]], absent: object) -> dict[str, Any]:
        pairs = list(zip(tables, parts, strict=True))
        return {
            key: np.concatenate([np.broadcast_to(t.get(key, absent), len(p.g)) for t, p in pairs])
            for table in tables
            for key in table
        }

    return Outcomes(
        np.concatenate([part.g for part in parts]),
        join([part.outputs for part in parts], np.nan),
        join([part.warnings for part in parts], False),
        next((part.rule for part in parts if part.rule), None),
    )


def show(x: Point) -> str:
    """A point, for a message."""
    return ", ".join(f"{name} = {value:.6g}" for name, value in x.items())
