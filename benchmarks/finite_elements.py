"""Measure the finite-element adapters, and write their tables in the manual.

python benchmarks/finite_elements.py [plane] [solid] [cost] [tables] [studies]
"""

import os
import sys
import time

import numpy as np
from pages import table, write_section

from fracrel.case import load_case
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.plugins import shipped_cases
from fracrel_adapters.calculix import Calculix
from fracrel_adapters.fracture.geometries import surface as newman_raju
from fracrel_adapters.scikit_fem import ScikitFem
from fracrel_adapters.sif import Sif

INPUTS = Inputs({"a": Normal(mean=0.3, std=0.01)})
SEEDS = range(3)


def cpu():
    """Seconds used so far, by this process and by the solvers that it has run."""
    return sum(os.times()[:4])


def bound(code, geometry, loading, **more):
    return code(geometry={"a": "a", **geometry}, loading=loading, toughness=1, **more).bind(INPUTS)


def factors(solver, a, output="K"):
    return np.array(solver.run({"a": a}).outputs[output]) / np.sqrt(np.pi * a)


def signed(share):
    return f"{100 * share:+.2f}".replace("-", "−")


def plane():
    shares = np.array([0.01, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8])
    edge, beam = {"kind": "edge", "width": 1}, {"kind": "bend-specimen", "width": 1, "thickness": 1}
    centre, pulled, bent = {"kind": "centre", "width": 2}, {"stress": 1}, {"bending": 1}

    def handbook(geometry, load):
        solver = Sif(geometry={"a": "a", **geometry}, loading=load, toughness=1)
        return solver.run_many({"a": shares}).outputs["K"] / np.sqrt(np.pi * shares)

    polynomial = handbook(edge | {"solution": "polynomial"}, bent)
    cracks = {
        "edge, tension": (edge, pulled, handbook(edge, pulled)),
        "edge, bending": (edge, bent, np.where(shares <= 0.6, polynomial, handbook(edge, bent))),
        "centre": (centre, pulled, handbook(centre | {"solution": "tada"}, pulled)),
        "bend specimen": (beam, {"force": 1}, handbook(beam, {"force": 1})),
    }
    rows, between_codes, on_refining = [], [], []
    for name, (geometry, loading, formula) in cracks.items():
        solvers = [bound(code, geometry, loading) for code in (Calculix, ScikitFem)]
        solvers.append(bound(ScikitFem, geometry, loading, refined=True))
        y, other, fine = (np.array([factors(s, a) for a in shares]) for s in solvers)
        rows.append([name, *map(signed, y / formula - 1)])
        between_codes.append(np.abs(other / y - 1).max())
        on_refining.append(np.abs(fine / other - 1).max())
    for span in (2.5, 8):
        meshes = [{**beam, "span": span}, {"force": 1}]
        solvers = [bound(ScikitFem, *meshes, refined=refined) for refined in (False, True)]
        for a in (0.01, 0.8):
            on_refining.append(abs(factors(solvers[1], a) / factors(solvers[0], a) - 1))
    return (
        table(["K against the formula, %, at a/W", *(f"{a:g}" for a in shares)], rows)
        + f"\n\nThat is CalculiX; scikit-fem is within {max(between_codes):.3%} of it. "
        f"The refined mesh moves K by at most {max(on_refining):.2%}."
    )


def solid():
    rows = []
    shapes = [(aspect, depth, None) for aspect in (0.4, 0.6, 1, 2) for depth in (0.05, 0.25, 0.5)]
    for aspect, a, share in [*shapes, (0.4, 0.5, 0.25), (1, 0.5, 0.25), (0.2, 0.5, None)]:
        c = a / aspect
        width = 2 * c / share if share else None
        geometry = {"kind": "surface", "c": c, "thickness": 1, "width": width}
        pulled = bound(Calculix, geometry, {"stress": 1}).run({"a": a}).outputs
        tension = np.array(pulled["K_front"]) / np.sqrt(np.pi * a)
        bending = factors(bound(Calculix, geometry, {"bending": 1}), a, "K_front")
        at = np.array(a), np.array(c), 1, (width or 1e6) / 2, np.radians(pulled["angle"])
        y = newman_raju.tension(*at)
        bent = y * newman_raju.bending_ratio(*at[:3], at[-1])
        off, off_bent = tension / y - 1, (bending - bent) / bent.max()
        cells = [signed(d[i]) for d in (off, off_bent) for i in (-1, 0, np.abs(d).argmax())]
        rows.append([aspect, a, share or "wide", *cells])
    places = ["deepest", "surface", "worst"]
    header = [
        "a/c",
        "a/t",
        "2c/W",
        *(f"{load}, {p}" for load in ("tension", "bending") for p in places),
    ]
    return table(header, rows)


