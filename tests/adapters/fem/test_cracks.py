"""K from the built-in models, against handbook values."""

from dataclasses import replace
from importlib.util import find_spec

import meshio
import numpy as np
import pytest
from ccx_decks import needs_ccx
from hypothesis import given, settings
from hypothesis import strategies as st

from fracrel.errors import InputError, SolverError
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.outcomes import FAILED, Crash
from fracrel_adapters import scikit_fem
from fracrel_adapters.calculix import Calculix
from fracrel_adapters.fem import plane, solid
from fracrel_adapters.fem.intensity import intensities
from fracrel_adapters.fem.model import Elastic
from fracrel_adapters.fracture.geometries import surface as newman_raju
from fracrel_adapters.scikit_fem import ScikitFem

needs_skfem = pytest.mark.skipif(not find_spec("skfem"), reason="scikit-fem is not installed")
both_codes = pytest.mark.parametrize(
    "code", [pytest.param(Calculix, marks=needs_ccx), pytest.param(ScikitFem, marks=needs_skfem)]
)
INPUTS = Inputs({"a": Normal(mean=0.3, std=0.01)})
EDGE = {"kind": "edge", "a": "a", "width": 1}
BEND = {"kind": "bend-specimen", "a": "a", "width": 1, "thickness": 2}


def run(code, geometry, a, loading=None, **more):
    solver = code(geometry=geometry, loading=loading or {"stress": 1}, toughness=50, **more)
    return solver.bind(INPUTS).run({"a": a})


def factor(code, geometry, a, loading=None):
    outcome = run(code, geometry, a, loading)
    assert outcome.g == pytest.approx(50 - outcome.outputs["K"])
    return outcome.outputs["K"] / np.sqrt(np.pi * a)


@both_codes
@pytest.mark.parametrize(
    ("geometry", "loading", "a", "handbook"),
    [
        (EDGE, {"stress": 1}, 0.1, 1.19570),
        (EDGE, {"stress": 1}, 0.7, 6.3755),
        (EDGE, {"bending": 1}, 0.3, 1.12194),
        (EDGE, {"stress": 2, "bending": -1}, 0.5, 2 * 2.82638 - 1.49450),
        ({**EDGE, "kind": "centre", "width": 2}, {"stress": 1}, 0.1, 1.00597),
        ({**EDGE, "kind": "centre", "width": 2}, {"stress": 1}, 0.5, 1.18623),
        (BEND, {"force": 0.5}, 0.5, 2.66250 / np.sqrt(np.pi * 0.5)),
        (BEND, {"force": 0.5}, 0.7, 5.85036 / np.sqrt(np.pi * 0.7)),
    ],
)
def test_plane_k_is_within_one_percent_of_the_handbook(code, geometry, loading, a, handbook):
    assert factor(code, geometry, a, loading) == pytest.approx(handbook, rel=0.01)


@needs_skfem
def test_a_shallow_crack_in_a_beam_feels_the_true_stress_under_the_load():
    # Elasticity takes 0.266 P/BW from beam theory's 6 P/BW at the bottom of a beam under a point
    # load. The SE(B) formula leaves that out, and tends to 1.1215 × 6.
    y = factor(ScikitFem, BEND, 0.002, {"force": 2})
    assert y == pytest.approx(1.1215 * (6 - 0.266), rel=0.015)


@needs_ccx
@needs_skfem
def test_the_two_codes_agree_at_any_scale_and_modulus():
    tiny = run(Calculix, {**EDGE, "width": 1e-4}, 3e-5, modulus=3e3, poisson=0.2).outputs["K"]
    assert 100 * tiny == pytest.approx(run(ScikitFem, EDGE, 0.3).outputs["K"], rel=1e-3)


@needs_ccx
def test_k_is_smooth_enough_for_a_finite_difference():
    k = [run(Calculix, EDGE, 0.5 + step).outputs["K"] for step in (-1e-4, 0, 1e-4)]
    assert k[2] - k[1] == pytest.approx(k[1] - k[0], rel=0.01)


@needs_ccx
@pytest.mark.parametrize(("a", "c"), [(0.5, 1.25), (0.1, 0.1)])
def test_k_along_a_surface_crack_follows_newman_and_raju(a, c):
    outcome = run(Calculix, {"kind": "surface", "a": "a", "c": c, "thickness": 1}, a)
    out = outcome.outputs
    y = newman_raju.tension(np.array(a), np.array(c), 1, 1e6, np.radians(out["angle"]))
    assert out["K_front"] == pytest.approx(y * np.sqrt(np.pi * a), rel=0.035)
    assert (out["K_c"], out["K_a"]) == (out["K_front"][0], out["K_front"][-1])
    assert out["K"] == max(out["K_front"])
    assert outcome.warnings == ()


@needs_ccx
def test_a_surface_crack_in_bending_with_its_chart_and_fields(tmp_path):
    geometry = {"kind": "surface", "a": "a", "c": 1, "thickness": 1, "width": 10}
    solver = Calculix(geometry=geometry, loading={"bending": 7}, toughness=50, vtu=tmp_path)
    outcome = solver.bind(INPUTS).run({"a": 0.5})
    ends = np.array([outcome.outputs["K_a"], outcome.outputs["K_c"]]) / 7 / np.sqrt(np.pi * 0.5)
    assert ends == pytest.approx([0.398567, 0.701313], rel=0.035)

    chart, _ = solver.charts({"medians": ({"a": 0.5}, outcome)})
    assert list(chart.series[0].y) == outcome.outputs["K_front"]
    mesh = meshio.read(outcome.outputs["vtu"])
    assert mesh.cells[0].type == "hexahedron20"
    far = mesh.points[:, 2] == mesh.points[:, 2].max()
    assert np.corrcoef(mesh.points[far, 1], mesh.point_data["stress"][far, 2])[0, 1] < -0.8


