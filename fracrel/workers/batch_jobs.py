"""Slurm and PBS jobs, one for each worker: submitted, followed, replaced and cancelled.

dask-jobqueue writes their scripts. It would keep them up too, but it only logs a refusal, and
does not notice a job that ends before its worker connects.
"""

import re
import shlex
import subprocess
import time
from contextlib import suppress
from itertools import count
from typing import Any

from distributed import SchedulerPlugin

from ..errors import FracrelError
from .outages import Reminder, say

_REPLY = 120.0  # seconds that a command may take; a busy controller is slow
_SILENCE = 300.0  # seconds without a heartbeat that are worth a word
# A site's wrapper may print lines of its own first, with numbers in them.
_SUBMITTED = re.compile(r"(?m)(?:batch job |^)(?P<job_id>\d+)(?:[.;]\S*| on cluster .*)?\s*$")
_UNKNOWN = re.compile(r"(?i)(invalid|unknown) job|has finished")
# A job's line begins with its number. Torque and PBS go on listing one that has ended.
_LISTED = re.compile(r"(?m)^\s*(\d+)\b.*$")
_PBS_ENDED = re.compile(r"\s[CFX]\s+\S+\s*$")


class _Arrivals(SchedulerPlugin):  # type: ignore[misc]
    """The name of every worker that has ever connected."""

    def __init__(self) -> None:
        self.names: set[str] = set()

    def add_worker(self, scheduler: Any, worker: str) -> None:
        self.names.add(str(scheduler.workers[worker].name))


class Jobs:
    """`size` jobs for a dask-jobqueue cluster, each known by its worker's name."""

    def __init__(self, queue: Any, system: str, size: int, logs: str | None) -> None:
        self._queue, self._slurm, self._size = queue, system == "slurm", size
        self._logs = logs or "the working folder"
        self._names = (f"fracrel-{number}" for number in count(1))
        self._ids: dict[str, str] = {}
        self._listed: dict[str, str] = {}
        self._look, self._silence = Reminder(), Reminder()
        self._arrivals = _Arrivals()
        queue.scheduler.add_plugin(self._arrivals)

    def keep_up(self) -> None:
        """Have every job queued or running, or say why not. With none left, stop the study."""
        arrived = set(self._arrivals.names)
        workers = list(self._queue.scheduler.workers.values())
        connected = {str(worker.name) for worker in workers}
        silent = [w.address for w in workers if time.time() - w.last_seen > _SILENCE]
        if silent and self._silence.due():
            say(f"waiting for {', '.join(silent)}: silent, and kept until the job's time limit")
        for name in [name for name in self._ids if name in arrived - connected]:
            self._cancel(job := self._ids.pop(name))  # It may hold its node still.
            say(f"batch job {job} has ended; another is submitted")
        while len(self._ids) < self._size:
            try:
                self._submit()
            except FracrelError as refusal:
                if not arrived:  # The settings are at fault.
                    raise
                self._do_without(str(refusal))
        queued = [name for name in self._ids if name not in arrived]
        if queued and self._look.due():
            for name in self._ended(queued) - self._arrivals.names:
                self._do_without(
                    f"batch job {self._ids.pop(name)} ended before its worker connected to "
                    f"{self._queue.scheduler_address}; its log in {self._logs} says why. Check "
                    "the cluster's prologue, python, and host or interface"
                )

    def state(self) -> str:
        """The jobs, in the batch system's own words where it has given any."""
        jobs = "; ".join(self._listed.get(job, job) for job in self._ids.values())
        return f"none of the batch jobs has connected yet ({jobs})"

    def close(self) -> None:
        for job in self._ids.values():
            self._cancel(job)

    def _do_without(self, reason: str) -> None:
        self._size -= 1
        if not self._size:
            raise FracrelError(f"no batch job is left: {reason}")
        say(f"{reason}. The study goes on with {self._size} of its jobs.")

    def _submit(self) -> None:
        name, spec = next(self._names), self._queue.new_spec
        job = spec["cls"](self._queue.scheduler_address, name=name, **spec["options"])
        try:
            with job.job_file() as script:
                reply = _ask(*shlex.split(job.submit_command), script)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise FracrelError(f"cannot submit a batch job: {error}") from None
        number = _SUBMITTED.search(reply.stdout) or re.search(job.job_id_regexp, reply.stdout)
        if reply.returncode or not number:
            said = f"{reply.stderr.strip()} {reply.stdout.strip()}".strip()
            raise FracrelError(f"{job.submit_command} refused a batch job: {said or 'no reason'}")
        self._ids[name], self._look = number["job_id"], Reminder()

    def _cancel(self, job: str) -> None:
        command = shlex.split(self._queue.job_cls.cancel_command)
        with suppress(OSError, subprocess.TimeoutExpired):
            _ask(*command, job)

    def _ended(self, names: list[str]) -> set[str]:
        """Those that the batch system plainly says have ended. If it is silent, none has."""
        jobs = [self._ids[name] for name in names]
        slurm = ["squeue", "--noheader", "--jobs", ",".join(jobs)]
        try:
            reply = _ask(*(slurm if self._slurm else ["qstat", *jobs]))
        except (OSError, subprocess.TimeoutExpired):
            return set()
        if reply.returncode and not _UNKNOWN.search(reply.stderr):
            return set()
        self._listed = {
            line[1]: line[0]
            for line in _LISTED.finditer(reply.stdout)
            if self._slurm or not _PBS_ENDED.search(line[0])
        }
        if self._slurm and reply.stdout.strip() and not self._listed:
            return set()  # SQUEUE_FORMAT has put something else first.
        return {name for name in names if self._ids[name] not in self._listed}


def _ask(*command: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
        timeout=_REPLY,
    )
