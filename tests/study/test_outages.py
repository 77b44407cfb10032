"""Outages, named and unnamed, and real crashes that must not be taken for them."""

import errno
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
from stub_methods import INPUTS, Scatter, Walk, margin

import fracrel as fr
from fracrel.cli import main
from fracrel.outcomes import Outcomes
from fracrel.solver import Solver
from fracrel.store.records import count_runs
from fracrel.study import streaks
from fracrel.study.estimation import run_study
from fracrel.study.runner import Runner
from fracrel.workers import outages

NAMED, UNNAMED = fr.Outage("no licence"), RuntimeError("no licence")


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(outages, "_FIRST_PAUSE", 0.002)
    monkeypatch.setattr(outages, "_LONGEST_PAUSE", 0.05)


class Licensed(Solver):
    """Raises `error` at the starts, counted from 1, that are `down`."""

    def __init__(self, down=(), error=UNNAMED, g=margin):
        self.down, self.error, self.g, self.starts = down, error, g, []

    def fingerprint(self):
        return "licensed"

    def run(self, x):
        self.starts.append(time.monotonic())
        if len(self.starts) in self.down:
            raise self.error
        return self.g(**x)


def same(result, clean):
    return (result.pf, result.calls, result.crashes) == (clean.pf, clean.calls, clean.crashes)


@pytest.mark.parametrize("error", [NAMED, UNNAMED])
@pytest.mark.parametrize("method", [Walk(steps=20), Scatter(), Scatter(bulk=True)])
@pytest.mark.parametrize("length", [3, 4, 9])
@pytest.mark.parametrize("stored", [False, True])
def test_an_outage_leaves_no_mark(error, method, length, stored, tmp_path, caplog):
    solver = Licensed(range(8, 8 + length), error)
    result = fr.estimate(solver, INPUTS, method, store=tmp_path if stored else None)
    assert same(result, fr.estimate(margin, INPUTS, method))
    assert result.new_calls == result.calls
    assert "not counted" in caplog.text
    if stored:
        assert count_runs(tmp_path) == {"runs": result.calls, "signs": 0, "crashes": 0}


@pytest.mark.parametrize("error", [NAMED, UNNAMED])
@pytest.mark.parametrize("first", [9, 10, 11, 12])
def test_nor_does_it_with_runs_side_by_side(error, first):
    def slow(r, s):
        time.sleep(0.02)
        return r - s

    with ThreadPoolExecutor(4) as pool:
        solver = Licensed(range(first, first + 12), error, slow)
        result = fr.estimate(solver, INPUTS, Walk(steps=24), executor=pool)
        assert same(result, fr.estimate(margin, INPUTS, Walk(steps=24), executor=pool))


@pytest.mark.parametrize("method", [Walk(steps=12), Scatter(size=11), Scatter(size=11, bulk=True)])
@pytest.mark.parametrize("first", [11, 12])
def test_a_study_does_not_end_in_the_middle_of_a_streak(method, first):
    result = fr.estimate(Licensed(range(first, 16)), INPUTS, method)
    assert same(result, fr.estimate(margin, INPUTS, method))


@pytest.mark.parametrize("method", [Scatter(), Walk(steps=41)])
def test_a_study_that_is_cut_off_in_a_streak_keeps_none_of_it(method, tmp_path):
    def interrupt(step):
        if step.calls == 9:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fr.estimate(Licensed(range(8, 99)), INPUTS, method, store=tmp_path, progress=interrupt)
    assert count_runs(tmp_path) == {"runs": 7, "signs": 0, "crashes": 0}
    result = fr.estimate(Licensed(), INPUTS, method, store=tmp_path)
    assert same(result, fr.estimate(margin, INPUTS, method))
    assert result.new_calls == 41 - 7


@pytest.mark.parametrize("error", [fr.Outage("no licence", patience=0.1), UNNAMED])
@pytest.mark.parametrize("threads", [False, True])
def test_an_outage_that_lasts_stops_the_study_and_it_resumes(error, threads, tmp_path, monkeypatch):
    monkeypatch.setattr(streaks, "_PATIENCE", 0.1)
    with ThreadPoolExecutor(2) as pool:
        options = {"store": tmp_path, "executor": pool if threads else None}
        with pytest.raises(fr.FracrelError, match=r"(?s)no licence.*not been counted.*resumes"):
            fr.estimate(Licensed(range(8, 10**6), error), INPUTS, Scatter(), **options)
        result = fr.estimate(Licensed(), INPUTS, Scatter(), **options)
    assert (result.crashes, result.new_calls) == (0, 41 - 7)


def test_pauses_grow_to_a_limit_and_end_with_the_patience(monkeypatch):
    monkeypatch.undo()
    now, pauses, wait = [100.0], [], outages.Wait()
    monkeypatch.setattr(outages.time, "monotonic", lambda: now[0])
    with pytest.raises(fr.FracrelError, match="in 600 s"):
        while True:
            pauses.append(wait.pause(NAMED))
            now[0] += pauses[-1]
    assert (pauses[0], max(pauses), sum(pauses)) == (0.5, 60, pytest.approx(600))
    assert all(before <= after for before, after in pairwise(pauses[:-1]))


def test_a_run_waits_past_its_patience_for_a_licence_that_another_holds():
    licence = threading.Lock()

    def g(r, s):
        if not licence.acquire(blocking=False):
            raise fr.Outage("no licence", patience=0.01)
        time.sleep(0.15)
        licence.release()
        return r - s

    with ThreadPoolExecutor(2) as pool:
        assert fr.estimate(g, INPUTS, Scatter(size=1), executor=pool).calls == 2


