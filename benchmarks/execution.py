"""Workers, kills and a large store: `python benchmarks/execution.py`."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from pages import table
from targets import measure

from fracrel.case import load_case
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.plugins import shipped_cases
from fracrel.store.database import Store
from fracrel.study.estimation import estimate
from fracrel.study.runner import Runner
from fracrel.workers.dispatch import Task

SPEED_UP, KILLS, GROWTH = 3.5, 50, 1.25
TRUE_PF = 1.514e-8

STUDY = """
import sys, time
from fracrel import Normal
from fracrel.inputs import Inputs
from fracrel import estimate

def g(r, s):
    with open("begun", "a") as log:
        print(repr((r, s)), file=log)
    time.sleep(0.002)
    return r - s

inputs = Inputs({"r": Normal(mean=6, std=1), "s": Normal(mean=1, std=1)})
result = estimate(g, inputs, "subset", max_calls=3000, store="study", workers=int(sys.argv[1]))
print(result.pf, result.calls)
"""


def workers(seeds: int) -> tuple[str, bool]:
    """`active` on oscillator-rare with a solver that takes 1 s, the workers' start included."""
    case = load_case(shipped_cases()["oscillator-rare"])

    def g(c1: float, c2: float, m: float, r: float, t1: float, f1: float) -> float:
        time.sleep(1)
        return float(3 * r - abs(2 * f1 / (c1 + c2) * np.sin(np.sqrt((c1 + c2) / m) * t1 / 2)))

    rows, seconds = [], {}
    for size in (1, 8):
        found = []
        for seed in range(seeds):
            with tempfile.TemporaryDirectory() as store:
                start = time.perf_counter()
                result = estimate(g, case.inputs, "active", seed=seed, workers=size, store=store)
                found.append((time.perf_counter() - start, result.calls, result.pf / TRUE_PF - 1))
        seconds[size], calls, error = np.median(np.abs(found), axis=0)
        gain = seconds[1] / seconds[size]
        rows.append([size, f"{seconds[size]:.1f} s", f"{calls:g}", f"{error:.1%}", f"{gain:.1f}"])
    header = ["Workers", f"Time (median of {seeds} seeds)", "Calls", "Error", "Times sooner"]
    return table(header, rows), gain >= SPEED_UP


def kills(_: int) -> tuple[str, bool]:
    """One study killed again and again, beside the same study left alone."""
    rng, rows, sound = np.random.default_rng(0), [], True
    for size in (1, 2):
        command = [sys.executable, "-c", STUDY, str(size)]
        with tempfile.TemporaryDirectory() as alone, tempfile.TemporaryDirectory() as folder:
            expected = subprocess.check_output(command, cwd=alone)
            moments = [_kill(command, Path(folder), rng) for _ in range(KILLS // 2)]
            same = subprocess.check_output(command, cwd=folder) == expected
            begun = _begun(Path(folder))
        # A run has finished, at the latest, when its worker begins another.
        lost = sum(max(0, len(set(begun[:at]) - stored) - size) for stored, at in moments)
        repeated = len({x for stored, at in moments for x in begun[at:] if x in stored})
        again = len(begun) - len(set(begun))
        rows.append([size, len(moments), len(set(begun)), lost, repeated, again, same])
        sound &= same and not lost and not repeated
    header = ["Workers", "Kills", "Runs", "Lost", "Repeated", "Cut short and redone", "Same answer"]
    return table(header, [[*row[:-1], "yes" if row[-1] else "NO"] for row in rows]), sound


def _kill(command: list[str], folder: Path, rng: np.random.Generator) -> tuple[set[str], int]:
    """Kill a study, and give its stored runs and how many runs had been begun by then."""
    before = len(_begun(folder))
    with subprocess.Popen(command, cwd=folder) as process:
        # One kill in five falls while the store is opened or replayed, and the rest among runs.
        early = rng.random() < 0.2
        while process.poll() is None and not (
            _holder(folder, process.pid) if early else len(_begun(folder)) > before
        ):
            time.sleep(0.005)
        time.sleep(rng.uniform(0, 0.1))
        assert process.poll() is None, "the study ended before it was killed"
        process.kill()
    time.sleep(0.3)  # For its workers to end.
    if not (folder / "study" / "runs.sqlite").exists():
        return set(), before
    with Store(folder / "study", write=False) as store:
        return {repr((run.x["r"], run.x["s"])) for run in store.runs()}, len(_begun(folder))


def _holder(folder: Path, pid: int) -> bool:
    file = folder / "study" / ".holder"
    return file.exists() and f"pid {pid} " in file.read_text()


def _begun(folder: Path) -> list[str]:
    return (folder / "begun").read_text().splitlines() if (folder / "begun").exists() else []


def store(_: int) -> tuple[str, bool]:
    """The CPU time of a run, each committed by itself, as the store grows."""
    inputs = Inputs({f"x{k}": Normal(mean=0, std=1) for k in range(6)})
    rng, rows, costs, timed = np.random.default_rng(0), [], [], 2000
    with tempfile.TemporaryDirectory() as folder:
        with Runner(folder) as runner:
            job = runner.prepare(lambda **x: sum(x.values()), inputs)

        def tasks(count: int) -> list[Task]:
            return [(job, x) for x in job.points(rng.standard_normal((count, 6)))]

        for size in (10_000, 30_000, 100_000):
            with Runner(folder) as runner, runner.store.transaction():
                runner.run(tasks(size - runner.store.query("SELECT count(*) FROM runs")[0][0]))
            start = time.process_time()
            with Runner(folder) as runner:
                opened, new = time.process_time() - start, tasks(timed)
                spent = []
                for _pass in ("new", "stored"):
                    start = time.process_time()
                    runner.run(new)
                    spent.append(time.process_time() - start)
            costs.append(spent[0])
            each = [f"{1000 * seconds / timed:.2f} ms" for seconds in spent]
            megabytes = Path(folder, "runs.sqlite").stat().st_size / 1e6
            rows.append([f"{size:,}", *each, f"{opened:.2f} s", f"{megabytes:.0f} MB"])
    header = ["Stored runs", "A new run", "A stored run", "Opening", "File"]
    return table(header, rows), costs[-1] <= GROWTH * costs[0]


if __name__ == "__main__":
    measure(__doc__, (workers, kills, store), seeds=3)
