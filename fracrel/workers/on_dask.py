"""Runs on a Dask client, steered round the workers that cannot make them."""

import secrets
import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from ..errors import FracrelError, Outage
from ..outcomes import Crash, Outcome
from . import remote
from .outages import Reminder, say
from .parcel import unloadable
from .standing import Standing

if TYPE_CHECKING:
    from .batch_jobs import Jobs

_MOST_AT_ONCE = 4096  # Each run under way has a thread that waits for it.
_TICK = 0.25  # seconds between looks at the cluster, while runs are under way
_REPLY = 5.0  # seconds after which a request is made again
_SILENCE = 300.0  # seconds that a scheduler may be silent, as Dask allows a worker


class DaskExecutor(Executor):
    """Takes parcels. Shutting down ends the runs under way, and leaves the client open.

    jobs: the batch jobs to keep up while runs are under way.
    options: of `Client.submit`, such as `resources` and `workers`.
    """

    def __init__(self, client: Any, jobs: "Jobs | None" = None, **options: Any) -> None:
        if client.status != "running":
            raise FracrelError("the executor takes no runs: its Dask client is closed")
        self._client, self._jobs = client, jobs
        self._restricted = bool(options.keys() & {"workers", "resources"})
        self._options = options | {"pure": False, "retries": 0}
        self._address = client.scheduler.address
        self._apart = False
        self._standing = Standing()
        self._threads = ThreadPoolExecutor(_MOST_AT_ONCE)
        self._tasks: dict[str, tuple[Any, Collection[str]]] = {}
        self._closed = threading.Event()
        self._trouble: FracrelError | None = None
        self._live: dict[str, int] = client.nthreads()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    @property
    def threads(self) -> int:
        """How many runs the workers can take at once."""
        return max(1, sum(self._live.values()))

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._run, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._give_up(FracrelError("the study has ended"))
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._watcher.join()

    def _run(self, call: Callable[[], Any]) -> tuple[Outcome, float]:
        """An outage, or a crash that may be the worker's doing, is tried on other workers."""
        standing = self._standing
        outages: dict[str, Outage] = {}
        crashes: dict[str, tuple[Outcome, float]] = {}
        among = standing.preferred(self._eligible())
        while True:
            worker, answer = self._once(call, among)
            tried = {*outages, *crashes, worker}
            if isinstance(answer, Outage):
                reason = f"{answer} (on the worker at {worker})"
                outages[worker] = Outage(reason, answer.patience)
                standing.rest(worker)
                among = standing.others(self._eligible(), tried)
            elif isinstance(answer[0].g, Crash):
                crashes[worker] = answer
                among = standing.second_opinion(self._eligible(), tried, _crashes(crashes))
            else:
                standing.answered(worker)
                for other, fault in outages.items():
                    standing.blame(other, str(fault))
                for other, crash in _crashes(crashes).items():
                    standing.blame(other, crash.reason)
                return answer
            if not among:
                trusted = [crash for other, crash in crashes.items() if standing.sound(other)]
                if outages and not trusted:
                    raise max(outages.values(), key=lambda outage: outage.patience)
                return (trusted or list(crashes.values()))[0]

    def _eligible(self) -> list[str]:
        """Under restrictions of the user's, only the workers that Dask has chosen before."""
        return [w for w in self._live if not self._restricted or self._standing.known(w)]

    def _once(
        self, call: Callable[[], Any], among: Collection[str]
    ) -> tuple[str, Outage | tuple[Outcome, float]]:
        from distributed import Event

        key = f"fracrel-{secrets.token_hex(16)}"
        options = self._options | ({"workers": list(among)} if among else {})
        try:
            self._check()
            future = self._client.submit(remote.task(key, call, self._apart), key=key, **options)
            self._tasks[key] = future, among
            try:
                worker, answer = self._result(future)
            finally:
                del self._tasks[key]
                future.release()  # Or Dask would make the run again when its worker ends.
        except Exception:
            self._check()
            raise
        finally:
            if self._client.status == "running":
                self._client.loop.add_callback(Event(key, client=self._client).clear)
        if isinstance(answer, str):
            return worker, unloadable(answer)
        if isinstance(answer, Exception) and not isinstance(answer, Outage):
            if worker is None:
                self._follow_workers()  # Before the next try, or that might silence another.
            else:
                self._standing.rest(worker)
            # Never a crash: a node's own libraries or processor may be what is at fault.
            raise ConnectionError(str(answer))
        return worker, answer

    def _result(self, future: Any) -> Any:
        while True:
            self._check()
            with suppress(TimeoutError):
                return future.result(_REPLY)

    def _check(self) -> None:
        if self._trouble is None and self._client.status != "running":
            self._trouble = self._lost("the connection has closed")
        if self._trouble is not None:
            raise self._trouble from None

    def _lost(self, cause: str) -> FracrelError:
        return FracrelError(
            f"lost the Dask scheduler at {self._address}: {cause}. The runs under way have not "
            "been counted; run again when it is back"
        )

    def _give_up(self, trouble: FracrelError) -> None:
        self._trouble = self._trouble or trouble
        self._closed.set()
        for future, _ in list(self._tasks.values()):
            self._cancel(future)

    def _cancel(self, future: Any) -> None:
        with suppress(Exception):
            self._client.loop.add_callback(future.cancel)

    def _watch(self) -> None:
        """Follow the workers, and say why runs wait. Nothing else would end such a wait."""
        heard, idle = time.monotonic(), Reminder()
        while not self._closed.wait(_TICK):
            if not (tasks := dict(self._tasks)):
                heard = time.monotonic()
                continue
            try:
                if self._jobs is not None:
                    self._jobs.keep_up()
                self._follow_workers()
                for future, among in tasks.values():
                    if among and self._live.keys().isdisjoint(among):
                        self._cancel(future)
                if self._any_begun(tasks):
                    idle = Reminder()
                elif idle.due():
                    say(f"waiting for a worker: {self._why_idle()}")
                heard = time.monotonic()
            except FracrelError as trouble:
                self._give_up(trouble)
            except Exception:
                if (silence := time.monotonic() - heard) > _SILENCE:
                    self._give_up(self._lost(f"it has not answered for {silence:.0f} s"))
                elif idle.due():
                    say(f"waiting for the Dask scheduler at {self._address}, which does not answer")

    def _follow_workers(self) -> None:
        live = self._client.nthreads(callback_timeout=_REPLY)
        if (gone := self._live.keys() - live.keys()) and not self._apart:
            client = self._client
            events = client.sync(client.get_events, "scheduler", callback_timeout=_REPLY)
            silent = [e["workers"] for _, e in events if e.get("action") == "worker-ttl-timed-out"]
            if any(gone.intersection(workers) for workers in silent):
                self._apart = True
                say(
                    "Dask gave up a worker that was silent for its worker-ttl. The solver may hold "
                    "Python's lock for that long, so each run gets a process of its own from now on"
                )
        self._live = live

    def _any_begun(self, keys: Collection[str]) -> bool:
        from distributed import Event

        events = (Event(key, client=self._client) for key in keys)
        asked = (self._client.sync(event.is_set, callback_timeout=_REPLY) for event in events)
        return bool(self._live) and any(asked)

    def _why_idle(self) -> str:
        if self._live:
            return f"those of the Dask scheduler at {self._address} are busy, paused or unsuited"
        return self._jobs.state() if self._jobs else f"the scheduler at {self._address} has none"


def _crashes(runs: dict[str, tuple[Outcome, float]]) -> dict[str, Crash]:
    return {worker: run.g for worker, (run, _) in runs.items() if isinstance(run.g, Crash)}
