"""Waiting for all that a program started, as a launcher's job in the background."""

import logging
import secrets
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import psutil

from fracrel.errors import Outage

from .guard import end_group, end_processes, members

_LOG = logging.getLogger("fracrel")
_FIRST_PAUSE, _LONGEST_PAUSE = 0.002, 0.25
_WORD_AFTER = 5.0
# With no time limit, what has neither computed nor written for this long is taken for a daemon.
IDLE_LIMIT = 30.0
_IDLE_WORK = 0.3  # Processor seconds in that time, which a daemon's heartbeat stays under.
_CURE = "If it is no part of the run, name it under daemons"


class Family:
    """The processes of one run. Make it before the program starts."""

    def __init__(self, folder: Path, daemons: Collection[str]) -> None:
        self.token = secrets.token_hex(8)
        self._folder, self._daemons = folder.resolve(), daemons
        self._older, self._born = set(psutil.pids()), time.monotonic()
        self._ended = False
        self.awaited = ""

    def end(self, leader: int) -> None:
        """End those still running. A named daemon outside the group may serve other runs."""
        self._ended = True
        end_processes(self._living(leader))
        end_group(leader)

    def _living(self, leader: int, folder: Path | None = None) -> list[psutil.Process]:
        # Passing over older processes saves time, but soon their numbers may go to new ones.
        older = self._older if time.monotonic() - self._born < 1 else ()
        found = members(leader, self.token, older, folder)
        return [one for one in found if not any(name in _words(one) for name in self._daemons)]

    def wait(self, leader: int, timed: bool) -> None:
        """Return when all have ended, of themselves or by `end`."""
        pause, began, told = _FIRST_PAUSE, time.monotonic(), False
        checked, work = began, None
        while not self._ended and (left := self._living(leader, self._folder)):
            self.awaited = f"'{_words(left[0])[:80]}' (process {left[0].pid})"
            now = time.monotonic()
            if not told and now - began > _WORD_AFTER:
                told = True
                _LOG.warning("waiting for %s, left running. %s.", self.awaited, _CURE)
            if not timed and (work is None or now - checked > IDLE_LIMIT):
                checked, earlier, work = now, work, self._work(left)
                if earlier and earlier[0] == work[0] and work[1] - earlier[1] < _IDLE_WORK:
                    raise Outage(
                        f"the program left {self.awaited} running, and it has done nothing for "
                        f"{IDLE_LIMIT:g} s. {_CURE}; to wait for it, set a timeout",
                        patience=0,
                    )
            time.sleep(pause)
            pause = min(1.5 * pause, _LONGEST_PAUSE)

    def _work(self, left: list[psutil.Process]) -> tuple[object, float]:
        """What changes while a job goes on: its processes and files, and its processor time."""
        sizes, seconds = {}, 0.0
        for file in self._folder.rglob("*"):
            with suppress(OSError):
                sizes[file] = file.stat().st_size
        for process in left:
            with suppress(psutil.Error):
                seconds += sum(process.cpu_times()[:4])
        return ({process.pid for process in left}, sizes), seconds


def _words(process: psutil.Process) -> str:
    try:
        return " ".join(" ".join(process.cmdline()).split()) or process.name()
    except psutil.Error:
        return ""