@needs_skfem
def test_exported_fields_hold_the_remote_stress(tmp_path):
    mesh = meshio.read(run(ScikitFem, EDGE, 0.3, {"stress": 80}, vtu=tmp_path).outputs["vtu"])
    far = mesh.points[:, 1] == 2
    remote = np.tile([0, 80, 0.3 * 80, 0, 0, 0], (far.sum(), 1))
    assert mesh.point_data["stress"][far] == pytest.approx(remote, abs=1)
    assert mesh.point_data["displacement"].shape == mesh.points.shape


@needs_skfem
def test_runs_at_the_edge_of_what_can_be_modelled():
    assert "a/W is outside 0.01 to 0.8" in run(ScikitFem, EDGE, 0.9).warnings[0]
    assert run(ScikitFem, EDGE, 1.2).g is FAILED
    assert run(ScikitFem, EDGE, -0.1).g == 50
    closed = run(ScikitFem, EDGE, 0.3, {"stress": -1})
    assert closed.outputs["K"] < 0 and "contact" in closed.warnings[0]
    thin = run(ScikitFem, {**BEND, "a": 0.3, "thickness": "a"}, -1, {"force": 1})
    assert isinstance(thin.g, Crash) and "thickness must be above 0" in thin.g.reason


@needs_ccx
def test_a_surface_crack_outside_the_verified_range_says_so():
    warnings = run(Calculix, {"kind": "surface", "a": "a", "c": 3, "thickness": 1}, 0.7).warnings
    assert [text[:3] for text in warnings] == ["a/c", "a/t"]


@needs_skfem
def test_a_solution_that_the_two_ways_disagree_on_gives_no_k():
    model, material = plane.edge_crack(0.3, 1, 4), Elastic()
    u = scikit_fem.solve(model, material)["stress"]
    front = replace(model.front, distance=model.front.distance * 1.5)
    with pytest.raises(SolverError, match=r"differ by 1[789]%"):
        intensities(replace(model, front=front), material, {"stress": u})
    for wrong in (0 * u, np.nan * u):
        with pytest.raises(SolverError, match="zero, or not finite"):
            intensities(model, material, {"stress": wrong})


def test_both_ways_recover_k_from_the_exact_tip_field():
    model, material = plane.edge_crack(0.5, 1, 4), Elastic(1000, 0.25)
    x, y = (model.points - [0.5, 0]).T
    r, angle = np.hypot(x, y), np.arctan2(y, x)
    size = 12 * 1.25 / 1000 * np.sqrt(r / (2 * np.pi)) * (2 - np.cos(angle))
    u = size[:, None] * np.column_stack([np.cos(angle / 2), np.sin(angle / 2)])
    found = intensities(model, material, {"stress": u})["stress"]
    assert [*found.k, *found.extrapolated] == pytest.approx([12, 12], rel=5e-3)


@settings(deadline=None, derandomize=True, max_examples=25)
@given(st.floats(0.2, 2), st.floats(0.02, 0.9), st.floats(1.5, 100), st.floats(1e-4, 10))
def test_solid_meshes_keep_their_topology_and_fill_the_plate(aspect, depth, room, t):
    a, c = depth * t, depth * t / aspect
    model = solid.surface_crack(a, c, t, 2 * room * c, 10 * (c + t))
    assert np.array_equal(model.cells, solid.surface_crack(1, 2, 3, 40, 40).cells)
    _, volumes = model.element.gradients(model.points[model.cells])
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(room * c * t * 5 * (c + t))
    assert model.loads["stress"].sum() == pytest.approx(room * c * t)


@settings(deadline=None, derandomize=True, max_examples=25)
@given(st.floats(0.001, 0.99), st.floats(1e-4, 10))
def test_plane_meshes_keep_their_topology_and_fill_the_strip(share, width):
    model = plane.edge_crack(share * width, width, 4 * width)
    assert np.array_equal(model.cells, plane.edge_crack(1, 2, 8).cells)
    _, areas = model.element.gradients(model.points[model.cells])
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(2 * width**2)


@pytest.mark.parametrize(
    ("code", "given", "cause"),
    [
        (Calculix, {"geometry": {"kind": "edge", "a": 1}}, "width: missing"),
        (Calculix, {"geometry": {**EDGE, "kind": "hole"}}, "hole"),
        (Calculix, {"geometry": BEND}, "only for force"),
        (Calculix, {"geometry": EDGE, "g": "1"}, "g does not go with a geometry"),
        (Calculix, {}, "either a geometry"),
        (Calculix, {"geometry": {**EDGE, "kind": "centre"}, "loading": {"bending": 1}}, "bend"),
        (ScikitFem, {"geometry": {**EDGE, "kind": "surface"}}, "surface"),
    ],
)
def test_settings_with_no_model_are_refused(code, given, cause):
    with pytest.raises(InputError, match=cause):
        code(**{"loading": {"stress": 1}, "toughness": 50, **given})


def test_a_missing_scikit_fem_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(scikit_fem, "find_spec", lambda _: None)
    with pytest.raises(InputError, match="pip install scikit-fem"):
        run(ScikitFem, EDGE, 0.3)
