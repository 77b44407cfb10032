"""The promises that fracrel relies on an adapter to keep, as a check for its author to run."""

import os
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from .adapter import Adapter
from .case import Case, load_case
from .charts import Chart
from .errors import FracrelError, InputError
from .inputs import Inputs
from .margins import Margins
from .outcomes import Answer, Crash, Outcome, as_outcome, as_outcomes, one_run
from .settings import Setting
from .solver import Solver
from .study.margins import Combiner
from .workers.job import prepare, show
from .workers.pool import Pool

__all__ = ["check_adapter"]

_POINTS = 3
_SAME = 1e-6


def check_adapter(
    adapter: Solver | Case | str | os.PathLike[str], inputs: Inputs | None = None
) -> None:
    """Try an adapter on its inputs, or a case's, in about ten runs. AssertionError lists faults."""
    faults = [f"{term}: {fault}" for term, fault in examine(adapter, inputs) if fault]
    if faults:
        raise AssertionError("\n".join(["the adapter breaks its contract", *faults]))


def examine(
    adapter: Solver | Case | str | os.PathLike[str], inputs: Inputs | None = None
) -> Iterator[tuple[str, str | None]]:
    """Each term of the contract, and how it is broken if it is."""
    if isinstance(adapter, Case | str | os.PathLike):
        case = adapter if isinstance(adapter, Case) else load_case(adapter)
        adapter, inputs = case.solver, case.inputs
    if not isinstance(adapter, Solver) or not isinstance(inputs, Inputs):
        raise InputError("expected an adapter object and its fracrel.Inputs, or a case file")
    trial = _Trial(adapter, inputs)
    terms: dict[str, Callable[[], str | None]] = {"binds twice alike": trial.binds}
    if trial.solver.launchable:
        terms |= {
            "answers, and leaves no trace": trial.answers,
            "repeats its answers": trial.repeats,
            "runs in several threads": trial.threads,
            "runs in another process": trial.travels,
            "has its settings in its fingerprint": trial.identifies,
        }
        if trial.solver.cheap:
            terms["gives the same for arrays"] = trial.vectorises
    terms["describes itself"] = trial.describes
    for term, test in terms.items():
        try:
            fault = test()
        except Exception as error:
            fault = f"{type(error).__name__}: {error}"
        yield term, fault
        if fault and test == trial.answers:
            return


