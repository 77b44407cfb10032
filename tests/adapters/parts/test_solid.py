"""A surface crack in an uncracked solid, against the handbook and closed-form stresses."""

import meshio
import numpy as np
import pytest
from ccx_decks import changed, needs_ccx
from scipy.spatial.transform import Rotation
from solid_decks import Grid, alone, polar

import fracrel as fr
from fracrel.errors import InputError
from fracrel_adapters.damage_tolerance import DamageTolerance
from fracrel_adapters.sif import Sif

INPUTS = fr.Inputs({"s": fr.Normal(mean=1, std=0.1)})
UNITS = {"kind": "deck", "length_unit": "mm", "stress_unit": "MPa"}
CRACK = {"a": "2 mm", "c": "8 mm"}
PLACE = {"mouth": [0, 0, 0], "direction": [1, 0, 0], "normal": [0, 0, 1]}
ORDER = ["xx", "yy", "zz", "xy", "yz", "xz"]
TURN = Rotation.from_rotvec([0.4, -0.9, 0.3]).as_matrix()


def sif(geometry, inputs=INPUTS, **loading):
    return Sif(geometry=geometry, loading=loading, toughness="60 MPa√m").bind(inputs)


def tips(solver, **x):
    outcome = solver.run({"s": 1.0, **x})
    return [outcome.outputs["K_a"], outcome.outputs["K_c"]], " | ".join(outcome.warnings)


def plate(profile, thickness=10, width=200, **crack):
    """K in the handbook's plate, under a stress in MPa that is a function of the depth in mm."""
    depths = thickness * np.linspace(0, 1, 400) ** 2
    table = {"depths": [*depths], "stresses": [*profile(depths)], "depth_unit": "mm"}
    sizes = {"thickness": f"{thickness} mm", "width": f"{width} mm", **CRACK, **crack}
    return tips(sif({"kind": "surface", **sizes, "profiles": {"p": table}}, p="1 MPa"))[0]


def in_deck(folder, text, **keys):
    (folder / "part.inp").write_text(text, encoding="utf-8")
    return {**UNITS, "deck": folder / "part.inp", **PLACE, **CRACK, **keys}


def quarter_plate(kind="C3D20R"):
    """10 thick and 200 wide. It is pulled by 100 MPa."""
    grid = Grid(kind, [np.linspace(0, 10, 5), [0, 20, 100], [0, 20, 100]])
    model = grid.model(
        "CUT, 3\nMIDDLE, 2\n1, 1",
        CUT=lambda x, y, z: z == 0,
        MIDDLE=lambda x, y, z: y == 0,
    )
    return model + alone(grid.pressure(lambda x, y, z: z == 100, -100))


def cylinder():
    """A quarter of a ring of radii 50 and 70, 100 long, under an inner pressure."""
    ticks = [np.linspace(50, 70, 5), np.linspace(0, np.pi / 2, 19), [0, 50, 100]]
    grid = Grid("C3D20R", ticks, polar)
    model = grid.model(
        "XZERO, 1\nYZERO, 2\nENDS, 3",
        XZERO=lambda x, y, z: x == 0,
        YZERO=lambda x, y, z: y == 0,
        ENDS=lambda x, y, z: z == 0,
    )
    return model + alone(grid.pressure(lambda x, y, z: np.hypot(x, y) < 50.001, 40))


def lame(depth):
    return 40 * 50**2 / (70**2 - 50**2) * (1 + 70**2 / (50 + depth) ** 2)


@needs_ccx
@pytest.mark.parametrize("kind", ["C3D20R", "C3D10", "C3D15", "C3D8", "C3D4"])
def test_a_quarter_plate_gives_the_handbook_s_k(tmp_path, kind):
    sizes = {"kind": "surface", "thickness": "10 mm", "width": "200 mm", **CRACK}
    found, warnings = tips(sif(in_deck(tmp_path, quarter_plate(kind)), steps=[2]))
    assert found == pytest.approx(tips(sif(sizes, stress="200 MPa"))[0], rel=1e-4)
    assert "ignores the part's curvature" in warnings
    assert "|" not in warnings


