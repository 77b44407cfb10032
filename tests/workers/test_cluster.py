"""A real Dask scheduler and worker processes, all on loopback."""

import os
import shutil
import sys
import time
from pathlib import Path

import psutil
import pytest
from ccx_decks import needs_ccx
from stub_methods import INPUTS, Scatter, margin

from fracrel import FracrelError, InputError, plugins
from fracrel.case import load_case
from fracrel.reading.validation import validate
from fracrel.store.records import read_studies
from fracrel.study.estimation import estimate
from fracrel.workers.cluster import Cluster

distributed = pytest.importorskip("distributed")
pytest.importorskip("dask_jobqueue")

HOST = "127.0.0.1"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        distributed.LocalCluster(
            host=HOST,
            n_workers=2,
            threads_per_worker=1,
            dashboard_address=None,
            worker_dashboard_address=None,
            scheduler_kwargs={"dashboard": False},
            local_directory=str(tmp_path_factory.mktemp("dask")),
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@needs_ccx
def test_calculix_runs_survive_a_killed_worker_and_need_no_shared_files(client, tmp_path):
    shipped = plugins.shipped_cases()["ten-bar-calculix"]
    shutil.copy(shipped.with_name("ten-bar.inp.j2"), tmp_path)
    file = tmp_path / "truss.toml"
    file.write_text(f'{shipped.read_text()}\n[cluster]\naddress = "{client.scheduler.address}"\n')
    case = load_case(file)
    (tmp_path / "ten-bar.inp.j2").unlink()
    before = set(client.run(os.getpid).values())

    def kill_one(step):
        if step.calls == 6:
            psutil.Process(min(before)).kill()

    study = tmp_path / "study"
    result = case.run(method=Scatter(size=24), store=study, progress=kill_one, on_crash="stop")
    assert (result.calls, result.crashes) == (25, 0)
    assert min(before) not in client.run(os.getpid).values()
    # The same truss by the stiffness method, in Python.
    truss = load_case(plugins.shipped_cases()["ten-bar"]).solver
    for run in read_studies(study)[0].runs():
        assert run.outcome.g == pytest.approx(truss.run(run.x), abs=2e-5)


def test_a_run_that_is_under_way_on_a_lost_worker_is_made_again(client, tmp_path):
    def g(r, s):
        if s > 2 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            psutil.Process().kill()
        return r - s

    result = estimate(g, INPUTS, Scatter(), executor=client.get_executor(), on_crash="stop")
    assert (tmp_path / "killed").exists()
    assert result.pf == estimate(margin, INPUTS, Scatter()).pf


def test_an_interrupt_ends_programs_on_workers_that_outlive_the_study(client, tmp_path):
    def g(r, s):
        import subprocess

        from fracrel.solver.stopping import on_stop

        if r == 3:
            while not (tmp_path / "begun").exists():
                time.sleep(0.01)
            return 1
        child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
        with on_stop(child.kill):
            (tmp_path / "begun").touch()
            child.wait()
        (tmp_path / "ended").touch()
        return 1

    def interrupt(step):
        raise KeyboardInterrupt

    client.wait_for_workers(2)
    with pytest.raises(KeyboardInterrupt):
        cluster = Cluster(address=client.scheduler.address)
        estimate(g, INPUTS, Scatter(size=1), executor=cluster, progress=interrupt)
    deadline = time.monotonic() + 60
    while not (tmp_path / "ended").exists():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def job_script(system):
    cluster = Cluster(
        system=system,
        jobs=8,
        cores=4,
        memory="8 GiB",
        walltime="02:30:00",
        queue="long",
        account="fracture",
        directives=["--licenses=ccx:1"] if system == "slurm" else ["-m n"],
        prologue=["module load calculix"],
        python="/opt/my env/bin/python",
        host=HOST,
    )
    with cluster.batch_system() as queue:
        return queue.job_script().splitlines()


def test_the_slurm_job_script():
    lines = job_script("slurm")
    directives = {line.removeprefix("#SBATCH ") for line in lines if line.startswith("#SBATCH")}
    assert directives == {
        *("-J fracrel", "-p long", "-A fracture", "-n 1", "--cpus-per-task=4", "--mem=8192M"),
        *("-t 02:30:00", "--licenses=ccx:1"),
    }
    assert lines.index("export OMP_NUM_THREADS=4") < lines.index("module load calculix")
    assert lines[-1].startswith("'/opt/my env/bin/python' -m distributed.cli.dask_worker ")
    assert f" tcp://{HOST}:" in lines[-1]
    assert "--nthreads 1 " in lines[-1]


def test_the_pbs_job_script():
    expected = {"#PBS -q long", "#PBS -l select=1:ncpus=4:mem=8192MB", "#PBS -l walltime=02:30:00"}
    assert expected <= set(job_script("pbs"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
def test_a_refused_job_gives_the_batch_system_s_message(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    cluster = Cluster(system="slurm", queue="nowhere", host=HOST)
    with pytest.raises(InputError, match="sbatch is not on PATH"):
        estimate(margin, INPUTS, executor=cluster)
    Path(tmp_path, "sbatch").write_text("#!/bin/sh\necho invalid partition >&2\nexit 1\n")
    Path(tmp_path, "sbatch").chmod(0o755)
    with pytest.raises(FracrelError, match="invalid partition"):
        estimate(margin, INPUTS, Scatter(), executor=cluster)
    # A study that the store can answer submits no job.
    stored = estimate(margin, INPUTS, Scatter(), store=tmp_path)
    assert estimate(margin, INPUTS, Scatter(), store=tmp_path, executor=cluster).pf == stored.pf


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "either a scheduler's address"),
        ({"address": f"tcp://{HOST}:1", "jobs": 4}, "'jobs' goes with a batch system"),
        ({"system": "slurm", "memory": "lots"}, "memory"),
        ({"system": "slurm", "queue": "a\nb"}, "line break"),
        ({"system": "slurm", "job": 2}, "jobs"),
    ],
)
def test_a_bad_table_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        validate(Cluster, table, key="cluster")
