"""One try at one run, wherever it is made."""

import time
import traceback
from collections.abc import Mapping
from pathlib import Path

from ..errors import FracrelError, Outage
from ..outcomes import Crash, Outcome, as_outcome
from ..solver import Solver, working_in
from ..solver.stopping import Stop, current
from .outages import machine_fault


def attempt(
    solver: Solver, x: Mapping[str, float], folder: Path | None, stop: Stop
) -> tuple[Outcome, float]:
    """The outcome and the seconds that it took, or `Outage`."""
    start, before = time.perf_counter(), current.set(stop)
    try:
        with working_in(folder):
            outcome = as_outcome(solver.run(dict(x)))
    except Outage as outage:
        # A user's own subclass might not survive the way back from a worker.
        raise Outage(str(outage), outage.patience) from None
    except (Exception, SystemExit) as error:
        if fault := machine_fault(error):
            raise Outage(f"{fault}: {_reason(error)}", patience=0) from None
        outcome = as_outcome(Crash(_reason(error)))
    finally:
        current.reset(before)
    return outcome, time.perf_counter() - start


def _reason(error: BaseException) -> str:
    if isinstance(error, FracrelError):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    what = f"{type(error).__name__}: {error}".removesuffix(": ")
    return f"{what} ({Path(frame.filename).name}, line {frame.lineno})"
