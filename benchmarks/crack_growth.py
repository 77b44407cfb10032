"""Speed and error of crack growth: python benchmarks/crack_growth.py [--write]

It runs beside damocles 0.2.0 (github.com/Krataios14/DAMOCLES), which must be importable:
pip install --no-deps --target peers damocles==0.2.0, then put that folder on PYTHONPATH.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from damocles import fracture, nasgro, newman_raju
from pages import table, write_section
from threadpoolctl import threadpool_limits

from fracrel.case import load_case
from fracrel_adapters.damage_tolerance import DamageTolerance

LIVES, CHECKED = 50_000, 200
PARTS = ("loaded-hole", "welded-cylinder")
PARIS = {"law": "paris", "c": 1e-11, "m": 3}
ALLOY = {"c": 6.35e-10, "n": 2.5, "p": 1, "q": 1, "kc": 35.16}
NASGRO = ALLOY | {"law": "nasgro", "dk0": 0.8, "cth_positive": 2.2, "alpha": 2, "smax_ratio": 0.3}
SURFACE = {"kind": "surface", "aspect": 0.5, "shape": "fixed", "thickness": 0.01, "width": 0.1}

# Our settings, then the same geometry, law and toughness for damocles, whose width is a half.
CASES = {
    "Paris, Y = 1": (
        {"geometry": {"kind": "centre", "a": "a"}, "growth": PARIS},
        (fracture.ThroughCrack(), fracture.ParisLaw(1e-11, 3), 50.0),
    ),
    "NASGRO law": (
        {"geometry": {"kind": "centre", "a": "a"}, "growth": NASGRO},
        (fracture.ThroughCrack(), nasgro.NasgroLaw(**ALLOY, dk1=0.8, cth_plus=2.2), 35.16),
    ),
    "Newman–Raju at a fixed a/c": (
        {"geometry": SURFACE | {"a": "a"}, "growth": PARIS, "final_size": 0.0098},
        (newman_raju.NewmanRajuSurfaceCrack(0.01, 0.05, 0.5), fracture.ParisLaw(1e-11, 3), 200.0),
    ),
}


def seconds(work, repeats=3):
    """The least CPU time of a few tries."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def beside_damocles(name, settings, model, x):
    """Lives a second and the largest error, which is against damocles on a very fine grid."""
    ours = DamageTolerance(
        target_life=1e5,
        loading={"stress": "s", "ratio": 0.1},
        assessment={"curve": "toughness", "toughness": model[-1]},
        **settings,
    )

    def theirs(count=LIVES, **options):
        grown = fracture.grow(x["a"][:count], 0.9 * x["s"][:count], *model, 0.1, **options)
        return grown.cycles_to_failure

    exact = theirs(CHECKED, n_grid=20_000)
    lives = ours.run_many(x).outputs["life"][:CHECKED], theirs(CHECKED)
    errors = [f"{np.abs(life / exact - 1).max():.1e}" for life in lives]
    times = seconds(lambda: ours.run_many(x)), seconds(theirs, 2)
    speeds = [f"{round(LIVES / spent, -2):,.0f}" for spent in times]
    return name, speeds[0], errors[0], speeds[1], errors[1], f"{times[1] / times[0]:.1f}"


def shipped(name):
    """Lives a second of a shipped case, at random samples of its inputs."""
    case = load_case(Path(__file__).parents[1] / "cases" / f"{name}.toml")
    x = case.inputs.to_physical(
        np.random.default_rng(0).normal(size=(LIVES, case.inputs.dimension))
    )
    return f"`{name}`", f"{round(LIVES / seconds(lambda: case.solver.run_many(x), 2), -2):,.0f}"


def one_life(name, loading, c, **settings):
    """The time of one run, after a first that loads the compiled loop."""
    solver = DamageTolerance(
        target_life=1e5,
        final_size=0.008,
        geometry=SURFACE | {"a": 0.001, "shape": "free"},
        growth=NASGRO | {"c": c},
        loading={"stress": 100} | loading,
        **settings,
    )
    cycles = solver.run({}).outputs["life"]
    return name, f"{cycles:.1e}", f"{seconds(lambda: solver.run({})):.3f}"


def main():
    rng = np.random.default_rng(0)
    x = {"a": rng.lognormal(np.log(1e-3), 0.3, LIVES), "s": rng.normal(110, 10, LIVES)}
    speeds = table(
        ["Case", "Lives a second", "Error", "damocles", "Its error", "Ratio"],
        [beside_damocles(name, *case, x) for name, case in CASES.items()],
    )
    parts = table(["Shipped case", "Lives a second"], [shipped(name) for name in PARTS])
    retarded = {"retardation": {"model": "willenborg", "shutoff": 3, "yield_strength": 450}}
    with tempfile.TemporaryDirectory() as folder:
        history = {"history": Path(folder, "history.txt")}
        np.savetxt(history["history"], rng.normal(0.6, 0.2, 300_000), "%.5f")
        rows = [
            one_life("Constant amplitude", {"ratio": 0.1}, 6e-10),
            one_life("Constant amplitude", {"ratio": 0.1}, 6e-16),
            one_life("History of 100,000 cycles", history, 6e-10),
            one_life("History of 100,000 cycles", history, 6e-16),
            one_life("The history, with Willenborg", history, 5e-10, **retarded),
        ]
    lives = table(["Load", "Cycles in the life", "Seconds"], rows)
    print(speeds, parts, lives, sep="\n\n")
    if "--write" in sys.argv:
        write_section("speeds", speeds)
        write_section("parts", parts)
        write_section("lives", lives)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
