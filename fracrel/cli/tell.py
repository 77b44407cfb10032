"""`fracrel tell`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .display import say, solver_output_aside
from .options import CaseFile, Out, case_of

_FATES = {
    "answered": "answered",
    "imported": "imported",
    "replaced": "replaced",
    "known": "already stored",
    "empty": "left empty",
}


def tell(
    case_file: CaseFile,
    runs: Annotated[Path, Argument(metavar="RUNS.csv", help="A table of points, with column g.")],
    out: Out = None,
    replace: Annotated[
        bool, Option("--replace", help="Overwrite stored answers that differ.")
    ] = False,
) -> None:
    """Store the answers to `fracrel ask`, or import runs made earlier.

    Column g holds a number, FAILED, SAFE, CRASH or "CRASH: reason".
    """
    from ..study.exchange import telling

    with solver_output_aside():
        case = case_of(case_file, out)
        told = telling.tell(case.solver, case.inputs, case.folder, runs, replace)
    counts = [f"{n} {fate}" for key, fate in _FATES.items() if (n := getattr(told, key))]
    say(f"Runs: {', '.join(counts) or 'none'}.")
    if told.outside:
        say(
            f"warning: this case cannot use {told.outside} of the imported runs: they have other "
            "constants, or lie outside its distributions. Check the units."
        )