def cost():
    surface = {"kind": "surface", "c": 0.6, "thickness": 1}
    truss = load_case(shipped_cases()["ten-bar-calculix"])
    medians = {name: float(v) for name, v in truss.inputs.to_physical(np.zeros(15)).items()}
    edge, x = {"kind": "edge", "width": 1}, {"a": 0.3}
    runs = {
        "own deck (ten-bar truss)": (truss.solver.bind(truss.inputs), medians),
        "2D, CalculiX": (bound(Calculix, edge, {"stress": 1}), x),
        "2D, scikit-fem": (bound(ScikitFem, edge, {"stress": 1}), x),
        "3D, tension": (bound(Calculix, surface, {"stress": 1}), x),
        "3D, with bending": (bound(Calculix, surface, {"stress": 1, "bending": 1}), x),
    }
    rows = []
    for name, (solver, x) in runs.items():
        solver.run(x)
        own, whole = time.process_time(), cpu()
        for _ in range(5):
            solver.run(x)
        own, whole = (time.process_time() - own) / 5, (cpu() - whole) / 5
        rows.append([name, f"{whole:.2f}", "" if "scikit" in name else f"{1e3 * own:.0f}"])
    return table(["Run", "CPU, s", "of which fracrel's own, ms"], rows)


def tables():
    """The estimate of the interpolation error, beside the error at other cracks."""
    rng, rows = np.random.default_rng(0), []
    for kind, sizes, (low, high) in [
        ("edge", {"width": 1}, (0.01, 0.8)),
        ("centre", {"width": 2}, (0.01, 0.8)),
        ("surface", {"thickness": 1}, (0.05, 0.8)),
    ]:
        misses = []
        for a, aspect in rng.uniform((low, 0.4), (high, 1.2), (10, 2)):
            shape = {**sizes, "aspect": aspect} if kind == "surface" else sizes
            tabulated = bound(Sif, {"kind": f"fem-{kind}", **shape}, {"stress": 1})
            solved = bound(Calculix, {"kind": kind, **shape}, {"stress": 1}).run({"a": a}).outputs
            guessed = tabulated.run({"a": a}).outputs
            misses += [abs(guessed[k] / solved[k] - 1) for k in ("K_a", "K_c") if k in solved] or [
                abs(guessed["K"] / solved["K"] - 1)
            ]
        words = tabulated.describe()["geometry"].rstrip(")").split()
        rows.append(
            [f"`fem-{kind}`", words[words.index("solves") - 1], words[-1], f"{max(misses):.2%}"]
        )
    return table(["Table", "Solves", "Estimated error", "Worst at ten random cracks"], rows)


def formula_at(name, design_point, solver):
    """How far the model's K is from the formula's at the design point, and the pf that implies."""
    case = load_case(shipped_cases()[name])
    formula, x = case.solver.bind(case.inputs), {**case.inputs.constants, **design_point}
    ratio = solver.run(x).outputs["K"] / formula.run(x).outputs["K"]
    u = np.random.default_rng(0).standard_normal((2_000_000, case.inputs.dimension))
    many = formula.run_many(case.inputs.to_physical(u))
    return ratio, np.mean(many.g + (1 - ratio) * many.outputs["K"] <= 0)


def studies():
    rows = []
    for name, twin, reference in [
        ("bend-specimen-calculix", "bend-specimen", 6.136e-2),
        ("bend-specimen-scikit-fem", "bend-specimen", 6.136e-2),
        ("static-surface-crack-calculix", "static-surface-crack", 5.133e-3),
        ("ten-bar-calculix", None, 6.83e-2),
        ("through-crack-calculix", None, 2.346e-9),
    ]:
        case, start = load_case(shipped_cases()[name]), cpu()
        results = [case.run(seed=seed, store=None) for seed in SEEDS]
        seconds = (cpu() - start) / len(SEEDS)
        pf = np.median([result.pf for result in results])
        calls = sorted(result.calls for result in results)
        explained = ["", ""]
        if twin:
            ratio, scaled = formula_at(
                twin, results[0].design_points[0], case.solver.bind(case.inputs)
            )
            explained = [signed(ratio - 1), f"{scaled:.2e}"]
        assert all(result.converged and not result.crashes for result in results), name
        spent = [f"{calls[0]}–{calls[-1]}", f"{seconds:.0f}"]
        rows.append([name, *spent, f"{pf:.2e}", f"{reference:.2e}", *explained])
    header = ["Case", "Calls", "CPU, s", "pf", "Formula's pf", "K against the formula, %"]
    return table([*header, "Formula's pf with K so scaled"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (plane, solid, cost, tables, studies)}
    if not set(sys.argv[1:]) <= parts.keys():
        raise SystemExit(__doc__)
    for name in sys.argv[1:] or parts:
        text = parts[name]()
        print(text, end="\n\n", flush=True)
        write_section(name, text)
