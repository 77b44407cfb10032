"""Whole lives against closed forms, quadrature and independent programs."""

import math

import numpy as np
import pytest
from crack_models import NASGRO, PARIS, PLATE, SURFACE, WALKER, blocks, cycles, model
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

from fracrel.outcomes import FAILED, SAFE, Crash

WIDE = {"kind": "centre", "a": 0.001}
TOUGH = {"curve": "toughness", "toughness": 50}
R6 = {"curve": "r6-rev3", "toughness": 100, "yield_strength": 400, "tensile_strength": 550}
OVERLOAD = blocks((150, 0, 1), (100, 0, 999))


def closed_form(a0, a1, stress, c=1e-10, m=3):
    return (a1 ** (1 - m / 2) - a0 ** (1 - m / 2)) / (1 - m / 2) / c / (stress * math.pi**0.5) ** m


def test_paris_to_fracture():
    life = model(
        geometry=WIDE, growth=PARIS | {"c": 1e-11}, assessment=TOUGH, final_size=None
    ).life()
    assert life.cycles == approx(1_008_485, 2e-6)
    assert life.path["a"][-1] == approx(0.0795775, 1e-6)
    assert life.mode == "fracture"
    assert life.path["cycles"] == approx(closed_form(0.001, life.path["a"], 100, 1e-11), 1e-3, 1)


def test_paris_with_an_exponent_of_two():
    expected = math.log(20) / (1e-10 * math.pi * 1e4)
    assert cycles(geometry=WIDE, growth=PARIS | {"m": 2}) == approx(expected, 1e-6)


@pytest.mark.parametrize("integration", ["auto", "cycles"])
@pytest.mark.parametrize(
    ("geometry", "life", "length"),
    [
        (SURFACE, 140_660, 0.010284),
        (SURFACE | {"kind": "corner", "c": 0.001, "width": 0.05}, 163_565, 0.008763),
    ],
)
def test_cracks_that_grow_in_two_directions(geometry, life, length, integration):
    end = model(geometry=geometry, final_size=0.008, target_life=1e9, integration=integration)
    assert [end.run({}).outputs[name] for name in ("life", "c")] == approx([life, length], 1e-4)


@pytest.mark.parametrize("integration", ["auto", "cycles"])
def test_the_nasgro_equation(integration):
    settings = {"geometry": PLATE | {"a": 0.002}, "loading": {"stress": 100, "ratio": 0.1}}
    assert cycles(growth=NASGRO, integration=integration, **settings) == approx(54_420, 1e-4)


@pytest.mark.parametrize(("shutoff", "life"), [(None, 23_235), (2, 150_899), (3, 44_310)])
def test_an_overload_in_every_thousand_cycles(shutoff, life):
    willenborg = {"model": "willenborg", "shutoff": shutoff, "yield_strength": 450, "constraint": 1}
    grown = cycles(growth=WALKER, loading=OVERLOAD, retardation=shutoff and willenborg)
    assert grown == approx(life, 3e-4)


def wheeler_by_hand(c, strength):
    a, edge, count = 0.005, 0.0, 0
    while a < 0.006:
        k = (150 if count % 50 == 20 else 100) * math.sqrt(math.pi * a)
        zone = (k / strength) ** 2 / (2 * math.pi)
        edge = max(edge, a + zone)
        a, count = a + c * k**3 * (zone / (edge - a)) ** 1.5, count + 1
    return count


@pytest.mark.parametrize(("c", "strength"), [(1e-10, 450), (1e-10, 8000), (3e-12, 450)])
def test_wheeler_against_a_plain_loop(c, strength):
    """The slowest crack grows so little in a pass that most passes are skipped."""
    grown = cycles(
        geometry=WIDE | {"a": 0.005},
        final_size=0.006,
        growth=WALKER | {"c": c},
        loading=blocks((100, 0, 20), (150, 0, 1), (100, 0, 29)),
        retardation={"model": "wheeler", "exponent": 1.5, "yield_strength": strength},
    )
    assert grown == approx(wheeler_by_hand(c, strength), rel=5e-5, abs=1)


def test_an_endless_life_with_retardation_takes_no_longer_than_a_short_one():
    retardation = {"model": "willenborg", "shutoff": 3, "yield_strength": 450}
    slow, slower = (
        cycles(growth=WALKER | {"c": c}, loading=OVERLOAD, retardation=retardation)
        for c in (1e-16, 1e-22)
    )
    assert slower == approx(1e6 * slow, 1e-4)
    stopped = model(growth=WALKER | {"threshold": 50}, loading=OVERLOAD, retardation=retardation)
    assert stopped.run({}).g is SAFE


