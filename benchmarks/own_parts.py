"""A crack in a plane deck: python benchmarks/own_parts.py [disk] [scaling]"""

import math
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest.mock import patch

import numpy as np
from pages import table, write_section

from fracrel.case import load_case
from fracrel.plugins import shipped_cases
from fracrel_adapters.calculix.program import Run
from fracrel_adapters.parts import stored

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from plane_decks import DISK_K, DISK_SIZES, disk, in_deck, k_of


def shipped_disk() -> None:
    """From the case file to pf, twice in one folder."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for label in "First study", "Second study":
            stored._slot.cache_clear()
            with patch.object(Run, "solve", autospec=True, side_effect=Run.solve) as solve:
                before = sum(os.times()[:4])
                case = load_case(shipped_cases()["rotating-disk"], folder)
                case.run()
            rows.append([label, solve.call_count, f"{sum(os.times()[:4]) - before:.1f}"])
        with patch("fracrel_adapters.parts.stored.study_folder", return_value=Path(folder)):
            error = np.abs(k_of(case.solver, DISK_SIZES) / DISK_K - 1).max()
    text = table(["The shipped disk", "Solver runs", "CPU seconds, with the solver's"], rows)
    accuracy = (
        f"Its K is within {error:.2%} of distributed dislocations, for each step at 0.5 to 50 mm."
    )
    write_section("disk", f"{text}\n\n{accuracy}")


def _stand_in(run: Run, deck: str) -> None:
    """Writes files as large as CalculiX's, of made-up results. Its own time is not counted."""
    run.folder.write(f"{run.name}.inp", deck)
    start = time.process_time()
    if "FRACREL_FACES" in deck:
        listed = deck.partition("NSET=FRACREL_FACES\n")[2].partition("*")[0]
        rows = "".join(
            f"{n:>10} 0.0E+00 0.0E+00 0.0E+00\n" for n in listed.replace(",", " ").split()
        )
        head = "\n displacements (vx,vy,vz) for set FRACREL_FACES and time  0.{}E+01\n\n"
        text, ending = "".join(head.format(step) + rows for step in (1, 2)), "dat"
    else:
        nodes = _nodes_in(deck)
        rows = "".join(f" -1{n:10}{' 1.00000E+02' * 6}\n" for n in range(1, nodes + 1))
        head = "    1PSTEP{:26}{:12}{:12}\n  100CL  101 1.000000000{:12}{:22}{:5}\n -4  STRESS\n"
        blocks = (head.format(n, 1, n, nodes, 0, n) + rows + " -3\n" for n in (1, 2, 3))
        text, ending = "".join(blocks) + " 9999\n", "frd"
    (run.folder.path / f"{run.name}.{ending}").write_text(text)
    _stand_in.seconds += time.process_time() - start


def scaling() -> None:
    """All that fracrel does for a table of 11 sizes, on ever finer meshes of the disk."""
    rows = []
    # A process for each piece of work, so that each has its own peak of memory.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
        for nodes in 12_500, 50_000, 200_000:
            across = round(math.sqrt(nodes / 12))
            text = fresh.submit(disk, "CPS8", 4 * across, across).result()
            seconds, peak = fresh.submit(_table_without_solver, text).result()
            rows.append([f"{_nodes_in(text):,}", f"{seconds:.1f}", f"{peak / 1024:.0f}"])
    write_section("scaling", table(["Nodes", "CPU seconds", "Peak memory, MiB"], rows))


def _table_without_solver(text: str) -> tuple[float, int]:
    _stand_in.seconds = 0.0
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.object(Run, "solve", _stand_in),
        patch("fracrel_adapters.parts.plane.table.TOLERANCE", math.inf),
    ):
        start = time.process_time()
        k_of(in_deck(Path(folder), text, [1, 1, 1], mouth=[25, 0]), [1.0])
        seconds = time.process_time() - start - _stand_in.seconds
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _nodes_in(deck: str) -> int:
    return deck.partition("*ELEMENT")[0].count("\n") - 1


if __name__ == "__main__":
    parts = {"disk": shipped_disk, "scaling": scaling}
    for name in sys.argv[1:] or parts:
        parts[name]()
