"""What a Dask worker does for a run."""

import multiprocessing
import threading
from collections.abc import Callable
from contextvars import copy_context
from functools import partial
from typing import Any

import cloudpickle

from .. import __version__
from ..errors import Outage
from ..solver.stopping import Stop, current, on_stop
from .pool import Pool

_TICK = 0.2  # seconds between looks at whether the run is still wanted


def task(key: str, call: Callable[[], Any], apart: bool) -> Callable[[], tuple[str | None, Any]]:
    """A task for Dask. It gives its worker's address, and what the call returned or raised.

    apart: make the call in a process of its own, where it may hold Python's lock.
    """
    packed = cloudpickle.dumps(partial(_run, key, call, apart, __version__))

    def run() -> tuple[str | None, Any]:
        # This travels by value, so that a worker without fracrel can say so, as text.
        from distributed import Event, get_worker

        worker, begun = get_worker(), Event(key)
        if begun.is_set():
            # Dask repeats a lost worker's task unasked. The study counts the tries, and chooses.
            return None, ConnectionError("it left the cluster")
        begun.set()
        try:
            unpacked = cloudpickle.loads(packed)
        except Exception as error:
            return worker.address, f"{type(error).__name__}: {error}"
        return worker.address, unpacked(worker)

    return run


def _run(key: str, call: Callable[[], Any], apart: bool, version: str, worker: Any) -> Any:
    if version != __version__:
        return Outage(f"a worker has fracrel {__version__}; install {version} there", patience=0)
    if (process := multiprocessing.current_process()).daemon:
        process.daemon = False  # A nanny's worker is one, and so could start no processes.
    stop, ended = Stop(), threading.Event()

    def watch() -> None:
        # Dask cannot end a task that has begun. It marks it, when its client cancels or dies.
        while not ended.wait(_TICK):
            state = getattr(worker.state.tasks.get(key), "state", "cancelled")
            if state == "cancelled" or worker.status.name in ("closing", "closed"):
                stop.set()
                return

    threading.Thread(target=watch, daemon=True).start()
    context = copy_context()
    context.run(current.set, stop)
    try:
        answer = context.run(partial(_apart, call) if apart else call)
    except Exception as error:
        answer = error
    finally:
        ended.set()
    return ConnectionError("it was shut down") if stop.is_set else answer


def _apart(call: Callable[[], Any]) -> Any:
    with Pool(1, share_cores=False) as pool, on_stop(pool.shutdown):
        return pool.submit(call).result()
