"""A real Dask scheduler and worker processes, all on loopback."""

import ctypes
import errno
import multiprocessing
import operator
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest
from ccx_decks import needs_ccx
from stub_methods import INPUTS, Scatter, margin, spying

from fracrel import FracrelError, Outage, Outcome, SolverError, plugins
from fracrel.case import load_case
from fracrel.solver import study_folder
from fracrel.store.records import count_runs, read_studies
from fracrel.study.estimation import estimate
from fracrel.workers.cluster import Cluster
from fracrel.workers.job import prepare

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
FEW = Scatter(size=12)
PF = estimate(margin, INPUTS, FEW).pf


@pytest.fixture
def client(site):
    return site.client


def on(site, g, method=FEW, **options):
    return estimate(g, INPUTS, method, executor=Cluster(address=site.address), **options)


def tally(file):
    """Count a start, from any process, and give its number."""
    with file.open("a") as log:
        log.write("x")
        return log.tell()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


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

    with pytest.raises(KeyboardInterrupt):
        cluster = Cluster(address=client.scheduler.address)
        estimate(g, INPUTS, Scatter(size=1), executor=cluster, progress=interrupt)
    wait_until((tmp_path / "ended").exists)


KILLED_STUDY = """
import pathlib, subprocess, sys
import fracrel as fr
from fracrel.solver.stopping import on_stop

address, note = sys.argv[1], pathlib.Path(sys.argv[2])

def g(r):
    child = subprocess.Popen(["sleep", "600"])
    with on_stop(child.kill):
        note.write_text(str(child.pid))
        child.wait()

inputs = fr.Inputs({"r": fr.Normal(mean=3, std=1)})
fr.estimate(g, inputs, "form", executor=fr.Cluster(address=address), workers=1)
"""


def test_so_does_a_kill(site, tmp_path):
    note = tmp_path / "pid"
    with subprocess.Popen([sys.executable, "-c", KILLED_STUDY, site.address, note]) as study:
        try:
            wait_until(lambda: note.exists() and note.read_text())
        finally:
            study.kill()
    wait_until(lambda: not psutil.pid_exists(int(note.read_text())))


def test_a_batch_has_a_run_for_each_thread_and_dask_keeps_no_finished_run(site):
    def look(problem):
        sizes.append(problem.batch)
        problem([[1.0, 0.0], [0.0, 1.0]])
        # What the scheduler holds, it makes again when a worker ends.
        wait_until(lambda: not site.cluster.scheduler.tasks)

    sizes = []
    on(site, margin, spying(look))
    on(site, margin, spying(look), workers=5)
    estimate(margin, INPUTS, spying(look), executor=site.client.get_executor())
    assert sizes == [2, 5, 2]
    assert site.client.submit(abs, -1).result() == 1


def test_a_run_that_always_loses_its_worker_is_begun_three_times(site, tmp_path):
    def g(r, s):
        if r != 3:
            tally(tmp_path / "starts")
            os._exit(1)
        return r - s

    with pytest.raises(FracrelError, match=r"lost its worker 3 times.*not been counted"):
        on(site, g, Scatter(size=1), store=tmp_path)
    assert (tmp_path / "starts").read_text() == "xxx"
    assert count_runs(tmp_path) == {"runs": 1, "signs": 0, "crashes": 0}


def test_a_solver_may_start_processes_under_a_nanny(site):
    def g(r, s):
        with multiprocessing.get_context("fork").Pool(1) as pool:
            return pool.apply(operator.sub, (r, s))

    assert on(site, g, Scatter(size=2), on_crash="stop").calls == 3


@pytest.mark.parametrize("sound_at_first", [0, 2])
@pytest.mark.parametrize(
    "fault",
    [
        Outage("no licence on this node"),
        FileNotFoundError(errno.ENOENT, "No such file or directory", "solver"),
        ModuleNotFoundError("No module named 'mesher'"),
        MemoryError(),
        OSError(errno.ENOSPC, "No space left on device"),
        RuntimeError("exit status 127"),
    ],
    ids=lambda fault: type(fault).__name__,
)
def test_one_worker_s_fault_is_no_crash(site, fault, sound_at_first, tmp_path, caplog):
    broken = min(site.client.run(os.getpid).values())

    def g(r, s):
        if os.getpid() == broken and tally(tmp_path / "starts") > sound_at_first:
            raise fault
        time.sleep(0.02)
        return r - s

    result = on(site, g, on_crash="stop")
    assert (result.pf, result.calls) == (PF, 13)
    assert "could not make a run that another did" in caplog.text


