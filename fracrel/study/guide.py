"""A cheap model of the same part, as a method sees it. Its runs are neither stored nor counted."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

from ..arrays import Array
from ..errors import InputError, Outage, SolverError
from ..inputs import Inputs
from ..margins import Margins
from ..methods.interface import Guidance
from ..outcomes import Answer, Crash, Outcome, Outcomes
from ..reading.validation import under
from ..solver import Solver, working_in
from ..solver.stopping import Stop
from ..workers.job import Job, as_solver
from ..workers.set_up import set_up
from .margins import Combiner

AnyGuide: TypeAlias = Solver | Callable[..., Any] | Literal["formula"]

_MOST_CALLS = 5000
_MISSED = 0.05  # the share of pf unknown to the guide that is worth a warning


def bound_guide(guide: object, solver: Solver, inputs: Inputs) -> Solver:
    """The guide of a bound solver, checked against the inputs that it takes."""
    with under("guide"):
        given = solver.handbook_model() if guide == "formula" else guide
        if given is None:
            raise InputError(
                '"formula" goes with a built-in finite-element crack; for this solver, give a '
                "cheap model of your own"
            )
        if not (isinstance(given, Solver) or callable(given)):
            raise InputError(f'should be a solver, a function or "formula", not {given!r:.60}')
        model = as_solver(given)
        if not model.launchable:
            raise InputError("fracrel must be able to run it")
        return model.bind(model.as_guide(inputs))


def guide_job(guide: AnyGuide, study: Job) -> Job:
    """The guide, ready to run at the study's points."""
    with working_in(study.folder):
        model = bound_guide(guide, study.solver, study.inputs)
    set_up(Job(model, study.inputs, study.folder, Stop()))
    fed = _Fed(model, model.as_guide(study.inputs), study.folder is not None)
    return Job(fed, study.inputs, study.folder, Stop())


class Guide:
    """Gives the guide's margins at standard normal points, with NaN for a crash."""

    def __init__(self, job: Job, check: Callable[[], None]) -> None:
        self._job, self._model, self._check = job, job.solver, check
        self._combiner = Combiner()
        self.calls = 0
        self._trouble = ""  # the reason for its first crash

    def record(self, guidance: Guidance | None) -> dict[str, Any]:
        """The guide as a result holds it."""
        return {
            "used": guidance is not None and guidance.used,
            "agreement": guidance and guidance.agreement,
            "calls": self.calls,
            "model": dict(self._model.describe()),
        }

    def warnings(self, guidance: Guidance | None) -> list[str]:
        if guidance is not None and guidance.used and guidance.missed > _MISSED:
            return [
                f"About {guidance.missed:.0%} of pf lies where the guide is well clear of failure, "
                "so the guide lacks a failure mode or is far off. The answer does not rest on it."
            ]
        if not self.calls or (guidance is not None and guidance.used):
            return []
        why = "did not follow the solver's values" if guidance else "showed no way to failure"
        trouble = f" It crashed: {self._trouble.splitlines()[0]}" if self._trouble else ""
        return [f"The guide {why}, so it was no help. The answer does not rest on it.{trouble}"]

    def __call__(self, u: Array) -> tuple[Array, Mapping[str, Array]]:
        """Its G, and its named margins if it has any."""
        if self.calls + len(u) > _MOST_CALLS:
            raise RuntimeError(f"the method asked for {len(u)} runs of the guide")
        self.calls += len(u)
        combiner = self._combiner
        try:
            if self._model.cheap:
                many = self._job.many(u)
                g, table = combiner.of_bulk(u, many), combiner.bulk_table(many)
            else:
                runs = [self._once(x) for x in self._job.points(u)]
                g, table = combiner.of_runs(u, runs), combiner.table(runs)
        except SolverError as error:
            self._trouble = self._trouble or str(error)
            return np.full(len(u), math.nan), {}
        if (rule := combiner.rule) is None:
            return g, {}
        return g, Margins(dict(zip(rule.names, table, strict=True)), rule.fails)

    def _once(self, x: Mapping[str, float]) -> Outcome:
        self._check()
        try:
            outcome = self._job.once(x)[0]
        except Outage as outage:  # A guide is not worth waiting for.
            outcome = Outcome(Crash(str(outage)))
        if isinstance(outcome.g, Crash):
            self._trouble = self._trouble or outcome.g.reason
        self._combiner.check(outcome.rule, isinstance(outcome.g, float))
        return outcome


class _Fed(Solver):
    """A bound guide, given its own inputs out of the study's. A uniform that only it has is 0.5."""

    def __init__(self, model: Solver, inputs: Inputs, stored: bool) -> None:
        self._model, self._names = model, [*inputs.names, *inputs.constants]
        self._stored = stored

    def fingerprint(self) -> str:
        # A function's is slow to take, and with no folder nothing outlives the study.
        return self._model.fingerprint() if self._stored else ""

    @property
    def cheap(self) -> bool:
        return self._model.cheap

    def describe(self) -> Mapping[str, str]:
        return self._model.describe()

    def run(self, x: Mapping[str, float]) -> Answer:
        return self._model.run(self._own(x, 0.5))

    def run_many(self, x: Mapping[str, Array]) -> Outcomes:
        return self._model.run_many(self._own(x, np.full_like(next(iter(x.values())), 0.5)))

    def _own(self, x: Mapping[str, Any], middle: Any) -> dict[str, Any]:
        return {name: x.get(name, middle) for name in [*self._names, *self._model.uniforms()]}
