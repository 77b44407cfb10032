"""From a method's estimate and the runs behind it to a result."""

from collections.abc import Sequence

from ..adapter import found_in
from ..charts import Chart
from ..inputs.data.base import FromData
from ..methods.insight import explain
from ..methods.interface import Estimate
from ..outcomes import Crash, Outcome
from ..reading.text import Contents
from ..result import Result
from ..solver import Solver, working_in
from ..solver.units import StudyUnits
from ..workers.job import Job, Point
from .beyond_data import data_warnings, probability_plots, shares_beyond
from .each_margin import margin_records, with_margins
from .evaluator import Evaluator

_AT_THE_MEDIAN = 1e-3  # in standard deviations, about as closely as a design point is found


def conclude(
    evaluator: Evaluator, estimate: Estimate, method: str, seed: int, units: StudyUnits
) -> Result:
    job, tally, guide = evaluator.job, evaluator.tally, evaluator.guide
    estimate = with_margins(estimate, evaluator, seed)
    crash_share, shares = tally.shares(estimate, evaluator.rerun if evaluator.cheap else None)
    warnings = [*estimate.warnings, *tally.sentences(crash_share, shares)]
    low, high = map(float, estimate.interval)
    converged = bool(estimate.converged)
    # A method that gives the share itself has already allowed for it.
    if estimate.crash_share is None and crash_share is not None and crash_share > 0.5:
        low, converged = low * (1 - crash_share), False
        warnings.insert(
            0,
            "Most of pf rests on crashed runs, which may not be failures, so take it as an upper "
            "bound. Mend their cause and retry them, return FAILED where a crash means failure, "
            'or set on_crash = "unknown" where it does not.',
        )
    always = [text for text, runs in tally.warnings.items() if runs >= tally.runs - tally.crashes]
    if objections := [*job.solver.objections(always), *_unheeded_draws(job, estimate, method)]:
        warnings[:0], converged = objections, False
    warnings += guide.warnings(estimate.guidance) if guide else []
    beyond = shares_beyond(estimate, job.inputs, seed)
    warnings += [*data_warnings(beyond, job.inputs), *_doubts_in_files(job)]
    u, g = tally.remembered()
    insight = explain(estimate, job.inputs, (job.inputs.to_physical(u), g), units)
    runs = _telling_runs(evaluator, insight["design_points"])
    outputs = dict.fromkeys(name for _, outcome in runs.values() for name in outcome.outputs)
    stated = units.with_outputs(job.solver, outputs).outputs
    charts: Sequence[Chart] = ()
    with working_in(job.folder):
        model = dict(job.solver.describe())
        try:
            charts = list(job.solver.charts(runs))
        except Exception as error:  # A figure is not worth the result.
            warnings.append(f"The solver's figures are missing: {type(error).__name__}: {error}")
    return Result(
        pf=float(estimate.pf),
        interval=(low, high),
        calls=evaluator.calls,
        crashes=tally.crashes,
        converged=converged,
        method=getattr(estimate, "method", None) or method,
        seed=seed,
        new_calls=evaluator.new_calls,
        crash_share=crash_share or 0.0,
        noise=float(estimate.noise),
        warnings=warnings,
        history=evaluator.history,
        transitions=evaluator.transitions,
        model=model,
        outputs={
            label: {name: v for name, v in outcome.outputs.items() if isinstance(v, float | str)}
            for label, (_, outcome) in runs.items()
            if outcome.outputs
        },
        output_units={name: stated[name] for name in outputs if name in stated},
        input_units=units.inputs,
        g_unit=units.g,
        unit_system=units.system,
        charts=charts,
        beyond_data=beyond,
        probability_plots=probability_plots(job.inputs, insight["design_points"]),
        margins=margin_records(estimate, job.inputs),
        fails=evaluator.rule.text if evaluator.rule else None,
        guide=guide.record(estimate.guidance) if guide else None,
        **insight,
    )


def _unheeded_draws(job: Job, estimate: Estimate, method: str) -> list[str]:
    """A method that sees only the design point misses a draw that G is flat in there."""
    draws = job.solver.uniforms()
    if method not in ("form", "sorm") or not draws or estimate.design_points is None:
        return []
    point = dict(zip(job.inputs.names, estimate.design_points[0], strict=True))
    if any(abs(point[name]) > _AT_THE_MEDIAN for name in draws):
        return []
    return [
        f"At the design point G does not change with '{draws[0]}', so '{method}' cannot allow for "
        "inspections. pf may be that without them, and is not to be used; use auto or importance."
    ]


def _doubts_in_files(job: Job) -> list[str]:
    """What was doubtful in reading the solver's files and the inputs' data."""
    data = [each for each in job.inputs.distributions.values() if isinstance(each, FromData)]
    files: list[Contents | FromData] = [*found_in(job.solver, Contents), *data]
    return sorted({doubt for file in files for doubt in file.doubts})


def _telling_runs(
    evaluator: Evaluator, design_points: Sequence[Point]
) -> dict[str, tuple[Point, Outcome]]:
    """The runs whose outputs and figures a result shows."""
    job, medians = evaluator.job, evaluator.run_medians()
    runs = {"medians": (job.in_order(medians.x), medians.outcome)}
    shows = medians.outcome.outputs or type(job.solver).charts is not Solver.charts
    if design_points and shows and evaluator.cheap:
        x = {**job.medians, **design_points[0]}
        if not isinstance((outcome := job(x)[0]).g, Crash):
            runs["design point"] = (x, outcome)
    elif design_points and shows:
        nearest = evaluator.nearest(job.inputs.to_standard(design_points[0]))
        if nearest.id != medians.id:
            runs["nearest the design point"] = (job.in_order(nearest.x), nearest.outcome)
    return runs
