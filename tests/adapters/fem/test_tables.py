"""Fatigue on tables of geometry factors."""

import json
from importlib.resources import files

import cloudpickle
import numpy as np
import pytest
from ccx_decks import needs_ccx

from fracrel.case import load_case
from fracrel.errors import InputError
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.solver import working_in
from fracrel_adapters.fem.tables import table
from fracrel_adapters.fracture.geometries import check_geometry
from fracrel_adapters.sif import Sif

INPUTS = Inputs({"a": Normal(mean=0.3, std=0.01)})


def sif(geometry, loading):
    solver = Sif(geometry={"a": "a", **geometry}, loading=loading, toughness=50).bind(INPUTS)
    check_geometry(solver.geometry, INPUTS)
    return solver


def factor(solver, a, output="K"):
    return solver.run({"a": a}).outputs[output] / np.sqrt(np.pi * a)


@pytest.fixture
def forgetful(monkeypatch):
    """As a new process is."""
    monkeypatch.setattr(table, "_solved", {})
    return table._solved.clear


@pytest.mark.parametrize("dimension", [1, 2])
def test_the_error_estimate_is_close_to_the_true_error(dimension):
    def exact(depth, shape=0.0):
        return [np.exp(3 * depth + shape) / (1.5 - depth)]

    solved = table.tabulate(exact, [np.linspace(0, 1, 6)] * dimension, f"test {dimension}", None)
    points = np.random.default_rng(0).random((dimension, 4000))
    worst = np.abs(solved.interpolant(*points) / exact(*points) - 1).max()
    assert 0.7 * worst < solved.error <= 1.01 * worst


def test_a_table_is_stored_reused_and_solved_again_if_it_was_changed(tmp_path, forgetful):
    calls = []

    def tabulate(about="a test"):
        forgetful()
        calls.clear()
        return table.tabulate(
            lambda d: calls.append(d) or [1 + d], [np.arange(4.0)], about, tmp_path
        )

    assert tabulate().solves == len(calls) == 7
    assert tabulate().values.ravel().tolist() == [1, 2, 3, 4] and not calls
    (file,) = tmp_path.iterdir()
    edited = json.dumps(json.loads(file.read_text()) | {"values": [[9], [2], [3], [4]]})
    for damage in (edited, "{", "[]"):
        file.write_text(damage)
        assert tabulate().values[0, 0] == 1 and calls
    assert tabulate("another part") and calls


@needs_ccx
def test_life_on_the_table_matches_life_on_the_handbook_formula(tmp_path):
    cases = files("fracrel_adapters.cases")
    on_table, on_formula = (load_case(cases / f"through-crack{n}.toml") for n in ("-calculix", ""))
    with working_in(tmp_path):
        solver = cloudpickle.loads(cloudpickle.dumps(on_table.solver.bind(on_table.inputs)))
    assert len(list(tmp_path.glob("tables/*.json"))) == 1
    assert "17 solves by calculix; estimated interpolation error" in solver.describe()["geometry"]
    check_geometry(solver.geometry, on_table.inputs)
    x = {"c": 0.9, "s": 80.0}
    life = on_formula.solver.bind(on_formula.inputs).run(x).outputs["life"]
    assert solver.run(x).outputs["life"] == pytest.approx(life, rel=0.01)


def test_edge_and_specimen_tables_by_scikit_fem(tmp_path):
    pytest.importorskip("skfem")
    small = {"code": "scikit-fem", "depths": (0.2, 0.6), "points": 4, "folder": tmp_path}
    edge = {"kind": "fem-edge", "width": 1, **small}
    assert factor(sif(edge, {"stress": 1}), 0.5) == pytest.approx(2.82658, rel=0.005)
    assert factor(sif(edge, {"bending": 1}), 0.3) == pytest.approx(1.12194, rel=0.005)
    assert (
        "outside the finite-element table" in sif(edge, {"stress": 1}).run({"a": 0.7}).warnings[0]
    )
    other = sif({**edge, "depths": (0.2, 0.55)}, {"stress": 1})
    assert other.fingerprint() != sif(edge, {"stress": 1}).fingerprint()

    beam = {**edge, "kind": "fem-bend-specimen", "width": 2, "thickness": 3, "span": 8}
    k = sif(beam, {"force": 5}).run({"a": 1.0}).outputs["K"]
    assert k == pytest.approx(5 * 8 * 2.66250 / (3 * 2**1.5), rel=0.01)


@needs_ccx
def test_a_surface_table_over_depth_and_shape(tmp_path, monkeypatch):
    from fracrel_adapters.fem import section, solid

    # A coarse mesh, to be quick; its table must not be taken for the usual one.
    monkeypatch.setattr(solid, "SWEEP", solid.Sweep(section.Section(1, 2, 4, 3), 2, 2, 1))
    monkeypatch.setattr(table, "_solved", {})
    plate = {"kind": "fem-surface", "c": 1, "thickness": 1, "width": 10, "points": 4}
    plate |= {"depths": (0.3, 0.6), "aspects": (0.4, 1), "bending": True}
    for loading, handbook in [("stress", (1.04076, 0.873911)), ("bending", (0.398567, 0.701313))]:
        solver = sif(plate, {loading: 1})
        assert [factor(solver, 0.5, tip) for tip in ("K_a", "K_c")] == pytest.approx(handbook, 0.05)
        assert solver.run({"a": 0.5}).warnings == ()


def test_bad_table_settings_are_refused():
    plate = {"kind": "fem-surface", "c": 1, "thickness": 1}
    with pytest.raises(InputError, match="set bending = true"):
        sif(plate, {"bending": 1})
    with pytest.raises(InputError, match="smaller end first"):
        sif({**plate, "depths": (0.5, 0.1)}, {"stress": 1})
    with pytest.raises(InputError, match="apt install calculix-ccx"):
        sif({**plate, "ccx": "no-such-program"}, {"stress": 1})
