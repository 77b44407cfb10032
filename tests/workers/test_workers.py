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
        with (tmp_path / "starts").open("a") as log:
            log.write("x")
            first = log.tell() % 3 == 1
        os.kill(os.getpid(), int(s if s and first else r))

    with Runner(tmp_path, workers=2) as runner:
        job = runner.prepare(g, INPUTS)
        with pytest.raises(FracrelError, match=r"lost its worker 3 times \(SIGKILL\)"):
            runner.run([(job, {"r": signal.SIGKILL, "s": 0})])
        with pytest.raises(FracrelError, match="lost its worker 3 times"):
            runner.run([(job, {"r": signal.SIGSEGV, "s": signal.SIGKILL})])
        assert runner.store.runs() == []
        (run,) = runner.run([(job, {"r": signal.SIGSEGV, "s": 0})])
    assert "SIGSEGV" in run.outcome.g.reason
    assert len((tmp_path / "starts").read_text()) == 9


@posix
def test_a_worker_s_death_is_noticed_though_its_forked_child_lives(tmp_path):
    def g(r, s):
        if r == 3 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            if not os.fork():
                time.sleep(600)
            os.kill(os.getpid(), signal.SIGKILL)
        return r - s

    assert estimate(g, INPUTS, Scatter(size=1), workers=2).crashes == 0


def test_a_broken_executor_stops_the_study():
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
        pytest.raises(FracrelError, match="no lost run has been counted"),
    ):
        estimate(lambda r, s: os._exit(1), INPUTS, Scatter(), executor=pool)


def test_a_long_wait_is_reported(monkeypatch, caplog):
    monkeypatch.setattr("fracrel.workers.dispatch._LONG_RUN", 0.01)
    with ThreadPoolExecutor(2) as pool:
        estimate(lambda r, s: time.sleep(0.3) or r - s, INPUTS, Scatter(size=1), executor=pool)
    assert "still waiting for the run at r = 3, s = 1" in caplog.text


def test_studies_share_a_store_and_workers_from_threads(tmp_path):
    with Runner(tmp_path, workers=2) as runner, ThreadPoolExecutor(4) as threads:

        def study(seed):
            return run_study(runner, margin, INPUTS, Scatter(), seed=seed).pf

        found = list(threads.map(study, range(4)))
    assert found == [estimate(margin, INPUTS, Scatter(), seed=seed).pf for seed in range(4)]
    assert [len(record.runs()) for record in read_studies(tmp_path)] == [41] * 4
