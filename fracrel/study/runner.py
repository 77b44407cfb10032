"""Runs points through a store and a set of workers, which any number of studies may share."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from ..errors import FracrelError, InputError
from ..outcomes import Outcome
from ..solver import Solver
from ..solver.plain_function import Plain
from ..solver.stopping import Stop
from ..store.database import Store
from ..store.rows import Run, point_key
from ..workers import blas
from ..workers.cluster import Cluster
from ..workers.dispatch import Keep, Task, spread
from ..workers.job import Job, abandon, prepare
from ..workers.pool import Pool
from ..workers.signals import stopping

if TYPE_CHECKING:
    from ..inputs import Inputs

_MOST_WORKERS = 1024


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
        self._connecting = threading.Lock()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(stopping(self._stop))
            self.store = stack.enter_context(Store(self._folder))
            self._resources = stack
            given = self._given
            if isinstance(given, Cluster):
                given.check()
                # Batch jobs wait in a queue, so none is submitted until a run is missing.
                size = given.jobs if given.system else _size(self._connect())
            elif given is None and (size := self._workers or 1) > 1:
                self._executor = stack.enter_context(Pool(size))
            else:
                self._executor, size = given, _size(given)
            self.workers = self._workers or size
            self._resources = stack.pop_all()
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._stop.set()
        with self._resources, suppress(Exception):
            if error is not None and (client := _dask_client(self._executor)):
                client.run(abandon, self._stop.token, on_error="ignore")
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
        if not isinstance(solver, Solver | type):
            solver = self._functions.setdefault(id(solver), Plain(solver))
        job = prepare(solver, inputs, self.store.folder, self._stop)
        shelf = self.shelf(job)  # The fingerprint is taken before any run.
        if self._rerun_old and job.reading:
            self.store.retry_read_before(shelf, job.reading)
        return job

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
        stored = {key: run for key in places if (run := self.store.find(*key))}
        missing = [key for key in places if key not in stored]
        to_run = [tasks[places[key][0]] for key in missing]
        runs: dict[int, Run] = {}

        def hand_over(key: tuple[int, str], run: Run) -> None:
            for index in places[key]:
                runs[index] = run if index == places[key][0] else replace(run, new=False)
                if each is not None:
                    each(index, runs[index])

        def keep(at: int, outcome: Outcome, seconds: float) -> None:
            job, _ = to_run[at]
            stored[missing[at]] = self.store.add(*missing[at], outcome, seconds, job.reading)

        def ended(at: int) -> None:
            hand_over(missing[at], replace(stored[missing[at]], new=True))

        if missing and before_launch is not None:
            before_launch(list(stored.values()))
        for key, run in stored.items():
            hand_over(key, run)
        self.execute(to_run, keep, ended)
        return [runs[index] for index in range(len(tasks))]

    def execute(self, tasks: Sequence[Task], keep: Keep, ended: Callable[[int], None]) -> None:
        """Run every task. Each goes to `keep` as it ends, and then to `ended`, which may raise."""
        self.check()
        if not all(self.launches(job) for job, _ in tasks):
            raise Pending(tasks)
        if tasks:
            with blas.own_threads():
                if (executor := self._connect()) is None:
                    self._in_turn(tasks, keep, ended)
                else:
                    spread(executor, self.workers, tasks, keep, ended, self.check)

    def _in_turn(self, tasks: Sequence[Task], keep: Keep, ended: Callable[[int], None]) -> None:
        for index, (job, x) in enumerate(tasks):
            outcome, seconds = job(x)
            self.check()  # A solver may have caught the interrupt, and answered regardless.
            keep(index, outcome, seconds)
            ended(index)

    def stop(self) -> None:
        """End the work of every thread."""
        self._stop.set()

    def check(self) -> None:
        """Raise KeyboardInterrupt in this thread, if the runner has been told to stop."""
        if self._stop.is_set:
            raise KeyboardInterrupt

    def _connect(self) -> Executor | None:
        with self._connecting:
            if self._executor is None and isinstance(self._given, Cluster):
                self._executor = self._resources.enter_context(self._given.open(self.check))
            return self._executor


def _dask_client(executor: Executor | None) -> Any:
    return getattr(executor, "_client", None)


def _size(executor: Executor | None) -> int:
    if client := _dask_client(executor):
        return max(1, sum(client.nthreads().values()))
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
