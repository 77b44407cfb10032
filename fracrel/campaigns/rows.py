"""A point's answer as a row of the table."""

import math
from collections.abc import Sequence

from ..errors import FracrelError
from ..outcomes import Crash
from ..result import Result
from ..result.wording import verdict
from ..store.database import Run
from ..study.runner import Pending
from .crossing import Search
from .factors import Cell

OK, UNCONVERGED, CRASHED, ERROR, WAITING, NOT_RUN = (
    "ok",
    "not converged",
    "crashed",
    "error",
    "waiting",
    "not run",
)
SEARCHED = ("value", "value_low", "value_high", "allowable")
ANSWERS = {
    "reliability": ("pf", "pf_low", "pf_high", "beta", "calls", "new_calls", "crashes"),
    "deterministic": ("g", "failed", "new_calls"),
    "search": (*SEARCHED, "trials", "calls", "new_calls"),
}
RESERVED = {"point", "label", "status", "message"}.union(*ANSWERS.values())


def cells(
    answer: Run | Result | Search | Exception, taken: Sequence[str], doubts: Sequence[str]
) -> dict[str, Cell]:
    """The answer's columns, beside those taken by the factors. `doubts` are about the files."""
    if isinstance(answer, Pending):
        return {"status": WAITING, "message": "It needs runs that fracrel may not launch."}
    if isinstance(answer, Exception):
        kind = "" if isinstance(answer, FracrelError) else f"{type(answer).__name__}: "
        return {"status": ERROR, "message": f"{kind}{answer}"}
    if isinstance(answer, Run):
        return _of_run(answer, taken, doubts)
    row: dict[str, Cell] = {"calls": answer.calls, "new_calls": answer.new_calls}
    if isinstance(answer, Search):
        row |= _estimate("value", answer.value, answer.interval)
        row |= {"allowable": _known(answer.allowable), "trials": len(answer.trials)}
        warnings = answer.warnings
    else:
        row |= _estimate("pf", answer.pf, answer.interval)
        row |= {"beta": answer.beta, "crashes": answer.crashes}
        row |= {f"pf {label}": variant.pf for label, variant in answer.variants.items()}
        row |= {f"pf {name}": margin["pf"] for name, margin in answer.margins.items()}
        warnings = verdict(answer).warnings
    message = "\n".join(dict.fromkeys([*warnings, *doubts]))
    return row | {"status": OK if answer.converged else UNCONVERGED, "message": message}


def output_column(name: str, taken: Sequence[str]) -> str:
    """An output that has the name of another column is told apart."""
    return f"outputs.{name}" if name in RESERVED or name in taken else name


def _estimate(name: str, value: float, interval: tuple[float, float]) -> dict[str, Cell]:
    # FORM and SORM have no interval, and give both ends alike.
    low, high = interval if interval[0] < interval[1] else (None, None)
    return {name: _known(value), f"{name}_low": low, f"{name}_high": high}


def _of_run(run: Run, taken: Sequence[str], doubts: Sequence[str]) -> dict[str, Cell]:
    g = run.outcome.g
    row: dict[str, Cell] = {"new_calls": int(run.new)}
    for name, value in run.outcome.outputs.items():
        if isinstance(value, str | float):
            row[output_column(name, taken)] = value if isinstance(value, str) else _known(value)
    if isinstance(g, Crash):
        return row | {"status": CRASHED, "message": g.reason}
    row |= {"g": g if isinstance(g, float) else None, "failed": float(g) <= 0}
    return row | {"status": OK, "message": "\n".join([*run.outcome.warnings, *doubts])}


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value
