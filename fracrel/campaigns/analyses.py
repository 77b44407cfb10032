"""What is done at one point: a run, a reliability study or a search."""

import hashlib
import json
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeAlias

from .. import __version__
from ..errors import InputError, SolverError
from ..outcomes import Answer, Crash, Outcome
from ..reading.validation import about
from ..result import Result, Step
from ..result.wording import amount
from ..solver import Solver
from ..store.database import Run
from ..store.rows import WHOLE_STUDY
from ..store.units import UnitRecord
from ..study.estimation import estimate, run_study
from ..study.runner import Runner
from ..workers.job import Job
from .base_study import BaseStudy, Key, Setup
from .crossing import Search, find
from .factors import Factor
from .plan import Target

PointAnswer: TypeAlias = Run | Result | Search

_SAMPLERS = ("auto", "monte-carlo", "subset", "importance", "line")
_WIDE = 20


def samples_in_bulk(setup: Setup) -> bool:
    """Whether a study is all arithmetic, with no run worth storing or sharing."""
    cheap = isinstance(setup.solver, Solver) and setup.solver.cheap
    learns = setup.options["on_crash"] == "unknown" or setup.guide is not None
    return cheap and not learns and setup.method.name in _SAMPLERS


class SearchGoal:
    """A search's target, checked against the study."""

    def __init__(self, target: Target, base: BaseStudy) -> None:
        self.pf = target.pf
        with about("vary"):
            self.factor = Factor.named(target.vary, base, target.between)
        with about("between"):
            values = self.factor.between(*target.between, log=False)
        low, high = sorted((values.start, values.stop))
        self.values = replace(values, start=low, stop=high, log=0 < _WIDE * low <= high)
        own = self.factor.cell(None)
        inside = isinstance(own, int | float) and low < own < high
        self.start = self.values.place(float(own or 0)) if inside else 0.5


class PointAnalyser:
    """Analyses points on a runner. Threads may share it."""

    def __init__(
        self,
        runner: Runner,
        base: BaseStudy,
        retry_crashes: bool,
        progress: Callable[[Step], None] | None,
    ) -> None:
        self._runner, self._base = runner, base
        self._retry_crashes, self._progress = retry_crashes, progress
        self._building = threading.Lock()
        self._last: tuple[Job, UnitRecord] | None = None
        self._retried: set[int] = set()
        self.batch = runner.workers
        self.output_units: dict[str, str] = {}

    def run(self, values: Mapping[Key, object]) -> Run:
        """One run, with each random input at its median."""
        with self._building:
            job = self._prepared(values)[1]
            x = job.medians
            if self._last is None or self._last[0].fingerprint != job.fingerprint:
                store, shelf = self._runner.store, self._runner.shelf(job)
                self._last = job, UnitRecord(store, shelf, job.solver, job.inputs)
            job, record = self._last  # It is packed for the workers once.
        (run,) = self._runner.run([(job, x)])
        with self._building:
            record.note(run.outcome.outputs)
            self.output_units = {**self.output_units, **record.units.outputs}
        return run

    def study(self, values: Mapping[Key, object], label: str) -> Result:
        """A reliability study, which starts from the runs that others have stored."""
        with self._building:
            setup, job = self._prepared(values)
        if samples_in_bulk(setup):
            return self._as_one_run(replace(setup, solver=job.solver), job)
        return run_study(
            self._runner,
            job.solver,
            setup.inputs,
            setup.method,
            progress=self._progress,
            label=label,
            batch=self.batch,
            guide=setup.guide,
            **setup.options,
        )

    def search(self, values: Mapping[Key, object], label: str, goal: SearchGoal) -> Search:
        """The value that meets the goal."""
        factor = goal.factor

        def trial(value: float) -> Result:
            where = f"{factor.name} = {amount(value, factor.shown_unit, 6)}"
            try:
                return self.study(
                    {**values, factor.key: factor.written(value)}, f"{label}, {where}"
                )
            except (InputError, SolverError) as error:
                raise type(error)(f"at {where}: {error}") from None

        tolerance = self._base.setup.options["tolerance"]
        return find(trial, goal.values, goal.pf, tolerance, goal.start, factor.shown_unit)

    def _prepared(self, values: Mapping[Key, object]) -> tuple[Setup, Job]:
        setup = self._base.at(values)
        job = self._runner.prepare(setup.solver, setup.inputs)
        # Once for each solver, or every point would run the same crashes again.
        if self._retry_crashes and (shelf := self._runner.shelf(job)) not in self._retried:
            self._retried.add(shelf)
            self._runner.store.retry_crashes(shelf)
        return setup, job

    def _as_one_run(self, setup: Setup, job: Job) -> Result:
        whole = self._runner.prepare(_StudyAsOneRun(setup, job.fingerprint), setup.inputs)
        self._runner.store.retry_crashes(self._runner.shelf(whole))
        (run,) = self._runner.run([(whole, {})])
        if isinstance(run.outcome.g, Crash):
            raise SolverError(run.outcome.g.reason)
        result = Result.from_dict(json.loads(str(run.outcome.outputs[WHOLE_STUDY])))
        return result if run.new else replace(result, new_calls=0)


class _StudyAsOneRun(Solver):
    """A study of a cheap solver as a single run: so it goes to a worker, and is stored."""

    def __init__(self, setup: Setup, solver: str) -> None:
        self._setup = setup
        method = setup.method.name, setup.method.model_dump(mode="json")
        identity = [__version__, solver, setup.inputs.describe(), method, dict(setup.options)]
        self._identity = json.dumps(identity, default=float)

    def fingerprint(self) -> str:
        return hashlib.sha256(self._identity.encode()).hexdigest()

    def run(self, x: Mapping[str, float]) -> Answer:
        setup = self._setup
        try:
            result = estimate(setup.solver, setup.inputs, setup.method, **setup.options)
        except KeyboardInterrupt:
            raise KeyboardInterrupt from None  # Without its advice to use a store.
        return Outcome(result.pf, {WHOLE_STUDY: json.dumps(result.to_dict())})
