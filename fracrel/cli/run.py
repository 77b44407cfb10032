"""`fracrel run`."""

import sys

import typer

from .display import note, say, solver_output_aside
from .options import CaseFile, Json, MethodName, Out, RerunOld, RetryCrashes, Seed, Workers, case_of
from .progress import live

NOT_CONVERGED = 3


def run(
    case_file: CaseFile,
    out: Out = None,
    seed: Seed = None,
    method: MethodName = None,
    workers: Workers = None,
    json: Json = False,
    retry_crashes: RetryCrashes = False,
    rerun_old: RerunOld = False,
) -> None:
    """Estimate a case's failure probability. Run again, it resumes and repeats no finished run.

    A case file can run programs: read one from elsewhere before you run it.
    """
    from ..report import write_report
    from . import summary

    given = {"seed": seed, "method": method, "workers": workers, "rerun_old": rerun_old}
    overrides = {name: value for name, value in given.items() if value is not None}
    with solver_output_aside():
        case = case_of(case_file, out)
        if case.varies:
            note("Running the case as it stands; fracrel campaign runs its campaign or search.")
        with live() as progress:
            result = case.run(progress=progress, retry_crashes=retry_crashes, **overrides)
    if json:
        say(summary.as_json(result))
    else:
        say(f"{case.title}\n")
        summary.show(result)
    # The answer goes out first, whatever becomes of the report.
    sys.stdout.flush()
    (note if json else say)(f"\nReport: {write_report(case.folder)}")
    if not result.converged:
        raise typer.Exit(NOT_CONVERGED)
