"""K at holes and in lugs, against check values, finite elements and limiting cases."""

import csv

import numpy as np
import pytest
from crack_models import reference_data
from pytest import approx

from fracrel import Inputs, Normal
from fracrel.errors import InputError
from fracrel_adapters.fracture.geometries import check_geometry
from fracrel_adapters.sif import Sif

HOLE = {"kind": "hole", "a": 1, "radius": 4, "width": 48, "thickness": 6}
CORNER = HOLE | {"kind": "hole-corner", "c": 1}
BORE = CORNER | {"kind": "hole-bore", "thickness": 12}
LUG, LUG_CORNER = HOLE | {"kind": "lug", "width": 20}, CORNER | {"kind": "lug-corner", "width": 20}
FITTED = {"solution": "fitted"}
ALL = [HOLE, HOLE | FITTED, CORNER, CORNER | FITTED, BORE, LUG, LUG_CORNER]


def solver(geometry, **loading):
    return Sif(geometry=geometry, loading=loading, toughness=50)


def factor(geometry, load="stress", amount=1):
    """Y, at the end of a and of c if there are both."""
    k = solver(geometry, **{load: amount}).run({}).outputs
    return np.array([k["K_a"], k["K_c"]] if "c" in geometry else k["K"]) / np.sqrt(
        np.pi * geometry["a"]
    )


def models(name):
    with reference_data(name).open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("geometry", ALL)
@pytest.mark.parametrize("cracks", [1, 2])
def test_each_keeps_the_contract(geometry, cracks):
    check_geometry(solver(geometry | {"cracks": cracks}, bearing=1).geometry)


@pytest.mark.parametrize(
    ("a", "c", "cracks", "values"),
    [
        (2, 2, 1, [1.82894, 1.33192, 0.57075, 0.93876, 0.60048, 0.36915, 1.73701, 1.12796]),
        (2, 2, 2, [1.89028, 1.37660, 0.58989, 0.97024, 0.61461, 0.37883, 1.79527, 1.16579]),
        (3, 6, 1, [1.94567, 1.00557, 0.50386, 0.78654, 0.57380, 0.20809, 1.82739, 0.74872]),
        (4, 2.5, 1, [1.34466, 1.26919, 0.02013, 0.88726, 0.43535, 0.33545, 1.29165, 0.99656]),
    ],
)
def test_part_through_check_values(a, c, cracks, values):
    size = {"a": a, "c": c, "cracks": cracks}
    corner = [factor(CORNER | size, load) for load in ("stress", "bending", "bearing")]
    assert np.ravel([*corner, factor(BORE | size)]) == approx(values, abs=1e-5)


@pytest.mark.parametrize(
    ("a", "y", "ratios"),
    [(1, 2.25329, [0.30837, 0.30315]), (4, 1.45636, [0.23411, 0.24119]),
     (12, 1.18463, [0.16545, 0.18192])],
)  # fmt: skip
def test_through_check_values(a, y, ratios):
    holes = [HOLE | {"a": a, "cracks": cracks} for cracks in (1, 2)]
    assert factor(holes[0]) == approx(y, abs=1e-5) == factor(holes[0], "bending", -1)
    assert [factor(hole, "bearing") / factor(hole) for hole in holes] == approx(ratios, abs=1e-5)


def test_the_fits_agree_with_plane_models():
    for row in models("loaded-hole.csv"):
        b = float(row["W/D"])
        part = {"a": float(row["c/ligament"]) * (b - 1), "radius": 1, "width": 2 * b}
        part |= {"kind": "lug"} if row["part"] == "lug" else {"kind": "hole"} | FITTED
        part["cracks"] = int(row["cracks"])
        assert factor(part, "bearing") == approx(float(row["Y_cosine"]), 0.014)
        assert not row["Y_remote"] or factor(part) == approx(float(row["Y_remote"]), 0.004)


@pytest.mark.parametrize(
    ("name", "geometry", "load", "low", "high"),
    [
        ("corner", CORNER, "stress", 0.95, 1.11),
        ("corner", CORNER | FITTED, "bearing", 0.95, 1.15),
        ("surface", BORE, "stress", 0.91, 1.02),
        ("surface", BORE, "bearing", 0.93, 1.06),
    ],
)
def test_part_through_cracks_agree_with_solid_models(name, geometry, load, low, high):
    for row in models(f"hole-{name}-fe.csv"):
        if row["phi [deg]"] in ("90", "0"):
            a, r = 6 * float(row["a/t"]), 6 * float(row["r/t"])
            part = {"a": a, "c": a / float(row["a/c"]), "cracks": int(row["cracks"])}
            part |= {"radius": r, "width": 2 * r * float(row["W/D"])}
            y = factor(geometry | part, load)[int(row["phi [deg]"] == "0")]
            assert low < y / float(row["Y_remote" if load == "stress" else "Y_bearing"]) < high


@pytest.mark.parametrize(
    ("a", "c", "y"), [(0.1, 0.1, [1.994, 1.645]), (0.5, 0.4, [1.819, 1.359])]
)  # A solid model of the whole lug, with W/D = 2.
def test_a_corner_crack_in_a_lug_agrees_with_a_solid_model(a, c, y):
    lug = LUG_CORNER | {"a": a, "c": c, "radius": 1, "width": 4, "thickness": 1, "cracks": 2}
    ratio = factor(lug, "bearing") / y
    assert np.all((ratio > 0.95) & (ratio < 1.13))


