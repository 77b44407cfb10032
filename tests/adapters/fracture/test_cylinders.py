"""Cracks in cylinders: check values, the flat plate as a limit, and a limit analysis."""

import numpy as np
import pytest
from crack_models import model
from pytest import approx
from scipy.optimize import linprog

import fracrel as fr
from fracrel.errors import InputError
from fracrel_adapters.fracture.geometries import check_geometry
from fracrel_adapters.sif import Sif

PIPE = {"mean_radius": 0.25, "thickness": 0.01}
IN_WALL = PIPE | {"face": "inside", "a": 0.005, "c": 0.05}
CRACKS = [
    *(
        IN_WALL | {"kind": f"{way}-surface", "face": face}
        for way in ("axial", "circumferential")
        for face in ("inside", "outside")
    ),
    *(PIPE | {"kind": f"{way}-through", "a": 0.02} for way in ("axial", "circumferential")),
]
each_crack = pytest.mark.parametrize("crack", CRACKS, ids=lambda c: f"{c['kind']} {c.get('face')}")


def sif(geometry, **loading):
    return Sif(geometry=geometry, loading=loading, toughness=1)


def k(geometry, **loading):
    return np.array(list(sif(geometry, **loading).run({}).outputs.values()))


def reference_stress(geometry, **load):
    crack = sif(geometry, **load).geometry
    return crack.reference_stress({}, crack.initial({}), dict.fromkeys(crack.loads, 0.0) | load)[0]


def moment(stress, radius=0.25):
    return stress * np.pi * radius**2 * 0.01


@each_crack
def test_each_keeps_the_contract(crack):
    profiles = {"own": {"polynomial": [1, -6, 6]}}
    onward = {"breakthrough": "continue"} if "c" in crack else {}
    check_geometry(sif(crack | onward | {"profiles": profiles}, own=1).geometry)


@pytest.mark.parametrize("way", ["axial", "circumferential"])
def test_a_breakthrough_goes_on_as_the_through_crack_of_the_same_length(way):
    def life(geometry):
        loading, assessment = {"pressure": 4, "ratio": 0}, {"curve": "toughness", "toughness": 150}
        return model(
            geometry=geometry, loading=loading, assessment=assessment, final_size=None
        ).life()

    surface = IN_WALL | {"kind": f"{way}-surface", "c": 0.01}
    first = life(surface)
    second = life(PIPE | {"kind": f"{way}-through", "a": first.path["c"][-1]})
    whole = life(surface | {"breakthrough": "continue"})
    assert first.mode == "breakthrough" and whole.cycles == approx(first.cycles + second.cycles)


@each_crack
def test_a_small_crack_in_a_huge_cylinder_is_in_a_flat_plate(crack):
    huge, wall = crack | {"mean_radius": 1e4}, {"stress": 30, "bending": 20}
    plate = {"kind": "centre", "a": crack["a"]}
    if "c" in crack:
        plate |= {"kind": "surface", "c": crack["c"], "thickness": 0.01}
    membrane = 100 if "axial" in crack["kind"] else 50
    flat = k(plate, **wall | {"stress": 30 + membrane})
    assert k(huge, pressure=1e-4, **wall) == approx(flat, 1e-3)


@pytest.mark.parametrize(("length", "f"), [(0.5, 1.17159), (1, 1.52411), (3, 3.29123)])
def test_an_axial_through_crack_has_its_check_values(length, f):
    crack = PIPE | {"kind": "axial-through", "a": 0.05 * length}
    root = np.sqrt(np.pi * crack["a"])
    assert k(crack, pressure=1) == approx(26 * f * root, 1e-5)
    assert k(crack | {"face_pressure": False}, pressure=1) == approx(25 * f * root, 1e-5)


def test_bulging_goes_on_rising_past_its_range_and_says_so():
    lengths = {"a": np.linspace(0.01, 1, 100)}
    runs = sif(PIPE | {"kind": "axial-through", "a": "a"}, stress=1).run_many(lengths)
    assert (np.diff(runs.outputs["K"] / np.sqrt(lengths["a"])) > 0).all()
    assert [int(at.sum()) for at in runs.warnings.values()] == [75]


