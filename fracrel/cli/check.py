"""`fracrel check`."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..errors import SolverError
from .display import say, solver_output_aside, table
from .options import CaseFile, Out, case_of

if TYPE_CHECKING:
    from pathlib import Path

    from ..case import Case
    from ..charts import Chart
    from ..outcomes import Outcome
    from ..solver.units import StudyUnits


def check(case_file: CaseFile, out: Out = None) -> None:
    """Check a case file, and run its solver once at the medians of the inputs.

    A case file can run programs, and so can this check.
    """
    from ..methods.discrete import check_discrete
    from ..reading.validation import about
    from ..solver.units import StudyUnits
    from ..study.curves.readings import check_output
    from ..workers.job import prepare
    from ..workers.set_up import set_up

    with solver_output_aside():
        case = case_of(case_file, out)
        with about(case.path):
            check_discrete(case.method.name, case.inputs)
        campaign = _campaign(case)
        job = prepare(
            case.solver, case.inputs, case.folder if out or case.folder.is_dir() else None
        )
        set_up(job)
        trial = job(job.medians) if job.solver.launchable else None
        if trial and case.curve and not math.isnan(trial[0].number):
            with about(case.path):
                check_output(case.curve.output, trial[0])
    units = StudyUnits.of(job.solver, job.inputs)
    say(f"{case.title}\n")
    table(
        ("variable", "distribution", "median", "mean", "std", "unit"),
        _rows(case, units),
    )
    say()
    system = [("units", case.source.system)] if case.source.system else []
    table((), [*job.solver.describe().items(), *system, ("method", case.method.name)])
    say()
    if trial is None:
        say("The case is valid. Its solver runs elsewhere: use fracrel ask and fracrel tell.")
    else:
        _show(*trial, units.with_outputs(job.solver, trial[0].outputs), case.source.system)
    if trial and (drawings := job.solver.model_drawings(job.medians)):
        say(f"The model is drawn in {_draw(case, [units.chart(chart) for chart in drawings])}")
    if campaign:
        say(campaign)


def _draw(case: "Case", charts: "Sequence[Chart]") -> "Path":
    from ..reading.saving import write_text
    from ..report.page import Section, render
    from ..workers.job import prepare
    from ..workers.set_up import set_up

    case.folder.mkdir(parents=True, exist_ok=True)
    # Now that there is a folder, it keeps what was solved, for the study.
    set_up(prepare(case.solver, case.inputs, case.folder))
    page = case.folder / "check.html"
    write_text(page, render(case.title, [Section("The model at the medians", charts)]))
    return page


def _campaign(case: "Case") -> str | None:
    if not case.varies:
        return None
    from .. import campaigns

    return campaigns.check(case)


def _rows(case: "Case", units: "StudyUnits") -> list[list[str]]:
    rows, medians = [], case.inputs.to_physical([0.0] * case.inputs.dimension)
    for name, described in case.inputs.describe()["variables"].items():
        random = case.inputs.distributions.get(name)
        moments = [f"{random.mean:.5g}", f"{random.std:.5g}"] if random else ["", ""]
        unit = units.inputs.get(name) or case.inputs.units.get(name, "")
        rows.append([name, described["dist"], f"{medians[name]:.5g}", *moments, unit])
    return rows


def _show(outcome: "Outcome", seconds: float, units: "StudyUnits", declared: str | None) -> None:
    from ..outcomes import Crash

    def amount(value: float, unit: str) -> str:
        """Where the case's system is only evident, the solver's own unit comes first."""
        own = f"{value:.6g} {unit}".rstrip()
        shown = f"{units.convert(value, unit):.6g} {units.shown(unit)}".rstrip()
        return shown if declared or shown == own else f"{own} = {shown}"

    if isinstance(outcome.g, Crash):
        raise SolverError(f"the solver crashed at the medians: {outcome.g.reason}")
    g = amount(outcome.g, units.g) if isinstance(outcome.g, float) else repr(outcome.g)
    say(f"At the medians G = {g} ({seconds:.2g} s)")
    table(
        (),
        [
            (
                f"  {name}",
                value if isinstance(value, str) else amount(value, units.outputs.get(name, "")),
            )
            for name, value in outcome.outputs.items()
            if isinstance(value, str | float)
        ],
    )
    for warning in outcome.warnings:
        say(f"warning: {warning}")
    if outcome.number <= 0:
        say("warning: the medians already fail; check the units and the sign of G")
    say("The case is valid.")
