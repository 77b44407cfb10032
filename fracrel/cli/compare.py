"""`fracrel compare`."""

import re
import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import FracrelError, InputError
from .display import note, say, solver_output_aside, table
from .options import CaseFile, Json, Out, Seed, Workers, case_of
from .progress import live
from .run import NOT_CONVERGED

if TYPE_CHECKING:
    from ..case import Case
    from ..result import Result

_USUAL = ("active", "arc-subset", "form", "sorm")
_METHODS = typer.Option(
    "--methods",
    metavar="NAMES",
    help=f"Names, with commas or spaces between; by default {','.join(_USUAL)}.",
)
_MAX_CALLS = typer.Option("--max-calls", metavar="N", min=1, help="The budget of each method.")


@dataclass(frozen=True)
class _Trial:
    name: str
    seconds: float
    result: "Result | None" = None
    error: str | None = None


def compare(
    case_file: CaseFile,
    more: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    methods: Annotated[list[str] | None, _METHODS] = None,
    out: Out = None,
    seed: Seed = None,
    workers: Workers = None,
    max_calls: Annotated[int | None, _MAX_CALLS] = None,
    json: Json = False,
) -> None:
    """Run several methods on one case, and give one table of pf, interval, calls and time.

    Each method keeps its runs in its own folder under the study's, so that its calls are its own.
    """
    from ..reading.saving import strict_json

    names = _names([*(methods or ()), *(more or ())] or _USUAL)
    given = {"seed": seed, "workers": workers, "max_calls": max_calls}
    overrides = {name: value for name, value in given.items() if value is not None}
    with solver_output_aside():
        case = case_of(case_file, out)
        trials = [_try(case, name, overrides) for name in names]
    if json:
        rows = [_as_data(trial) for trial in trials]
        say(strict_json({"methods": rows, "warnings": _disagreements(trials)}))
    else:
        say(f"{case.title}\n")
        _show(trials)
    if not any(trial.result for trial in trials):
        raise typer.Exit(1)
    if not all(trial.result and trial.result.converged for trial in trials):
        raise typer.Exit(NOT_CONVERGED)


def _names(given: Sequence[str]) -> list[str]:
    from ..methods import NAMES
    from ..reading.validation import choose

    words = re.findall(r"[^,\s]+", " ".join(given))
    if not words:
        raise InputError(f"--methods needs a name; choose from: {', '.join(NAMES)}")
    return list(dict.fromkeys(choose(word, NAMES, "method") for word in words))


def _try(case: "Case", name: str, overrides: dict[str, int]) -> _Trial:
    seed = overrides.get("seed", case.options["seed"])
    store = case.folder / "compare" / f"{name}-{seed}"
    note(f"{name}:")
    start = time.perf_counter()
    try:
        with live() as progress:
            result = case.run(method=name, store=store, curve=None, progress=progress, **overrides)
    except Exception as error:  # The other methods' answers are still wanted.
        reason = str(error) if isinstance(error, FracrelError) else repr(error)
        return _Trial(name, time.perf_counter() - start, error=reason)
    return _Trial(name, time.perf_counter() - start, result)


def _show(trials: Sequence[_Trial]) -> None:
    from ..result.wording import probability, span

    rows, remarks = [], []
    for trial in trials:
        seconds, result = f"{trial.seconds:.1f} s", trial.result
        if result is None:
            rows.append([trial.name, "-", "-", "-", "-", seconds, "stopped"])
            remarks.append(f"{trial.name}: {trial.error}")
            continue
        name = trial.name if result.method == trial.name else f"{trial.name} ({result.method})"
        figures = [probability(result.pf), span(result.interval), f"{result.beta:.3f}"]
        converged = "yes" if result.converged else "NO"
        rows.append([name, *figures, f"{result.calls:,}", seconds, converged])
        remarks += [f"{trial.name}: {warning}" for warning in result.warnings]
        if stored := result.calls - result.new_calls:
            remarks.append(f"{trial.name}: the time leaves out {stored:,} stored runs.")
    table(("method", "pf", "95% interval", "beta", "calls", "time", "converged"), rows)
    if remarks := [*(f"warning: {text}" for text in _disagreements(trials)), *remarks]:
        say("\n" + "\n".join(remarks))


def _disagreements(trials: Sequence[_Trial]) -> list[str]:
    claims = {
        trial.name: trial.result.interval
        for trial in trials
        if trial.result and trial.result.converged and len(set(trial.result.interval)) == 2
    }
    return [
        f"The intervals of {one} and {other} do not overlap, so at least one of them is wrong."
        for (one, first), (other, second) in combinations(claims.items(), 2)
        if first[1] < second[0] or second[1] < first[0]
    ]


def _as_data(trial: _Trial) -> dict[str, Any]:
    fields = ("pf", "beta", "interval", "calls", "new_calls", "crashes", "warnings")
    return {
        "method": trial.name,
        **{name: getattr(trial.result, name, None) for name in fields},
        "converged": bool(trial.result and trial.result.converged),
        "seconds": trial.seconds,
        "error": trial.error,
    }