class _Trial:
    """Each method tests a term, and gives the fault or None."""

    def __init__(self, adapter: Solver, inputs: Inputs) -> None:
        self.inputs, self.job = inputs, prepare(adapter, inputs)
        self.solver = self.job.solver
        self.fingerprint = self.solver.fingerprint()
        self.u = np.random.default_rng(0).standard_normal((_POINTS, self.job.inputs.dimension))
        self.u[0] = 0
        self.points = self.job.points(self.u)
        self.outcomes: list[Outcome] = []

    def binds(self) -> str | None:
        if not isinstance(self.fingerprint, str) or not self.fingerprint:
            return f"fingerprint() must give text, not {self.fingerprint!r}"
        if self.solver.bind(self.inputs).fingerprint() != self.fingerprint:
            return "a second bind changed the fingerprint, so stored runs would not be found"
        return None

    def answers(self) -> str | None:
        before = _surroundings()
        self.outcomes = [self.job(x)[0] for x in self.points]
        after = _surroundings()
        for x, outcome in zip(self.points, self.outcomes, strict=True):
            # Away from the medians a solver may crash, but it may not return nonsense.
            crash = outcome.g.reason if isinstance(outcome.g, Crash) else ""
            if crash and (x is self.points[0] or crash.startswith("the solver returned")):
                return f"at {show(x)}: {crash}"
        combiner = Combiner()
        for outcome in self.outcomes:
            combiner.check(outcome.rule, isinstance(outcome.g, float))
        if changed := [name for name in before if before[name] != after[name]]:
            return f"a run changed {' and '.join(changed)}"
        warnings = {text for outcome in self.outcomes for text in outcome.warnings}
        if len({re.sub(r"[\d.]+", "", text) for text in warnings}) < len(warnings):
            return "its warnings hold the run's own numbers, so they cannot be counted"
        return None

    def repeats(self) -> str | None:
        if self.solver.fingerprint() != self.fingerprint:
            return "running it changed its fingerprint"
        return self._differs(0, self.job(self.points[0])[0], "a second time")

    def threads(self) -> str | None:
        with ThreadPoolExecutor(_POINTS) as threads:
            again = list(threads.map(self.job, self.points))
        faults = (
            self._differs(k, outcome, "among threads") for k, (outcome, _) in enumerate(again)
        )
        return next(filter(None, faults), None)

    def travels(self) -> str | None:
        parcel = prepare(_Elsewhere(self.solver), self.inputs).parcel
        with Pool(1) as pool:
            outcome, _ = pool.submit(parcel, self.points[0]).result()
        if fault := self._differs(0, outcome, "on a worker that has none of the case's files"):
            return fault
        if outcome.outputs["fingerprint"] != self.fingerprint:
            return "its fingerprint differs there, so a study could not resume"
        return None

    def identifies(self) -> str | None:
        if not isinstance(self.solver, Adapter):
            return None
        if type(self.solver).fingerprint is Adapter.fingerprint:
            for _, part in self.solver:
                if isinstance(part, Path) and part.is_file():
                    return f"the contents of {part} are not in it; declare that setting as File"
        for name, nudged in _nudges(self.solver):
            with suppress(FracrelError):
                job = prepare(nudged, self.inputs)
                unnoticed = job.solver.fingerprint() == self.fingerprint
                if unnoticed and self._differs(0, job(self.points[0])[0], ""):
                    return f"{name} changes G but not the fingerprint, so old runs would be reused"
        return None

    def vectorises(self) -> str | None:
        x = self.job.inputs.to_physical(self.u)
        many = self.solver.run_many(x)
        if not isinstance(many.g, Margins) and np.shape(many.g) != (_POINTS,):
            return f"run_many gave g of shape {np.shape(many.g)} for {_POINTS} points"
        if any(
            (x[name] != kept).any() for name, kept in self.job.inputs.to_physical(self.u).items()
        ):
            return "run_many changed the arrays that it was given"
        many = as_outcomes(many, _POINTS)
        runs = (as_outcome(one_run(many, k)) for k in range(_POINTS))
        faults = (self._differs(k, run, "from run_many") for k, run in enumerate(runs))
        return next(filter(None, faults), None)

    def describes(self) -> str | None:
        if not all(
            isinstance(text, str) for pair in self.solver.describe().items() for text in pair
        ):
            return "describe() must map text to text"
        runs = {"medians": (self.points[0], self.outcomes[0])} if self.outcomes else {}
        if runs and not all(isinstance(chart, Chart) for chart in self.solver.charts(runs)):
            return "charts() must give fracrel.Chart objects"
        for label, variant in self.solver.variants().items():
            if prepare(variant, self.inputs).fingerprint == self.job.fingerprint:
                return f"the variant '{label}' has this solver's own fingerprint"
        return None

    def _differs(self, index: int, outcome: Outcome, how: str) -> str | None:
        first = self.outcomes[index]
        where = f"at {show(self.points[index])} it gave"
        if not _same(outcome.number, first.number):
            return f"{where} {first.g!r}, but {outcome.g!r} {how}"
        for key in first.rule.outputs if first.rule else ():
            if not _same(now := outcome.reading(key), then := first.reading(key)):
                return f"{where} {key} = {then!r}, but {now!r} {how}"
        return None


def _same(one: float, other: float) -> bool:
    return bool(np.isclose(one, other, _SAME, 1e-12, equal_nan=True))


class _Elsewhere(Solver):
    """Runs a solver in an empty working folder, and tells its fingerprint there."""

    def __init__(self, solver: Solver) -> None:
        self.solver = solver

    def fingerprint(self) -> str:
        return self.solver.fingerprint()

    def run(self, x: Mapping[str, float]) -> Answer:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            outcome = as_outcome(self.solver.run(x))
            return replace(outcome, outputs={**outcome.outputs, "fingerprint": self.fingerprint()})


def _surroundings() -> dict[str, object]:
    generator: Any = np.random.get_state()  # noqa: NPY002
    return {
        "the working folder": Path.cwd(),
        "the files in the working folder": {path for path in Path().iterdir() if path.is_file()},
        "the environment": dict(os.environ),
        "numpy's global random state": (generator[1].tobytes(), generator[2]),
    }


def _nudges(model: BaseModel) -> Iterator[tuple[str, Any]]:
    """Copies of the settings, each with one real number a little larger."""
    for name in type(model).model_fields:
        value = getattr(model, name)
        if isinstance(value, BaseModel):
            changes = [(f"{name}.{inner}", copy) for inner, copy in _nudges(value)]
        elif isinstance(value, Setting) and value.value:
            changes = [(name, replace(value, value=1.01 * value.value))]
        else:
            changes = [(name, 1.01 * value)] if isinstance(value, float) and value else []
        for key, changed in changes:
            yield key, model.model_copy(update={name: changed})
