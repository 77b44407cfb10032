"""Geometry factors and reference stresses against published forms and their check values."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.special import ellipe

from fracrel.errors import InputError
from fracrel.outcomes import FAILED
from fracrel_adapters.damage_tolerance import DamageTolerance
from fracrel_adapters.fracture.assessment import reference_stress
from fracrel_adapters.fracture.geometries.surface import bending_ratio, tension
from fracrel_adapters.sif import Sif

CLOSE = 1e-5
TIPS = np.array([np.pi / 2, 0])


def run(geometry, **loading):
    return Sif(geometry=geometry, loading=loading, toughness=50).run({})


def factor(geometry, load="stress", output="K"):
    return run(geometry, **{load: 1}).outputs[output] / np.sqrt(np.pi * geometry["a"])


@pytest.mark.parametrize(
    ("geometry", "load", "values"),
    [
        ({"kind": "centre", "width": 2}, "stress", (1.00621, 1.05940, 1.18921)),
        ({"kind": "centre", "width": 2, "solution": "tada"}, "stress", (1.00597, 1.05753, 1.18623)),
        ({"kind": "edge", "width": 1}, "stress", (1.19570, 1.65511, 2.82658)),
        ({"kind": "edge", "width": 1}, "bending", (1.04083, 1.09781, 1.47523)),
        (
            {"kind": "edge", "width": 1, "solution": "polynomial"},
            "stress",
            (1.18372, 1.65992, 2.82638),
        ),
        (
            {"kind": "edge", "width": 1, "solution": "polynomial"},
            "bending",
            (1.04362, 1.12194, 1.4945),
        ),
        ({"kind": "double-edge", "width": 2}, "stress", (1.12187, 1.13120, 1.18405)),
    ],
)
def test_through_cracks(geometry, load, values):
    assert [factor(geometry | {"a": a}, load) for a in (0.1, 0.3, 0.5)] == approx(values, CLOSE)


@pytest.mark.parametrize(
    ("kind", "span", "values"),
    [
        ("bend-specimen", 4, (1.52125, 2.66250, 5.85036)),
        ("compact-specimen", 1, (5.62089, 9.65908, 21.5518)),
    ],
)
def test_specimens(kind, span, values):
    for share, f in zip((0.3, 0.5, 0.7), values, strict=True):
        specimen = {"kind": kind, "a": share * 0.05, "width": "50 mm", "thickness": "25 mm"}
        k = run(specimen, force="10 kN").outputs["K"]
        assert k == approx(0.01 * span * f / (0.025 * 0.05**0.5), CLOSE)


@pytest.mark.parametrize(
    ("solution", "cracks", "values", "far"),
    [
        ("bowie", 1, (2.73319, 1.73538, 1.05192), 0.676),
        ("bowie", 2, (2.76389, 1.82720, 1.24537), 0.944),
        ("newman", 1, (2.71637, 1.72823, 1.06898), 0.707),
        ("newman", 2, (2.76897, 1.80864, 1.21235), 1.0),
    ],
)
def test_cracks_at_a_hole(solution, cracks, values, far):
    hole = {"kind": "hole", "radius": 1e-3, "cracks": cracks, "solution": solution}
    assert [factor(hole | {"a": 1e-3 * s}) for s in (0.1, 0.5, 2)] == approx(values, CLOSE)
    assert factor(hole | {"a": 10.0}) == approx(far, 1e-3)
    assert factor(hole | {"a": 1e-9}) == approx(3.365, 0.02)


@pytest.mark.parametrize(
    ("a", "c", "surface", "bending", "corner", "embedded"),
    [
        (
            2,
            10,
            (1.12770, 0.561813),
            (0.859665, 0.521138),
            (1.23356, 0.556743),
            (0.967939, 0.432305),
        ),
        (
            5,
            10,
            (1.04076, 0.873911),
            (0.398567, 0.701313),
            (1.30016, 0.970772),
            (0.884625, 0.60904),
        ),
        (
            4,
            4,
            (0.682445, 0.788907),
            (0.313379, 0.646904),
            (0.785231, 0.813682),
            (0.646517, 0.642076),
        ),
        (
            6,
            4,
            (0.525695, 0.76231),
            (0.0400578, 0.585308),
            (0.632937, 0.803272),
            (0.522136, 0.625475),
        ),
    ],
)
def test_elliptical_cracks(a, c, surface, bending, corner, embedded):
    def tips(kind, thickness, width, load="stress"):
        geometry = {"kind": kind, "a": a, "c": c, "thickness": thickness, "width": width}
        return [factor(geometry, load, tip) for tip in ("K_a", "K_c")]

    assert tips("surface", 10, 100) == approx(surface, CLOSE)
    assert tips("surface", 10, 100, "bending") == approx(bending, CLOSE)
    assert tips("corner", 10, 50) == approx(corner, CLOSE)
    assert tips("embedded", 20, 100) == approx(embedded, CLOSE)


def test_along_the_front_of_a_surface_crack():
    a, c = np.array(5.0), np.array(10.0)
    y = tension(a, c, 10, 50, np.pi / 4)
    assert (y, y * bending_ratio(a, c, 10, np.pi / 4)) == approx((0.940261, 0.475622), CLOSE)


@pytest.mark.parametrize(("aspect", "irwin"), [(1, 0.636620), (0.5, 0.825726), (0.2, 0.951926)])
def test_an_embedded_crack_in_a_large_body_is_irwins(aspect, irwin):
    assert 1 / ellipe(1 - aspect**2) == approx(irwin, CLOSE)
    crack = {"kind": "embedded", "a": aspect, "c": 1, "thickness": 1e6}
    y = [factor(crack, output=tip) for tip in ("K_a", "K_c")]
    assert y == approx([irwin, irwin * aspect**0.5], 8e-4)


@pytest.mark.parametrize(
    ("formula", "share", "values"),
    [
        ("net-section", 0.2, (125.000, 147.558)),
        ("net-section", 0.3, (142.857, 168.637)),
        ("restrained", 0.25, (133.333, 166.215)),
        ("restrained", 1 / 3, (150.000, 192.116)),
        ("pin-ended", 0.25, (184.990, 226.602)),
        ("sattari-far", 0.25, (113.168, 133.527)),
    ],
)
def test_reference_stresses(formula, share, values):
    stress = reference_stress.FORMULAS[formula](np.array(share), 100, np.array([0, 50]))
    assert stress == approx(values, CLOSE)


SURFACE = {"kind": "surface", "a": 5, "c": 10, "thickness": 10}
EMBEDDED = SURFACE | {"kind": "embedded"}


@pytest.mark.parametrize(
    ("geometry", "loading", "expected"),
    [
        ({"kind": "centre", "a": 1, "width": 10}, {"stress": 100, "bending": 50}, 147.558),
        (
            {"kind": "edge", "a": 3, "width": 10, "reference": "restrained"},
            {"stress": 100},
            142.857,
        ),
        (SURFACE | {"width": 100}, {"stress": 100, "bending": 50}, 166.215),
        (SURFACE | {"width": 30}, {"stress": 100, "bending": -50}, 192.116),
        (SURFACE | {"width": 100, "reference": "pin-ended"}, {"stress": 100}, 184.990),
        (SURFACE | {"width": 30, "reference": "sattari-far"}, {"stress": 100}, 113.168),
        (SURFACE | {"kind": "corner", "width": 15}, {"stress": 100}, 150),
        (EMBEDDED | {"a": 2.5, "reference": "restrained"}, {"stress": 100}, 133.333),
        # By hand, with α = 0.35 and D = 0.6325; an endless flaw has the net section's.
        (EMBEDDED | {"a": 7, "c": 20, "thickness": 20}, {"stress": 100}, 192.7126),
        (EMBEDDED | {"a": 2, "c": 1e8, "width": 1e9}, {"stress": 100}, 100 / 0.6),
        ({"kind": "hole", "a": 1, "radius": 1, "width": 8, "cracks": 2}, {"stress": 100}, 200),
        # The limit loads of a bent ligament, and of one pulled off centre.
        ({"kind": "bend-specimen", "a": 1, "width": 2, "thickness": 1}, {"force": 1}, 8),
        (
            {"kind": "compact-specimen", "a": 0.5, "width": 1, "thickness": 1},
            {"force": 1},
            1 / (2.5**0.5 - 1.5),
        ),
    ],
)
def test_each_geometry_gives_its_reference_stress(geometry, loading, expected):
    solver = DamageTolerance(
        target_life=1,
        geometry=geometry,
        loading=loading | {"ratio": 0},
        growth={"law": "paris", "c": 1e-11, "m": 3},
        assessment={"curve": "toughness", "toughness": 1e-3, "yield_strength": 1},
    )
    assert solver.run({}).outputs["Lr"] == approx(expected, CLOSE)


@pytest.mark.parametrize(
    ("geometry", "inside", "outside", "words"),
    [
        ({"kind": "centre", "width": 2}, 0.79, 0.81, "2a/W is above 0.8"),
        ({"kind": "edge", "width": 1, "solution": "polynomial"}, 0.59, 0.61, "above 0.6"),
        ({"kind": "hole", "radius": 1, "solution": "bowie"}, 9, 11, "a/r is above 10"),
        ({"kind": "hole", "radius": 1, "width": 8}, 0.9, 1.1, "width correction"),
        ({"kind": "compact-specimen", "width": 1, "thickness": 1}, 0.21, 0.19, "below 0.2"),
        ({"kind": "surface", "c": 1, "thickness": 9}, 1.9, 2.1, "a/c is above 2"),
        ({"kind": "surface", "c": 10, "thickness": 1}, 0.8, 0.9, "1.25(a/c + 0.6)"),
        ({"kind": "corner", "c": 1, "thickness": 9}, 0.21, 0.19, "a/c is below 0.2"),
        ({"kind": "embedded", "aspect": 1, "thickness": 9, "width": 4}, 0.9, 1.1, "half the width"),
    ],
)
def test_leaving_a_range_is_reported(geometry, inside, outside, words):
    load = {"force" if "specimen" in geometry["kind"] else "stress": 1}
    assert run(geometry | {"a": inside}, **load).warnings == ()
    (warning,) = run(geometry | {"a": outside}, **load).warnings
    assert words in warning


def test_the_limit_in_bending_is_reported_only_under_bending():
    deep = SURFACE | {"a": 9}
    assert run(deep, stress=1).warnings == ()
    assert "in bending" in run(deep, bending=1).warnings[0]
    assert "between the tips" in run(SURFACE | {"a": 7.5, "c": 75}, bending=1).warnings[0]


def test_a_crack_that_severs_the_part_has_failed():
    assert run({"kind": "edge", "a": 1.5, "width": 1}, stress=1e-9).g is FAILED


@pytest.mark.parametrize(
    ("geometry", "loading", "words"),
    [
        (SURFACE | {"kind": "corner"}, {"bending": 1}, "only for stress"),
        ({"kind": "compact-specimen", "a": 1, "width": 2, "thickness": 1}, {"stress": 1}, "force"),
        (SURFACE | {"aspect": 1}, {"stress": 1}, "only one of c and aspect"),
        ({"kind": "surface", "a": 1, "thickness": 2}, {"stress": 1}, "give c or length or aspect"),
        ({"kind": "center", "a": 1}, {"stress": 1}, "did you mean 'centre'"),
        ({"kind": "centre", "a": 1}, {}, "give its stress"),
    ],
)
def test_what_has_no_solution_is_refused(geometry, loading, words):
    with pytest.raises(InputError, match=words):
        run(geometry, **loading)


def test_a_table_of_factors_follows_the_formula_that_made_it(tmp_path):
    depths = np.linspace(0.05, 0.7, 27)
    strips = [{"kind": "edge", "width": 1, "a": a} for a in depths]
    rows = np.array([(50 * s["a"], factor(s), factor(s, "bending")) for s in strips])
    np.savetxt(tmp_path / "y.csv", rows, delimiter=";", header="a [mm];Y;Yb", comments="")
    from_file = {"kind": "table", "section": 0.05, "file": tmp_path / "y.csv", "a": 0.0156}
    listed = from_file | {"file": None, "depths": depths.tolist(), "y": rows[:, 1].tolist()}
    edge = {"kind": "edge", "width": 0.05, "a": 0.0156}
    assert [factor(from_file), factor(listed)] == approx([factor(edge)] * 2, 1e-4)
    assert factor(from_file, "bending") == approx(factor(edge, "bending"), 1e-4)
    assert run(listed, stress=1).warnings == ()
    assert "outside the geometry's table" in run(listed | {"a": 0.04}, stress=1).warnings[0]


def test_a_table_over_depth_and_shape(tmp_path):
    grid = np.meshgrid(np.linspace(0.1, 0.7, 7), np.linspace(0.4, 1, 7))
    depth, aspect = (axis.ravel() for axis in grid)
    y = tension(depth, depth / aspect, 1, 1e9, TIPS[:, None])
    rows = np.column_stack([depth, aspect, *y])
    np.savetxt(tmp_path / "y.txt", rows, header="a/t a/c Y Yc", comments="")
    table = {"kind": "table", "file": tmp_path / "y.txt", "section": 1, "a": 0.33, "aspect": 0.67}
    formula = {"kind": "surface", "thickness": 1, "a": 0.33, "aspect": 0.67}
    assert run(table, stress=1).outputs == approx(run(formula, stress=1).outputs, 1e-4)
    np.savetxt(tmp_path / "y.txt", rows[1:], header="a/t a/c Y Yc", comments="")
    with pytest.raises(InputError, match="one row for each pair"):
        run(table, stress=1)


def test_a_function_need_not_be_written_for_arrays():
    def stepped(a, boost):
        return boost if a > 2 else 1.0

    geometry = {"kind": "function", "function": stepped, "length_unit": "mm", "a": "a"}
    geometry |= {"section": 1, "parameters": {"boost": "boost"}, "valid": (0, 0.0025)}
    x = {"a": np.array([0.001, 0.003]), "boost": np.array([2.0, 3.0])}
    many = Sif(geometry=geometry, loading={"stress": 1}, toughness=1).run_many(x)
    assert many.outputs["K"] == approx([1, 3] * np.sqrt(np.pi * x["a"]))
    assert [mask.tolist() for mask in many.warnings.values()] == [[False, True]]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.sampled_from(["surface", "corner", "embedded"]),
    st.floats(0.01, 0.45),
    st.floats(0.2, 2),
    st.floats(1e-3, 1e3),
)
def test_k_scales_with_the_root_of_the_size(kind, depth, aspect, scale):
    def k(size):
        plate = {"kind": kind, "thickness": size, "width": 20 * size}
        return run(plate | {"a": depth * size, "aspect": aspect}, stress=1).outputs["K"]

    assert k(scale) == approx(k(1) * scale**0.5, 1e-9)
