"""The shipped cases, from their files to a failure probability."""

import numpy as np
import pytest
from crack_models import CASES
from pytest import approx

import fracrel.case
from fracrel.outcomes import FAILED


def load(name):
    return fracrel.case.load_case(CASES / f"{name}.toml")


def weighted_sample(case, count):
    """Runs round the design point, which a damped iteration finds, with their weights."""
    u = np.zeros(case.inputs.dimension)
    for _ in range(8):
        points = np.vstack([u, u + 1e-3 * np.eye(len(u))])
        g = case.solver.run_many(case.inputs.to_physical(points)).g
        slope = (g[1:] - g[0]) / 1e-3
        u = 0.3 * u + 0.7 * slope * (slope @ u - g[0]) / (slope @ slope)
    points = u + np.random.default_rng(0).normal(size=(count, len(u)))
    return case.solver.run_many(case.inputs.to_physical(points)), np.exp(u @ u / 2 - points @ u)


@pytest.mark.parametrize(
    ("c", "s", "g"), [(0.55, 52.5, 5.4078), (0.979525, 63, 3.2061), (0.979525, 78.75, 0.9825)]
)
def test_the_through_crack_has_its_margins(c, s, g):
    assert load("through-crack").solver.run({"c": c, "s": s}).g == approx(g, 1e-4)


def test_a_failed_run_gives_only_its_sign_unless_the_limit_state_is_the_life():
    x = {"c": 0.979525, "s": 81}
    failed = load("through-crack").solver.run(x)
    assert (failed.g, failed.outputs["mode"]) == (FAILED, "fracture")
    assert -0.01 < load("through-crack-life").solver.run(x).g < 0


def test_the_surface_crack_has_its_margin():
    case = load("surface-crack")
    assert case.solver.run(case.inputs.to_physical(np.zeros(9))).g == approx(1.3437, 1e-4)


@pytest.mark.parametrize(
    ("name", "pf"),
    [
        ("through-crack-life", 2.346e-9),
        ("surface-crack-life", 1.243e-7),
        ("bend-specimen", 6.136e-2),
        ("static-surface-crack", 5.133e-3),
    ],
)
def test_the_true_probabilities(name, pf):
    runs, weights = weighted_sample(load(name), 30_000)
    terms = weights * (runs.g <= 0)
    assert terms.std() / 30_000**0.5 < 0.04 * pf
    assert terms.mean() == approx(pf, abs=3 * terms.std() / 30_000**0.5)


@pytest.mark.parametrize("name", ["through-crack", "surface-crack"])
def test_the_two_limit_states_fail_together_even_far_out(name):
    margin, life = load(name), load(f"{name}-life")
    u = 5 * np.random.default_rng(0).normal(size=(2000, margin.inputs.dimension))
    first, second = (case.solver.run_many(case.inputs.to_physical(u)).g for case in (margin, life))
    assert not np.isnan([first, second]).any()
    assert np.array_equal(first <= 0, second <= 0) and (first <= 0).sum() > 50


def test_the_same_case_in_si_and_in_inch_ksi():
    """The shipped case is in inches. Here each number is converted, C with its exponent."""
    inches, mm, mpa = load("nasgro-hole"), 25.4, 6.894757293168
    k = mpa * 0.0254**0.5
    si = inches.changed(
        {
            "units": "mm-MPa",
            "variables.a0.mean": 0.02 * mm,
            "variables.s.mean": 13 * mpa,
            "variables.C.mean": 8e-9 * 0.0254 / k**3.2,
            "variables.dk1.mean": f"{1.22 * k} MPa√m",
            "solver.geometry.radius": 0.125 * mm,
            "solver.geometry.width": 12 * mm,
            "solver.loading.limit.stress": 35 * mpa,
            "solver.assessment.toughness": 74.3 * mpa * mm**0.5,
            "solver.assessment.yield_strength": 53 * mpa,
            "solver.assessment.tensile_strength": 66 * mpa,
            "solver.growth.rate_unit": "m/cycle",
            "solver.growth.k_unit": "MPa m^1/2",
            "solver.growth.sheet.toughness": f"{30 * k} MPa*m^0.5",
            "solver.growth.sheet.thickness": 0.1 * mm,
            "solver.growth.sheet.yield_strength": 53 * mpa,
        }
    )
    u = 2 * np.random.default_rng(0).normal(size=(50, 4))
    first, second = (case.solver.run_many(case.inputs.to_physical(u)).g for case in (inches, si))
    assert first == approx(second, abs=1e-8)
    first, second = (case.run(method="form").pf for case in (inches, si))
    assert 0 < first == approx(second, rel=1e-4, abs=0)


def test_a_random_coefficient_with_a_random_exponent_keeps_its_units():
    case = load("growth-with-inspection").changed(
        {
            "variables.m": {"dist": "normal", "mean": 3.5, "std": 0.1},
            "solver.growth.m": "m",
            "solver.inspections": [],
        }
    )
    x = case.inputs.to_physical(np.random.default_rng(0).normal(size=(100, 4)))
    power = 1 - x["m"] / 2
    exact = (20**power - x["a0"] ** power) / power / x["C"] / (x["s"] * np.pi**0.5) ** x["m"]
    assert case.solver.run_many(x).outputs["life"] == approx(exact, 1e-5)


def test_a_result_names_the_model_and_the_share_of_pf_outside_a_range():
    result = load("bend-specimen").run(method="monte-carlo")
    (warning,) = [text for text in result.warnings if "S/W is outside 3 to 5" in text]
    assert "%" in warning
    result = load("through-crack-life").run(method="form")
    assert result.model["assessment curve"].startswith("R6 Rev 3")
    assert result.model["reference stress"] == "net-section"
    charts = {chart.title: chart for chart in result.charts}
    assert "fracture after" in charts["Crack growth"].caption
    boundary, *paths = charts["Failure assessment diagram"].series
    assert np.interp(paths[0].x[-1], boundary.x, boundary.y) == approx(paths[0].y[-1], 1e-3)


@pytest.mark.parametrize("name", ["spectrum-with-retardation", "nasgro-hole", "welded-plate"])
def test_the_examples_are_safe_at_their_medians_and_can_be_drawn(name):
    case = load(name)
    x = {"detection draw": 0.5, **case.inputs.to_physical(np.zeros(case.inputs.dimension))}
    outcome = case.solver.run(x)
    assert outcome.g > 0 and not outcome.warnings
    for chart in case.solver.charts({"medians": (x, outcome)}):
        assert all(np.isfinite([line.x, line.y]).all() for line in chart.series)
