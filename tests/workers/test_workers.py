import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from stub_methods import INPUTS, Scatter, Walk, margin

from fracrel import FracrelError, InputError, Outcome
from fracrel.solver import study_folder
from fracrel.store.records import read_studies
from fracrel.study.estimation import estimate, run_study
from fracrel.study.runner import Runner

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
LOAD_FACTOR = 1.0


def factored(r, s):
    return r - LOAD_FACTOR * s


def test_workers_run_side_by_side_with_limited_threads(tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("OMP_NUM_THREADS", "4096")

    def g(r, s):
        (study_folder() / f"{os.getpid()}.pid").touch()
        while len(list(study_folder().glob("*.pid"))) < 2:
            time.sleep(0.01)
        print("chatter", sys.stdin.read())
        return Outcome(r - s, {"threads": int(os.environ["OMP_NUM_THREADS"])})

    result = estimate(g, INPUTS, Scatter(), workers=2, store=tmp_path)
    assert result.pf == estimate(margin, INPUTS, Scatter()).pf
    threads = {run.outcome.outputs["threads"] for run in read_studies(tmp_path)[0].runs()}
    assert max(threads) <= max(1, os.cpu_count() // 2)
    assert capfd.readouterr().out == ""


def test_workers_see_a_module_as_it_now_is(monkeypatch):
    monkeypatch.setitem(globals(), "LOAD_FACTOR", 2.5)
    result = estimate(factored, INPUTS, Scatter(), workers=2)
    assert result.pf == estimate(lambda r, s: r - 2.5 * s, INPUTS, Scatter()).pf


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_any_executor_will_do_and_is_left_running(kind):
    spawn = multiprocessing.get_context("spawn")
    pool = ThreadPoolExecutor(2) if kind == "threads" else ProcessPoolExecutor(2, spawn)
    with pool:
        result = estimate(margin, INPUTS, Walk(), executor=pool)
        assert pool.submit(abs, -1).result() == 1
    with Runner() as runner:
        assert result == run_study(runner, margin, INPUTS, Walk(), batch=2)
    with pytest.raises(FracrelError, match="takes no more runs"):
        estimate(margin, INPUTS, Walk(), executor=pool)


def test_a_solver_that_cannot_travel_is_refused():
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent to a worker"):
        estimate(lambda r, s: lock and r - s, INPUTS, Scatter(), workers=2)


@posix
def test_a_killed_worker_s_run_is_made_again(tmp_path):
    def g(r, s):
        if s > 2 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return r - s

    result = estimate(g, INPUTS, Scatter(), workers=2, on_crash="stop")
    assert (tmp_path / "killed").exists()
    assert result.pf == estimate(margin, INPUTS, Scatter()).pf


@posix
def test_a_run_that_is_always_killed_stops_the_study_and_a_segfault_is_a_crash(tmp_path):
    def g(r, s):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.kill(os.getpid(), int(r))

    with Runner(tmp_path, workers=2) as runner:
        job = runner.prepare(g, INPUTS)
        with pytest.raises(FracrelError, match=r"lost its worker 3 times \(SIGKILL\)"):
            runner.run([(job, {"r": signal.SIGKILL, "s": 0})])
        assert runner.store.runs() == []
        (run,) = runner.run([(job, {"r": signal.SIGSEGV, "s": 0})])
    assert "SIGSEGV" in run.outcome.g.reason


def test_studies_share_a_store_and_workers_from_threads(tmp_path):
    with Runner(tmp_path, workers=2) as runner, ThreadPoolExecutor(4) as threads:

        def study(seed):
            return run_study(runner, margin, INPUTS, Scatter(), seed=seed).pf

        found = list(threads.map(study, range(4)))
    assert found == [estimate(margin, INPUTS, Scatter(), seed=seed).pf for seed in range(4)]
    assert [len(record.runs()) for record in read_studies(tmp_path)] == [41] * 4