def test_a_fault_of_every_worker_stops_the_study(site, tmp_path):
    def g(r, s):
        if s > 1.5:
            raise MemoryError
        return r - s

    with pytest.raises(FracrelError, match=r"(?s)memory ran out.*127\.0\.0\.1.*not been counted"):
        on(site, g, store=tmp_path)
    assert count_runs(tmp_path)["crashes"] == 0
    with pytest.raises(SolverError, match="medians"):
        on(site, lambda r, s: None)


def test_real_crashes_stand_and_few_are_repeated(site, tmp_path):
    def g(r, s):
        tally(tmp_path / "starts")
        return None if s > 1.8 else r - s

    result = on(site, g, Scatter(size=60))
    starts = len((tmp_path / "starts").read_text())
    assert result.crashes == estimate(g, INPUTS, Scatter(size=60)).crashes > 8
    assert starts <= result.calls + 6


def test_a_real_crash_stands_beside_a_worker_that_can_run_nothing(site):
    broken = min(site.client.run(os.getpid).values())

    def g(r, s):
        if os.getpid() == broken:
            raise ModuleNotFoundError("No module named 'mesher'")
        return None if s > 1.8 else r - s

    method = Scatter(size=30)
    assert on(site, g, method).crashes == estimate(g, INPUTS, method).crashes > 0


def test_runs_keep_to_the_workers_that_the_user_names(site, caplog):
    (address, pid), _ = site.client.run(os.getpid).items()

    def g(r, s):
        if os.getpid() != pid:
            os._exit(1)
        return r - s if r < 3.5 else None

    result = estimate(g, INPUTS, FEW, executor=site.client.get_executor(workers=[address]))
    assert result.crashes > 0
    assert not caplog.text.count("lost its worker")


def test_a_worker_that_cannot_see_the_study_folder_keeps_a_scratch_one(site, tmp_path):
    def g(r, s):
        (study_folder() / "deck").touch()
        shutil.rmtree(found := study_folder())  # Scratch disks get cleared.
        return Outcome(r - s, {"folder": str(found)})

    parcel = prepare(g, INPUTS, tmp_path / "not-mounted").parcel
    for _ in range(3):
        outcome, _ = site.client.submit(parcel, {"r": 3, "s": 1}, pure=False).result()
        assert (outcome.g, Path(outcome.outputs["folder"]).parent) == (2, site.folder)


def test_workers_without_fracrel_or_with_another_release_are_passed_over(empty_site, tmp_path):
    site = empty_site()
    (tmp_path / "fracrel.py").write_text("raise ImportError('no fracrel here')")
    site.start("--no-nanny")
    with pytest.raises(FracrelError, match=r"cannot load the solver.*no fracrel here"):
        on(site, margin)
    (lacking,) = site.client.nthreads()
    site.folder = tmp_path / "sound"
    site.folder.mkdir()
    site.start("--no-nanny")
    assert on(site, margin, on_crash="stop").pf == PF
    (sound,) = site.client.nthreads().keys() - {lacking}
    site.client.run(
        exec, "import fracrel.workers.remote as r; r.__version__ = '0'", workers=[sound]
    )
    with pytest.raises(FracrelError, match="has fracrel 0;"):
        estimate(margin, INPUTS, FEW, executor=site.client.get_executor(workers=[sound]))


def test_a_study_says_that_it_has_no_worker_and_stops_without_a_scheduler(
    empty_site, quick_notices, caplog
):
    site = empty_site()

    def close():
        wait_until(lambda: "has none" in caplog.text)
        site.client.close()
        site.cluster.close()

    threading.Thread(target=close, daemon=True).start()
    with pytest.raises(FracrelError, match=f"lost the Dask scheduler at {site.address}"):
        on(site, margin)


def test_a_solver_that_silences_its_worker_gets_a_process_of_its_own(empty_site, tmp_path, caplog):
    def g(r, s):
        if r == 3:
            tally(tmp_path / "starts")
            ctypes.PyDLL(None).sleep(3 if "distributed" not in sys.modules else 600)
        return r - s

    site = empty_site(worker_ttl="2 s")
    site.start("--no-nanny", count=2)
    assert on(site, g, Scatter(size=1)).crashes == 0
    assert (tmp_path / "starts").read_text() == "xx"
    assert "worker-ttl" in caplog.text
