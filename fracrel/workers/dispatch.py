"""Runs in turn, or on an executor. A run that meets an outage or loses its worker is made again."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from ..errors import FracrelError, Outage
from ..outcomes import Crash, Outcome
from .job import Job, Point, show
from .on_dask import DaskExecutor
from .outages import Reminder, Wait, say
from .pool import WorkerLost

Task = tuple[Job, Point]
Keep = Callable[[int, Outcome, float], None]
_ATTEMPTS = 3
_LONG_RUN = 600.0  # seconds with no run ending, after which a word is due
_QUEUED = 4  # runs for each worker, so that quick ones do not leave it idle
_TICK = 0.2  # seconds between looks for an interrupt


@dataclass
class Batch:
    """Each run goes to `keep` as it ends, and then to `ended`, which may raise.

    `waiting` holds the tasks not yet begun. No more are begun while `held()` is true.
    """

    tasks: Sequence[Task]
    waiting: deque[int]
    keep: Keep
    ended: Callable[[int], None] = lambda _: None
    held: Callable[[], bool] = lambda: False


class Dispatcher:
    """Makes runs on an executor, or in the caller's thread. Threads may share it."""

    def __init__(self, executor: Executor | None, workers: int, check: Callable[[], None]) -> None:
        self._executor, self._workers, self.check = executor, workers, check
        self._outage = Wait()
        self._begun: dict[Future[tuple[Outcome, float]], float] = {}

    def run(self, batch: Batch) -> None:
        """Return once nothing is under way, and the batch is done or held."""
        if self._executor is not None:
            self._spread(self._executor, batch)
            return
        while batch.waiting and not batch.held():
            job, x = batch.tasks[index := batch.waiting.popleft()]
            outcome, seconds = self._outage.until_made(partial(job.once, x), self.check)
            self.check()  # A solver may have caught the interrupt, and answered regardless.
            batch.keep(index, outcome, seconds)
            batch.ended(index)

    def repeat(self, task: Task) -> Outcome:
        """One run, for the caller alone."""
        outcomes: list[Outcome] = []
        self.run(Batch([task], deque([0]), lambda _, outcome, __: outcomes.append(outcome)))
        return outcomes[0]

    def _spread(self, executor: Executor, batch: Batch) -> None:
        running: dict[Future[tuple[Outcome, float]], int] = {}
        paused: dict[int, float] = {}
        losses: defaultdict[int, list[Exception]] = defaultdict(list)
        silence = Reminder(_LONG_RUN)
        # Runs that end faster than they are stored would pile up, and a kill would lose them.
        # Dask cannot fetch an answer from a worker whose next run holds Python's lock.
        queues = batch.tasks[0][0].folder is None and not isinstance(executor, DaskExecutor)
        window = self._workers * (_QUEUED if queues else 1)
        try:
            while running or paused or (batch.waiting and not batch.held()):
                for index in [index for index, due in paused.items() if due <= time.monotonic()]:
                    del paused[index]
                    running[self._submit(executor, *batch.tasks[index])] = index
                while batch.waiting and len(running) + len(paused) < window and not batch.held():
                    index = batch.waiting.popleft()
                    running[self._submit(executor, *batch.tasks[index])] = index
                if running:
                    wait(running, _TICK, FIRST_COMPLETED)
                else:
                    time.sleep(max(0, min(_TICK, min(paused.values()) - time.monotonic())))
                self.check()
                kept = []
                for future in [future for future in running if future.done()]:
                    index, begun = running.pop(future), self._begun.pop(future)
                    try:
                        answer = future.result()
                    except Outage as outage:
                        # An older run may hold the licence that this one needs.
                        hopeful = min(list(self._begun.values()), default=math.inf) < begun
                        paused[index] = time.monotonic() + self._outage.pause(outage, hopeful)
                        continue
                    except Exception as error:
                        losses[index].append(error)
                        if (crash := _verdict(losses[index], batch.tasks[index][1])) is None:
                            paused[index] = 0
                            continue
                        answer = Outcome(crash), 0.0
                    self._outage.end()
                    batch.keep(index, *answer)
                    kept.append(index)
                if kept:
                    silence = Reminder(_LONG_RUN)
                elif running and silence.due():
                    _, x = batch.tasks[min(running.values())]
                    say(f"still waiting for the run at {show(x)}")
                for index in kept:
                    batch.ended(index)
        finally:
            for future, index in running.items():
                del self._begun[future]
                with suppress(Exception):
                    if not future.cancel() and future.done() and not future.exception():
                        outcome, seconds = future.result()
                        # A crash at this moment may be the interrupt's own doing.
                        if not isinstance(outcome.g, Crash):
                            batch.keep(index, outcome, seconds)

    def _submit(self, executor: Executor, job: Job, x: Point) -> Future[tuple[Outcome, float]]:
        call = job.once if isinstance(executor, ThreadPoolExecutor) else job.parcel
        try:
            future = executor.submit(call, x)
        except Exception as error:
            raise FracrelError(
                f"the executor takes no more runs ({error}); no lost run has been counted"
            ) from None
        self._begun[future] = time.monotonic()
        return future


def _verdict(losses: list[Exception], x: Point) -> Crash | None:
    """None if a lost run has another try. It is a crash only if the solver is plainly at fault."""
    if isinstance(error := losses[-1], FracrelError):
        raise error
    cause = str(error) or type(error).__name__
    if len(losses) < _ATTEMPTS:
        say(f"the run at {show(x)} lost its worker ({cause}), and is made again")
        return None
    if all(isinstance(loss, WorkerLost) and loss.at_fault for loss in losses):
        return Crash(f"the solver ended its own process ({error}) in each of {_ATTEMPTS} tries")
    raise FracrelError(
        f"the run at {show(x)} lost its worker {_ATTEMPTS} times ({cause}) and has not been "
        "counted; check the workers' memory, time limits and packages, then run again"
    ) from None