@pytest.mark.parametrize(("radius", "fm", "fg"), [(0.1, 1.71886, 1.58199), (0.2, 2.07495, 1.87027)])
def test_a_circumferential_through_crack_has_its_check_values(radius, fm, fg):
    crack = PIPE | {
        "kind": "circumferential-through",
        "mean_radius": radius,
        "a": radius * np.pi / 4,
    }
    root = np.sqrt(np.pi * crack["a"])
    assert k(crack, force=2 * np.pi * radius * 0.01) == approx(fm * root, 1e-5)
    assert k(crack, moment=moment(1, radius)) == approx(fg * root, 1e-5)
    assert k(crack | {"ends": "open"}, pressure=1) == approx(fm * root, 1e-5)


def test_pressure_enters_only_a_crack_inside():
    crack, closed = IN_WALL | {"kind": "circumferential-surface"}, 0.245**2 / (0.255**2 - 0.245**2)
    assert k(crack, pressure=1) == approx(k(crack, stress=closed + 1))
    assert k(crack | {"face": "outside"}, pressure=1) == approx(k(crack, stress=closed))


@pytest.mark.parametrize(("face", "stress"), [("inside", 5 / 3 + 1), ("outside", 2 / 3)])
def test_a_tiny_axial_crack_in_a_thick_wall_has_the_stress_of_its_face(face, stress):
    tiny = {"a": 1e-6, "c": 2e-6, "thickness": 0.1}
    crack = tiny | {"kind": "axial-surface", "face": face, "outer_diameter": 0.4}
    assert k(crack, pressure=1) == approx(k(tiny | {"kind": "surface"}, stress=stress), 1e-4)


def test_axial_cracks_bulge_by_their_check_values():
    inside = IN_WALL | {"kind": "axial-surface"}
    assert reference_stress(inside, pressure=1) == approx(1.2 * 1.37983 * 24.5, 1e-5)
    assert reference_stress(inside, bending=-3) == approx(2 / (1 - 0.5 / 1.2) ** 2)
    through = PIPE | {"kind": "axial-through", "a": 0.05}
    assert reference_stress(through, stress=1, bending=3) == approx(1.2 * 1.61245 + 2, 1e-5)
    outside = k(inside | {"face": "outside"}, stress=1)
    assert outside == approx(1.37983**0.5 * k(inside, stress=1), 1e-5)


def test_circumferential_cracks_have_their_reference_stresses():
    through = PIPE | {"kind": "circumferential-through", "a": np.pi / 16}
    surface = IN_WALL | {"kind": "circumferential-surface", "c": np.pi / 16}
    load = {"stress": 50, "moment": moment(100)}
    assert reference_stress(surface, **load) == approx(150 * 1.65732, 1e-5)
    assert reference_stress(through, stress=100) == approx(192.327, 1e-5)
    assert reference_stress(through, **load) == approx(212.467, 1e-5)
    assert reference_stress(surface | {"reference": "whole-section"}, **load) == approx(
        141.666, 1e-5
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_whole_section_is_a_limit_analysis(seed):
    """The most load that stresses within ±1 can balance, with a closed crack bearing in full."""
    angle, depth, membrane, bent = np.random.default_rng(seed).uniform(0.05, [3, 0.9, 1, 1])
    around = (np.arange(2000) + 0.5) * np.pi / 2000
    balance = [[*np.full(2000, 1 / 2000), -membrane], [*np.cos(around) / 1000, -bent]]
    bounds = [*((-1, 1 - depth * (at < angle)) for at in around), (0, None)]
    limit = linprog([0] * 2000 + [-1], A_eq=balance, b_eq=[0, 0], bounds=bounds).x[-1]
    crack = IN_WALL | {"kind": "circumferential-surface", "reference": "whole-section"}
    crack |= {"a": 0.01 * depth, "c": 0.25 * angle}
    assert reference_stress(crack, stress=membrane, moment=moment(bent)) == approx(1 / limit, 2e-3)


def test_a_profile_acts_on_a_through_crack_by_its_force_and_its_moment():
    crack = PIPE | {"kind": "axial-through", "a": 0.02}
    square = crack | {"profiles": {"own": {"polynomial": [0, 0, 1]}}}
    assert k(square, own=6) == approx(k(crack, stress=2, bending=-3))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mean_radius": None}, "give inner_radius or"),
        ({"outer_radius": 1}, "only one of"),
        ({"mean_radius": None, "outer_diameter": 0.02}, "no bore"),
        ({"a": 0.01}, "does not fit; a is 10 mm"),
        ({"c": 0.8}, "does not fit; c is 800 mm"),
    ],
)
def test_impossible_sizes_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        crack = IN_WALL | {"kind": "circumferential-surface"} | change
        sif(crack, pressure=1).bind(fr.Inputs({"z": fr.Normal(mean=0, std=1)}))
