"""Runs on an executor. A run that loses its worker is made again."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress

from ..errors import FracrelError
from ..outcomes import Crash, Outcome
from .job import Job, Point, show
from .pool import WorkerLost

Task = tuple[Job, Point]
Keep = Callable[[int, Outcome, float], None]
_ATTEMPTS = 3


def spread(
    executor: Executor,
    workers: int,
    tasks: Sequence[Task],
    keep: Keep,
    ended: Callable[[int], None],
    check: Callable[[], None],
) -> None:
    """Give each run to `keep` as it ends, then to `ended`. `check` may raise, to stop."""
    waiting = deque(range(len(tasks)))
    running: dict[Future[tuple[Outcome, float]], int] = {}
    losses: Counter[int] = Counter()
    # Runs that end faster than they are stored would pile up, and a kill would lose them.
    window = workers if any(job.folder for job, _ in tasks[:1]) else 4 * workers
    try:
        while waiting or running:
            while waiting and len(running) < window:
                index = waiting.popleft()
                running[_submit(executor, *tasks[index])] = index
            wait(running, 0.2, FIRST_COMPLETED)
            check()
            kept = []
            for future in [future for future in running if future.done()]:
                index = running[future]
                try:
                    answer = future.result()
                except Exception as error:
                    losses[index] += 1
                    if losses[index] < _ATTEMPTS and not isinstance(error, FracrelError):
                        waiting.appendleft(running.pop(future))
                        continue
                    answer = Outcome(_verdict(error, tasks[index][1])), 0.0
                keep(index, *answer)
                kept.append(running.pop(future))
            for index in kept:
                ended(index)
    finally:
        for future, index in running.items():
            with suppress(Exception):
                if not future.cancel() and future.done() and not future.exception():
                    outcome, seconds = future.result()
                    # A crash at this moment may be the interrupt's own doing.
                    if not isinstance(outcome.g, Crash):
                        keep(index, outcome, seconds)


def _submit(executor: Executor, job: Job, x: Point) -> Future[tuple[Outcome, float]]:
    call = job if isinstance(executor, ThreadPoolExecutor) else job.parcel
    try:
        return executor.submit(call, x)
    except Exception as error:
        raise FracrelError(
            f"the executor takes no more runs ({error}); no lost run has been counted"
        ) from None


def _verdict(error: Exception, x: Point) -> Crash:
    """A run that keeps losing its worker is a crash only if the solver is plainly at fault."""
    if isinstance(error, FracrelError):
        raise error
    if isinstance(error, WorkerLost) and error.at_fault:
        return Crash(f"the solver ended its own process ({error}) in each of {_ATTEMPTS} tries")
    raise FracrelError(
        f"the run at {show(x)} lost its worker {_ATTEMPTS} times "
        f"({str(error) or type(error).__name__}) and has not been counted; check the workers' "
        "memory and time limits, then run again"
    ) from None
