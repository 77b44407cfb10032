"""One part's chance of failing under peaks drawn afresh, against sums over its flights."""

import copy

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import brentq

import fracrel as fr
from fracrel_adapters.damage_tolerance import DamageTolerance

PLATE = {
    "target_life": 3000,
    "geometry": {"kind": "centre", "a": 2e-3},
    "loading": {"stress": 100, "ratio": 0},
    "growth": {"law": "paris", "c": 4e-11, "m": 4},
    "assessment": {"curve": "toughness", "toughness": 25},
    "peak": {"stress": "peak"},
}
GUMBEL = stats.gumbel_r(120, 10)


def bound(drawn=GUMBEL, **changes):
    return DamageTolerance(**PLATE | changes).bind(fr.Inputs({"peak": drawn}))


def chance(solver):
    return stats.norm.cdf(-4 * solver.run({"failure draw": 0.5}).number)


def sizes(cycles):
    return 1 / (1 / 2e-3 - 4e-11 * 100**4 * np.pi**2 * np.asarray(cycles))


def summed(peak, strengths):
    return -np.expm1(peak.logcdf(strengths).sum())


@pytest.mark.parametrize(
    ("peak", "flights"),
    [
        (GUMBEL, 1),
        (GUMBEL, 3000),
        (GUMBEL, 8000),
        (stats.norm(150, 8), 7000),
        (stats.invweibull(12, scale=110), 6000),
        (stats.uniform(100, 180), 2900),
    ],
)
def test_the_hazards_of_the_flights_add(peak, flights):
    strengths = 25 / np.sqrt(np.pi * sizes(np.arange(1, flights + 1)))
    assert chance(bound(peak, target_life=flights)) == approx(summed(peak, strengths), 0.015)


def test_a_yearly_peak_meets_the_crack_at_the_end_of_each_year():
    solver = bound(target_life=8000, risk={"period": "year", "cycles": 2000})
    strengths = 25 / np.sqrt(np.pi * sizes([2000, 4000, 6000, 8000]))
    assert chance(solver) == approx(summed(GUMBEL, strengths), 0.01)
    by_three = summed(GUMBEL, strengths[:3])
    lives = [solver.run({"failure draw": by_three * k}).outputs["life"] for k in (0.9, 1.1)]
    assert lives == [6000, 8000]


def test_an_exceedance_curve_counts_over_its_periods():
    curve = fr.Exceedance(values=[100, 200, 400], exceedances=[1e3, 1, 1e-5], periods=1000)
    strengths = 25 / np.sqrt(np.pi * sizes(np.arange(1, 3001)))
    expected = (strengths / 200) ** (np.log(1e-5) / np.log(2)) / 1000
    assert chance(bound(curve)) == approx(-np.expm1(-expected.sum()), 0.01)


def test_a_crack_that_does_not_grow_has_the_same_hazard_for_ever():
    solver = bound(growth=PLATE["growth"] | {"threshold": 9}, target_life=1e6)
    assert chance(solver) == approx(1e6 * GUMBEL.sf(25 / np.sqrt(np.pi * 2e-3)), 0.01)


def test_a_static_load_is_part_of_the_peak_but_not_of_a_multiple():
    loading = {"stress": 100, "ratio": 0, "static": {"stress": 30}}
    times = bound(stats.gumbel_r(0.9, 0.1), loading=loading, peak={"multiple": "peak"})
    assert chance(times) == approx(chance(bound()), 0.005)
    assert chance(bound(loading=loading)) == approx(chance(bound()), 0.005)


def test_the_peak_must_reach_the_diagram():
    steel = {"curve": "r6-rev3", "toughness": 25, "yield_strength": 280, "tensile_strength": 400}

    def outside(s, a):
        lr = s / 280
        return s * np.sqrt(np.pi * a) / 25 - (1 - 0.14 * lr**2) * (
            0.3 + 0.7 * np.exp(-0.65 * lr**6)
        )

    strengths = [brentq(outside, 1, 330, (a,)) for a in sizes(np.arange(10, 3001, 10))]
    solver = bound(assessment=steel, risk={"cycles": 10})
    assert chance(solver) == approx(summed(GUMBEL, strengths), 0.01)


def test_a_surface_crack_under_blocks_goes_on_through_the_wall():
    solver = bound(
        stats.gumbel_r(70, 12),
        geometry={
            "kind": "surface",
            "a": 2e-3,
            "aspect": 0.8,
            "thickness": 4e-3,
            "breakthrough": "continue",
        },
        loading={"stress": 100, "blocks": [{"max": m, "min": 0, "cycles": 2} for m in (1, 0.7)]},
        risk={"cycles": 4},
        target_life=20400,
    )
    life = solver.life()
    assert life.at_target["a"] == approx(4e-3) and chance(solver) < 0.5
    k = np.exp(np.interp(np.arange(4, 20401, 4), life.path["cycles"], np.log(life.path["K"])))
    assert chance(solver) == approx(summed(stats.gumbel_r(70, 12), 100 * 25 / k), 0.04)


def test_stored_runs_belong_to_the_peaks_distribution_and_a_copy_runs():
    assert bound().fingerprint() != bound(stats.gumbel_r(121, 10)).fingerprint()
    solver = bound(fr.Gumbel(location=120, scale=10))
    assert chance(copy.deepcopy(solver)) == chance(solver)
