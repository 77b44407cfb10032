"""Studies in real processes, from scripts with no main guard, ended by real signals."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest
from stub_methods import INPUTS, Walk, margin

from fracrel import FracrelError
from fracrel.store.database import Store
from fracrel.store.records import count_runs, read_studies
from fracrel.study.estimation import estimate, run_study
from fracrel.study.runner import Runner

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

SCRIPT = """
import os, subprocess, time
from stub_methods import INPUTS, Walk
from fracrel import estimate

def g(r, s):
    with open("begun", "a") as log:
        print(repr(r), file=log)
    if os.path.exists("hang") and len(open("begun").readlines()) > 5:
        child = subprocess.Popen(["sleep", "600"])
        try:
            with open("children", "a") as log:
                print(child.pid, file=log)
            child.wait()
        finally:
            if os.environ["WORKERS"] == "1":  # A worker must end it unaided.
                child.kill()
    time.sleep(0.005)
    return r - s

workers = int(os.environ["WORKERS"])
print(repr(estimate(g, INPUTS, Walk(steps=120), store="study", workers=workers).pf))
"""


@contextmanager
def study(folder, workers):
    (folder / "script.py").write_text(SCRIPT)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "WORKERS": str(workers)}
    with subprocess.Popen(
        [sys.executable, "script.py"],
        cwd=folder,
        env=environment,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def lines(file):
    return file.read_text().split() if file.exists() else []


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.003)


def has_ended(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("workers", [1, 2])
def test_sigkills_lose_and_repeat_no_finished_run(workers, tmp_path):
    begun, finished = tmp_path / "begun", []
    for more in (7, 19):
        target = len(lines(begun)) + more
        with study(tmp_path, workers) as process:
            wait_until(lambda target=target: len(lines(begun)) >= target)
            process.kill()
            process.communicate()
        with Store(tmp_path / "study", write=False) as store:
            finished.append(({repr(run.x["r"]) for run in store.runs()}, len(lines(begun))))
        assert read_studies(tmp_path / "study")[0].state == "interrupted"
    with study(tmp_path, workers) as process:
        pf = float(process.communicate()[0])
    with Runner() as runner:
        whole = run_study(runner, margin, INPUTS, Walk(steps=120), batch=workers)
    assert pf == whole.pf
    assert all(stored.isdisjoint(lines(begun)[at:]) for stored, at in finished)
    assert whole.calls <= len(lines(begun)) <= whole.calls + 2 * workers


@pytest.mark.parametrize(
    ("name", "workers"), [("SIGINT", 2), ("SIGTERM", 1), ("SIGTERM", 2), ("SIGKILL", 2)]
)
def test_a_signal_ends_the_solvers_and_keeps_finished_runs(name, workers, tmp_path):
    (tmp_path / "hang").touch()
    with study(tmp_path, workers) as process:
        wait_until(lambda: len(lines(tmp_path / "children")) == workers)
        assert read_studies(tmp_path / "study")[0].state == "running"
        with pytest.raises(FracrelError, match=f"in use by another process .pid {process.pid}"):
            estimate(margin, INPUTS, Walk(), store=tmp_path / "study")
        process.send_signal(getattr(signal, name))
        errors = process.communicate()[1]
    assert name == "SIGKILL" or "run the same command to resume" in errors
    wait_until(lambda: all(map(has_ended, lines(tmp_path / "children"))))
    assert count_runs(tmp_path / "study") == {"runs": 5, "signs": 0, "crashes": 0}
