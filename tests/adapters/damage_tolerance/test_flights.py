"""Risk for each flight in whole studies, against a lattice of sizes that follows growth exactly."""

from importlib.resources import files

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fracrel as fr
from fracrel.case import load_case
from fracrel.errors import InputError
from fracrel_adapters.damage_tolerance import DamageTolerance

STEP = 2e-7 * 100**2 * np.pi  # of ln a in a flight
A = 1e-6 * np.exp(STEP * np.arange(2600))
POD = {"pod": "lognormal", "a50": 1e-3, "a90": 2.5e-3, "coverage": 0.9}
FOUND = 0.9 * stats.lognorm(np.log(2.5) / stats.norm.ppf(0.9), scale=1e-3).cdf(A)
VARIABLES = {
    "a0": fr.LogNormal(median=2e-4, sigma=0.6),
    "peak": fr.Gumbel(location=120, scale=10),
    "mended": fr.LogNormal(median=5e-4, sigma=0.5),
}
CASE = {
    "target_life": 600,
    "geometry": {"kind": "centre", "a": "a0"},
    "loading": {"stress": 100, "ratio": 0},
    "growth": {"law": "paris", "c": 2e-7, "m": 2},
    "assessment": {"curve": "toughness", "toughness": 35},
    "peak": {"stress": "peak"},
    "repair": {"a": "mended"},
    "inspections": [POD | {"at": 120, "every": 120, "count": 4}],
}
TIMES = (120, 240, 360, 480)


def study(tolerance=0.2, variables=VARIABLES, correlation=None, **changes):
    solver, inputs = DamageTolerance(**CASE | changes), fr.Inputs(variables, correlation)
    return fr.estimate(solver, inputs, tolerance=tolerance)


def lognormal(median, sigma):
    density = stats.norm.pdf(np.log(A / median) / sigma)
    return density / density.sum()


def lattice(times=TIMES, repair=True, peak=True, mortal=True, seen=None, age=0):
    """By flight: the risks, and the chance of being in service. `seen` weighs parts at findings."""
    strength = 35 / np.sqrt(np.pi * A)
    hazard = np.where(strength <= 100, 1, peak * stats.gumbel_r(120, 10).sf(strength))
    mass, failed, rows = lognormal(2e-4, 0.6), 0.0, {}
    for flight in range(1, 601):
        mass = np.append(0, mass[:-1])
        failed += mass @ hazard
        row = rows[flight] = {"single": mass @ hazard / mass.sum(), "cumulative": failed}
        mass = mass * (1 - mortal * hazard)
        if flight in times and flight > age:
            row["found"] = mass @ FOUND
            mass = mass * (1 - FOUND) + repair * row["found"] * lognormal(5e-4, 0.5)
        mass = (seen or {}).get(flight, lambda same: same)(mass)
        if flight == age:
            mass, failed = mass / mass.sum(), 0.0
        row["flying"] = mass.sum()
    return rows


def holds(cell, truth):
    return cell["interval"][0] <= truth <= cell["interval"][1] and cell["converged"]


def agrees(table, mortal, lincoln=None):
    for row in table["rows"]:
        exact = mortal[row["flight"]]
        truths = {**exact, "conditional": exact["single"]}
        truths["Lincoln"] = lincoln and lincoln[row["flight"]]["single"]
        for kind in row.keys() - {"flight", "inspect"}:
            assert holds(row[kind], truths[kind]), (row["flight"], kind, row[kind], truths[kind])


@pytest.fixture(scope="module")
def repaired():
    sized = {"after": 240, "size": 2e-3, "std": 3e-4}
    updates = [
        {"name": "clean", "findings": [{"after": n, "found": "nothing"} for n in (120, 240)]},
        {"name": "left", "findings": [sized], "survived": 300},
        {"name": "mended", "findings": [{"after": 240, "found": "crack", "repaired": True}]},
    ]
    fleet = {"ages": [0, 240, 400], "counts": [5, 20, 3], "ahead": 200}
    return study(risk={"limit": 1e-6, "updates": updates, "fleet": fleet})


def test_every_curve_holds_with_repeated_repairs(repaired):
    agrees(repaired.estimates["risk"], lattice(), lattice(mortal=False))
    agrees(repaired.estimates["risk without inspections"], lattice(()), lattice((), mortal=False))
    assert repaired.pf == approx(lattice()[600]["cumulative"], 0.15)
    assert repaired.variants["without inspections"].pf == approx(
        lattice(())[600]["cumulative"], 0.15
    )


def test_a_record_updates_the_risk(repaired):
    missed, sized = 1 - FOUND, FOUND * stats.norm.pdf(A, 2e-3, 3e-4)
    records = {
        "clean": (dict.fromkeys((120, 240), lambda mass: mass * missed), 240),
        "left": ({240: lambda mass: mass * sized}, 300),
        "mended": ({240: lambda _: lognormal(5e-4, 0.5)}, 240),
    }
    for name, (seen, age) in records.items():
        agrees(repaired.estimates[f"update {name}"], lattice(seen=seen, age=age))


