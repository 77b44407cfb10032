"""Faults that say nothing of a run's inputs: knowing one, waiting for it to pass, and saying so."""

import errno
import logging
import math
import re
import signal
import subprocess
import time
from collections.abc import Callable
from typing import TypeVar

from ..errors import FracrelError, Outage
from ..outcomes import Crash

Answer = TypeVar("Answer")

_FIRST_PAUSE = 0.5  # seconds; a licence that another run has just given back is free by then
_LONGEST_PAUSE = 60.0  # seconds; so little is lost after a long outage ends
_FIRST_NOTICE = 5.0  # seconds; a worker takes about as long to start
_SELDOM = 64  # times the first gap between reminders, at the most
_QUIET = 10.0  # seconds between notices, at the least
_LONGEST_NOTICE = 500  # characters; a reason may hold the end of a log
_FULL = (errno.ENOSPC, errno.EDQUOT)
_BROKEN = (errno.EIO, errno.EROFS, errno.ESTALE, errno.ENOMEM, errno.EMFILE, errno.ENFILE)
_KILLS = ("SIGKILL", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGXFSZ")
_PARTICULARS = re.compile(r"\S*[/\\]\S*|[-+]?\d[\w.+-]*")


def say(text: str) -> None:
    """Tell the user why a study waits: on standard error, unless logging is set up otherwise."""
    line = "".join(filter(str.isprintable, " ".join(text.split())))
    if len(line) > _LONGEST_NOTICE:
        line = f"{line[: _LONGEST_NOTICE // 2]} ... {line[-_LONGEST_NOTICE // 2 :]}"
    logging.getLogger("fracrel").warning("%s", line)


def machine_fault(error: BaseException | None) -> str | None:
    """What is wrong with the machine, if that is what a solver's exception shows."""
    match error:
        case None:
            return None
        case MemoryError():
            return "memory ran out"
        case ImportError():
            return "a Python module is missing or broken"
        case OSError(errno=number) if number in _FULL:
            return "the disk is full"
        case OSError(errno=number) if number in _BROKEN:
            return "a disk or the system failed"
        case subprocess.CalledProcessError(returncode=status) if any(
            -status == getattr(signal, name, None) for name in _KILLS
        ):
            return "a program was killed from outside"
    return machine_fault(error.__cause__)


def kind_of(crash: Crash) -> str:
    """A crash's reason without the numbers and paths that differ from run to run."""
    return " ".join(_PARTICULARS.sub("", crash.reason).split())


class Reminder:
    """Comes due after `first` seconds, by default a few, and then ever more seldom."""

    def __init__(self, first: float | None = None) -> None:
        self._gap, self._last = first or _FIRST_NOTICE, time.monotonic()
        self._longest = _SELDOM * self._gap

    def due(self) -> bool:
        if time.monotonic() - self._last < self._gap:
            return False
        self._gap, self._last = min(2 * self._gap, self._longest), time.monotonic()
        return True


class Wait:
    """The time since runs stopped getting through. The threads of a campaign share one."""

    def __init__(self) -> None:
        self._since: float | None = None
        self._said = -math.inf

    def end(self) -> None:
        """A run got through."""
        self._since = None

    def pause(self, outage: Outage, hopeful: bool = False) -> float:
        """Seconds until the next try. Patience does not run out while the caller is `hopeful`."""
        now = time.monotonic()
        since = self._since = self._since or now
        left = outage.patience - (now - since)
        if left <= 0 and not (hopeful and outage.patience):
            waited = f" in {now - since:.3g} s of trying" if outage.patience else ""
            raise FracrelError(
                f"a run could not be made{waited}: {outage}\nThis says nothing of its inputs, so "
                "it has not been counted. Mend the cause and run again: a stored study resumes"
            ) from None
        if now - self._said >= _QUIET:
            self._said = now
            limit = f"for up to {left:.0f} s more" if left > 0 else "while other runs go on"
            say(f"waiting: {outage}. The run is not counted, and is tried again {limit}.")
        pause = max((now - since) / 2, _FIRST_PAUSE)
        return min(pause, _LONGEST_PAUSE, left if left > 0 else math.inf)

    def until_made(self, run: Callable[[], Answer], check: Callable[[], None]) -> Answer:
        """Try a run in this thread until it gets through. `check` may raise, to stop."""
        while True:
            try:
                answer = run()
            except Outage as outage:
                check()
                sleep(self.pause(outage), check)
            else:
                self.end()
                return answer


def sleep(seconds: float, check: Callable[[], None]) -> None:
    """A pause that `check` can end, in a thread that no signal reaches."""
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        time.sleep(min(left, 0.1))
        check()
