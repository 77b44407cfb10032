"""A solver that is ready to run, here or on a worker."""

import errno
import hashlib
import json
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cloudpickle
import numpy as np

from ..arrays import Array
from ..errors import FracrelError, InputError
from ..outcomes import Crash, Outcome, Outcomes, as_outcome
from ..solver import Solver, working_in
from ..solver.plain_function import Plain
from ..solver.stopping import Stop, current
from ..store.schema import FILE

if TYPE_CHECKING:
    from ..inputs import Inputs

Point = Mapping[str, float]
_packing = threading.Lock()
_stops: dict[str, Stop] = {}


def prepare(
    solver: Solver | Callable[..., Any],
    inputs: "Inputs",
    folder: Path | None = None,
    stop: Stop | None = None,
) -> "Job":
    """Check a solver or a plain function against its inputs."""
    if isinstance(solver, type) and issubclass(solver, Solver):
        raise InputError(f"the solver must be an instance: write {solver.__name__}(...)")
    with working_in(folder):
        bound = (solver if isinstance(solver, Solver) else Plain(solver)).bind(inputs)
    uniforms = bound.uniforms()
    return Job(
        bound, inputs.with_uniforms(uniforms) if uniforms else inputs, folder, stop or Stop()
    )


class Job:
    """A bound solver, with its inputs (its own uniforms included) and its study folder."""

    def __init__(self, solver: Solver, inputs: "Inputs", folder: Path | None, stop: Stop) -> None:
        self.solver, self.inputs, self.folder, self._stop = solver, inputs, folder, stop

    def __call__(self, x: Point) -> tuple[Outcome, float]:
        """One run, and the seconds that it took."""
        return _attempt(self.solver, x, self.folder, self._stop)

    @cached_property
    def fingerprint(self) -> str:
        """The solver's own, and the units that give x its meaning."""
        if self.folder is None and isinstance(self.solver, Plain):
            return str(id(self.solver))  # Nothing outlives the runner, which holds the function.
        text = json.dumps([self.solver.fingerprint(), dict(self.inputs.units)], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    @cached_property
    def reading(self) -> int:
        """How many misreadings of the solver's output this release has mended."""
        return len(self.solver.misreadings())

    @cached_property
    def medians(self) -> Point:
        return self.points(np.zeros((1, self.inputs.dimension)))[0]

    @cached_property
    def units(self) -> Mapping[str, str]:
        """Every input's unit, in order; a bare number's is empty."""
        return {name: self.inputs.units.get(name, "") for name in self.medians}

    def points(self, u: Array) -> list[Point]:
        """Standard normal points, as the solver takes them."""
        x = self.inputs.to_physical(u)
        columns = [np.broadcast_to(column, len(u)).astype(float).tolist() for column in x.values()]
        return [dict(zip(x, row, strict=True)) for row in zip(*columns, strict=True)]

    def many(self, u: Array) -> Outcomes:
        """Bulk runs of a cheap solver. An exception is traced to the points that raise it."""
        try:
            with working_in(self.folder):
                found = self.solver.run_many(self.inputs.to_physical(u))
        except NotImplementedError:
            raise
        except (Exception, SystemExit):
            if len(u) > 1:
                return _joined([self.many(half) for half in np.array_split(u, 2)])
            outcome = self(self.points(u)[0])[0]
            numbers = {name: v for name, v in outcome.outputs.items() if isinstance(v, float)}
            found = Outcomes(
                np.array([outcome.number]),
                {name: np.array([value]) for name, value in numbers.items()},
                {text: np.ones(1, bool) for text in outcome.warnings},
            )
        masks = {text: np.broadcast_to(mask, len(u)) for text, mask in found.warnings.items()}
        return Outcomes(np.broadcast_to(found.g, len(u)).astype(float), found.outputs, masks)

    @cached_property
    def parcel(self) -> "Parcel":
        """This job in the form that travels to another process."""
        forms, trouble = [], None
        for by_value in (True, False):
            try:
                forms.append(_pack(self.solver, by_value))
            except Exception as error:
                trouble = error
        if not forms:
            raise InputError(
                f"the solver cannot be sent to a worker ({trouble}); open files, locks and "
                "connections inside the function, or use one worker"
            )
        folder = str(self.folder) if self.folder else None
        return Parcel(tuple(dict.fromkeys(forms)), folder, self._stop.token)


def _joined(parts: list[Outcomes]) -> Outcomes:
    def join(tables: list[Mapping[str, Any]], absent: object) -> dict[str, Any]:
        pairs = list(zip(tables, parts, strict=True))
        return {
            key: np.concatenate([np.broadcast_to(t.get(key, absent), len(p.g)) for t, p in pairs])
            for table in tables
            for key in table
        }

    return Outcomes(
        np.concatenate([part.g for part in parts]),
        join([part.outputs for part in parts], np.nan),
        join([part.warnings for part in parts], False),
    )


class Parcel:
    """A pickled solver. It is unpacked when called, so that a fault there is an ordinary error."""

    def __init__(self, forms: tuple[bytes, ...], folder: str | None, token: str) -> None:
        self.forms, self.folder, self.token = forms, folder, token

    def __call__(self, x: Point) -> tuple[Outcome, float]:
        stop = _stops.setdefault(self.token, Stop())
        outcome, seconds = _attempt(_unpack(self.forms), x, _reachable(self.folder), stop)
        if isinstance(outcome.g, Crash):
            # A batch system that ends a job signals the solver and its worker together.
            # Waiting lets the worker go too, so that the run is lost and not taken for a crash.
            time.sleep(min(seconds, 2.0))
        return outcome, seconds


def abandon(token: str) -> None:
    """On a worker that outlives a study, end the programs that it is running for that study."""
    _stops.setdefault(token, Stop()).set()


def show(x: Point) -> str:
    """A point, for a message."""
    return ", ".join(f"{name} = {value:.6g}" for name, value in x.items())


def _attempt(solver: Solver, x: Point, folder: Path | None, stop: Stop) -> tuple[Outcome, float]:
    start, before = time.perf_counter(), current.set(stop)
    try:
        with working_in(folder):
            outcome = as_outcome(solver.run(dict(x)))
    except (Exception, SystemExit) as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise FracrelError(
                f"the disk is full: {_reason(error)}. The run has not been counted; make room "
                "and run again"
            ) from None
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
        raise FracrelError(
            f"a worker cannot load the solver ({type(error).__name__}: {error}); "
            "it needs the same Python and packages as this machine"
        ) from None
    return solver


@cache
def _reachable(folder: str | None) -> Path | None:
    if folder is None:
        return None
    with suppress(OSError):
        if Path(folder, FILE).exists():
            return Path(folder)
    return Path(tempfile.mkdtemp(prefix="fracrel-"))
