"""A study: a solver, its inputs and a method in; a result out."""

import os
import platform
import secrets
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from numbers import Real
from typing import Any

import numpy as np

from .. import __version__, methods
from ..errors import FracrelError, InputError
from ..inputs import Inputs
from ..methods.discrete import check_discrete
from ..methods.interface import Method
from ..result import Result, Step
from ..result.curves import curve_charts
from ..result.wording import counted
from ..settings.text import settings_text
from ..solver import Solver
from ..store.journal import Journal
from ..store.units import UnitRecord
from ..workers import blas
from ..workers.cluster import Cluster
from ..workers.job import Job
from .conclusion import conclude
from .crash_policy import OnCrash, check_on_crash
from .curves import Curve
from .curves.readings import check_output
from .curves.tracing import with_curve
from .evaluator import Diverged, Evaluator
from .further import with_further
from .guide import AnyGuide, Guide, guide_job
from .runner import Pending, Runner, whole_number
from .streaks import Retracted


def estimate(
    solver: Solver | Callable[..., Any],
    inputs: Inputs,
    method: str | Method = "auto",
    *,
    seed: int | None = 0,
    tolerance: float = 0.1,
    max_calls: int | None = None,
    workers: int | None = None,
    store: str | os.PathLike[str] | None = None,
    on_crash: OnCrash = "fail",
    executor: Executor | Cluster | None = None,
    retry_crashes: bool = False,
    rerun_old: bool = False,
    progress: Callable[[Step], None] | None = None,
    label: str = "",
    curve: Curve | None = None,
    guide: AnyGuide | None = None,
) -> Result:
    """The probability that G <= 0, with its 95% interval.

    solver: an adapter, or a function of the inputs by name giving a number, a sign or Margins.
    method: a name, or a method object with its options.
    seed: None draws one, which the result records.
    tolerance: the relative half-width of the interval to reach.
    max_calls: the most runs that the result may rest on. A larger one continues a stored study.
    workers: how many runs go at once; in processes on this machine, unless there is an executor.
    store: a study folder. It keeps each run, so that the study resumes and others reuse its runs.
    on_crash: "fail" counts a crashed run as FAILED, with a warning; "stop" raises SolverError;
        "unknown" takes it to say nothing of G.
    executor: any `concurrent.futures.Executor`, which is left running.
    retry_crashes: run the stored crashes again, once their cause is mended.
    rerun_old: make again the stored runs whose output an earlier release may have misread.
    progress: called after each run and each new estimate.
    label: what the store and the report call the study.
    curve: also trace pf against the level of one of the solver's outputs, such as the life.
    guide: a cheap model of the part, on some or all of the inputs, that shows `active` where to
        look. Its calls are not counted. "formula" serves for a built-in finite-element crack.
    """
    # Bad arguments are refused before any folder is made.
    checked_options(inputs, method, seed, tolerance, max_calls, on_crash)
    with Runner(store, workers, executor, rerun_old=rerun_old) as runner:
        return run_study(
            runner,
            solver,
            inputs,
            method,
            seed=seed,
            tolerance=tolerance,
            max_calls=max_calls,
            on_crash=on_crash,
            retry_crashes=retry_crashes,
            progress=progress,
            label=label,
            curve=curve,
            guide=guide,
        )


def run_study(
    runner: Runner,
    solver: Solver | Callable[..., Any],
    inputs: Inputs,
    method: str | Method = "auto",
    *,
    seed: int | None = 0,
    tolerance: float = 0.1,
    max_calls: int | None = None,
    on_crash: str = "fail",
    retry_crashes: bool = False,
    progress: Callable[[Step], None] | None = None,
    label: str = "",
    batch: int | None = None,
    curve: Curve | None = None,
    guide: AnyGuide | None = None,
) -> Result:
    """`estimate` on a runner that studies share. A step asks for `batch` runs, or one a worker."""
    chosen, seed, max_calls = checked_options(inputs, method, seed, tolerance, max_calls, on_crash)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of one argument, not {progress!r}")
    if curve is not None and not isinstance(curve, Curve):
        raise InputError(f"curve must be fracrel.Curve(...), not a {type(curve).__name__}")

    def study(job: Job, variant: str | None) -> Result:
        cheap = job.solver.cheap and runner.launches(job) and on_crash != "unknown"
        budget = max_calls or chosen.default_calls(job.inputs.dimension, cheap)
        shelf = runner.shelf(job)
        record = UnitRecord(runner.store, shelf, job.solver, job.inputs)
        description = {
            "inputs": job.inputs.describe(),
            "method": chosen.name,
            "options": chosen.model_dump(mode="json"),
            "seed": seed,
            "tolerance": float(tolerance),
            "max_calls": budget,
            "on_crash": on_crash,
            "fingerprint": job.fingerprint,
            "settings": settings_text(job.solver, record.units),
            "uniforms": list(job.solver.uniforms()),
            "variant": variant,
            "versions": versions(),
        }
        model = None if guide is None else guide_job(runner.held(guide), job)
        if model is not None:
            description["guide"] = model.fingerprint
        if retry_crashes:
            runner.store.retry_crashes(shelf)
        journal = Journal(runner.store, shelf, str(label), description, batch or runner.workers)

        def listener(step: Step) -> None:
            record.note_runs(journal.used)
            if progress is not None:
                progress(replace(step, phase=f"{variant}: {step.phase}") if variant else step)

        def evaluator() -> Evaluator:
            fresh = None if model is None else Guide(model, runner.check)
            return Evaluator(
                runner, job, journal, float(tolerance), budget, on_crash, listener, fresh
            )

        try:
            result = _solve(evaluator, record, chosen, seed, curve, max_calls, variant is None)
            result = replace(result, warnings=[*result.warnings, *_misread(journal, job)])
            if variant is None and runner.launches(job):
                others = job.solver.variants().items()
                variants = {name: study(runner.prepare(s, inputs), name) for name, s in others}
                result = replace(result, variants=variants)
            if variant is None and curve is not None:
                result = replace(result, charts=[*curve_charts(result), *result.charts])
        except BaseException as error:
            with suppress(FracrelError):  # The store may be what is wrong.
                journal.save(_state(error), str(error))
            raise
        if runner.store.folder is not None:
            journal.save("finished", result=result.to_dict())
        return result

    return study(runner.prepare(solver, inputs), None)


