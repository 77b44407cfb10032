"""K for a crack put into a plane deck, against closed forms and dislocation solutions."""

import numpy as np
import pytest
from ccx_decks import needs_ccx
from plane_decks import (
    DISK_K,
    DISK_SIZES,
    INPUTS,
    disk,
    edge_crack,
    in_deck,
    k_of,
    pulled,
    steel,
    step,
    strip,
    strip_grid,
)

from fracrel_adapters.fracture.geometries import check_geometry
from fracrel_adapters.parts.plane.weights import CrackedRuns

pytestmark = needs_ccx

SIZES = [0.001, 0.3, 1.1, 2.7, 4.9, 6.5]
SOLVED = {}


@pytest.fixture(autouse=True)
def solve_each_cracked_deck_once(monkeypatch):
    """A cracked deck has none of the part's loads, so several tests have the same ones."""
    weights = CrackedRuns.weights

    class Recalled:
        def __init__(self, run):
            self.run = run

        def solve(self, deck):
            if deck not in SOLVED:
                self.run.solve(deck)
                SOLVED[deck] = {"dat": self.run.read("dat")}
            self.read = SOLVED[deck].get

    monkeypatch.setattr(CrackedRuns, "weights", lambda self, a, r: weights(self, a, Recalled(r)))


def warned(sif, a=3.0):
    return " ".join(sif.run({"a": a * 1e-3}).warnings)


def test_a_disk_under_spin_pull_and_heat_anywhere_round_its_bore(tmp_path):
    sif = in_deck(tmp_path, disk(), [1, 0, 0], mouth=[17.68, -17.68], direction=[1, -1])
    assert k_of(sif, DISK_SIZES) == pytest.approx(DISK_K, rel=0.005)
    assert not warned(sif)
    # Half the disk's weight in spin, ρω²(R³ − r³)/3, is on the ligament.
    mean = sif.geometry._last[1].table.stress.linearised[0]
    assert mean == pytest.approx([7.85e-3 * (125**3 - 25**3) / 300, 62.5, 0], abs=0.3)
    check_geometry(sif.geometry, INPUTS)


@pytest.mark.parametrize("kind", ["CPE3", "CPS4", "CPS6", "CPE8"])
def test_an_edge_crack_in_each_kind_of_element(tmp_path, kind):
    sif = in_deck(tmp_path, strip(kind), mouth=[10, 1.3], points=6)
    assert k_of(sif, SIZES)[0] == pytest.approx(edge_crack(SIZES), rel=0.01)


def test_a_deck_in_other_units_with_its_mesh_in_an_include(tmp_path):
    mesh, rest = strip(length=1e-3, stress=1e6).split("*MATERIAL")
    (tmp_path / "nodes.msh").write_text(mesh)
    text = f"*INCLUDE, INPUT=nodes.msh\n*MATERIAL{rest}"
    sif = in_deck(tmp_path, text, length_unit="m", stress_unit="Pa", points=6)
    assert k_of(sif, SIZES)[0] == pytest.approx(edge_crack(SIZES), rel=0.01)


def test_an_imported_mesh(tmp_path):
    import meshio

    grid = strip_grid("CPS6")
    points = [(*point, 0.0) for _, point in sorted(grid.points.items())]
    meshio.write_points_cells(tmp_path / "m.vtu", points, {"triangle6": np.array(grid.cells) - 1})
    text = "*INCLUDE, INPUT=mesh.inp\n*MATERIAL" + strip("CPS6").split("*MATERIAL")[1]
    sif = in_deck(tmp_path, text, mesh={"file": tmp_path / "m.vtu", "plane": "stress"}, points=6)
    assert k_of(sif, [2.0])[0] == pytest.approx(edge_crack([2.0]), rel=0.01)


def test_lr_of_a_strip_is_the_pin_ended_one_or_the_users(tmp_path):
    x, size, load = {"a": np.array([4e-3])}, np.array([[4e-3]]), {"steps[1]": 2.0}
    own = in_deck(tmp_path, strip(), points=6).geometry.reference_stress(x, size, load)
    assert own == pytest.approx(200 * (0.4 + np.hypot(0.4, 0.6)) / 0.6**2, rel=1e-3)
    given = in_deck(tmp_path, strip(), points=6, ligament_stress=[30]).geometry
    assert given.reference_stress(x, size, load) == pytest.approx(60 / 0.6)


def test_a_pressure_in_the_crack_adds_as_a_tension_does(tmp_path):
    squeezed = step(strip_grid().pressure(lambda x, y: x * (10 - x) < 1e-6, lambda x, y: 100))
    unasked = in_deck(tmp_path, strip(steps=squeezed), points=6)
    assert "face_pressure" in warned(unasked)
    sif = in_deck(tmp_path, strip(steps=squeezed), points=6, face_pressure=[100])
    for each in sif, unasked:
        assert k_of(each, SIZES)[0] == pytest.approx(edge_crack(SIZES), rel=0.01)
    assert "face_pressure" not in warned(sif)
    dry = in_deck(tmp_path, strip(steps=squeezed), points=6, face_pressure=[0])
    assert np.abs(k_of(dry, SIZES)[0] / edge_crack(SIZES)).max() < 0.01


