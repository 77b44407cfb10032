"""What a Dask worker does for a run: it has a process of its own make it.

So a solver may hold Python's lock, start processes or die, and the worker still answers its
scheduler. The process ends with its study, and takes its programs with it.
"""

import threading
from collections.abc import Callable
from concurrent.futures import wait
from typing import Any

from .pool import Pool

_IDLE = 600.0  # seconds that a process waits for another run, in case its study has been killed
_TICK = 0.2  # seconds between looks at whether the run is still wanted

_mutex = threading.Lock()
_spare: dict[Pool, tuple[str, threading.Timer]] = {}


def run(study: str, key: str, call: Callable[..., Any], *args: Any) -> tuple[str | None, Any]:
    """This worker's address, and what the call returned or raised. `key` names the task."""
    from distributed import Event, get_worker

    worker, begun = get_worker(), Event(key)
    if begun.is_set():
        # Dask repeats a lost worker's task unasked. The study counts the tries, and chooses.
        return None, ConnectionError("it left the cluster")
    begun.set()
    pool = _take(study)
    future = pool.submit(call, *args)
    while not wait([future], _TICK).done:
        if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
            pool.shutdown()
            return None, ConnectionError("the run was cancelled")
    timer = threading.Timer(_IDLE, release, [study, pool])
    timer.daemon = True
    with _mutex:
        _spare[pool] = study, timer
        timer.start()
    return worker.address, future.exception() or future.result()


def release(study: str, only: Pool | None = None) -> None:
    """End a study's idle processes."""
    while pool := _spare_pool(study, only):
        pool.shutdown()


def _take(study: str) -> Pool:
    return _spare_pool(study) or Pool(1, share_cores=False)


def _spare_pool(study: str, only: Pool | None = None) -> Pool | None:
    with _mutex:
        for pool, (owner, timer) in _spare.items():
            if owner == study and only in (None, pool):
                timer.cancel()
                del _spare[pool]
                return pool
    return None
