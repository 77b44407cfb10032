"""From a user's call, or a case file, to a checked campaign."""

import os
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeAlias

from .. import methods
from ..case import Case, load_case
from ..errors import InputError, SolverError
from ..inputs import Inputs
from ..reading.validation import Model, about, known_keys, validate
from ..result.wording import counted
from ..solver import Solver
from ..study.estimation import checked_options
from ..study.runner import Runner, whole_number
from .base_study import STUDY_OPTIONS, Setup
from .crossing import Search
from .from_case import CaseStudy
from .from_python import PythonStudy
from .plan import Design, Plan, Target
from .result import Campaign
from .running import CampaignRunner, RowListener

Study: TypeAlias = Case | str | os.PathLike[str] | Solver | Callable[..., Any]

_DEFAULTS = {"seed": 0, "tolerance": 0.1, "max_calls": None, "on_crash": "fail"}
_OPTIONS = ["method", "label", "store", "workers", "executor", "progress"]
_OPTIONS += ["retry_crashes", "rerun_old", "guide"]
_MOST_FAULTS = 10


def campaign(
    study: Study,
    inputs: Inputs | None = None,
    *,
    vary: Mapping[str, Any] | None = None,
    file: str | os.PathLike[str] | None = None,
    design: Design | None = None,
    analysis: Literal["reliability", "deterministic"] | None = None,
    points: int | None = None,
    resolution: int | None = None,
    face: Literal["faced", "inscribed", "circumscribed"] | None = None,
    search: Mapping[str, Any] | None = None,
    each: RowListener | None = None,
    **options: Any,
) -> Campaign:
    """Analyse a study at many values of its parameters. A bad point does not end the rest.

    study: a case file or a Case; or a function or an adapter, followed by its inputs.
    vary: values, or a range {"from", "to", "points", "log"}, by keys such as "s.mean".
    file: a table with a column for each key, and a row for each point.
    design, analysis, points, resolution, face: as in a case file's [campaign] table.
    search: {"vary", "pf", "between"}, to search at each point.
    each: called with a point's row as it ends.
    options: any keyword of `estimate`, such as method, workers and store.

    With `vary` or `file`, a case's own [campaign] and [search] tables are not used.
    """
    plan = {"vary": vary, "file": file, "design": design, "analysis": analysis, "points": points}
    plan |= {"resolution": resolution, "face": face}
    given = {key: value for key, value in plan.items() if value is not None}
    return _run_campaign(study, inputs, given, search, each, options)


def search(
    study: Study,
    inputs: Inputs | None = None,
    *,
    vary: str | None = None,
    pf: float | None = None,
    between: tuple[Any, Any] | None = None,
    **options: Any,
) -> Search:
    """The value of a parameter at which pf meets a target, with its 95% interval.

    vary: the parameter, such as "s.mean". pf must only rise, or only fall, as it grows.
    between: the two ends of the range to look in.
    options: any keyword of `estimate`.

    What is left out is taken from a case's [search] table.
    """
    target = {"vary": vary, "pf": pf, "between": between}
    given = {key: value for key, value in target.items() if value is not None}
    table = _run_campaign(study, inputs, None, given, None, options)
    if not isinstance(found := table.results[0], Search):
        raise SolverError(table.rows[0]["message"])
    return found


def check(case: Case) -> str:
    """What a case's campaign would do, in a sentence; or an InputError that lists its faults."""
    campaign_runner, _ = _prepare(case, None, {}, None, {})
    count, faults = len(campaign_runner.points.rows), []
    for point in range(count):
        if fault := campaign_runner.point_error(point):
            label = campaign_runner.label(point)
            faults.append(f"point {point + 1} ({label}): {fault}" if label else str(fault))
    if len(faults) > _MOST_FAULTS:
        faults[_MOST_FAULTS:] = [f"and {counted(len(faults) - _MOST_FAULTS, 'more point')}"]
    if faults:
        with about(case.path):
            raise InputError("\n".join(faults))
    work = {"search": "a search", "reliability": "a study", "deterministic": "one run"}
    return f"fracrel campaign would make {work[campaign_runner.analysis]}" + (
        f" at each of {count:,} points." if count > 1 else "."
    )


def _run_campaign(
    study: Study,
    inputs: Inputs | None,
    plan: Mapping[str, Any] | None,
    target: Mapping[str, Any] | None,
    each: RowListener | None,
    options: Mapping[str, Any],
) -> Campaign:
    campaign_runner, options = _prepare(study, inputs, plan, target, options)
    # With no valid point at all, the fault is the campaign's own.
    if all(map(campaign_runner.point_error, range(len(campaign_runner.points.rows)))):
        with about(study.path if isinstance(study, Case) else None):
            raise InputError(f"no point is valid; at the first, {campaign_runner.point_error(0)}")
    store, workers, executor = map(options.get, ("store", "workers", "executor"))
    with Runner(store, workers, executor, rerun_old=options.get("rerun_old", False)) as runner:
        retry, progress = options.get("retry_crashes", False), options.get("progress")
        return campaign_runner.run(runner, retry, each, progress)


def _prepare(
    study: Study,
    inputs: Inputs | None,
    plan: Mapping[str, Any] | None,
    target: Mapping[str, Any] | None,
    options: Mapping[str, Any],
) -> tuple[CampaignRunner, Mapping[str, Any]]:
    """`plan` is None for a search alone."""
    options = known_keys(options, [*STUDY_OPTIONS, *_OPTIONS])
    if not isinstance(study, Case | str | os.PathLike):
        if not isinstance(inputs, Inputs):
            raise InputError("a function or an adapter must be followed by its fracrel.Inputs")
        checked = validate(Plan, plan or {})
        setup = _setup(study, inputs, _DEFAULTS | options, checked)
        base = PythonStudy(str(options.get("label") or "Campaign"), setup)
        goal = None if target is None else validate(Target, target, key="search")
        return CampaignRunner(base, checked, goal), options
    if inputs is not None:
        raise InputError("a case has its own inputs; give what to vary as vary={...}")
    case = study if isinstance(study, Case) else load_case(study, options.get("store"))
    afresh = plan is None or "vary" in plan or "file" in plan
    checked = validate(Plan, plan or {}) if afresh else _table(case, "campaign", Plan, plan)
    wanted = target is not None or (not afresh and "search" in case.data)
    goal = _table(case, "search", Target, target) if wanted else None
    method = case.method_for(options.get("method"))
    options = {"store": case.store, **case.options, **options, "method": method}
    setup = _setup(case.solver, case.inputs, options, checked)
    title = str(options.get("label") or case.title)
    from_python = bool(plan and "vary" in plan) or bool(target and "between" in target)
    with about(case.path):
        return CampaignRunner(CaseStudy(case, title, setup, from_python), checked, goal), options


def _table(case: Case, key: str, model: type[Model], changes: Mapping[str, Any] | None) -> Model:
    with about(case.path):
        return validate(model, {**case.data.get(key, {}), **(changes or {})}, case.source, key)


def _setup(solver: Any, inputs: Inputs, options: Mapping[str, Any], plan: Plan) -> Setup:
    own = {key: options[key] for key in STUDY_OPTIONS}
    if plan.analysis == "deterministic":
        seed = whole_number("seed", own["seed"], 0)
        return Setup(solver, inputs, methods.named("auto")(), own | {"seed": seed})
    method, seed, calls = checked_options(inputs, options.get("method", "auto"), **own)
    return Setup(
        solver, inputs, method, own | {"seed": seed, "max_calls": calls}, options.get("guide")
    )
