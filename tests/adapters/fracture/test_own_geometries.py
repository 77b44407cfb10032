"""The user's own factors: their reference stress, and what their files must hold."""

import pytest
from crack_models import cycles, model
from pytest import approx

from fracrel.errors import InputError
from fracrel.reading.validation import Source, validate
from fracrel_adapters.damage_tolerance import DamageTolerance

CRACK = {"a": 0.005, "section": 0.01}
BRITTLE = {"curve": "toughness", "toughness": 1e-3, "yield_strength": 1}


def stress(geometry, **load):
    solver = model(geometry=CRACK | geometry, loading=load | {"ratio": 0}, assessment=BRITTLE)
    return solver.run({}).outputs["Lr"]


@pytest.fixture
def table(tmp_path):
    def written(text, **keys):
        (tmp_path / "y.csv").write_text(text, encoding="utf-8")
        return {"kind": "table", "file": tmp_path / "y.csv"} | keys

    return written


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, 133.333),
        ({"width": 0.03}, 150),
        ({"reference": "pin-ended"}, 184.990),
        ({"reference": "sattari-far"}, 113.168),
    ],
)
def test_a_crack_with_two_tips_has_the_reference_stress_of_a_surface_crack(keys, expected):
    own = {"kind": "function", "function": lambda a, c: (1, 1), "c": 0.01}
    assert stress(own | keys, stress=100) == approx(expected, 1e-5)


def test_a_reference_stress_can_be_supplied(table):
    listed = {"kind": "table", "depths": [0, 1], "y": [1, 1], "sref": [1, 2]}
    assert stress(listed, stress=100) == approx(150)
    both = table("a/t,Y,Yb,Sref,Srefb\n0,1,1,1,0.5\n1,1,1,2,0.7\n")
    assert stress(both, stress=100, bending=-50) == approx(150 + 30)
    of_k = table("a [mm],K [MPa√m],Sref\n1,5,1\n9,15,2\n", k_stress=100)
    assert stress(of_k, stress=100) == approx(150)
    function = {"kind": "function", "function": lambda a: (1, 300 * a), "sref": True}
    assert stress(function, stress=100) == approx(150)


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("a/t,Y\n", {}, "no rows"),
        ("a/t,Y,Yc\n0,1,1\n1,1,1\n", {}, "Yc would not be used"),
        ("a/t,Y,Sref,Srefb\n0,1,1,1\n1,1,1,1\n", {}, "Srefb would not be used"),
        ("a/t,Y,Yb,Sref\n0,1,1,1\n1,1,1,1\n", {}, "Srefb"),
        ("a/t,Y,Sref\n0,1,1\n1,1,1\n", {"reference": "pin-ended"}, "leave out reference"),
        ("a/t,Y [MPa]\n0,1\n1,1\n", {}, "MPa"),
        ("a/t,Y\n0,1\n1,1\n", {"width": 1}, "width goes with c"),
        ("a/t,K [MPa√m]\n0.1,1\n1,1\n", {"k_stress": 1, "k_unit": "ksi√in"}, "k_unit says"),
    ],
)
def test_a_table_that_cannot_be_taken_whole_is_refused(table, text, keys, words):
    with pytest.raises(InputError, match=words):
        stress(table(text, **keys), stress=100)


def test_a_table_of_rates_takes_its_units_from_its_headings(tmp_path):
    def life(text, **keys):
        (tmp_path / "rates.csv").write_text(text, encoding="utf-8")
        solver = {"target_life": 1, "final_size": "20 mm", "growth": {"law": "table"} | keys}
        solver["growth"]["file"] = "rates.csv"
        solver["geometry"] = {"kind": "centre", "a": "5 mm", "width": "100 mm"}
        solver["loading"] = {"stress": "100 MPa", "ratio": 0}
        return validate(DamageTolerance, solver, Source(tmp_path)).life().cycles

    headed = "dK [MPa√m],da/dN [mm/cycle]\n1,1e-7\n100,0.1\n"
    assert life(headed) == approx(life(headed, rate_unit="mm/cycle")) == approx(cycles(), 1e-5)
    ratios = "dK [MPa√m],da/dN [mm],stress ratio\n1,1e-7,0\n100,0.1,0\n1,1e-6,0.5\n100,1,0.5\n"
    assert life(ratios) == approx(cycles(), 1e-5)
    with pytest.raises(InputError, match="a heading says mm/cycle, but rate_unit says in/cycle"):
        life(headed, rate_unit="in/cycle")
    with pytest.raises(InputError, match="k_unit is missing"):
        life("dK,da/dN [mm/cycle]\n1,1e-7\n100,0.1\n")
