"""What workers and shared runs save a campaign: `python benchmarks/campaigns.py`."""

import tempfile
import time
from functools import cache

import numpy as np
from pages import table
from scipy.optimize import brentq
from scipy.special import ndtr
from targets import measure

from fracrel import Inputs, Result, campaign, load_case, search
from fracrel.plugins import shipped_cases

SPEED_UP, SHARE = 7, 0.4


def sleeper(k: float) -> float:
    time.sleep(1)
    return k


def parallel(_: int) -> tuple[str, bool]:
    """A deterministic campaign from its call to its saved table, the workers' start included."""
    count, seconds = 128, {}
    for size in (1, 8):
        with tempfile.TemporaryDirectory() as store:
            start = time.perf_counter()
            options = {"analysis": "deterministic", "workers": size, "store": store}
            found = campaign(sleeper, Inputs({"k": 0}), vary={"k": range(count)}, **options)
            seconds[size] = time.perf_counter() - start
        assert [row["g"] for row in found.rows] == list(range(count))
    gain = seconds[1] / seconds[8]
    row = [count, f"{seconds[1]:.1f} s", f"{seconds[8]:.1f} s", f"{gain:.1f}"]
    return table(["Points", "1 worker", "8 workers", "Times sooner"], [row]), gain >= SPEED_UP


@cache
def _critical_stresses() -> tuple[np.ndarray, np.ndarray]:
    """By bisection, at quadrature nodes over the crack size; and the nodes' weights."""
    solver = load_case(shipped_cases()["through-crack"]).solver
    nodes, weights = np.polynomial.legendre.leggauss(200)
    c, low, high = 0.55 + 0.45 * nodes, np.full(200, 30.0), np.full(200, 300.0)
    for _ in range(40):
        middle = (low + high) / 2
        safe = solver.run_many({"c": c, "s": middle}).g > 0
        low, high = np.where(safe, middle, low), np.where(safe, high, middle)
    return low, weights / 2


def true_pf(mean: float) -> float:
    critical, weights = _critical_stresses()
    return float(weights @ ndtr((mean - critical) / 5.25))


def sweep(seeds: int) -> tuple[str, bool]:
    """The shipped sweep, beside a separate study at each of its points."""
    case = load_case(shipped_cases()["through-crack-sweep"])
    results: dict[str, list[tuple[float, Result]]] = {"Separate studies": [], "One campaign": []}
    for seed in range(seeds):
        found = campaign(case, seed=seed)
        for row, result in zip(found.rows, found.results, strict=True):
            alone = case.changed({"variables.s.mean": f"{row['s.mean']} MPa"}).run(seed=seed)
            results["Separate studies"].append((true_pf(row["s.mean"]), alone))
            results["One campaign"].append((true_pf(row["s.mean"]), result))
    calls = {way: sum(r.new_calls for _, r in pairs) / seeds for way, pairs in results.items()}
    rows = []
    for way, pairs in results.items():
        errors = [abs(result.pf / true - 1) for true, result in pairs]
        covered = sum(r.interval[0] <= true <= r.interval[1] for true, r in pairs)
        share = f"{calls[way]:.0f} ({calls[way] / calls['Separate studies']:.0%})"
        rows.append(
            [
                way,
                share,
                f"{np.median(errors):.1%}",
                f"{max(errors):.1%}",
                f"{covered} of {len(pairs)}",
            ]
        )
    header = [f"{seeds} seeds", "Calls for 10 points", "Median error", "Worst error", "Covered"]
    return table(header, rows), calls["One campaign"] <= SHARE * calls["Separate studies"]


def allowable(seeds: int) -> tuple[str, bool]:
    """The shipped search for the mean stress at which pf is 1e-6."""
    true = brentq(lambda mean: np.log(true_pf(mean) / 1e-6), 40, 80)
    found = [search(shipped_cases()["through-crack-allowable"], seed=seed) for seed in range(seeds)]
    row = [
        f"{true:.3f} MPa",
        f"{max(abs(each.value - true) for each in found):.3f} MPa",
        f"{np.median([np.ptp(each.interval) / 2 for each in found]):.3f} MPa",
        f"{sum(each.interval[0] <= true <= each.interval[1] for each in found)} of {seeds}",
        f"{np.median([len(each.trials) for each in found]):g}",
        f"{np.median([each.new_calls for each in found]):g}",
    ]
    header = ["True value", "Worst error", "Half-width", "Covered", "Trials", "Calls"]
    return table(header, [row]), all(each.converged for each in found)


if __name__ == "__main__":
    measure(__doc__, (parallel, sweep, allowable), seeds=5)