def test_a_slanted_edge_crack_has_its_ki_and_a_warning_of_kii(tmp_path):
    sif = in_deck(tmp_path, strip(), direction=[1, 1], points=6)
    # In a half-plane, at 45°, KI and KII are 0.705 and 0.364 times σ√(πa).
    assert k_of(sif, [0.05])[0] == pytest.approx(70.5 * np.sqrt(np.pi * 5e-5), rel=0.01)
    sliding = sif.geometry._last[1].table(np.array([0.05]))[1]
    assert abs(sliding) == pytest.approx(36.4 * np.sqrt(np.pi * 0.05), rel=0.015)
    assert "KII is above a tenth" in warned(sif)


@pytest.mark.parametrize("turned", [False, True])
def test_a_half_model_gives_the_double_edge_crack_and_says_so(tmp_path, turned):
    grid = strip_grid("CPS4")
    mirror = ", ".join(map(str, grid.nodes(lambda x, y: x > 9.99))).replace(", ", ",\n")
    axes = "*TRANSFORM, NSET=MIRROR\n0, 1, 0, -1, 0, 0\n" * turned
    model = f"*NSET, NSET=MIRROR\n{mirror}\n{axes}*BOUNDARY\nMIRROR, {1 + turned}\n"
    text = f"{grid.mesh()}{steel()}{model}{grid.nearest(0, -30)}, 2\n{step(pulled(grid))}"
    sif, share = in_deck(tmp_path, text, points=6), np.array([0.1, 0.3, 0.5, 0.8])
    y = np.polyval([-0.190, 0.471, -0.205, -0.561, 1.122], share) / np.sqrt(1 - share)
    assert k_of(sif, 10 * share)[0] == pytest.approx(
        100 * y * np.sqrt(np.pi * share / 100), rel=0.015
    )
    assert "mirror image" in warned(sif)


def test_another_section_ends_the_table(tmp_path):
    grid = strip_grid()
    far = [n for n, cell in enumerate(grid.cells, 1) if grid.points[cell[0]][0] > 7]
    other = (
        f"*ELSET, ELSET=FAR\n{', '.join(map(str, far))}\n*MATERIAL, NAME=ALIKE\n*ELASTIC\n"
        "210001, 0.3\n*SOLID SECTION, ELSET=FAR, MATERIAL=ALIKE\n0.1\n"
    )
    sif = in_deck(tmp_path, strip(model=other), points=6)
    assert k_of(sif, SIZES)[0] == pytest.approx(edge_crack(SIZES), rel=0.01)
    assert not warned(sif, 6.5)
    assert "another material or thickness" in warned(sif, 7)


def test_a_load_carried_over_is_in_its_step_and_is_named(tmp_path):
    text = strip(steps=step(pulled(strip_grid())) + step())
    sif = in_deck(tmp_path, text, [0, 1], points=6)
    assert k_of(sif, [2.0])[1] == pytest.approx(edge_crack([2.0]), rel=0.01)
    assert "step 2 of the deck also holds the *DLOAD of step 1" in warned(sif)
    assert not warned(in_deck(tmp_path, text, [1, 0], points=6))


def test_equations_act_as_the_supports_that_they_stand_for(tmp_path):
    grid = strip_grid()
    first, *others = grid.nodes(lambda x, y: y < -29.9)
    level = "*EQUATION\n" + "".join(f"2\n{node}, 2, 1, {first}, 2, -1\n" for node in others)
    text = f"{grid.mesh()}{steel()}{level}*BOUNDARY\n{first}, 1, 2\n{step(pulled(grid))}"
    # The far end is free to turn, so the crack is as in the pin-ended strip.
    assert k_of(in_deck(tmp_path, text, points=6), SIZES)[0] == pytest.approx(
        edge_crack(SIZES), rel=0.01
    )


def test_steps_that_do_not_open_the_crack_raise_no_alarm(tmp_path):
    grid = strip_grid("CPS6")
    squeezed = step(grid.pressure(lambda x, y: x * (10 - x) < 1e-6, lambda x, y: -100))
    warmed = step("*DLOAD, OP=NEW\n*TEMPERATURE\nNALL, 50\n")
    model = "*INITIAL CONDITIONS, TYPE=TEMPERATURE\nNALL, 0\n"
    text = strip("CPS6", model, step(pulled(grid)) + squeezed + warmed)
    sif = in_deck(tmp_path, text, [1, 1, 1], points=6)
    assert k_of(sif, [2.0])[:, 0] == pytest.approx([edge_crack(2.0), 0, 0], abs=0.1)
    assert "at 8 sizes" in sif.describe()["geometry"]
    assert not warned(sif, 0.1)