@needs_ccx
@pytest.mark.parametrize("angle", [0, 0.4, np.pi / 2])
def test_a_bore_under_pressure_at_any_angle(tmp_path, angle):
    out, round_it = [np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0]
    place = {"mouth": [50 * out[0], 50 * out[1], 0], "direction": out, "normal": round_it}
    geometry = in_deck(tmp_path, cylinder(), **place)
    found, warnings = tips(sif(geometry, steps=[1]))
    assert found == pytest.approx(plate(lambda x: lame(x) + 40, 20), rel=0.005)
    assert "acts in the crack too" in warnings
    found, warnings = tips(sif({**geometry, "face_pressure": [0]}, steps=[1]))
    assert found == pytest.approx(plate(lame, 20), rel=0.005)
    assert "|" not in warnings


@needs_ccx
def test_the_crack_grows_as_in_the_handbook_s_plate(tmp_path):
    def life(geometry, **loading):
        strengths = {"yield_strength": "400 MPa", "tensile_strength": "550 MPa"}
        solver = DamageTolerance(
            geometry=geometry,
            loading={**loading, "ratio": 0},
            growth={"law": "paris", "c": 1e-11, "m": 3, "rate_unit": "m/cycle", "k_unit": "MPa√m"},
            assessment={"curve": "r6-rev3", "toughness": "60 MPa√m", **strengths},
            target_life=1e4,
        )
        return solver.bind(INPUTS).run({"s": 1.0}).outputs

    sizes = {"kind": "surface", "thickness": "10 mm", "width": "200 mm", **CRACK}
    found, exact = (
        life(in_deck(tmp_path, quarter_plate()), steps=[2]),
        life(sizes, stress="200 MPa"),
    )
    for name in "life", "Lr":
        assert found[name] == pytest.approx(exact[name], rel=2e-3)


@needs_ccx
def test_a_templated_deck_is_solved_for_each_sample(tmp_path):
    deck = changed("-100", "{{ -100 * s }}", deck=quarter_plate())
    solver = sif(in_deck(tmp_path, deck, mouth=[0, "30 * (s - 1)", 0], width="200 mm"), steps=[1])
    assert not solver.cheap
    assert tips(solver, s=1.5)[0] == pytest.approx(plate(lambda x: 150 + 0 * x), rel=1e-4)
    assert tips(solver, s=1.1)[0] == pytest.approx(plate(lambda x: 110 + 0 * x), rel=1e-4)


@needs_ccx
def test_a_load_that_is_carried_over_is_pointed_out(tmp_path):
    deck = quarter_plate() + "*STEP\n*STATIC\n*END STEP\n"
    assert "carried over" in tips(sif(in_deck(tmp_path, deck), steps=[0, 1]))[1]


@needs_ccx
@pytest.mark.parametrize(
    ("keys", "swaps", "said"),
    [
        ({"mouth": [4, 0, 0]}, (), r"\(4, 0, 0\) is not on the part's surface.*passes \("),
        ({"mouth": ["0 mm", 0, 0]}, (), "a bare number in the deck's unit"),
        ({"mouth": [-40, 0, 0]}, (), "not on the part's surface"),
        ({"direction": [-1, 0, 0]}, (), "must point into the material"),
        ({"direction": [1, 1, 0], "mouth": [0, 30, 0]}, (), "45° from the surface's normal"),
        ({"normal": [1, 0, 1]}, (), "45° apart"),
        ({"normal": [0, 0, 0]}, (), "normal has no length"),
        ({"a": "11 mm"}, (), "leaves the part; a is 11 mm, and the part ends at 10 mm"),
        ({"mouth": [0, 95, 0]}, (), "c is 8 mm, and the part ends at 5 mm"),
        ({"mouth": [0, 100, 0]}, (), "corner crack"),
        ({"face_pressure": [1, 2]}, (), "one for each step"),
        ({}, ("*DENSITY", "*PLASTIC\n300, 0\n*DENSITY"), "plasticity"),
    ],
)
def test_bad_input_is_named(tmp_path, keys, swaps, said):
    with pytest.raises(InputError, match=said):
        sif(in_deck(tmp_path, changed(*swaps, deck=quarter_plate()), **keys), steps=[1])


def in_results(folder, grid, stress, cells=False, turn=TURN, order=ORDER, **keys):
    """A mesh that is turned in space, with a stress that is a function of the unturned place."""
    at = grid.points[grid.cells].mean(axis=1) if cells else grid.points
    tensors = np.zeros((len(at), 3, 3))
    for (i, j), values in stress(*at.T).items():
        tensors[:, i, j] = tensors[:, j, i] = values
    tensors = turn @ tensors @ turn.T
    table = np.column_stack([tensors[:, "xyz".index(i), "xyz".index(j)] for i, j in order])
    kind = {4: "tetra", 8: "hexahedron", 10: "tetra10", 20: "hexahedron20"}[grid.cells.shape[1]]
    data = {"cell_data": {"S": [table]}} if cells else {"point_data": {"S": table}}
    meshio.write(
        folder / "part.vtu", meshio.Mesh(grid.points @ turn.T, [(kind, grid.cells)], **data)
    )
    place = {key: [*turn @ keys.pop(key, vector)] for key, vector in PLACE.items()}
    named = {"results": folder / "part.vtu", "field": "S", "components": order}
    return {**UNITS, **named, **place, **CRACK, **keys}


