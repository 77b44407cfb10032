"""Time and memory outside the solver for large solid decks: python benchmarks/solid_parts.py

The exact field of a straight crack stands in for the solver's, which would take far longer.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
from pages import table, write_section

from fracrel_adapters.calculix.decks.analysis import Analysis
from fracrel_adapters.calculix.decks.body import Body
from fracrel_adapters.calculix.decks.cards import read_cards
from fracrel_adapters.fem.fronts.solved import Solved
from fracrel_adapters.fem.fronts.stations import along_front
from fracrel_adapters.fem.model import Elastic
from fracrel_adapters.parts.solid.place import Place
from fracrel_adapters.parts.solid.survey import survey

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from solid_decks import Grid, alone


def cost(work: Callable[[], object]) -> str:
    """CPU seconds, and the peak of memory in a second run, which tracing slows."""
    start = time.process_time()
    work()
    seconds = time.process_time() - start
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{seconds:.2g} s, {peak / 1e6:.0f} MB"


def opened(grid: Grid) -> Solved:
    """Williams's field for K = 1, round a front along y with the ligament at x ≥ 0."""
    (x, _, z), steel = grid.points.T, Elastic()
    angle = np.arctan2(z, x)
    size = np.sqrt(np.hypot(x, z) / (2 * np.pi)) * (3 - 4 * steel.poisson - np.cos(angle))
    size *= (1 + steel.poisson) / steel.modulus
    moved = np.c_[size * np.cos(angle / 2), 0 * x, size * np.sin(angle / 2)]
    held = np.c_[x > np.inf, x < np.inf, (z == 0) & (x >= 0)]
    return Solved(grid.points, [grid.cells], [False], steel, moved, 0 * x, 0 * moved, {}, held, {})


def row(cells: int) -> list[str]:
    ticks = np.linspace(0, 1, cells + 1)
    grid = Grid("C3D10", [2 * ticks - 1, ticks, ticks])
    text, solved = grid.model("1, 1") + alone(), opened(grid)
    front = grid.where(lambda x, y, z: (x == 0) & (z == 0))
    stresses = np.ones((1, len(grid.points), 6))

    def surface_crack() -> None:
        place = Place(grid.points, [grid.cells], (0.3, 0.5, 0), (0, 0, 1), (1, 0, 0))
        survey(place, stresses, place.half_width(np.zeros(len(grid.points), dtype=bool)))

    return [
        f"{len(grid.points):,}",
        cost(lambda: Body(Analysis(read_cards("deck", {"deck": text})))),
        cost(surface_crack),
        cost(lambda: along_front(solved, front)),
    ]


def main() -> None:
    header = ["Nodes", "Reading the deck", "A surface crack's place and stress", "K along a front"]
    text = table(header, [row(cells) for cells in (14, 22, 30)])
    print(text)
    write_section("size", text)


if __name__ == "__main__":
    main()
