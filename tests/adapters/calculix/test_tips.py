"""KI and KII as outputs of a plane deck that has its crack."""

import numpy as np
import pytest
from ccx_decks import needs_ccx
from plane_decks import DISK_K, INPUTS, Grid, disk_steps, edge_crack, polar, steel, step

from fracrel_adapters.calculix import Calculix

pytestmark = needs_ccx

ROOT_MM = np.sqrt(1000)  # MPa√mm in a MPa√m


def towards(low, at, high, smallest, count=9):
    """Lines that crowd towards `at`."""
    sides = [np.geomspace(smallest, way, count) if way else [] for way in (at - low, high - at)]
    return np.concatenate([at - np.flip(sides[0]), [at], at + np.array(sides[1])])


def run(folder, text, **outputs):
    (folder / "cracked.inp").write_text(text)
    outputs = {name: {"tip": "TIP", "result": "KI", **keys} for name, keys in outputs.items()}
    adapter = Calculix(deck=folder / "cracked.inp", outputs=outputs, g="1", check_restraint=False)
    return adapter.bind(INPUTS).run({"a": 1.0})


def half_strip(kind="CPE8", loads="", smallest=0.05):
    grid = Grid(towards(0, 3, 10, smallest), towards(0, 0, 30, smallest, 12), kind=kind)
    ligament = grid.held(lambda x, y: y == 0 and x > 2.999, 2)
    model = f"*NSET, NSET=TIP\n{grid.nearest(3, 0)}\n{ligament}{grid.nearest(10, 0)}, 1\n"
    pull = grid.pressure(lambda x, y: y > 29.9, lambda x, y: -100)
    faces = grid.pressure(lambda x, y: y == 0 and x < 3.001, lambda x, y: 100)
    return grid, grid.mesh() + steel() + model + step(pull, loads) + step(faces)


@pytest.mark.parametrize("kind", ["CPE8", "CPS6"])
def test_half_of_a_strip_under_tension_and_under_pressure_on_its_face(tmp_path, kind):
    found = run(tmp_path, half_strip(kind)[1], pulled={"step": 1}, pressed={"step": 2})
    assert list(found.outputs.values()) == pytest.approx([edge_crack(3) * ROOT_MM] * 2, rel=0.01)
    assert not found.warnings


def test_half_of_a_disk_under_spin_pull_and_heat(tmp_path):
    grid = Grid(towards(25, 37.5, 125, 0.2), towards(0, 0, np.pi, 0.006, 22), polar)
    held = grid.held(lambda x, y: abs(y) < 1e-9 and not 0 < x < 37.49, 2)
    model = f"*NSET, NSET=TIP\n{grid.nearest(37.5, 0)}\n{held}{grid.nearest(-125, 0)}, 1\n"
    text = grid.mesh() + steel() + model + disk_steps(grid)
    found = run(tmp_path, text, **{f"k{n}": {"step": n} for n in (1, 2, 3)})
    assert list(found.outputs.values()) == pytest.approx(DISK_K[:, 4] * ROOT_MM, rel=0.01)


def test_a_slanted_crack_in_a_wide_plate(tmp_path):
    """The crack is along x, and the load is turned: σyy = 75, σxx = 25 and σxy = 25√3."""
    u = towards(0, 1, 40, 0.04, 8)
    grid = Grid(np.union1d(-u, u), towards(-40, 0, 40, 0.04, 10), kind="CPE8")
    tip, count = grid.nearest(1, 0), len(grid.points)
    twins = {n: n + count for n in grid.nodes(lambda x, y: y == 0 and abs(x) < 0.999)}
    for cell in grid.cells:
        if min(grid.points[node][1] for node in cell) < 0:
            cell[:] = [twins.get(node, node) for node in cell]
    grid.points |= {twin: grid.points[node] for node, twin in twins.items()}
    stress = np.array([[25, 25 * 3**0.5], [25 * 3**0.5, 75]])
    strain = 1.3 / 210e3 * (stress - 0.3 * np.trace(stress) * np.eye(2))
    moved = "".join(
        f"{node}, {axis}, {axis}, {value:.10e}\n"
        for node in grid.nodes(lambda x, y: max(abs(x), abs(y)) > 39.99)
        for axis, value in enumerate(strain @ grid.points[node], 1)
    )
    text = f"{grid.mesh()}{steel()}*NSET, NSET=TIP\n{tip}\n" + step("*BOUNDARY\n", moved)
    found = run(tmp_path, text, opening={}, sliding={"result": "KII"})
    assert list(found.outputs.values()) == pytest.approx(stress[::-1, 1] * np.pi**0.5, rel=0.01)


def test_a_force_near_the_tip_is_refused(tmp_path):
    node = half_strip()[0].nearest(3.3, 0.3)
    found = run(tmp_path, half_strip(loads=f"*CLOAD\n{node}, 2, 1\n")[1], k={"step": 1})
    assert "a point force (*CLOAD)" in found.g.reason


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "say which with step"),
        ({"step": 1, "tip": "NALL"}, "the node of one tip"),
        ({"step": 1, "tip": "TOP"}, "did you mean 'TIP'"),
        ({"step": 1, "radius": 4}, "keep it below 3"),
        ({"step": 1, "radius": 0.06}, "too coarse"),
    ],
)
def test_refusals(tmp_path, keys, message):
    assert message in run(tmp_path, half_strip("CPE4")[1], k=keys).g.reason
