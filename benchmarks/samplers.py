"""How often the direct methods' intervals hold the truth; writes the manual's table.

python benchmarks/samplers.py
"""

import time
from statistics import median

from pages import table, write_section
from problems import PROBLEMS

from fracrel.case import load_case

SEEDS = {"auto": 6, "monte-carlo": 3, "subset": 3, "line": 3}
MAX_CALLS = 1_000_000


def row(method: str) -> list[str]:
    studies, seconds = [], []
    for problem in PROBLEMS.values():
        case = load_case(problem.case())
        # The fatigue cases would take most of the time.
        if not (case.solver.cheap and problem.has_values):
            continue
        if method == "monte-carlo" and problem.pf < 1e-3:
            continue
        for _ in range(SEEDS[method]):
            start = time.process_time()
            result = case.run(method=method, seed=len(studies), max_calls=MAX_CALLS, tolerance=0.1)
            seconds.append(time.process_time() - start)
            studies.append((result, problem.pf))
    errors = [abs(result.pf / pf - 1) for result, pf in studies if result.converged]
    held = sum(result.interval[0] <= pf <= result.interval[1] for result, pf in studies)
    return [
        f"`{method}`",
        f"{len(studies)}",
        f"{held / len(studies):.0%}",
        f"{len(errors)}",
        f"{median(errors):.1%} ({max(errors):.0%})",
        f"{median(result.calls for result, _ in studies):,.0f}",
        f"{median(seconds):.2f}",
    ]


if __name__ == "__main__":
    header = ["Method", "Studies", "Interval holds", "Converged"]
    header += ["Their error: median (worst)", "Median calls", "Median CPU s"]
    write_section("samplers", table(header, map(row, SEEDS)))