@pytest.mark.parametrize("integration", ["auto", "cycles"])
def test_a_table_and_a_function_give_the_life_of_the_law_they_hold(integration):
    def own(dk, r, c):
        return c * math.pow(dk, 3)

    function = {"law": "function", "function": own, "parameters": {"c": 1e-4}, "rate_unit": "mm"}
    table = {"law": "table", "dk": [1, 10, 100], "dadn": [1e-10, 1e-7, 1e-4], "factor": 1000}
    for growth in function, table:
        grown = cycles(geometry=WIDE, growth=growth, integration=integration)
        assert grown == approx(closed_form(0.001, 0.02, 100, 1e-7), abs=3)


def test_the_order_of_long_blocks_counts():
    low, high = (50, 0, 1e5), (100, 0, 1e5)
    alone = closed_form(0.001, 0.02, 100)
    assert cycles(geometry=WIDE, loading=blocks(high, low)) == approx(alone, 1e-5)
    assert cycles(geometry=WIDE, loading=blocks(low, high)) == approx(1e5 * 7 / 8 + alone, 1e-5)
    early = model(geometry=WIDE, loading=blocks(low, high), target_life=8e4).run({})
    assert closed_form(0.001, early.outputs["a"], 50) == approx(8e4, 1e-4)
    assert early.warnings == ()


def test_an_order_that_the_mean_rate_cannot_follow_is_reported():
    settings = {"geometry": WIDE, "growth": WALKER | {"threshold": 4}}
    settings["loading"] = blocks((50, 0, 1e5), (100, 0, 1e5))
    assert 'integration = "cycles"' in model(**settings).run({}).warnings[0]
    exact = 1e5 + closed_form(0.001, 0.02, 100)
    assert cycles(**settings, integration="cycles") == approx(exact, 1e-4)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.floats(2e-4, 4e-3), st.floats(2, 8), st.floats(0.2, 0.6))
def test_the_error_stays_small_across_knees_and_thresholds(a0, knee, small):
    law = {"law": "two-slope", "c1": 1e-10 / knee**4, "m1": 7, "c2": 1e-10, "m2": 3, "threshold": 2}

    def slowness(a):
        dk = np.array([100, 100 * small]) * math.sqrt(math.pi * a)
        return 21 / (np.minimum(1e-10 * dk**7 / knee**4, 1e-10 * dk**3) * (dk > 2) @ [1, 20])

    breaks = [(k / s) ** 2 / math.pi for k in (2, knee) for s in (100, 100 * small)]
    exact = quad(slowness, a0, 0.02, points=[b for b in breaks if a0 < b < 0.02], epsrel=1e-9)[0]
    loading = blocks((100, 0, 1), (100 * small, 0, 20))
    grown = cycles(geometry=WIDE | {"a": a0}, growth=law, loading=loading)
    assert grown == approx(exact, rel=1e-4, abs=21)


def test_a_law_that_becomes_unstable_ends_the_life():
    forman = {"law": "forman", "c": 7e-9, "m": 2.7, "kc": 20}
    life = model(geometry=WIDE, growth=forman).life()
    exact = (20 * closed_form(0.001, 0.04 / math.pi, 100, 7e-9, 2.7)) - closed_form(
        0.001, 0.04 / math.pi, 100, 7e-9, 1.7
    )
    assert (life.cycles, life.mode) == (approx(exact, 2e-5), "unstable growth")


@pytest.mark.parametrize("integration", ["auto", "cycles"])
def test_breakthrough_fails_or_goes_on_as_a_centre_crack(integration):
    settings = {"assessment": TOUGH, "final_size": None, "integration": integration}
    first = model(geometry=SURFACE, **settings).life()
    assert (first.mode, first.path["a"][-1]) == ("breakthrough", approx(0.01))
    rest = model(geometry=PLATE | {"a": first.path["c"][-1]}, target_life=500, **settings).life()
    onward = SURFACE | {"breakthrough": "continue"}
    whole = model(geometry=onward, target_life=first.cycles + 500, **settings).life()
    assert (whole.cycles, whole.mode) == (approx(first.cycles + rest.cycles, 1e-5), "fracture")
    assert [whole.at_target[name] for name in "ac"] == approx([0.01, rest.at_target["a"]], 1e-4)
    assert np.all(np.diff(whole.path["cycles"]) >= 0)


def test_a_fixed_shape_is_kept():
    path = model(geometry=SURFACE | {"shape": "fixed"}, final_size=0.008).life().path
    assert path["c"] == approx(2 * path["a"])


