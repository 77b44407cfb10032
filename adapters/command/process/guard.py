"""Ending a program with all that it started, even when this process is killed outright.

Run as a script, this is the guard: it is told through a pipe which programs are running, and ends
them when the pipe closes. So it imports nothing from fracrel.
"""

import atexit
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import psutil

# The environment variable that marks a run's processes; a run within a run adds its own token.
TOKENS = "FRACREL_RUN"
_MOST_LISTINGS = 10  # On a busy machine there is always a new process.

# Away from the terminal's Ctrl-C, and from signals sent to our own process group.
APART: dict[str, Any]
if sys.platform == "win32":
    APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    APART = {"start_new_session": True}


def end_group(pid: int) -> None:
    """End what is left of the process group that `pid` led."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


def members(
    leader: int, token: str, older: Collection[int] = (), folder: Path | None = None
) -> "list[psutil.Process]":
    """The living processes in a program's session, or with its token in their environment.

    With `folder`, also those that work there and have no terminal, as a user's shell would have.
    """
    import psutil

    def belongs(process: psutil.Process) -> bool:
        if sys.platform != "win32" and os.getsid(process.pid) == leader:
            return True
        if token in process.environ().get(TOKENS, ""):
            return True
        if folder is None or not Path(process.cwd()).is_relative_to(folder):
            return False
        return sys.platform != "win32" and process.terminal() is None

    found, seen = [], set(older)
    # List them again, since one may have forked and ended while we looked at the others.
    for _ in range(_MOST_LISTINGS):
        new = set(psutil.pids()) - seen
        seen |= new
        for pid in sorted(new):
            with suppress(psutil.Error, OSError):
                if belongs(process := psutil.Process(pid)) and process.status() != "zombie":
                    found.append(process)
        if found or not new:
            break
    return found


def end_processes(processes: "Iterable[psutil.Process]") -> None:
    """End these and their descendants."""
    import psutil

    for parent in processes:
        with suppress(psutil.Error):
            for process in [parent, *parent.children(recursive=True)]:
                with suppress(psutil.Error):
                    process.kill()


def end_tree(pid: int, token: str) -> None:
    """End a running program and all that it started, also what has left its group."""
    try:
        end_processes(members(pid, token))
    finally:
        end_group(pid)


class Guard:
    """This process's end of the pipe."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        """Have a guard running."""
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", __file__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    bufsize=0,
                    **APART,
                )

    def watch(self, pid: int, token: str) -> None:
        """Have this program ended if we die."""
        self._tell(f"{pid} {token}")

    def release(self, pid: int) -> None:
        """The program has ended, and its number may go to another."""
        self._tell(f"{pid}")

    def stop(self) -> None:
        """End the guard, and with it any program still running."""
        if self._process is not None:
            self._process.communicate()

    def disown(self) -> None:
        """After a fork: a child that held the pipe open would hide its parent's death."""
        if self._process is not None and self._process.stdin is not None:
            self._process.stdin.close()
            self._process.poll()
        self._lock, self._process = threading.Lock(), None

    def _tell(self, line: str) -> None:
        if self._process is not None and self._process.stdin is not None:
            with suppress(OSError, ValueError):
                self._process.stdin.write(f"{line}\n".encode())


def _stand_guard() -> None:
    # A scheduler may signal every process of a job; the guard goes last.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    running: dict[int, str] = {}
    for pid, *token in map(str.split, sys.stdin):
        if token:
            running[int(pid)] = token[0]
        else:
            running.pop(int(pid), None)
    for program in running.items():
        end_tree(*program)


if __name__ == "__main__":
    _stand_guard()
else:
    GUARD = Guard()
    atexit.register(GUARD.stop)
    if sys.platform != "win32":
        os.register_at_fork(after_in_child=GUARD.disown)
