"""Run `active` on every problem, with OpenTURNS and Pystra beside it; write their tables.

    python benchmarks/active.py --peer-python python3.12

Each finished study is kept in benchmarks/.cache/, so the command resumes and can be run in parts.
"""

import argparse
import hashlib
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
from active_tables import COMPARED, EVERY, PEERS, sections
from pages import write_section
from peers import CPU_SECONDS
from problems import PROBLEMS, REFERENCE

HERE = Path(__file__).resolve().parent
CACHE = HERE / ".cache"
MODES = ("values", "sign", "tight", "minus-one")
REQUIREMENTS = ("pystra[al]==2.0.*", "openturns==1.28.*", "psutil")
ONE_THREAD = os.environ | {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
FEW_SEEDS = {"tight": 5, "minus-one": 3}


class Rows:
    """The finished studies, by tool, problem, mode and seed. A later row replaces an earlier."""

    def __init__(self, path: Path) -> None:
        self.path, self.rows, self._lock = path, {}, threading.Lock()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        for line in path.read_text(encoding="utf-8").splitlines():
            if line.endswith("}"):
                self._keep(json.loads(line))

    def _keep(self, row: dict) -> None:
        self.rows[row["tool"], row["problem"], row["mode"], row["seed"]] = row

    def add(self, row: dict) -> None:
        with self._lock, self.path.open("a", encoding="utf-8") as file:
            file.write(f"\n{json.dumps(row)}")
            self._keep(row)
            outcome = row.get("error") or (
                f"{row['calls']} calls, {row['pf'] / EVERY[row['problem']].pf - 1:+.1%}, "
                f"{row['seconds']:.1f} s{'' if row['converged'] else ', not converged'}"
            )
            print(*(row[key] for key in ("tool", "problem", "mode", "seed")), outcome, flush=True)


def code_stamp() -> str:
    """Changes with the source that decides where `active` runs the solver."""
    folders = ("active", "surrogates", "sampling")
    methods = HERE.parent / "fracrel" / "methods"
    files = sorted(file for name in folders for file in (methods / name).rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def ours(name: str, mode: str, seeds: list[int]) -> Iterator[dict]:
    command = [sys.executable, HERE / "active_study.py", json.dumps([name, mode, seeds])]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=ONE_THREAD) as child:
        yield from map(json.loads, child.stdout)
    if child.returncode:
        raise SystemExit(f"{name} ({mode}) ended with status {child.returncode}")


def theirs(python: Path, tool: str, name: str, mode: str, seeds: list[int]) -> Iterator[dict]:
    dimension, g = PROBLEMS[name].load()
    for seed in seeds:
        task = json.dumps([tool, dimension, PROBLEMS[name].pf < 1e-3, seed])
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([python, HERE / "peers.py", task], env=ONE_THREAD, **pipes) as child:
            for message in map(json.loads, child.stdout):
                if isinstance(message, dict):
                    yield message | {"seed": seed}
                    continue
                values = g(np.array(message))
                values = np.where(values > 0, values, -1) if mode == "minus-one" else values
                print(json.dumps(values.tolist()), file=child.stdin, flush=True)
        if sys.platform != "win32" and child.returncode == -signal.SIGPROF:
            yield {"seed": seed, "error": "out of time", "seconds": CPU_SECONDS, "megabytes": 0}
        elif child.returncode:
            raise SystemExit(f"{tool} on {name} ended with status {child.returncode}")


def peer_environment(python: str) -> Path:
    """The interpreter of an environment for the peers alone: Pystra is under the GPL."""
    home = CACHE / "peers"
    inner = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (home / "ready").exists():
        try:
            subprocess.run(
                [python, "-c", "import sys; exit(sys.version_info < (3, 12))"], check=True
            )
        except (OSError, subprocess.CalledProcessError):
            raise SystemExit(
                f"Pystra needs Python 3.12 or later, which {python} is not; "
                "name one with --peer-python, or pass --no-peers"
            ) from None
        subprocess.run([python, "-m", "venv", "--clear", home], check=True)
        subprocess.run([inner, "-m", "pip", "install", "--quiet", *REQUIREMENTS], check=True)
        (home / "ready").touch()
    return inner


def plan(options: argparse.Namespace) -> Iterator[tuple[str, str, str, range]]:
    """Every tool, problem and mode that the options select, with its seeds."""
    for tool in options.tools:
        for name in options.problems:
            for mode in options.modes:
                compared = name in COMPARED and mode in ("values", "minus-one")
                if not compared and (tool != "fracrel" or mode == "minus-one"):
                    continue
                if mode == "sign" and name not in PROBLEMS:
                    continue
                if mode != "tight" or EVERY[name] in REFERENCE:
                    most = FEW_SEEDS.get(mode if tool == "fracrel" else "minus-one", options.seeds)
                    yield tool, name, mode, range(min(options.seeds, most))


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--only", nargs="+", default=["*"], metavar="NAME", help="problems; * is a wildcard")
    add("--modes", nargs="+", default=MODES, choices=MODES, help="tight is tolerance=0.02")
    add("--tools", nargs="+", default=["fracrel", *PEERS], choices=["fracrel", *PEERS])
    add("--no-peers", dest="tools", action="store_const", const=["fracrel"])
    add("--seeds", type=int, default=20, help="0 only writes the tables")
    add("--jobs", type=int, default=1, help="studies at once")
    add("--fresh", action="store_true", help="repeat the studies run with other source code")
    add("--peer-python", default=sys.executable, metavar="PYTHON", help="3.12 or later")
    add("--rows", type=Path, default=CACHE / "active.jsonl", help="the file of finished studies")
    add("--print", action="store_true", help="print the tables, and leave docs/ alone")
    options = parser.parse_args()
    for pattern in options.only:
        if not any(fnmatch(name, pattern) for name in EVERY):
            parser.error(f"no problem is called {pattern}; choose from {', '.join(EVERY)}")
    options.problems = [name for name in EVERY if any(fnmatch(name, p) for p in options.only)]
    return options


def main() -> None:
    options, stamp = parse(), code_stamp()
    kept = Rows(options.rows)

    def stale(row: dict) -> bool:
        return row["tool"] == "fracrel" and row["code"] != stamp

    def wanted(*key) -> bool:
        return key not in kept.rows or (options.fresh and stale(kept.rows[key]))

    tasks = [
        (*task, missing)
        for *task, seeds in plan(options)
        if (missing := [seed for seed in seeds if wanted(*task, seed)])
    ]
    if any(task[0] in PEERS for task in tasks):
        python = peer_environment(options.peer_python)

    def run(task: tuple) -> None:
        tool, name, mode, _ = task
        for row in ours(*task[1:]) if tool == "fracrel" else theirs(python, *task):
            kept.add(row | {"tool": tool, "problem": name, "mode": mode, "code": stamp})

    with ThreadPoolExecutor(options.jobs) as pool:
        list(pool.map(run, tasks))
    for name, text in sections(list(kept.rows.values())).items():
        if options.print:
            print(f"\n{text}")
        else:
            write_section(name, text)
    if old := sum(map(stale, kept.rows.values())):
        print(f"{old} studies in the tables were run with other source code; --fresh repeats them")


if __name__ == "__main__":
    main()
