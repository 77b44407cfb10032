"""A Dask scheduler, its workers and a stand-in batch system, all on loopback."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

HOST = "127.0.0.1"


class Site:
    """A scheduler in this process, and `dask worker` processes started on request."""

    def __init__(self, folder, **options):
        distributed = pytest.importorskip("distributed")
        self.folder, self.processes = folder, []
        self.cluster = distributed.LocalCluster(
            host=HOST,
            n_workers=0,
            dashboard_address=f"{HOST}:0",
            scheduler_kwargs={"dashboard": False, **options},
            silence_logs=60,
        )
        self.address = self.cluster.scheduler_address
        self.client = distributed.Client(self.cluster, set_as_default=False)

    def start(self, *options, count=1, **environment):
        expected = len(self.client.nthreads()) + count
        command = [sys.executable, "-m", "distributed.cli.dask_worker", self.address, *options]
        command += ["--host", HOST, "--no-dashboard", "--dashboard-address", f"{HOST}:0"]
        for _ in range(count):
            self.processes.append(
                subprocess.Popen(
                    [*command, "--nthreads", "1", "--memory-limit", "0"],
                    env={**os.environ, "TMPDIR": str(self.folder), **environment},
                    cwd=self.folder,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,
                )
            )
        self.client.wait_for_workers(expected, timeout=120)

    def close(self):
        for process in self.processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        self.client.close()
        self.cluster.close()


@pytest.fixture(scope="module")
def shared_site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("dask"))
    site.start(count=2)
    yield site
    site.close()


@pytest.fixture
def site(shared_site):
    """Two workers, each of which its nanny replaces."""
    shared_site.client.wait_for_workers(2, timeout=120)
    return shared_site


@pytest.fixture
def empty_site(tmp_path):
    """Opens a scheduler of the test's own."""
    sites = []
    yield lambda **options: sites.append(Site(tmp_path, **options)) or sites[-1]
    for site in sites:
        site.close()


@pytest.fixture
def quick_notices(monkeypatch):
    monkeypatch.setattr("fracrel.workers.outages._FIRST_NOTICE", 0.2)
