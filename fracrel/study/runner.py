"""Runs points through a store and a set of workers, which any number of studies may share."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from ..errors import FracrelError, InputError
from ..outcomes import Crash, Outcome
from ..solver import Solver
from ..solver.plain_function import Plain
from ..solver.stopping import Stop
from ..store.database import Store
from ..store.rows import Run, point_key
from ..workers import blas
from ..workers.cluster import Cluster
from ..workers.dispatch import Dispatcher, Keep, Task
from ..workers.job import Job, prepare
from ..workers.on_dask import DaskExecutor
from ..workers.pool import Pool
from ..workers.set_up import set_up
from ..workers.signals import stopping
from .streaks import Streak

if TYPE_CHECKING:
    from ..inputs import Inputs

_MOST_WORKERS = 1024
_WITNESSES = 3  # runs that once answered, repeated in turn in case one did so by luck


class Pending(FracrelError):
    """The study needs runs that fracrel may not launch."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        super().__init__(
            f"the study is waiting for {len(tasks)} run{'s' * (len(tasks) > 1)} that fracrel "
            "cannot launch; get the points with `fracrel ask`, and answer with `fracrel tell`"
        )
        self.tasks = tasks


class Runner:
    """A context manager that holds the store's lock and the workers. Threads may share it."""

    def __init__(
        self,
        store: str | os.PathLike[str] | None = None,
        workers: int | None = None,
        executor: Executor | Cluster | None = None,
        *,
        launch: bool = True,
        rerun_old: bool = False,
    ) -> None:
        if workers is not None:
            workers = whole_number("workers", workers, 1, _MOST_WORKERS if not executor else None)
        if not isinstance(store, str | os.PathLike | None):
            raise InputError(f"store must be the path of a folder, not {store!r}")
        if executor is not None and not isinstance(executor, Executor | Cluster):
            raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
        self._folder, self._workers, self._given, self._launch = store, workers, executor, launch
        self._rerun_old = rerun_old
        self._functions: dict[int, Plain] = {}
        self._stop = Stop()
        self._executor: Executor | None = None
        self._dispatcher: Dispatcher | None = None
        self._connecting = threading.Lock()
        self._streaks: dict[Job, Streak] = {}
        self._streak_lengths: dict[tuple[str, str], int] = {}
        self._last_answered: list[Task] = []

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(stopping(self._stop))
            self.store = stack.enter_context(Store(self._folder))
            given = self._given
            if isinstance(given, Cluster):
                given.check()
                # Batch jobs wait in a queue, so none is submitted until a run is missing.
                self._executor = None if given.system else stack.enter_context(given.open())
            elif hasattr(client := getattr(given, "_client", None), "nthreads"):
                # Dask's `client.get_executor()`, which can neither steer runs nor release them.
                options = getattr(given, "_kwargs", {})
                self._executor = stack.enter_context(DaskExecutor(client, **options))
            elif given is None and (self._workers or 1) > 1:
                self._executor = stack.enter_context(Pool(self._workers or 1))
            else:
                self._executor = given
            self.workers = self._workers or _size(self._executor or given)
            self._resources = stack.pop_all()
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._stop.set()
        self._resources.close()
        for function in self._functions.values():
            function.settle()
        if isinstance(error, KeyboardInterrupt):
            error.add_note(
                f"Finished runs are kept in {self.store.folder}; run the same command to resume."
                if self.store.folder
                else "Give the study a store, and it can resume after an interruption."
            )

    def prepare(self, solver: Solver | Callable[..., Any], inputs: "Inputs") -> Job:
        """Check a solver or a plain function against its inputs."""
        job = prepare(self.held(solver), inputs, self.store.folder, self._stop)
        set_up(job, self._connect if self._launch else None, self._stop)
        shelf = self.shelf(job)  # The fingerprint is taken before any run.
        if self._rerun_old and job.reading:
            self.store.retry_read_before(shelf, job.reading)
        return job

    def held(self, solver: Any) -> Any:
        """A plain function as a solver that keeps one fingerprint; anything else as it is."""
        if isinstance(solver, Solver | type) or not callable(solver):
            return solver
        return self._functions.setdefault(id(solver), Plain(solver))

    def launches(self, job: Job) -> bool:
        """Whether a missing run is made, rather than raised as `Pending`."""
        return self._launch and job.solver.launchable

    def shelf(self, job: Job) -> int:
        """The store's number for the job's solver."""
        return self.store.solver(job.fingerprint, job.units)

    def run(
        self,
        tasks: Sequence[Task],
        each: Callable[[int, Run], None] | None = None,
        before_launch: Callable[[list[Run]], None] | None = None,
    ) -> list[Run]:
        """Look each point up, and run those that are missing. A run is stored as it ends.

        `each` is told of every run, and `before_launch` of the stored ones if any are missing.
        """
        places: dict[tuple[int, str], list[int]] = {}
        for index, (job, x) in enumerate(tasks):
            places.setdefault((self.shelf(job), point_key(x)), []).append(index)
        streak = self._streak(tasks)
        found = {key: self.store.find(*key) or streak.doubted.get(key) for key in places}
        stored = {key: run for key, run in found.items() if run}
        missing = [key for key in places if key not in stored]
        to_run = [tasks[places[key][0]] for key in missing]
        new = {places[key][0] for key in missing}

        def run_at(key: tuple[int, str], index: int) -> Run:
            return replace(stored[key], new=True) if index in new else stored[key]

        def hand_over(key: tuple[int, str]) -> None:
            if each is not None:
                for index in places[key]:
                    each(index, run_at(key, index))

        def keep(at: int, outcome: Outcome, seconds: float) -> None:
            key, (job, _), crashed = missing[at], to_run[at], isinstance(outcome.g, Crash)
            stored[key] = self.store.add(*key, outcome, seconds, job.reading, doubted=crashed)
            if crashed:
                streak.doubted[key] = stored[key]
            else:
                self._last_answered = [to_run[at]]

        def confirm(at: int) -> None:
            self.store.confirm(streak.doubted.pop(missing[at]).id)

        if missing and before_launch is not None:
            before_launch(list(stored.values()))
        for key in stored:
            hand_over(key)
        with self._launching(to_run):
            streak.run(to_run, keep, lambda at: hand_over(missing[at]), confirm)
            if to_run and to_run[0][0] not in self._streaks:
                streak.close()
        runs = {index: run_at(key, index) for key in places for index in places[key]}
        return [runs[index] for index in range(len(tasks))]

    def execute(self, tasks: Sequence[Task], keep: Keep, ended: Callable[[int], None]) -> None:
        """Run every task, and store none. Each goes to `keep`, then to `ended`, which may raise.

        A crash that proves to be an outage's is made again, and goes to `keep` a second time.
        """
        streak = self._streak(tasks)
        with self._launching(tasks):
            streak.run(tasks, keep, ended)
            streak.close()  # A replay could not find these runs again.

    @contextmanager
    def replayable(self, job: Job) -> Iterator[None]:
        """Let a streak of the job's crashes span batches, for a caller that takes `Retracted`."""
        streak = self._streaks[job] = self._streak([])
        try:
            yield
            with blas.own_threads():
                streak.close(replay=True)
        finally:
            del self._streaks[job]

    def stop(self) -> None:
        """End the work of every thread."""
        self._stop.set()

    def check(self) -> None:
        """Raise KeyboardInterrupt in this thread, if the runner has been told to stop."""
        self._stop.check()

    @contextmanager
    def _launching(self, tasks: Sequence[Task]) -> Iterator[None]:
        self.check()
        if not all(self.launches(job) for job, _ in tasks):
            raise Pending(tasks)
        with blas.own_threads() if tasks else nullcontext():
            yield

    def _streak(self, tasks: Sequence[Task]) -> Streak:
        streak = self._streaks.get(tasks[0][0]) if tasks else None
        return streak or Streak(self._connect, self._witnesses, self._streak_lengths)

    def _witnesses(self, job: Job) -> list[Task]:
        """Runs that once answered. A campaign's points may each have a solver of their own."""
        runs = self.store.answered(self.shelf(job), _WITNESSES)
        return [(job, job.in_order(run.x)) for run in runs] or self._last_answered

    def _connect(self) -> Dispatcher:
        with self._connecting:
            if self._executor is None and isinstance(self._given, Cluster):
                self._executor = self._resources.enter_context(self._given.open())
            if self._dispatcher is None:
                self._dispatcher = Dispatcher(self._executor, self.workers, self.check)
            return self._dispatcher


def _size(executor: Executor | Cluster | None) -> int:
    if isinstance(executor, Cluster):
        return executor.jobs
    if isinstance(executor, DaskExecutor):
        return executor.threads
    return int(getattr(executor, "_max_workers", 1))


def whole_number(name: str, value: Any, least: int, most: int | None = None) -> int:
    """An argument as an int; 1e6 will do for a million."""
    with suppress(TypeError, ValueError, OverflowError):
        if (
            not isinstance(value, bool)
            and int(value) == value
            and least <= value <= (most or value)
        ):
            return int(value)
    span = f"from {least} to {most}" if most else f"of at least {least}"
    raise InputError(f"{name} must be a whole number {span}, not {value!r}")