@pytest.mark.parametrize("threads", [False, True])
def test_an_interrupt_ends_a_pause(threads, monkeypatch):
    monkeypatch.setattr(outages, "_FIRST_PAUSE", 1000)
    monkeypatch.setattr(outages, "_LONGEST_PAUSE", 1000)
    solver = Licensed([1], NAMED)
    with ThreadPoolExecutor(1) as pool, Runner(executor=pool if threads else None) as runner:
        threading.Timer(0.1, runner.stop).start()
        with pytest.raises(KeyboardInterrupt):
            run_study(runner, solver, INPUTS, Scatter(size=1))


def test_an_outage_comes_back_from_a_worker_process(tmp_path):
    class Mine(fr.Outage):
        def __init__(self, feature, server):
            super().__init__(f"no {feature} at {server}")

    def g(r, s):
        if s > 2 and not (tmp_path / "refused").exists():
            (tmp_path / "refused").touch()
            raise Mine("licence", "head-node")
        return r - s

    assert same(
        fr.estimate(g, INPUTS, Scatter(), workers=2), fr.estimate(margin, INPUTS, Scatter())
    )
    assert (tmp_path / "refused").exists()


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        ModuleNotFoundError("No module named 'mesher'"),
        OSError(errno.ESTALE, "Stale file handle"),
        OSError(errno.EROFS, "Read-only file system"),
        subprocess.CalledProcessError(-15, "solver"),
    ],
)
def test_a_fault_of_the_machine_stops_the_study(error, tmp_path):
    with pytest.raises(fr.FracrelError, match=f"(?s){type(error).__name__}.*not been counted"):
        fr.estimate(Licensed([9], error), INPUTS, Scatter(), store=tmp_path)
    assert count_runs(tmp_path) == {"runs": 8, "signs": 0, "crashes": 0}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("crashes", [lambda r, s: s > 1.5, lambda r, s: r * 1e6 % 5 > 4])
def test_real_crashes_stand_and_cost_few_more_runs(crashes, seed, tmp_path):
    solver = Licensed(g=lambda r, s: None if crashes(r, s) else r - s)
    result = fr.estimate(solver, INPUTS, Scatter(size=300), seed=seed, store=tmp_path)
    x = INPUTS.to_physical(np.random.default_rng(seed).standard_normal((300, 2)))
    assert result.crashes == crashes(**x).sum()
    assert len(solver.starts) <= result.calls + 4
    assert fr.estimate(solver, INPUTS, Scatter(size=300), seed=seed, store=tmp_path).new_calls == 0


@pytest.mark.parametrize("seed", range(4))
def test_crashes_at_random_do_not_hold_a_study_up(seed):
    down = set(np.flatnonzero(np.random.default_rng(seed).random(2000) < 0.2)) - {*range(8)}
    solver = Licensed(down)
    assert fr.estimate(solver, INPUTS, Walk(steps=200)).calls == 200
    assert len(solver.starts) < 230


def test_each_of_several_short_outages_is_noticed():
    solver = Licensed([*range(8, 11), *range(20, 23), *range(32, 35)])
    assert same(
        fr.estimate(solver, INPUTS, Walk(steps=30)), fr.estimate(margin, INPUTS, Walk(steps=30))
    )


def test_a_vectorised_solver_s_named_outage_is_waited_out():
    class Vectorised(Licensed):
        cheap = True

        def run_many(self, x):
            return Outcomes(self.run(x))

    method = Scatter(bulk=True)
    result = fr.estimate(Vectorised(range(2, 14), NAMED), INPUTS, method)
    assert same(result, fr.estimate(margin, INPUTS, method))


def test_an_outage_is_noticed_among_real_crashes():
    def g(r, s):
        return None if s > 1.5 else r - s

    result = fr.estimate(Licensed(range(200, 205), g=g), INPUTS, Scatter(size=300))
    assert same(result, fr.estimate(g, INPUTS, Scatter(size=300)))


MODEL = """
import fracrel, pathlib

def g(r, k):
    with open(pathlib.Path(__file__).with_name("starts"), "a") as file:
        file.write("x")
        if file.tell() in {down}:
            raise {error}("no licence")
    return r - k
"""
CASE = """
variables = { r = { dist = "normal", mean = 6, std = 1 }, k = 1 }
solver = { adapter = "python", function = "model.py:g" }
"""


def test_check_waits_too(tmp_path, capfd):
    (tmp_path / "model.py").write_text(MODEL.format(down=(1, 2), error="fracrel.Outage"))
    (tmp_path / "case.toml").write_text(CASE)
    assert main(["check", str(tmp_path / "case.toml")]) == 0
    assert "G = 5" in capfd.readouterr().out


@pytest.mark.parametrize("error", ["fracrel.Outage", "RuntimeError"])
def test_and_so_does_a_campaign(error, tmp_path):
    (tmp_path / "model.py").write_text(MODEL.format(down=(3, 4, 5, 6), error=error))
    campaign = 'campaign = { analysis = "deterministic", vary = { k = [1, 2, 3, 4, 5] } }'
    (tmp_path / "case.toml").write_text(CASE + campaign)
    assert main(["campaign", str(tmp_path / "case.toml"), "--out", str(tmp_path / "out")]) == 0
    assert count_runs(tmp_path / "out") == {"runs": 5, "signs": 0, "crashes": 0}


def test_a_run_is_repeated_with_its_inputs_in_their_order():
    orders = []

    def g(**x):
        orders.append(tuple(x))
        return np.nan if 8 < len(orders) < 12 else 1.0

    inputs = fr.Inputs({"s": fr.Normal(mean=1, std=1), "r": fr.Normal(mean=3, std=1)})
    fr.estimate(g, inputs, Scatter(size=12))
    assert len(orders) > 13 and set(orders) == {("s", "r")}
