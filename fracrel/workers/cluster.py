"""Workers on other machines, through Dask."""

import re
import shlex
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from itertools import count
from shutil import which
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from ..errors import FracrelError, InputError

_LOOPBACK = "127.0.0.1:0"
_SUBMIT = {"slurm": "sbatch", "pbs": "qsub"}


class Cluster(BaseModel):
    """A running Dask scheduler's `address`, or a batch `system` that starts one worker a job."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    address: str | None = None
    system: Literal["slurm", "pbs"] | None = None
    jobs: int = Field(1, ge=1)
    cores: int = Field(1, ge=1)
    memory: str = Field("2 GB", pattern=r"^\d+(\.\d+)? ?[kKMGT]i?B$")
    walltime: str = Field("01:00:00", pattern=r"^(\d+-)?\d+(:\d\d){0,2}$")
    queue: str | None = None
    account: str | None = None
    directives: tuple[str, ...] = ()
    prologue: tuple[str, ...] = ()
    python: str | None = None
    host: str | None = None
    interface: str | None = None
    worker_options: tuple[str, ...] = ()
    logs: str | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.address is None) == (self.system is None):
            raise ValueError("give either a scheduler's address, or a system (slurm or pbs)")
        if self.address is not None and (extra := self.model_fields_set - {"address", "system"}):
            raise ValueError(f"'{min(extra)}' goes with a batch system, not with an address")
        for key in ("queue", "account", "python", "interface", "logs", "directives"):
            if "\n" in "".join(getattr(self, key) or ""):
                raise ValueError(f"'{key}' cannot hold a line break")
        if self.host is not None and self.interface is not None:
            raise ValueError("give either host or interface")
        return self

    def check(self) -> None:
        """Refuse a cluster that this machine lacks the means to reach."""
        if not find_spec("distributed") or (self.system and not find_spec("dask_jobqueue")):
            raise InputError("a cluster needs Dask: pip install 'fracrel[dask]'")
        if self.system is not None and which(_SUBMIT[self.system]) is None:
            raise InputError(
                f"cluster: {_SUBMIT[self.system]} is not on PATH; run fracrel on a machine that "
                f"can submit {self.system} jobs"
            )

    @contextmanager
    def open(self, check: Callable[[], None]) -> Iterator[Executor]:
        """An executor on the cluster; batch jobs are cancelled at the end. `check` ends a wait."""
        from distributed import Client

        with ExitStack() as stack:
            try:
                if (target := self.address) is None:
                    target = self.batch_system()
                    stack.callback(_close, target)
                client = stack.enter_context(Client(target, set_as_default=False))
                if self.system is not None:
                    self._submit(target, client, check)
            except (OSError, RuntimeError, ValueError) as error:
                raise FracrelError(f"cannot use the cluster: {error}".rstrip()) from None
            yield client.get_executor(pure=False)

    def _submit(self, queue: Any, client: Any, check: Callable[[], None]) -> None:
        async def submitted() -> None:
            await queue  # This brings a refused job's message here, which `scale` only logs.

        for _ in range(self.jobs):
            queue.worker_spec.update(queue.new_worker_spec())
        queue.sync(submitted)
        jobs = [job.job_id for job in queue.workers.values()]
        for tick in count(1):
            time.sleep(0.2)
            check()
            if client.nthreads():
                break
            if tick % 100 == 25 and self._have_ended(jobs):
                raise FracrelError(
                    f"every batch job ({', '.join(jobs)}) ended before its worker connected to "
                    f"{queue.scheduler_address}; their logs in {self.logs or 'the working folder'} "
                    "say why. Check the cluster's prologue, python, and host or interface"
                )
        queue.adapt(minimum=self.jobs, maximum=self.jobs)  # Replaces the jobs that end.

    def _have_ended(self, jobs: list[str]) -> bool:
        """Whether the batch system plainly says so. One that does not answer is waited for."""
        slurm = self.system == "slurm"
        command = ["squeue", "--noheader", "--jobs", ",".join(jobs)] if slurm else ["qstat", *jobs]
        try:
            reply = subprocess.run(command, capture_output=True, timeout=60)
        except (OSError, subprocess.TimeoutExpired):
            return False
        unknown = re.search(rb"(?i)(invalid|unknown) job|has finished", reply.stderr)
        return not reply.stdout.strip() and (reply.returncode == 0 or unknown is not None)

    def batch_system(self) -> Any:
        """The dask-jobqueue cluster, with no job submitted yet."""
        from dask.utils import parse_bytes
        from dask_jobqueue import PBSCluster, SLURMCluster

        from .pool import THREAD_SETTINGS

        # Dask sees one core, so that a job takes one run at a time and its solver gets them all.
        megabytes = -(-parse_bytes(self.memory) // 2**20)
        kind, resources = (
            (SLURMCluster, {"job_cpu": self.cores, "job_mem": f"{megabytes}M"})
            if self.system == "slurm"
            else (PBSCluster, {"resource_spec": f"select=1:ncpus={self.cores}:mem={megabytes}MB"})
        )
        threads = [f"export {name}={self.cores}" for name in THREAD_SETTINGS]
        # Given no address, Dask would pick the one that faces the internet. Its status pages
        # cannot be turned off, so they stay on loopback.
        scheduler = {"dashboard": False, "dashboard_address": _LOOPBACK}
        if self.interface is None:
            scheduler["host"] = self.host or socket.gethostname()
        options = ["--no-dashboard", "--dashboard-address", _LOOPBACK, *self.worker_options]
        return kind(
            job_name="fracrel",
            cores=1,
            processes=1,
            nanny=False,
            memory=self.memory,
            walltime=self.walltime,
            queue=self.queue,
            account=self.account,
            job_extra_directives=list(self.directives),
            job_script_prologue=[*threads, *self.prologue],
            python=shlex.quote(self.python or sys.executable),
            interface=self.interface,
            worker_extra_args=list(map(shlex.quote, options)),
            log_directory=self.logs,
            scheduler_options=scheduler,
            **resources,
        )


def _close(queue: Any) -> None:
    with suppress(AssertionError):  # Dask asserts, last of all, that refused jobs have closed.
        queue.close()
