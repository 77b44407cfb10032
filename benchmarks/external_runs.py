"""What fracrel adds to each run of an outside program: `python benchmarks/external_runs.py`."""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

from pages import table, write_section

from fracrel import Inputs, Normal, estimate
from fracrel_adapters.command import Command

RUNS = 300
TARGET = 30  # milliseconds
DECK = """MARGIN = {{ r - s }}
{% for node in range(nodes) %}
{{ node }}, {{ node * r }}, {{ node * s }}
{% endfor %}
"""


def each_run(work: Callable[[], int]) -> tuple[float, float]:
    """Milliseconds of wall time and of processor time, children included, for one of its runs."""
    wall, processor = time.perf_counter(), sum(os.times()[:4])
    runs = work()
    return 1e3 * (time.perf_counter() - wall) / runs, 1e3 * (sum(os.times()[:4]) - processor) / runs


def bare() -> int:
    for _ in range(RUNS):
        subprocess.run(["cat", "job.inp.j2"], stdout=subprocess.DEVNULL, check=True)
    return RUNS


def study(nodes: int, runs: int) -> int:
    solver = Command(
        command=["cat", "job.inp"],
        templates=["job.inp.j2"],
        files=["material.dat"],
        values={"nodes": nodes},
        timeout=60,
        outputs={"margin": r"MARGIN = (\S+)"},
        g="margin",
    )
    inputs = Inputs({"r": Normal(mean=2, std=1), "s": Normal(mean=1, std=1)})
    options = {"max_calls": runs, "tolerance": 1e-3, "store": f"study-{nodes}-{runs}"}
    result = estimate(solver, inputs, "monte-carlo", **options)
    assert result.crashes == 0
    return result.new_calls


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the table in the manual")
    write = parser.parse_args().write
    rows = []
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("job.inp.j2").write_text(DECK, encoding="utf-8")
        Path("material.dat").write_bytes(bytes(100_000))
        study(0, 20)  # Imports are paid once.
        own = each_run(bare)
        for nodes in (10, 1000):
            cost = each_run(lambda nodes=nodes: study(nodes, RUNS))
            rows.append([f"{nodes:,}", *(round(a - b, 1) for a, b in zip(cost, own, strict=True))])
    text = table(["Lines in the deck", "Wall time, ms", "Processor time, ms"], rows)
    print(text)
    if write:
        write_section("external-runs", text)
    if max(row[1] for row in rows) > TARGET:
        raise SystemExit(f"over the target of {TARGET} ms")


if __name__ == "__main__":
    main()
