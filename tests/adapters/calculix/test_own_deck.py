"""The analyst's own deck and mesh, on the real solver."""

import shutil
from importlib.resources import files

import cloudpickle
import meshio
import numpy as np
import pytest
from ccx_decks import BAR, INPUTS, STRETCH, changed, needs_ccx, run, solver
from scipy.special import ndtr

from fracrel import estimate
from fracrel.case import load_case
from fracrel.errors import InputError
from fracrel.outcomes import as_outcome
from fracrel_adapters.calculix import Calculix
from fracrel_adapters.cases.benchmarks import ten_bar

pytestmark = needs_ccx

REQUESTS = """\
*NODE PRINT, NSET=ROOT, TOTALS=YES
RF
*EL PRINT, ELSET=EALL
S, ELSE
*NODE FILE
U
*EL FILE
S, E
*END STEP"""
FULL = changed("*END STEP", REQUESTS)


def test_results_by_name_from_both_files(tmp_path):
    places = {
        "narrowing": ({"result": "U", "node": 7, "component": 2}, -0.0025),
        "moved": ({"result": "displacements", "component": "magnitude", "pick": "min"}, 0.02),
        "reaction": ({"result": "RF", "set": "root", "component": "fx", "pick": "sum"}, -10),
        "total": ({"result": "total force", "component": "x"}, -10),
        "stress": ({"result": "S", "element": 1, "component": "xx"}, 10),
        "mises": ({"result": "S", "component": "mises", "pick": "max"}, 10),
        "energy": ({"result": "ELSE"}, 0.1),
        "end": ({"file": "frd", "result": "U", "set": "END", "component": "x"}, 0.02),
        "peak": ({"file": "frd", "result": "S", "component": "max-principal", "pick": "max"}, 10),
        "strain": ({"file": "frd", "result": "E", "component": "yy", "pick": "max-abs"}, 0.0025),
        "when": ({"regex": r"ROOT and time +(\S+)"}, 1),
    }
    outputs = {name: place for name, (place, _) in places.items()}
    outcome = run(tmp_path, FULL, outputs=outputs, g="P + 5 - mises")
    assert outcome.outputs == pytest.approx({n: value for n, (_, value) in places.items()}, 1e-4)
    assert outcome.g == pytest.approx(5)


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ({"result": "U", "component": "y"}, "there are 4 values"),
        ({"result": "U", "node": 2}, "needs a component"),
        ({"result": "U", "node": 1, "component": 1}, "not given for node 1"),
        ({"result": "S", "node": 1, "component": 1}, "not given for node 1"),
        ({"result": "U", "set": "EMD", "component": 1}, "did you mean 'END'"),
        ({"result": "U", "node": 2, "component": 4}, "has no component '4'"),
        ({"result": "U", "node": 2, "component": 1, "time": 2}, "not given at time 2"),
        ({"result": "PEEQ"}, "has no PEEQ; it holds displacements"),
    ],
)
def test_an_unclear_or_missing_result_is_a_crash(tmp_path, output, cause):
    assert cause in run(tmp_path, FULL, output).g.reason


def test_the_last_time_is_read_unless_another_is_named(tmp_path):
    second = "*STEP\n*STATIC\n*CLOAD\nEND, 1, {{ P }}\n*END STEP\n"
    place = {"result": "U", "node": 2, "component": "x"}
    outputs = {"y": place, "before": {**place, "time": 1}}
    found = run(tmp_path, BAR + second, outputs=outputs).outputs
    assert found == pytest.approx({"y": 0.08, "before": 0.02})


def test_an_earlier_steps_result_does_not_stand_in_for_the_last(tmp_path):
    second = "*STEP\n*STATIC\n*CLOAD\nEND, 1, {{ P }}\n*NODE PRINT, NSET=END\nRF\n*END STEP\n"
    assert "not given at time 2; set time to 1" in run(tmp_path, BAR + second).g.reason


def test_nodes_renumbered_by_expanded_output_are_not_mistaken_for_the_decks(tmp_path):
    deck = changed(
        "*NODE PRINT, NSET=END", "*NODE FILE, OUTPUT=3D", "C3D8", "CPS4", "1, 2, 3\n4, 3", "1, 2"
    )
    deck = changed(
        ", 5, 6, 7, 8", "", "4, 5, 8", "4", "3, 6, 7", "3", "=STEEL\n*B", "=STEEL\n1\n*B", deck=deck
    )
    output = {"file": "frd", "result": "U", "node": 2, "component": "x"}
    assert "not given for node 2" in run(tmp_path, deck, output).g.reason
    assert run(tmp_path, deck.replace("OUTPUT=3D", "OUTPUT=2D"), output).g == pytest.approx(0.01)


