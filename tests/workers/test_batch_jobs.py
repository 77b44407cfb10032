"""Slurm and PBS, with stand-ins for their commands that start real workers on loopback."""

import ctypes
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from stub_methods import INPUTS, Scatter, margin

from fracrel import FracrelError, InputError, Outcome
from fracrel.reading.validation import validate
from fracrel.store.records import count_runs
from fracrel.study.estimation import estimate
from fracrel.workers.cluster import Cluster

dask = pytest.importorskip("dask")
pytest.importorskip("dask_jobqueue")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs shell scripts")

HOST = "127.0.0.1"
FEW = Scatter(size=6)

# A file N.refused, N.held or N.fails decides what becomes of job N. N.live marks it as listed.
SUBMIT = """
echo "$1" >> submitted
n=$(($(wc -l < submitted)))
[ -e $n.refused ] && { echo "over the limit of jobs" >&2; exit 1; }
[ -e $n.fails ] || touch $n.live
if [ ! -e $n.held ] && [ ! -e $n.fails ]; then
    sed '$s/^/exec /' "$1" > $n.sh
    (bash $n.sh & echo $! > $n.pid; wait; rm -f $n.live) > $n.log 2>&1 &
fi
"""
CANCEL = 'echo $1 >> cancelled; rm -f $1.live; [ ! -e $1.pid ] || kill -9 "$(cat $1.pid)"'
LIST = 'for job in *.live; do [ ! -e "$job" ] || echo "${job%.live}{}"; done'
COMMANDS = {
    "sbatch": SUBMIT + 'echo "charged to project 77"; echo "Submitted batch job $n"',
    "qsub": SUBMIT + 'echo "$n.head"',
    "scancel": CANCEL,
    "qdel": CANCEL,
    "squeue": LIST.replace("{}", " long fracrel PD (Priority)"),
    "qstat": LIST.replace("{}", ".head fracrel analyst 0 Q long"),
}


class Queue:
    def __init__(self, folder):
        self.folder = folder
        for name, body in COMMANDS.items():
            (folder / name).write_text(f"#!/bin/sh\ncd '{folder}'\n{body}\n")
            (folder / name).chmod(0o755)

    def plan(self, *fates):
        for fate in fates:
            (self.folder / fate).touch()

    def lines(self, name):
        file = self.folder / name
        return file.read_text().split() if file.exists() else []

    def study(self, g, system="slurm", store=None, progress=None, **keys):
        cluster = Cluster(system=system, host=HOST, worker_options=["--host", HOST], **keys)
        return estimate(g, INPUTS, FEW, executor=cluster, store=store, progress=progress)

    def is_empty(self):
        return not list(self.folder.glob("*.live"))


@pytest.fixture
def queue(tmp_path, monkeypatch, quick_notices):
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    queue = Queue(tmp_path)
    yield queue
    for live in tmp_path.glob("*.live"):
        with suppress(OSError):
            os.kill(int(live.with_suffix(".pid").read_text()), signal.SIGKILL)


def ending_a_job_at(start, folder):
    def g(r, s):
        with (folder / "starts").open("a") as log:
            print(repr(r), file=log)
        if len((folder / "starts").read_text().split()) == start:
            os.kill(os.getpid(), signal.SIGKILL)
        return Outcome(r - s, {"site": os.environ["SITE"] + os.environ["OMP_NUM_THREADS"]})

    return g


@pytest.mark.parametrize("system", ["slurm", "pbs"])
def test_a_job_that_ends_is_replaced_and_only_its_run_is_made_again(queue, system):
    g = ending_a_job_at(3, queue.folder)
    result = queue.study(g, system, cores=4, prologue=["export SITE=north"])
    assert (result.pf, result.crashes) == (estimate(margin, INPUTS, FEW).pf, 0)
    assert result.outputs["medians"] == {"site": "north4"}
    assert len(queue.lines("starts")) == result.calls + 1
    assert (len(queue.lines("submitted")), queue.lines("cancelled")) == (2, ["1", "2"])
    assert queue.is_empty()


@pytest.mark.parametrize(
    ("fate", "message"), [("2.refused", "over the limit"), ("2.fails", "ended before its worker")]
)
def test_a_study_stops_if_its_last_job_cannot_be_replaced(queue, fate, message):
    queue.plan(fate)
    g = ending_a_job_at(3, queue.folder)
    with pytest.raises(FracrelError, match=f"no batch job is left.*{message}"):
        queue.study(g, store=queue.folder, prologue=["export SITE="])
    assert count_runs(queue.folder) == {"runs": 2, "signs": 0, "crashes": 0}


def test_a_refusal_at_the_start_cancels_the_other_jobs(queue):
    queue.plan("1.held", "2.refused")
    with pytest.raises(FracrelError, match="over the limit"):
        queue.study(margin, jobs=3)
    assert (len(queue.lines("submitted")), queue.lines("cancelled")) == (2, ["1"])


@pytest.mark.parametrize("system", ["slurm", "pbs"])
def test_a_study_stops_if_no_job_connects(queue, system):
    queue.plan("1.fails", "2.fails")
    with pytest.raises(FracrelError, match=r"ended before its worker connected.*prologue"):
        queue.study(margin, system, jobs=2)
    assert len(queue.lines("submitted")) == 2


def test_a_wait_in_the_queue_is_reported_and_an_interrupt_cancels_the_jobs(queue, monkeypatch):
    def hear(text):
        if "1 long fracrel PD (Priority)" in text:
            os.kill(os.getpid(), signal.SIGTERM)

    monkeypatch.setattr("fracrel.workers.on_dask.say", hear)
    queue.plan("1.held", "2.held")
    with pytest.raises(KeyboardInterrupt):
        queue.study(margin, jobs=2)
    assert queue.lines("cancelled") == ["1", "2"]


def test_a_study_goes_on_with_the_jobs_that_it_has_and_outlasts_dask_s_limits(queue, caplog):
    def g(r, s):
        if r == 3:
            ctypes.PyDLL(None).sleep(7)  # It holds Python's lock, for ten missed heartbeats.
        return r - s

    queue.plan("1.fails")
    # Dask itself would pause a worker that needs more memory than this.
    with dask.config.set({"distributed.scheduler.worker-ttl": "1 s"}):
        assert queue.study(g, jobs=2, memory="20 MB").crashes == 0
    assert len(queue.lines("submitted")) == 2
    assert "goes on with 1 of its jobs" in caplog.text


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
