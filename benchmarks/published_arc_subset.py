"""`arc-subset` on the two damage-tolerance cases, over ten seeds, at its default options."""

import time
from statistics import median

from pages import table
from problems import PROBLEMS

from fracrel.case import load_case

SEEDS = range(10)
# The paper's calls and error on its like problem, then the most calls and error allowed here.
PAPER = {
    "through-crack": ("104, 1%", 110, 0.15),
    "surface-crack": ("480, 18%", 480, 0.25),
}


def row(name: str) -> list[str]:
    case, truth = load_case(PROBLEMS[name].case(sign_only=True)), PROBLEMS[name].pf
    results, seconds = [], []
    for seed in SEEDS:
        start = time.process_time()
        results.append(case.run(method="arc-subset", seed=seed))
        seconds.append(time.process_time() - start)
        print(name, seed, results[-1], flush=True)
    calls = [result.calls for result in results]
    errors = [abs(result.pf / truth - 1) for result in results]
    published, most_calls, most_error = PAPER[name]
    if median(calls) > most_calls or median(errors) > most_error:
        print(f"{name} misses its target of {most_calls} calls and {most_error:.0%}")
    return [
        name,
        published,
        f"{median(calls):.0f} ({min(calls)} to {max(calls)})",
        f"{median(result.transitions[-1].calls for result in results):.0f}",
        f"{median(errors):.1%} ({max(errors):.1%})",
        f"{sum(r.interval[0] <= truth <= r.interval[1] for r in results)} of {len(results)}",
        f"{sum(result.converged for result in results)} of {len(results)}",
        f"{median(seconds):.0f}",
    ]


def section() -> str:
    header = ["Case", "Paper: calls, error", "Calls: median (range)", "Of them, regression"]
    header += ["Error: median (worst)", "Interval holds", "Converged", "CPU s"]
    return table(header, map(row, PAPER))