def test_the_ten_bar_deck_matches_the_direct_stiffness_method(tmp_path):
    case = load_case(files("fracrel_adapters.cases.benchmarks") / "ten-bar-calculix.toml")
    truss = case.solver.bind(case.inputs)
    for u in 2 * np.random.default_rng(0).standard_normal((3, 15)):
        x = {name: float(value) for name, value in case.inputs.to_physical(u).items()}
        assert truss.run(x).g == pytest.approx(ten_bar.g(**x), abs=2e-9)


def test_the_solver_travels_without_its_files_and_notices_a_change(tmp_path):
    first = solver(tmp_path)
    before = first.fingerprint()
    first.run({"P": 1.0})
    assert solver(tmp_path).fingerprint() == before
    assert solver(tmp_path, changed("1000", "2000")).fingerprint() != first.fingerprint()
    (tmp_path / "bar.inp").unlink()
    assert cloudpickle.loads(cloudpickle.dumps(first)).run({"P": 5.0}).g == pytest.approx(0.01)


def test_ccx_may_be_named_by_its_path(tmp_path, monkeypatch):
    program = shutil.which("ccx")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert run(tmp_path, ccx=program).g == pytest.approx(0.02)


# A 2 by 1 plate: two clockwise triangles, each in two groups, as Gmsh's older format has it.
GMSH = """\
$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 1 "left side"
1 2 "right"
2 3 "plate"
2 4 "steel"
$EndPhysicalNames
$Nodes
4
11 6.123233995736766e-17 0 0
12 2 0 0
13 2 1 0
14 0 1 0
$EndNodes
$Elements
6
1 1 2 1 1 11 14
2 1 2 2 2 12 13
3 2 2 3 1 11 13 12
4 2 2 3 1 11 14 13
5 2 2 4 1 11 13 12
6 2 2 4 1 11 14 13
$EndElements
"""
ON_A_MESH = """\
*INCLUDE, INPUT=mesh.inp
*MATERIAL, NAME=STEEL
*ELASTIC
1000, 0.25
*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL
*BOUNDARY
LEFT_SIDE, 1
ORIGIN, 2
*STEP
*STATIC
*DSLOAD
RIGHT, P, {{ -P }}
*NODE PRINT, NSET=RIGHT
U
*NODE FILE
U
*EL FILE
S
*END STEP
"""
PULLED = {"result": "U", "component": "x"}


@pytest.mark.parametrize(("plane", "stretch"), [("stress", 0.02), ("strain", 0.02 * 15 / 16)])
def test_a_gmsh_mesh_with_its_groups(tmp_path, plane, stretch):
    (tmp_path / "plate.msh").write_text(GMSH)
    mesh = {"file": tmp_path / "plate.msh", "plane": plane, "sets": {"origin": {"x": 0, "y": 0}}}
    deck = changed("EALL, MATERIAL=STEEL\n", "PLATE, MATERIAL=STEEL\n0.01\n", deck=ON_A_MESH)
    assert run(tmp_path, deck, PULLED, mesh=mesh).g == pytest.approx(stretch, rel=1e-4)


CORNERS = np.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (2, 0), (2, 1), (0, 1))], float)
EDGES = [(i + z, (i + 1) % 4 + z) for z in (0, 4) for i in range(4)] + [
    (i, i + 4) for i in range(4)
]
TETRAS = [[0, 1, 3, 4], [1, 2, 3, 6], [1, 4, 5, 6], [3, 6, 7, 4], [1, 3, 4, 6]]