def test_a_fleets_failures_are_those_of_its_parts_in_service(repaired):
    rows = lattice() | {0: {"cumulative": 0, "flying": 1}}
    expected = sum(
        count * (rows[age + 200]["cumulative"] - rows[age]["cumulative"]) / rows[age]["flying"]
        for age, count in ((0, 5), (240, 20), (400, 3))
    )
    assert holds(repaired.estimates["fleet"]["rows"][-1]["failures"], expected)


def test_the_result_names_the_peak_and_draws_the_limit(repaired):
    assert repaired.model["peak load"].startswith("drawn afresh each flight (gumbel, in MPa")
    assert "peak" not in repaired.importance
    chart = next(each for each in repaired.charts if "single flight" in each.title)
    assert chart.series[-1].y == (1e-6, 1e-6)


def test_with_no_peak_and_no_repair_growth_fails_parts_and_inspections_remove_them():
    result = study(peak=None, repair=None, risk={})
    exact = (lattice(repair=False, peak=False, mortal=mortal) for mortal in (True, False))
    agrees(result.estimates["risk"], *exact)


def test_a_plan_keeps_the_risk_just_under_the_limit():
    result = study(inspections=[], risk={"limit": 2e-5, "plan": POD})
    times = [row["flight"] for row in result.estimates["plan"]["rows"] if row["inspect"] == "yes"]
    exact = lattice(times)
    assert max(row["single"] for row in exact.values()) < 2.1e-5 and len(times) > 2
    assert min(exact[flight]["single"] for flight in times) > 1.3e-5 and not result.warnings


def test_a_plan_that_cannot_be_made_is_a_warning():
    blind = POD | {"coverage": 0.0}
    result = study(0.5, inspections=[], repair=None, risk={"limit": 1e-6, "plan": blind})
    assert any("No plan was found" in warning for warning in result.warnings)


def test_a_random_limit_is_said_to_be_drawn_once_and_a_late_inspection_is_told():
    loading = {"stress": 100, "ratio": 0, "limit": {"stress": "peak"}}
    result = study(peak=None, repair=None, loading=loading, inspections=[POD | {"at": 700}])
    assert "drawn once" in result.model["limit load"] and "limit load" in result.estimates
    assert any("after the target life" in warning for warning in result.warnings)


def test_failures_by_peaks_beyond_their_data_are_told():
    peak = fr.Exceedance(values=[80, 100], exceedances=[100, 10], periods=100)
    result = study(0.5, VARIABLES | {"peak": peak}, inspections=[])
    assert any("above the highest in their data" in warning for warning in result.warnings)


def record(**finding):
    return {"risk": {"updates": [{"findings": [{"after": 120, **finding}]}]}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"peak": {"stress": 150}}, "name a random variable"),
        ({"peak": {"bending": "peak"}}, "no positive bending"),
        ({"loading": {"stress": "peak", "ratio": 0}}, "a variable of its own"),
        ({"risk": {"period": "year"}}, "cycles in one year"),
        ({"risk": {"cycles": 100}}, "1.2 flights"),
        ({"risk": {"plan": POD}}, "needs a limit"),
        ({"risk": {"limit": 1.5}}, "risk.limit"),
        ({"integration": "cycles"}, "cannot go with"),
        ({"repair": {"a": 1e-3, "redraw": ["a1"]}}, "no random variable 'a1'"),
        ({"correlation": {("a0", "mended"): 0.5}}, "add 'a0' to redraw"),
        (record(after=100, found="nothing"), "no inspection follows flight 100"),
        (record(size=2e-3), "error of measuring"),
        (record(size=2.0, sigma=0.1) | {"tolerance": 0.9, "repair": None}, "impossible"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        study(**changes)


def test_the_shipped_case_holds_its_figures_by_quadrature(tmp_path):
    result = load_case(files("fracrel_adapters.cases") / "flight-risk.toml", tmp_path).run()
    rows = {
        (name, row.get("flight")): row
        for name, table in result.estimates.items()
        for row in table["rows"]
    }
    bare = "risk without inspections"
    for key, truths in {
        ("risk", 4000): (4.651e-8, 1.222e-8, 5.452e-6, 0.3351),
        ("risk", 4001): (2.373e-9, 6.446e-10),
        ("risk", 8000): (1.529e-5, 1.318e-6, 7.754e-4, 0.6609),
        ("risk", 8001): (7.694e-7, 6.807e-8),
        ("risk", 12000): (6.482e-4, 1.247e-5, 1.204e-2),
        (bare, 8000): (2.273e-4, 1.019e-5, 7.414e-3),
        (bare, 12000): (5.319e-2, 2.654e-4, 0.3251),
    }.items():
        for kind, truth in zip(
            ("Lincoln", "conditional", "cumulative", "found"), truths, strict=False
        ):
            assert holds(rows[key][kind], truth)
    updates = {"not inspected": 7.409e-3, "nothing found": 1.155e-3, "crack left": 1.564e-2}
    assert all(holds(rows[f"update {n}", 8000]["cumulative"], pf) for n, pf in updates.items())
    assert result.converged and not result.warnings
