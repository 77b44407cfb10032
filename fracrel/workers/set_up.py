"""The work that a solver does once before its runs, spread over a study's workers."""

from collections import deque
from collections.abc import Callable, Sequence

from ..outcomes import Outcome
from ..solver import Solver, working_in
from ..solver.stopping import Stop
from .dispatch import Batch, Dispatcher
from .job import Job, Point


def set_up(
    job: Job, connect: Callable[[], Dispatcher] | None = None, stop: Stop | None = None
) -> None:
    """`connect` gives the workers, if any are needed. Without it, the runs are made here."""
    signal = stop or Stop()

    def run_all(solver: Solver, points: Sequence[Point]) -> list[Outcome]:
        other = Job(solver, job.inputs, job.folder, signal)
        outcomes: dict[int, Outcome] = {}

        def keep(index: int, outcome: Outcome, _: float) -> None:
            outcomes[index] = outcome

        dispatcher = connect() if connect else Dispatcher(None, 1, signal.check)
        dispatcher.run(Batch([(other, x) for x in points], deque(range(len(points))), keep))
        return [outcomes[index] for index in range(len(points))]

    with working_in(job.folder):
        job.solver.solve_ahead(run_all)
