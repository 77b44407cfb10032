"""What each worker of a cluster has shown that it can do, and so where a run should go."""

import time
from collections.abc import Collection, Mapping

from ..outcomes import Crash
from .outages import kind_of, say

_FIRST_REST = 5.0  # seconds that a worker is passed over after a fault; it doubles with each
_LONGEST_REST = 600.0  # seconds; a mended worker is found again within this time
_OPINIONS = 3  # workers whose fault at one run is taken to be common to all


class Standing:
    """Workers go by their addresses. An empty list of them leaves the choice to the scheduler."""

    def __init__(self) -> None:
        self._answered: dict[str, float] = {}
        self._rests: dict[str, tuple[float, float]] = {}
        self._blamed: set[str] = set()
        self._real: set[str] = set()

    def known(self, worker: str) -> bool:
        return worker in self._answered or worker in self._rests

    def answered(self, worker: str) -> None:
        self._answered[worker] = time.monotonic()
        self._rests.pop(worker, None)

    def rest(self, worker: str) -> None:
        """Pass a worker over for a while, and do not take its word until it answers again."""
        length = min(2 * self._rests.get(worker, (_FIRST_REST / 2, 0))[0], _LONGEST_REST)
        self._rests[worker] = length, time.monotonic() + length

    def blame(self, worker: str, reason: str) -> None:
        """Another worker has made a run that this one could not."""
        self.rest(worker)
        if worker not in self._blamed:
            self._blamed.add(worker)
            say(f"the worker at {worker} could not make a run that another did: {reason}")

    def preferred(self, live: Collection[str]) -> list[str]:
        """The workers for a new run."""
        now = time.monotonic()
        fit = [worker for worker in live if self._rests.get(worker, (0, 0))[1] <= now]
        return fit if len(fit) < len(live) else []

    def others(self, live: Collection[str], tried: Collection[str]) -> list[str]:
        """The workers that have not tried a run; of those, the sound ones if there are any."""
        if sum(worker in self._answered for worker in tried) >= _OPINIONS:
            return []
        untried = [worker for worker in live if worker not in tried]
        return [worker for worker in untried if self.sound(worker)] or untried

    def second_opinion(
        self, live: Collection[str], tried: Collection[str], crashes: Mapping[str, Crash]
    ) -> list[str]:
        """The workers to repeat a run that has crashed on these; none if the crash stands.

        It stands on a sound worker's word, once a crash of its kind has come from two workers.
        """
        *earlier, (worker, crash) = crashes.items()
        if self.sound(worker) and any(kind_of(crash) == kind_of(c) for _, c in earlier):
            self._real.add(kind_of(crash))
        if self.sound(worker) and kind_of(crash) in self._real:
            return []
        others = self.others(live, tried)
        return others if len(crashes) < _OPINIONS or any(map(self.sound, others)) else []

    def sound(self, worker: str) -> bool:
        """Whether it has answered, and has had no fault since."""
        return worker in self._answered and worker not in self._rests