def _solve(
    fresh: Callable[[], Evaluator],
    record: UnitRecord,
    method: Method,
    seed: int,
    curve: Curve | None,
    max_calls: int | None,
    further: bool,
) -> Result:
    made = 0
    with blas.one_thread():
        while True:
            evaluator = fresh()
            try:
                with evaluator.runner.replayable(evaluator.job):
                    if curve is not None:  # A mistake in it should cost one run, not a study.
                        output = curve.request(evaluator.job.solver).output
                        check_output(output, evaluator.run_medians().outcome)
                    found = method.run(evaluator, np.random.default_rng(seed))
                    evaluator.run_medians()
                    result = conclude(evaluator, found, method.name, seed, record.units)
                    job = evaluator.job
                    if further and job.solver.offers_further and evaluator.runner.launches(job):
                        result = with_further(result, evaluator, max_calls)
                    if curve is not None:
                        result = with_curve(result, curve, evaluator, max_calls)
                if made:
                    result = replace(result, new_calls=min(made + result.new_calls, result.calls))
                return result
            except Retracted:
                made += evaluator.new_calls
                evaluator.journal.rewind()
            except Diverged as diverged:
                evaluator.journal.restart(diverged.runs)


def _misread(journal: Journal, job: Job) -> list[str]:
    """The warning for a result that rests on runs which this release might read otherwise."""
    older = journal.store.read_before(journal.solver, job.reading) if job.reading else {}
    readings = [older[run] for run in journal.used if run in older]
    if not readings:
        return []
    faults = "; ".join(job.solver.misreadings()[min(readings) :])
    return [
        f"An earlier fracrel read the output of {counted(len(readings), 'stored run')} that this "
        f"result rests on, and may have read it differently: {faults}. To run them again, use "
        "--rerun-old, or rerun_old=True in Python."
    ]


def _state(error: BaseException) -> str:
    if isinstance(error, Pending):
        return "waiting"
    return "interrupted" if isinstance(error, KeyboardInterrupt) else "stopped"


def checked_options(
    inputs: object, method: object, seed: object, tolerance: Any, max_calls: object, on_crash: str
) -> tuple[Method, int, int | None]:
    """The method, the seed and the budget, once all of a study's options are found sound."""
    if not isinstance(inputs, Inputs):
        raise InputError(f"inputs must be fracrel.Inputs({{...}}), not a {type(inputs).__name__}")
    if not inputs.dimension:
        raise InputError("variables: at least one must be random")
    if isinstance(method, str):
        method = methods.named(method)
    if isinstance(method, type) and issubclass(method, Method):
        method = method()
    if not isinstance(method, Method):
        raise InputError(f"method must be a name or a method object, not {method!r}")
    check_discrete(method.name, inputs)
    if not isinstance(tolerance, Real) or not 0 < float(tolerance) < 1:
        raise InputError(f"tolerance must lie between 0 and 1 (0.1 is 10%), not {tolerance!r}")
    check_on_crash(on_crash, method.name)
    return (
        method,
        secrets.randbits(31) if seed is None else whole_number("seed", seed, 0),
        None if max_calls is None else whole_number("max_calls", max_calls, 1),
    )


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "scikit-learn")}
    return {"fracrel": __version__, "python": platform.python_version(), **libraries}