@pytest.mark.parametrize(
    ("points", "cells"),
    [
        (np.vstack([CORNERS, CORNERS[EDGES].mean(axis=1)]), {"hexahedron20": [[*range(20)]]}),
        (CORNERS, {"tetra": TETRAS}),
        (CORNERS, {"wedge": [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]}),
    ],
    ids=["bricks", "tetrahedra", "wedges"],
)
def test_a_solid_mesh_goes_in_and_comes_out_with_its_fields(tmp_path, points, cells):
    meshio.write(tmp_path / "bar.vtu", meshio.Mesh(points, cells))
    sets = {"left side": {"x": 0}, "right": {"x": 2}, "origin": {"y": 0}, "floor": {"z": 0}}
    deck = changed("ORIGIN, 2\n", "ORIGIN, 2\nFLOOR, 3\n", deck=ON_A_MESH)
    mesh = {"file": tmp_path / "bar.vtu", "sets": sets}
    outcome = run(tmp_path, deck, PULLED, mesh=mesh, vtu=tmp_path / "fields")
    assert outcome.g == pytest.approx(0.02, rel=1e-6)

    fields = meshio.read(outcome.outputs["vtu"])
    assert {block.type: block.data.tolist() for block in fields.cells} == cells
    assert fields.point_data["DISP"] == pytest.approx(points * [0.01, -0.0025, -0.0025], abs=1e-7)
    assert fields.point_data["STRESS"][:, 0] == pytest.approx(10, rel=1e-4)


def test_an_inp_mesh_keeps_its_nested_sets(tmp_path):
    nested = changed("2, 3, 6, 7\n", "2, 3\n*NSET, NSET=TOP\n6, 7\n*NSET, NSET=END\nTOP\n")
    mesh, _, rest = nested.partition("*MATERIAL")
    (tmp_path / "part.inp").write_text(mesh)
    deck = "*INCLUDE, INPUT=mesh.inp\n*MATERIAL" + rest
    assert run(tmp_path, deck, mesh={"file": tmp_path / "part.inp"}).g == pytest.approx(0.02)
    assert "add *INCLUDE" in run(tmp_path, mesh={"file": tmp_path / "part.inp"}).g.reason


@pytest.mark.parametrize(
    ("text", "given", "cause"),
    [
        ("not a mesh", {}, "meshio cannot read plate.msh"),
        (GMSH, {}, 'plane = "stress"'),
        (GMSH, {"plane": "stress", "sets": {"far": {"x": 9}}}, "no node lies there"),
        (GMSH.replace('"right"', '"left-side"'), {"plane": "stress"}, "rename it"),
    ],
)
def test_a_bad_mesh_is_refused_quietly(tmp_path, capsys, text, given, cause):
    (tmp_path / "plate.msh").write_text(text)
    with pytest.raises(InputError, match=cause):
        solver(tmp_path, ON_A_MESH, mesh={"file": tmp_path / "plate.msh", **given})
    assert capsys.readouterr() == ("", "")


def test_a_stale_result_cannot_be_carried_into_the_run(tmp_path):
    (tmp_path / "job.dat").write_text("old")
    with pytest.raises(InputError, match="is taken in the run folder"):
        solver(tmp_path, files=[tmp_path / "job.dat"])
    with pytest.raises(InputError, match="needs outputs"):
        Calculix(deck=tmp_path / "bar.inp").bind(INPUTS)


MARGINS = {
    "outputs": {"u": STRETCH, "s": {"result": "S", "element": 1, "component": "xx"}},
    "g": {"stiffness": "0.026 - u", "strength": "12 - s"},
}


@pytest.mark.parametrize(
    ("fails", "broken"),
    [(None, [False, True, True]), ("stiffness and strength", [False, False, True])],
)
def test_a_table_of_formulas_gives_named_margins(tmp_path, fails, broken):
    bar, loads = solver(tmp_path, FULL, fails=fails, **MARGINS), np.array([10, 12.5, 14])
    runs = [as_outcome(bar.run({"P": load})) for load in loads]
    assert [each.outputs["g.stiffness"] for each in runs] == pytest.approx(0.026 - loads / 500)
    assert [each.outputs["g.strength"] for each in runs] == pytest.approx(12 - loads)
    assert [each.number <= 0 for each in runs] == broken


def test_a_study_of_a_deck_gives_the_pf_of_each_margin(tmp_path):
    # The load is N(10, 1), and the margins are used up at 13 and 12.
    result = estimate(solver(tmp_path, FULL, **MARGINS), INPUTS, store=tmp_path / "study")
    assert result.converged and result.pf == pytest.approx(ndtr(-2), rel=0.1)
    assert result.margins["strength"]["pf"] == pytest.approx(ndtr(-2), rel=0.1)
    assert result.margins["stiffness"]["pf"] == pytest.approx(ndtr(-3), rel=0.1)
