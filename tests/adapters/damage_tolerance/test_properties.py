"""What must hold for every geometry, whatever its formulas."""

import numpy as np
import pytest
from crack_models import GEOMETRIES, PARIS, PLATE, SURFACE, WALKER, blocks, cycles, model, numbers
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fracrel_adapters.sif import Sif

R6 = {"curve": "r6-rev3", "toughness": 60, "yield_strength": 400, "tensile_strength": 550}
FIXED = SURFACE | {"c": None, "aspect": 1, "shape": "fixed"}
EVERY = pytest.mark.parametrize("geometry", GEOMETRIES.values(), ids=GEOMETRIES)
SEEDED = settings(derandomize=True, deadline=None, max_examples=8)
MPA = st.integers(-80, 80)


def load(geometry, amount):
    """About `amount` MPa, as the geometry takes it."""
    if "lug" in geometry["kind"]:
        return {"bearing": 2 * amount}
    return {"force": amount * 5e-5} if "specimen" in geometry["kind"] else {"stress": amount}


def to_failure(geometry, loading, **more):
    usual = {"growth": WALKER, "assessment": R6, "final_size": None, "target_life": 1e3}
    return model(geometry=geometry, loading=loading, **usual | more)


@SEEDED
@given(MPA, MPA, MPA, MPA, st.sampled_from([-1, 0, 0.4]), st.sampled_from(["auto", "cycles"]))
def test_turning_a_plate_over_changes_nothing(cyclic, static, residual, limit, ratio, integration):
    def run(sign):
        loading = {"stress": 70, "bending": sign * cyclic, "ratio": ratio}
        loading |= {"static": {"bending": sign * static}, "residual": {"bending": sign * residual}}
        loading |= {"limit": {"stress": 90, "bending": sign * limit}}
        return to_failure(PLATE, loading, integration=integration).run({})

    one, other = run(1), run(-1)
    assert numbers(one) == approx(numbers(other), 1e-9)
    assert one.warnings == other.warnings


@pytest.mark.parametrize("integration", ["auto", "cycles"])
@pytest.mark.parametrize(
    "geometry",
    [
        {"kind": "centre"},
        {"kind": "function", "function": lambda a: (1, 1), "section": 1, "bending": True}
        | {"faces": 2},
    ],
    ids=["centre", "own"],
)
def test_the_face_that_bending_pulls_governs(geometry, integration):
    crack, loading = geometry | {"a": 0.002}, {"stress": 90, "bending": -70}
    grown = cycles(geometry=crack, loading=loading | {"ratio": 0}, integration=integration)
    assert grown == approx(2 * (0.002**-0.5 - 0.02**-0.5) / 1e-10 / (160 * np.pi**0.5) ** 3, abs=3)
    static = Sif(geometry=crack, loading=loading, toughness=50).run({})
    assert static.outputs == approx({"K": 160 * np.sqrt(np.pi * 0.002)})


def test_after_a_breakthrough_the_back_face_counts():
    loading = {"stress": 100, "bending": -40, "ratio": 0}
    tough = {"assessment": {"curve": "toughness", "toughness": 60}}
    first = to_failure(SURFACE, loading, **tough).life()
    whole = to_failure(SURFACE | {"breakthrough": "continue"}, loading, **tough).life()
    rest = to_failure(PLATE | {"a": first.path["c"][-1]}, {"stress": 140, "ratio": 0}, **tough)
    assert whole.cycles - first.cycles == approx(rest.life().cycles, 1e-4)


@EVERY
def test_changing_units_changes_nothing(geometry):
    ((name, amount),) = load(geometry, 100).items()
    written = f"{amount / 6.894757293168} ksi" if name != "force" else f"{amount * 1e3} kN"
    inches = {k: f"{v / 0.0254} in" if isinstance(v, float) else v for k, v in geometry.items()}
    law = WALKER | {"c": 1e-7 / 1000**1.5, "rate_unit": "mm/cycle", "k_unit": "N/mm^1.5"}
    ours = to_failure(geometry, {name: amount, "ratio": 0.1}).run({})
    theirs = to_failure(inches, {name: written, "ratio": 0.1}, growth=law).run({})
    assert numbers(theirs) == approx(numbers(ours), 1e-6)


@EVERY
def test_splitting_a_load_changes_nothing(geometry):
    ways = [
        load(geometry, 100) | {"ratio": 0.25},
        load(geometry, 75) | {"ratio": 0, "static": load(geometry, 25)},
        load(geometry, -75) | {"ratio": 0, "static": load(geometry, 100)},
        load(geometry, 50) | {"ratio": 0.25, "scale": 2},
        load(geometry, 1) | {"blocks": blocks((100, 25, 3), (100, 25, 7))["blocks"]},
    ]
    first, *others = (numbers(to_failure(geometry, way).run({})) for way in ways)
    assert others == [approx(first, 1e-5)] * 4


