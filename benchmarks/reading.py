"""Time to start the command line and to read long histories: python benchmarks/reading.py"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from pages import table, write_section

from fracrel.reading.tables import read_table

FORMS = {
    "Plain numbers": lambda block: block,
    "Decimal commas, CRLF": lambda block: block.replace(".", ",").replace("\n", "\r\n"),
    "With a column of text": lambda block: block.replace("\n", ",ok\n"),
}


def start_up(*arguments: str) -> float:
    """The median CPU seconds of a command."""
    seconds = []
    for _ in range(5):
        before = os.times()
        subprocess.run(
            [sys.executable, "-m", "fracrel", *arguments], check=True, capture_output=True
        )
        seconds.append(sum(os.times()[2:4]) - sum(before[2:4]))
    return statistics.median(seconds)


def reading(path: Path, block: str, points: int) -> float:
    """CPU seconds to read a history made of blocks of 10,000 points."""
    path.write_bytes(block.encode() * (points // 10_000))
    start = time.process_time()
    assert len(read_table(path).numbers(0)) == points
    return time.process_time() - start


def main() -> None:
    block = "".join(f"{x:.4f}\n" for x in np.random.default_rng(0).normal(100, 60, 10_000))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "history.txt")
        rows = [
            [name, *(f"{reading(path, form(block), 10**n):.2g} s" for n in (5, 6, 7))]
            for name, form in FORMS.items()
        ]
    text = table(["History", "1e5 points", "1e6 points", "1e7 points"], rows)
    print(text)
    write_section("reading", text)
    cases = Path(__file__).resolve().parents[1] / "cases"
    rows = [
        ["`fracrel --help`", f"{start_up('--help'):.2f} s"],
        [
            "`fracrel check`, bare numbers",
            f"{start_up('check', str(cases / 'benchmarks' / 'cubic.toml')):.2f} s",
        ],
        ["`fracrel check`, units", f"{start_up('check', str(cases / 'through-crack.toml')):.2f} s"],
    ]
    text = table(["Command", "CPU time"], rows)
    print(text)
    write_section("start-up", text)


if __name__ == "__main__":
    main()
