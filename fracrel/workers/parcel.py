"""A solver in the form that travels to another process."""

import os
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import cloudpickle

from ..errors import InputError, Outage
from ..outcomes import Crash, Outcome
from ..solver import Solver
from ..solver.stopping import Stop, current
from ..store.schema import FILE
from .attempt import attempt

_packing = threading.Lock()
_scratch: dict[Path, Path] = {}


class Parcel:
    """A pickled solver. It is unpacked when called, so that a fault there is an ordinary error."""

    def __init__(self, solver: Solver, folder: Path | None) -> None:
        forms, trouble = [], None
        for by_value in (True, False):
            try:
                forms.append(_pack(solver, by_value))
            except Exception as error:
                trouble = error
        if not forms:
            raise InputError(
                f"the solver cannot be sent to a worker ({trouble}); open files, locks and "
                "connections inside the function, or use one worker"
            )
        self._forms, self._folder = tuple(dict.fromkeys(forms)), folder and str(folder)

    def __call__(self, x: Mapping[str, float]) -> tuple[Outcome, float]:
        folder = _reachable(Path(self._folder)) if self._folder else None
        outcome, seconds = attempt(_unpack(self._forms), x, folder, current.get() or Stop())
        if isinstance(outcome.g, Crash):
            # A batch system that ends a job signals the solver and its worker together.
            # Waiting lets the worker go too, so that the run is lost and not taken for a crash.
            time.sleep(min(seconds, 2.0))
        return outcome, seconds


def unloadable(cause: str) -> Outage:
    """The fault of a worker that cannot unpack what it was sent."""
    cure = "it needs the same Python and packages as this machine"
    return Outage(f"a worker cannot load the solver ({cause}); {cure}", patience=0)


def _pack(solver: Solver, by_value: bool) -> bytes:
    """By value, the user's own modules go along as they now are, and workers need no copy."""
    from ..solver.functions.own_modules import is_own

    with _packing:
        registered = cloudpickle.list_registry_pickle_by_value()
        own = [
            module
            for name, module in list(sys.modules.items())
            if by_value
            and str(getattr(module, "__dict__", {}).get("__file__")).endswith(".py")
            and module.__name__ == name
            and name not in registered
            and is_own(name)
        ]
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        try:
            return bytes(cloudpickle.dumps(solver))
        finally:
            for module in own:
                cloudpickle.unregister_pickle_by_value(module)


@lru_cache(maxsize=8)
def _unpack(forms: tuple[bytes, ...]) -> Solver:
    solver: Solver
    for form in forms[:-1]:
        with suppress(Exception):
            solver = cloudpickle.loads(form)
            return solver
    try:
        solver = cloudpickle.loads(forms[-1])
    except Exception as error:
        raise unloadable(f"{type(error).__name__}: {error}") from None
    return solver


def _reachable(folder: Path) -> Path:
    """The study folder, if this worker can write in it, or else a scratch folder."""
    if os.access(folder / FILE, os.F_OK) and os.access(folder, os.W_OK):
        return folder
    if folder not in _scratch or not os.access(_scratch[folder], os.W_OK):
        try:
            _scratch[folder] = Path(tempfile.mkdtemp(prefix="fracrel-"))
        except OSError as error:
            reason = f"a worker can write neither in {folder} nor in a temporary folder ({error})"
            raise Outage(f"{reason}; set TMPDIR there", patience=0) from None
    return _scratch[folder]