@pytest.mark.parametrize("cracks", [1, 2])
def test_the_fitted_solution_has_the_limits_of_an_infinite_plate(cracks):
    hole = {"kind": "hole", "radius": 1, "cracks": cracks} | FITTED
    assert factor(hole | {"a": 1e-6}) == approx(3 * 1.1215, 0.01)
    # A long crack swallows the hole.
    assert factor(hole | {"a": 30}) == approx(np.sqrt((1 + cracks * 15) / 30), 0.01)


def test_a_pin_between_two_long_cracks_is_a_point_force():
    hole = {"kind": "hole", "a": 20, "radius": 1, "thickness": 1, "cracks": 2} | FITTED
    assert solver(hole, force=1).run({}).outputs["K"] == approx(0.5 / np.sqrt(np.pi * 21), 0.02)


def test_a_small_crack_in_a_wide_lug_is_as_in_a_strip():
    lug = LUG | {"a": 0.1, "width": 80}
    assert 1 < factor(lug, "bearing") / factor(lug | FITTED | {"kind": "hole"}, "bearing") < 1.05


@pytest.mark.parametrize("geometry", ALL)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_force_is_a_bearing_stress(geometry, sign):
    area = 8 * geometry["thickness"]
    assert factor(geometry, "force", sign * area) == approx(factor(geometry, "bearing", sign))


@pytest.mark.parametrize("geometry", [HOLE, HOLE | FITTED, CORNER, BORE])
def test_a_reversed_pin_is_the_mirror_image_of_one_that_the_other_end_reacts(geometry):
    mirrored = solver(geometry, stress=40 + 90 / 6, bearing=-90).run({}).outputs
    assert mirrored == approx(solver(geometry, stress=40, bearing=90).run({}).outputs)


@pytest.mark.parametrize(("width", "share"), [(12, -0.077), (32, 0.187)])
def test_a_pushed_lug_agrees_with_plane_models(width, share):
    lug = LUG | {"width": width, "a": 0.15 * (width / 2 - 4)}
    assert factor(lug, "bearing", -1) / factor(lug, "bearing") == approx(share, abs=0.005)


@pytest.mark.parametrize(
    ("geometry", "loading", "stress"),
    [
        (HOLE | {"cracks": 2}, {"stress": 100, "bearing": 60}, 110 * 48 / 38),
        (HOLE, {"stress": 100, "bearing": -60}, 100 * 48 / 39),
        (CORNER | {"a": 3, "c": 8 / np.pi}, {"stress": 100, "force": 60 * 48}, 110 * 48 / 39),
        (BORE | {"a": 3, "c": 8 / np.pi}, {"stress": 100}, 100 * 48 / 39),
        (LUG, {"force": 660}, 660 / (6 * 11)),
    ],
)
def test_the_net_section_carries_what_passes_the_hole(geometry, loading, stress):
    part = solver(geometry, **loading).geometry
    load = dict.fromkeys(part.loads, 0.0) | loading
    assert part.reference_stress({}, part.initial({}), load) == approx(stress)


@pytest.mark.parametrize(
    ("geometry", "load", "text"),
    [
        (CORNER | {"a": 3}, "stress", "a/c is outside"),
        (CORNER | {"radius": 2}, "stress", "r/t is outside"),
        (BORE | {"thickness": 20}, "stress", "r/(t/2) is outside"),
        (CORNER | {"a": 3, "c": 9}, "stress", "(r + c)/W"),
        (CORNER | {"width": 22}, "stress", "W/D is below 3"),
        (CORNER | {"a": 5, "c": 5}, "bending", "in bending"),
        (HOLE | {"a": 9, "width": 400}, "force", "W/D above 10"),
        (HOLE | FITTED | {"a": 19}, "stress", "0.9 of the ligament"),
        (HOLE | FITTED | {"width": 11}, "stress", "W/D is below 1.5"),
        (LUG | {"width": 50}, "bearing", "W/D is outside"),
        (LUG_CORNER | {"a": 4, "c": 5.5}, "force", "0.9 of the ligament"),
    ],
)
def test_a_range_that_is_left_is_named(geometry, load, text):
    (warning,) = solver(geometry, **{load: 1}).run({}).warnings
    assert text in warning


@pytest.mark.parametrize("geometry", ALL)
def test_inside_the_ranges_nothing_is_said(geometry):
    assert not solver(geometry, bearing=1).run({}).warnings


@pytest.mark.parametrize(
    ("geometry", "load", "text"),
    [
        (HOLE | {"width": 8}, "stress", "the hole does not fit"),
        (LUG_CORNER | {"width": 7}, "force", "the hole does not fit"),
        (LUG | {"a": 6}, "force", "the crack does not fit"),
        (CORNER | {"c": 20}, "stress", "does not fit; c is"),
        (BORE | {"a": 6}, "stress", "does not fit; a is"),
        (CORNER | {"c": None, "length": 2}, "stress", "no length 2c"),
        (LUG | {"thickness": None}, "force", "needs geometry.thickness"),
        (LUG, "stress", "only for bearing or force"),
        (BORE, "bending", "only for stress or bearing or force"),
    ],
)
def test_what_cannot_be_is_refused(geometry, load, text):
    with pytest.raises(InputError, match=text):
        solver(geometry, **{load: "s"}).bind(Inputs({"s": Normal(mean=1, std=0.1)}))