@pytest.mark.parametrize(
    "geometry",
    [*GEOMETRIES.values(), FIXED, SURFACE | {"breakthrough": "continue"}],
    ids=[*GEOMETRIES, "fixed", "continued"],
)
def test_more_load_or_a_larger_crack_never_lengthens_a_life(geometry):
    (name,), steps = load(geometry, 1), np.geomspace(0.3, 3, 60)
    loading = {name: "s", "blocks": blocks((1, 0, 1), (0.6, 0.1, 30))["blocks"]}
    solver = to_failure(geometry | {"a": "a"}, loading, growth=WALKER | {"threshold": 4})
    usual = {"a": np.full(60, geometry["a"]), "s": np.full(60, load(geometry, 100)[name])}
    for varied, values in usual.items():
        life = solver.run_many(usual | {varied: values * steps}).outputs["life"]
        assert np.all(life[1:] <= life[:-1] * (1 + 1e-4)) and life[-1] < life[0] / 1.2


@pytest.mark.parametrize("bending", [-40, 40])
@pytest.mark.parametrize("kind", ["edge", "surface"])
def test_a_table_of_a_built_in_geometry_agrees_with_it(kind, bending, tmp_path):
    if kind == "edge":
        built_in, x = GEOMETRIES[kind], {"a": np.linspace(0.02, 0.8, 60)}
        sized, section = built_in | {"a": "a", "width": 1}, built_in["width"]
        own, header = {"reference": "pin-ended"}, "a/W,Y,Yb"
    else:
        built_in = SURFACE | {"width": None}
        grid = np.meshgrid(np.linspace(0.05, 1 - 1e-9, 12), np.linspace(0.4, 1.4, 21))
        x = {"a": grid[0].ravel(), "r": grid[1].ravel()}
        sized, section = {"kind": kind, "a": "a", "aspect": "r", "thickness": 1}, 0.01
        own, header = {"c": built_in["c"]}, "a/t,a/c,Y,Yc,Yb,Ybc"
    columns = list(x.values())
    for name in "stress", "bending":
        k = Sif(geometry=sized, loading={name: 1}, toughness=1).run_many(x).outputs
        columns += [k[tip] / np.sqrt(np.pi * x["a"]) for tip in (list(k)[1:] or k)]
    np.savetxt(tmp_path / "y.csv", np.transpose(columns), "%.8g", ",", header=header, comments="")
    own |= {"kind": "table", "a": built_in["a"], "section": section, "file": tmp_path / "y.csv"}
    loading = {"stress": 260, "bending": bending, "ratio": 0}
    tough = R6 | {"toughness": 200}
    one, other = (to_failure(g, loading, assessment=tough).life() for g in (built_in, own))
    assert (other.cycles, other.mode) == (approx(one.cycles, 3e-3), one.mode)
    assert other.path["Lr"][[0, -1]] == approx(one.path["Lr"][[0, -1]], 3e-3)


@pytest.mark.parametrize("integration", ["auto", "cycles"])
def test_a_fixed_shape_goes_at_the_pace_of_its_faster_tip(integration):
    def life(y):
        crack = {"kind": "function", "function": lambda a, c: y, "section": 1, "shape": "fixed"}
        crack |= {"a": 0.002, "aspect": 0.5}
        return cycles(geometry=crack, growth=PARIS | {"threshold": 7}, integration=integration)

    alone = 2 * (0.002**-0.5 - 0.02**-0.5) / 1e-10 / (100 * np.pi**0.5) ** 3
    assert life((1.0, 0.9)) == approx(alone, 1e-4)
    assert life((0.1, 1.0)) == approx(2 * alone, 1e-4)
    assert life((0.8, 0.8)) == np.inf


WHEELER = {"model": "wheeler", "exponent": 1, "yield_strength": 150}


@pytest.mark.parametrize(
    "holder",
    [
        {"assessment": {"curve": "toughness", "toughness": 150, "yield_strength": 150}},
        {"retardation": WHEELER},
    ],
    ids=["assessment", "retardation"],
)
def test_yield_with_no_cut_off_is_reported(holder):
    # The net section yields at a = 16.7 mm.
    elastic, yielded = (model(final_size=a, target_life=1e9, **holder) for a in (0.016, 0.017))
    assert elastic.run({}).warnings == ()
    assert "the ligament yields" in yielded.run({}).warnings[0]
    assert "the ligament yields" in yielded.life().warnings[0]


def test_a_model_says_when_collapse_is_not_checked():
    static = Sif(geometry=PLATE, loading={"stress": 1}, toughness=1)
    for solver in model(), model(assessment={"curve": "toughness", "toughness": 50}), static:
        assert "not checked" in solver.describe()["plastic collapse"]
    assert "plastic collapse" not in model(assessment=R6).describe()
