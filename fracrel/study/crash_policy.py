"""What `on_crash` may be, and when a crash stops a study."""

from typing import Literal, NoReturn, TypeAlias, get_args

from ..errors import InputError, SolverError, suggest
from ..outcomes import Crash
from ..store.database import Store
from ..workers.job import Point, show

OnCrash: TypeAlias = Literal["fail", "stop", "unknown"]

# The first design is every batch up to the one that brings the runs to this many, and the set-up
# is at fault if more than this share of it crashes. Where crashes are expected, it takes more.
_FIRST_DESIGN, _FIRST_DESIGN_UNKNOWN = (6, 0.5), (12, 0.75)
_STRAY_AT_MEDIANS = ". If this is a stray crash, move one input's mean by a part in a million"


def check_on_crash(on_crash: object, method: str) -> None:
    """Refuse a policy that does not exist, or that the method cannot follow."""
    policies = get_args(OnCrash)
    if on_crash not in policies:
        raise InputError(f"unknown on_crash {on_crash!r}; {suggest(str(on_crash), policies)}")
    if on_crash == "unknown" and method not in ("auto", "active"):
        raise InputError(
            f"method '{method}' needs a sign from every run, so it cannot take on_crash = "
            '"unknown". Use active or auto, or leave on_crash as "fail", which gives the share '
            "of pf that rests on crashes."
        )


class CrashPolicy:
    def __init__(self, store: Store, solver: int, medians: Point, on_crash: str) -> None:
        self._store, self._solver, self._medians = store, solver, medians
        self.stops = on_crash == "stop"
        self._strays = on_crash == "unknown"
        self._first, self._most = _FIRST_DESIGN_UNKNOWN if self._strays else _FIRST_DESIGN
        self._asked = 0
        self._design = 0
        self._crashes = 0
        self._stored: list[int] = []

    def expect(self, runs: int, chosen: bool = True) -> None:
        """Begin a batch. Runs that the study has not `chosen` are no part of its first design."""
        first = chosen and self._asked < self._first
        self._asked += runs * chosen
        self._design = max(self._asked, self._first) if first else 0

    @property
    def watching(self) -> bool:
        """Whether a crash in this batch, away from the medians, could stop the study."""
        return self.stops or self._design > 0

    def judge(self, x: Point, crash: Crash, run: int | None = None, count: int = 1) -> None:
        """Take in a crash, with its number in the store, or one that stands for `count`."""
        at_medians = x == self._medians
        if not (at_medians or self.watching):
            return
        self._crashes += count
        self._stored += [] if run is None else [run]
        if at_medians:
            way_out = _STRAY_AT_MEDIANS * self._strays
            self._stop(f"at the inputs' medians, so check its set-up{way_out}", x, crash)
        if self.stops:
            self._stop('while on_crash is "stop"', x, crash)
        if self._crashes > self._most * self._design:
            share = f"{self._crashes} of {self._design} runs"
            self._stop(f"in most of the first design ({share}), so check its set-up", x, crash)

    def _stop(self, why: str, x: Point, crash: Crash) -> NoReturn:
        # These crashes will be run again, since their cause may be mended by then.
        self._store.retry_crashes(self._solver, self._stored)
        raise SolverError(f"the solver crashed {why}.\nAt {show(x)}: {crash.reason}")
