"""Worker processes on this machine.

Unlike the standard library's pool, they do not import the user's script, so it needs no main
guard; they end with the study, solvers included; and one that dies does not break the rest.
"""

import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

import cloudpickle

from ..errors import FracrelError
from .worker import GRACE, READY, receive, send

THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; "
    "from fracrel.workers.worker import serve; serve()"
)
_FAULTS = ("SIGSEGV", "SIGABRT", "SIGFPE", "SIGBUS", "SIGILL", "SIGTRAP")


class WorkerLost(Exception):
    """A worker ended during a run. It is `at_fault` if the solver's own code ended it."""

    def __init__(self, status: int) -> None:
        names = {-number: number.name for number in signal.Signals}
        super().__init__(names.get(status, f"exit status {status}"))
        # Windows reports a fault as a large status, and a kill as a small one.
        exited = status >= (0xC0000000 if sys.platform == "win32" else 0)
        self.at_fault = exited or names.get(status) in _FAULTS


class Pool(Executor):
    """Workers start when they are first needed. Shutting down ends the runs under way."""

    def __init__(self, workers: int, share_cores: bool = True) -> None:
        self._size, self._share_cores = workers, share_cores
        self._tasks: queue.SimpleQueue[tuple[Future[Any], bytes] | None] = queue.SimpleQueue()
        self._mutex = threading.Lock()
        self._threads: list[threading.Thread] = []
        self._processes: set[subprocess.Popen[bytes]] = set()
        self._unfinished = 0
        self._closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        call = cloudpickle.dumps((fn, args, kwargs))
        with self._mutex:
            if self._closed:
                raise RuntimeError("the workers have been shut down")
            self._tasks.put((future, call))
            self._unfinished += 1
            if len(self._threads) < min(self._size, self._unfinished):
                self._threads.append(threading.Thread(target=self._tend, daemon=True))
                self._threads[-1].start()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._mutex:
            self._closed = True
            processes = list(self._processes)
        for _ in self._threads:
            self._tasks.put(None)
        for process in processes:
            _hang_up(process)
        for process in processes:
            _reap(process)
        for thread in self._threads:
            thread.join(GRACE)

    def _tend(self) -> None:
        """Feed one worker, and replace it if it dies."""
        process = None
        while task := self._tasks.get():
            future, call = task
            if self._closed:
                future.cancel()
            if future.set_running_or_notify_cancel():
                try:
                    if process is None or process.poll() is not None:
                        self._retire(process)
                        process = self._start()
                    future.set_result(_call(process, call))
                except Exception as error:
                    future.set_exception(error)
            with self._mutex:
                self._unfinished -= 1
        self._retire(process)

    def _start(self) -> "subprocess.Popen[bytes]":
        with self._mutex:
            if self._closed:
                raise FracrelError("the workers have been shut down")
            # In a group of its own, so that Ctrl-C reaches only the study, which then ends it.
            process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=_environment(self._size) if self._share_cores else None,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._processes.add(process)
        assert process.stdout is not None
        if not any(line.endswith(READY) for line in iter(process.stdout.readline, b"")):
            lost = WorkerLost(self._retire(process))
            lost.at_fault = False
            raise lost
        return process

    def _retire(self, process: "subprocess.Popen[bytes] | None") -> int:
        if process is None or process.stdout is None:
            return 0
        _hang_up(process)
        status = _reap(process)
        process.stdout.close()
        with self._mutex:
            self._processes.discard(process)
        return status


def _call(process: "subprocess.Popen[bytes]", call: bytes) -> Any:
    assert process.stdin is not None and process.stdout is not None
    try:
        send(process.stdin, call)
        worked, value = cloudpickle.loads(receive(process.stdout))
    except (EOFError, OSError, ValueError):
        raise WorkerLost(_reap(process)) from None
    if not worked:
        raise value
    return value


def _hang_up(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdin is not None
    with suppress(OSError):
        process.stdin.close()


def _reap(process: "subprocess.Popen[bytes]") -> int:
    """Wait for a worker to end, and end whatever it left running."""
    with suppress(subprocess.TimeoutExpired):
        process.wait(GRACE + 1)
    process.kill()
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    return process.wait()


def _environment(workers: int) -> dict[str, str]:
    """Each worker's share of the cores, or the user's own limit where that is lower."""
    affinity = getattr(os, "sched_getaffinity", None)
    share = max(1, (len(affinity(0)) if affinity else os.cpu_count() or 1) // workers)
    environment = dict(os.environ)
    for name in THREAD_SETTINGS:
        given = environment.get(name, "")
        lower = given.isdecimal() and 0 < int(given) < share
        environment[name] = given if lower else str(share)
    return environment
