"""When a crash stops a study, rather than count as a failure."""

from typing import NoReturn

from ..errors import SolverError
from ..outcomes import Crash
from ..store.database import Store
from ..workers.job import Point, show

# The first design is every batch up to the one that brings the runs to this many.
_FIRST_DESIGN = 6


class CrashPolicy:
    def __init__(self, store: Store, solver: int, medians: Point, on_crash: str) -> None:
        self._store, self._solver, self._medians = store, solver, medians
        self.stops = on_crash == "stop"
        self._asked = 0
        self._design = 0
        self._crashes = 0
        self._stored: list[int] = []

    def expect(self, runs: int, chosen: bool = True) -> None:
        """Begin a batch. Runs that the study has not `chosen` are no part of its first design."""
        first = chosen and self._asked < _FIRST_DESIGN
        self._asked += runs * chosen
        self._design = max(self._asked, _FIRST_DESIGN) if first else 0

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
            self._stop("at the inputs' medians, so check its set-up", x, crash)
        if self.stops:
            self._stop('while on_crash is "stop"', x, crash)
        if 2 * self._crashes > self._design:
            share = f"{self._crashes} of {self._design} runs"
            self._stop(f"in most of the first design ({share}), so check its set-up", x, crash)

    def _stop(self, why: str, x: Point, crash: Crash) -> NoReturn:
        # These crashes will be run again, since their cause may be mended by then.
        self._store.retry_crashes(self._solver, self._stored)
        raise SolverError(f"the solver crashed {why}.\nAt {show(x)}: {crash.reason}")