def block(kind="C3D10"):
    return Grid(kind, [np.linspace(0, 10, 9), [-100, -20, -4, 7, 20, 100], [-30, -7, 9, 30]])


@pytest.mark.parametrize(
    "order", [ORDER, ["xx", "yy", "zz", "xy", "xz", "yz"], [i + j for i in "xyz" for j in "xyz"]]
)
def test_a_result_mesh_gives_the_check_values_of_a_parabola(tmp_path, order):
    geometry = in_results(tmp_path, block(), lambda x, y, z: {(2, 2): (x / 2) ** 2}, order=order)
    found = np.divide(tips(sif(geometry, steps=[1]))[0], np.sqrt(np.pi * 0.002))
    assert found == pytest.approx([0.50203, 0.02798], rel=0.004)


@pytest.mark.parametrize("kind", ["C3D4", "C3D8"])
def test_a_stress_in_cells_keeps_its_value_at_the_surface(tmp_path, kind):
    geometry = in_results(tmp_path, block(kind), lambda x, y, z: {(2, 2): 100 - 20 * x}, cells=True)
    found, warnings = tips(sif(geometry, steps=[1]))
    assert found == pytest.approx(plate(lambda x: 100 - 20 * x), rel=1e-3)
    assert "too coarse" in warnings


def test_other_units_give_the_same_k(tmp_path):
    grid = block()
    grid.points /= 1000
    geometry = in_results(tmp_path, grid, lambda x, y, z: {(2, 2): 1e8 - 2e10 * x})
    found = tips(sif({**geometry, "length_unit": "m", "stress_unit": "Pa"}, steps=[1]))[0]
    assert found == pytest.approx(plate(lambda x: 100 - 20 * x), rel=1e-4)


@pytest.mark.parametrize(
    ("stress", "said"),
    [
        (lambda x, y, z: {(2, 2): 100, (1, 2): 15}, "shear on the crack's plane"),
        (lambda x, y, z: {(2, 2): 100 + 2 * y}, "along the surface rises"),
        (lambda x, y, z: {(2, 2): 100, (0, 0): x - 10}, "seems to be under pressure"),
        (lambda x, y, z: {(2, 2): 100 + 200 * np.exp(-x)}, "too coarse"),
    ],
)
def test_what_the_weight_functions_leave_out_is_said(tmp_path, stress, said):
    assert said in tips(sif(in_results(tmp_path, block(), stress), steps=[1]))[1]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"field": "Stress"}, "no field 'Stress'"),
        ({"components": ORDER[:5]}, "six or nine"),
        ({"components": [*ORDER[:5], "yx"]}, "each once"),
        ({"components": [i + j for i in "xyz" for j in "xyz"]}, "has 6 column"),
        ({"components": None}, "components"),
    ],
)
def test_a_field_is_never_guessed(tmp_path, keys, said):
    geometry = in_results(tmp_path, block(), lambda x, y, z: {(2, 2): 1}, **keys)
    with pytest.raises(InputError, match=said):
        sif({key: value for key, value in geometry.items() if value is not None}, steps=[1])


def test_the_drawings_show_the_section_the_stress_and_k(tmp_path):
    solver = sif(in_results(tmp_path, block(), lambda x, y, z: {(2, 2): 100 - 20 * x}), steps=[1])
    section, stress, deepest, surface = solver.model_drawings({"s": 1.0})
    part = section.series[0]
    assert [np.nanmin(part.x), np.nanmax(part.x), np.nanmax(part.y)] == pytest.approx(
        [-100, 100, 10]
    )
    assert stress.series[0].y == pytest.approx(100 - 20 * np.array(stress.series[0].x), abs=1e-6)
    found = [np.interp(2, chart.series[0].x, chart.series[0].y) for chart in (deepest, surface)]
    assert found == pytest.approx(plate(lambda x: 100 - 20 * x), rel=1e-3)
