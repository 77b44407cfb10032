"""`fracrel ask`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from .display import note, solver_output_aside
from .options import CaseFile, MethodName, Out, RetryCrashes, Seed, case_of


def ask(
    case_file: CaseFile,
    out: Out = None,
    to: Annotated[
        Path | None, Option(metavar="FILE", help="A CSV file, in place of standard output.")
    ] = None,
    count: Annotated[
        int | None, Option(metavar="N", min=1, help="How many runs you can make at once.")
    ] = None,
    seed: Seed = None,
    method: MethodName = None,
    retry_crashes: RetryCrashes = False,
) -> None:
    """Write the next points as CSV, for a solver that you run yourself.

    Fill in column g and give the file to `fracrel tell`. A table with no rows means that the study
    has ended, and `fracrel run` then shows its result.
    """
    from ..reading.saving import write_csv
    from ..study.exchange import asking

    with solver_output_aside():
        case = case_of(case_file, out)
        folder, options = case.folder, dict(case.options)
        options.pop("executor", None)
        workers = options.pop("workers")
        options |= {"label": case.title, "retry_crashes": retry_crashes, "curve": case.curve}
        options |= {} if seed is None else {"seed": seed}
        question = asking.ask(
            case.solver, case.inputs, case.method_for(method), folder, count or workers, **options
        )
    if to is not None and to.is_file():
        question.check_replaces(to)
    write_csv(to or sys.stdout, question.header, question.rows)
    if (result := question.result) is None:
        points = f"{len(question.rows)} point{'s' * (len(question.rows) > 1)}"
        columns = ", ".join(question.header[-len(question.to_fill) :])
        note(f"{points} to run. Fill in {columns}, then use `fracrel tell`.")
    else:
        verdict = "converged" if result.converged else "ended without converging"
        note(f"No more points: the study has {verdict}. `fracrel run` shows its result.")
