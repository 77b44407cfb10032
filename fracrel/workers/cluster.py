"""Workers on other machines, through Dask."""

import shlex
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from shutil import which
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from ..errors import FracrelError, InputError
from .on_dask import DaskExecutor
from .pool import THREAD_SETTINGS

_LOOPBACK = "127.0.0.1:0"
_SUBMIT = {"slurm": "sbatch", "pbs": "qsub"}


class Cluster(BaseModel):
    """A running Dask scheduler's `address`, or a batch `system` that starts one worker a job."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    address: str | None = None
    """The address of a Dask scheduler that is already running."""
    system: Literal["slurm", "pbs"] | None = None
    """The batch system on which to start workers, in place of an `address`."""
    jobs: int = Field(1, ge=1)
    """Batch jobs. Each is one worker, and takes one run at a time."""
    cores: int = Field(1, ge=1)
    """The cores of a job, all of which its solver gets."""
    memory: str = Field("2 GB", pattern=r"^\d+(\.\d+)? ?[kKMGT]i?B$")
    """The memory of a job."""
    walltime: str = Field("01:00:00", pattern=r"^(\d+-)?\d+(:\d\d){0,2}$")
    """The time limit of a job. Make it several times the longest run."""
    queue: str | None = None
    """The partition or queue."""
    account: str | None = None
    """The account to charge."""
    directives: tuple[str, ...] = ()
    """More lines for #SBATCH or #PBS."""
    prologue: tuple[str, ...] = ()
    """Shell lines that a job runs first."""
    python: str | None = None
    """The interpreter on the nodes; by default this one."""
    host: str | None = None
    """Where the scheduler listens; by default this machine's name."""
    interface: str | None = None
    """A network interface such as "ib0", in place of `host`."""
    worker_options: tuple[str, ...] = ()
    """More arguments for `dask worker`."""
    logs: str | None = None
    """A folder for the jobs' logs; by default the working folder."""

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
    def open(self) -> Iterator[DaskExecutor]:
        """An executor on the cluster. Batch jobs start with its first run, and end with it."""
        from distributed import Client

        from .batch_jobs import Jobs

        with ExitStack() as stack:
            try:
                target, jobs = self.address, None
                if self.system is not None:
                    target = stack.enter_context(self.batch_system())
                    jobs = Jobs(target, self.system, self.jobs, self.logs)
                client = stack.enter_context(Client(target, set_as_default=False))
                if jobs is not None:
                    stack.callback(jobs.close)
                executor = stack.enter_context(DaskExecutor(client, jobs))
            except (OSError, RuntimeError, ValueError) as error:
                raise FracrelError(f"cannot use the cluster: {error}".rstrip()) from None
            yield executor

    def batch_system(self) -> Any:
        """The dask-jobqueue cluster, with no job submitted yet."""
        from dask.utils import parse_bytes
        from dask_jobqueue import PBSCluster, SLURMCluster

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
        # A solver that holds Python's lock silences its worker. The job's time limit is enough.
        scheduler["worker_ttl"] = "1000 days"
        if self.interface is None:
            scheduler["host"] = self.host or socket.gethostname()
        # So is its memory limit: at 80% of one of its own, Dask would pause the worker for good.
        options = ["--no-dashboard", "--dashboard-address", _LOOPBACK, "--memory-limit", "0"]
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
            worker_extra_args=list(map(shlex.quote, [*options, *self.worker_options])),
            log_directory=self.logs,
            scheduler_options=scheduler,
            **resources,
        )