def test_a_limit_load_sets_the_critical_size_but_not_the_rate():
    loading = {"stress": 100, "ratio": 0, "limit": {"stress": 250}}
    life = model(geometry=WIDE, loading=loading, assessment=TOUGH).life()
    assert life.cycles == approx(closed_form(0.001, 0.04 / math.pi, 100), 1e-5)


def test_a_static_load_raises_the_ratio():
    lifted = {"stress": 50, "ratio": 0, "static": {"stress": 50}}
    plain = {"stress": 100, "ratio": 0.5}
    lives = [cycles(growth=WALKER, loading=each, assessment=R6) for each in (lifted, plain)]
    assert lives[0] == approx(lives[1], 1e-6)


def test_residual_stress_enters_k_and_the_ratio_but_not_lr():
    loading = {"stress": 200, "ratio": 0, "residual": {"stress": 200}}
    life = model(geometry=WIDE, growth=WALKER, loading=loading, assessment=R6).life()
    assert life.path["Lr"][0] == approx(0.5)
    assert life.path["Kr"][0] == approx(4 * math.sqrt(math.pi * 0.001) + 0.0592137, 1e-5)
    critical = (0.958174 - 0.0592137) ** 2 / 16 / math.pi
    assert life.cycles == approx(closed_form(0.001, critical, 200 * 2**0.5), 1e-5)


def test_a_tough_part_collapses():
    life = model(assessment=R6 | {"toughness": 1e4}, final_size=None).life()
    assert (life.mode, life.path["a"][-1]) == ("plastic collapse", approx(0.05 * (1 - 100 / 475)))


def test_a_crack_that_runs_into_a_falling_k_stops():
    geometry = {"kind": "function", "function": lambda a: 1e-3 / a, "a": 0.001, "section": 1}
    life = model(geometry=geometry, growth=PARIS | {"threshold": 2}).life()
    assert life.cycles == math.inf
    assert life.path["a"][-1] == approx(math.pi * 0.0025, 1e-2)


@pytest.mark.parametrize("limit_state", ["life", "margin"])
def test_samples_far_in_the_tails(limit_state):
    solver = model(
        geometry=PLATE | {"a": "a"},
        loading={"stress": "s", "ratio": 0},
        assessment=R6,
        limit_state=limit_state,
    )
    assert solver.run({"a": 0.005, "s": -10}).g is SAFE
    assert solver.run({"a": 0.005, "s": 900}).g is FAILED
    assert solver.run({"a": 0.06, "s": 1}).g is FAILED
    no_crack = solver.run({"a": -0.001, "s": 100})
    assert no_crack.g > 0 and "'a' took an impossible value" in no_crack.warnings[0]


@pytest.mark.parametrize("integration", ["auto", "cycles"])
def test_a_law_that_gives_no_number_is_a_crash(integration):
    law = {"law": "function", "function": lambda dk, r: np.where(dk < 15, 1e-5, np.nan)}
    assert isinstance(model(growth=law, integration=integration).run({}).g, Crash)


def test_a_batch_gives_what_its_samples_give_alone_with_every_setting_random():
    rng = np.random.default_rng(0)
    typical = {"a": 2e-3, "c": 3e-3, "t": 8e-3, "w": 0.08, "s": 120, "b": 40, "C": 1e-10, "m": 3}
    typical |= {"g": 0.5, "th": 3, "n": 50, "low": 0.3, "r": 60, "k": 70, "sy": 400, "N": 3e4}
    x = {name: value * rng.lognormal(0, 0.25, 12) for name, value in typical.items()}
    pattern = [{"max": 1, "min": 0, "cycles": "n"}, {"max": 0.8, "min": "low", "cycles": 100}]
    solver = model(
        target_life="N",
        final_size=None,
        geometry={"kind": "surface", "a": "a", "c": "c", "thickness": "t", "width": "w"}
        | {"breakthrough": "continue"},
        growth=WALKER | {"c": "C", "m": "m", "gamma": "g", "threshold": "th"},
        loading={"stress": "s", "bending": "b", "blocks": pattern, "residual": {"stress": "r"}},
        assessment=R6 | {"toughness": "k", "yield_strength": "sy", "tensile_strength": 900},
    )
    many = solver.run_many(x)
    for i in range(12):
        one = solver.run({name: values[i] for name, values in x.items()})
        assert one.number == approx(many.g[i], 1e-6)
        assert one.outputs["c"] == approx(many.outputs["c"][i], 1e-6)
        assert set(one.warnings) == {text for text, mask in many.warnings.items() if mask[i]}
