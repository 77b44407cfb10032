"""Telling real crashes from an outage that nobody named, by making two runs again.

A crash is in doubt until a run that began after it has answered, or a check has borne it out.
Until then the store holds it as one to be made again, so a killed study does not keep it.
"""

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..errors import Outage
from ..outcomes import Crash, Outcome
from ..store.rows import Run
from ..workers.dispatch import Batch, Dispatcher, Keep, Task
from ..workers.job import Job, show
from ..workers.outages import Wait, kind_of, say, sleep

_STREAK = 3  # Two crashes in a row are common beside a region where the solver breaks.
_PATIENCE = 120.0  # seconds; less than for a named outage, since this one may never pass


class Retracted(Exception):
    """Crashes that a method has been given were an outage's, so its study must be replayed."""


@dataclass(frozen=True)
class _Suspect:
    """A crash in doubt, of the task at `index` in a batch."""

    batch: Batch
    index: int
    kind: tuple[str, str]
    seconds: float
    ended: float
    confirm: Callable[[int], None]

    @property
    def task(self) -> Task:
        return self.batch.tasks[self.index]


class Streak:
    """Makes one study's runs, and follows its crashes in doubt.

    witnesses: gives runs that once answered.
    lengths: for each kind of crash that has passed for real, the streak that has it checked.
    """

    def __init__(
        self,
        dispatcher: Callable[[], Dispatcher],
        witnesses: Callable[[Job], list[Task]],
        lengths: dict[tuple[str, str], int],
    ) -> None:
        self._dispatcher, self._witnesses, self._lengths = dispatcher, witnesses, lengths
        self.doubted: dict[tuple[int, str], Run] = {}
        self._suspects: list[_Suspect] = []
        self._batch: Batch | None = None
        self._turn = 0

    def run(
        self,
        tasks: Sequence[Task],
        keep: Keep,
        ended: Callable[[int], None],
        confirm: Callable[[int], None] = lambda _: None,
    ) -> None:
        """Make a batch of runs. `confirm` is told of each crash that is no longer in doubt."""
        kept: dict[int, tuple[Outcome, float, float]] = {}
        heard: set[int] = set()

        def note(index: int, outcome: Outcome, seconds: float) -> None:
            kept[index] = outcome, seconds, time.monotonic()
            keep(index, outcome, seconds)

        def follow(index: int) -> None:
            outcome, seconds, now = kept.pop(index)
            if isinstance(outcome.g, Crash):
                kind = tasks[index][0].fingerprint, kind_of(outcome.g)
                self._suspects.append(_Suspect(batch, index, kind, seconds, now, confirm))
            elif self._suspects:
                self._accept(sum(suspect.ended <= now - seconds for suspect in self._suspects))
            if index not in heard:
                heard.add(index)
                ended(index)

        batch = self._batch = Batch(tasks, deque(range(len(tasks))), note, follow, self._is_due)
        self._finish(batch)

    def close(self, replay: bool = False) -> None:
        """Leave no crash in doubt. With `replay`, the last batch has been handed on already."""
        while self._suspects and self._batch is not None:
            self._judge(None if replay else self._batch)
            self._finish(self._batch)

    def _finish(self, batch: Batch) -> None:
        while batch.waiting:
            # It returns with no run under way, so the check's verdict holds for them all.
            self._dispatcher().run(batch)
            if self._is_due():
                self._judge(batch)

    def _is_due(self) -> bool:
        return len(self._suspects) >= _STREAK and bool(self._due())

    def _due(self) -> list[_Suspect]:
        """The crashes for whose kind the streak is long enough to check."""
        length = len(self._suspects)
        return [s for s in self._suspects if length >= self._lengths.get(s.kind, _STREAK)]

    def _judge(self, batch: Batch | None) -> None:
        """End the streak: its crashes stand, or go back into the batch, or are retracted."""
        if not self._is_outage():
            self._accept(len(self._suspects))
            return
        void, self._suspects = self._suspects, []
        if batch is None or any(suspect.batch is not batch for suspect in void):
            raise Retracted
        batch.waiting.extendleft(suspect.index for suspect in reversed(void))

    def _is_outage(self) -> bool:
        """A streak that is cut short is checked only for a kind of crash not met before."""
        due = self._due()
        doubted = due or [s for s in self._suspects if s.kind not in self._lengths]
        if not doubted or not (witnesses := self._witnesses(doubted[0].task[0])):
            return False
        if self._waited(witnesses):
            return True
        if not due:
            return False
        # The outage may be over already. A refused run is quick, and so is cheap to repeat.
        quickest = min(due, key=lambda suspect: suspect.seconds)
        if isinstance(self._dispatcher().repeat(quickest.task).g, Crash):
            # So checks grow rare where crashes are real.
            self._lengths.update({suspect.kind: 2 * len(self._suspects) for suspect in due})
            return False
        say(f"{len(self._suspects)} crashes in a row are not counted: one answered when repeated")
        return True

    def _accept(self, count: int) -> None:
        """Let the oldest crashes stand."""
        real, self._suspects = self._suspects[:count], self._suspects[count:]
        for suspect in real:
            self._lengths.setdefault(suspect.kind, _STREAK)
            suspect.confirm(suspect.index)

    def _waited(self, witnesses: list[Task]) -> bool:
        """Repeat a run that once answered until it does so again. Whether it failed to at first."""
        dispatcher, wait, first = self._dispatcher(), Wait(), self._turn
        while True:
            task = witnesses[self._turn % len(witnesses)]
            if not isinstance(g := dispatcher.repeat(task).g, Crash):
                return self._turn != first
            self._turn += 1  # That run may have answered by luck.
            reason = f"the solver crashes even at {show(task[1])}, where it once answered"
            sleep(wait.pause(Outage(f"{reason}: {g.reason}", _PATIENCE)), dispatcher.check)
