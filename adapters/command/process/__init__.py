"""Running a program in its folder, and saying what became of it."""

import os
import shlex
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass

from fracrel.outcomes import Crash
from fracrel.solver.stopping import on_stop

from ..errors import CannotStart
from ..folder import RunFolder, printed
from .family import Family
from .guard import APART, GUARD, TOKENS

STDOUT, STDERR = "stdout.log", "stderr.log"
_TAIL_LINES, _TAIL_BYTES = 20, 4000
_SIGNAL_GRACE = 1.0


@dataclass(frozen=True)
class Finished:
    """A program that has ended. `status` is None if it timed out."""

    argv: Sequence[str]
    folder: RunFolder
    status: int | None
    trouble: str | None

    @property
    def stdout(self) -> str:
        """All of its standard output."""
        return self.folder.read(STDOUT)

    @property
    def stderr(self) -> str:
        """All of its standard error."""
        return self.folder.read(STDERR)

    def crash(self, why: str) -> Crash:
        """This run as a crash, with what is needed to look into it."""
        self.folder.failed = True
        gone = "" if self.folder.kept else ' (removed; keep = "failed" keeps it)'
        lines = [
            why,
            f"command: {shlex.join(self.argv)}",
            f"exit status: {'none' if self.status is None else self.status}",
            f"folder: {self.folder.path}{gone}",
        ]
        for log in (STDOUT, STDERR):
            if tail := self._tail(log):
                lines += [f"end of {log}:", *(f"  {line}" for line in tail)]
        return Crash("\n".join(lines))

    def _tail(self, log: str) -> list[str]:
        try:
            with (self.folder.path / log).open("rb") as file:
                file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
                lines = printed(file.read()).expandtabs().splitlines()
        except OSError:
            return []
        # Control characters would act on the terminal that shows the crash.
        shown = ["".join(filter(str.isprintable, line)).rstrip() for line in lines]
        return [line for line in shown if line][-_TAIL_LINES:]


def execute(
    argv: Sequence[str],
    folder: RunFolder,
    *,
    timeout: float | None = None,
    env: Mapping[str, str] | None = None,
    stdin: str | None = None,
    worked: Collection[int] = (0,),
    daemons: Collection[str] = (),
) -> Finished:
    """Run an argument list, with no shell. `env` adds variables; `stdin` names an input file.

    After an exit status in `worked`, the run goes on until all that the program started has ended,
    but for `daemons`. However it ends, nothing else is left running.
    """
    GUARD.start()
    family = Family(folder.path, daemons)
    tokens = f"{os.environ.get(TOKENS, '')} {family.token}".strip()
    with ExitStack() as files:
        out, err = (files.enter_context((folder.path / log).open("wb")) for log in (STDOUT, STDERR))
        feed = files.enter_context((folder.path / stdin).open("rb")) if stdin else None
        try:
            process = subprocess.Popen(
                argv,
                cwd=folder.path,
                env={**os.environ, "PWD": str(folder.path), **(env or {}), TOKENS: tokens},
                stdin=feed or subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                **APART,
            )
        except OSError as error:
            raise CannotStart(f"cannot start {argv[0]}: {error.strerror}") from None
        status = _wait(process, family, timeout, worked)
    folder.ended(status)
    if status is None:
        left = f"; it had left {family.awaited} running" if family.awaited else ""
        return Finished(argv, folder, None, f"the program was stopped after {timeout:g} s{left}")
    if -status in (signal.SIGTERM, signal.SIGINT):
        # If the whole job is being stopped, let our own signal come first: that is no crash.
        time.sleep(_SIGNAL_GRACE)
    return Finished(argv, folder, status, _trouble(status))


def _wait(
    process: "subprocess.Popen[bytes]",
    family: Family,
    timeout: float | None,
    worked: Collection[int],
) -> int | None:
    late = threading.Event()

    def stop() -> None:
        family.end(process.pid)
        process.kill()

    def expire() -> None:
        late.set()
        stop()

    # A timer, because waiting with a time-out polls, which adds up to 50 ms to each run.
    timer = threading.Timer(min(timeout or 0, threading.TIMEOUT_MAX), expire)
    timer.daemon = True
    try:
        GUARD.watch(process.pid, family.token)
        if timeout is not None:
            timer.start()
        # Signals reach only the main thread, which this may not be.
        with on_stop(stop):
            while process.returncode is None:
                # On Windows an endless wait would not hear Ctrl-C.
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.2 if sys.platform == "win32" else None)
            if process.returncode in worked:
                family.wait(process.pid, timed=timeout is not None)
    finally:
        timer.cancel()
        if late.is_set():
            timer.join()
        stop()
        process.wait()
        GUARD.release(process.pid)
    return None if late.is_set() else process.returncode


def _trouble(status: int) -> str | None:
    if status < 0:
        return f"the program was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"the program ended with exit status {status}" if status else None
