"""K along the fronts of cracked solid decks, against Sneddon's and Tada's solutions."""

import numpy as np
import pytest
from ccx_decks import changed, needs_ccx, refusal, run
from scipy.spatial.transform import Rotation
from solid_decks import Grid, alone, graded, polar

from fracrel.errors import InputError

pytestmark = needs_ccx

A, FAR = 10.0, 100.0
PENNY = 2 * np.sqrt(A / np.pi)
SYMMETRY = "XZERO, 1\nYZERO, 2\nLIGAMENT, 3"


def k(**keys):
    return {"result": "K", "front": "FRONT", "pick": "all", **keys}


def read(folder, deck, places):
    outcome = run(folder, deck, outputs={f"k{n}": place for n, place in enumerate(places)}, g="P")
    assert outcome.g == 10, outcome.g
    return list(outcome.outputs.values())


def on_circle(x, y, z):
    return (z == 0) & np.isclose(np.hypot(x, y), A, rtol=1e-6)


def on_penny(x, y, z):
    return (z == 0) & (np.hypot(x, y) < A + 1e-6)


def penny(kind, first=0.5, sectors=4):
    """An eighth of a cylinder round a penny crack, with a pinhole along its axis."""
    radii = np.r_[A - graded(first, A - 0.01, 4)[:0:-1], A + graded(first, FAR, 6)]
    grid = Grid(kind, [radii, np.linspace(0, np.pi / 2, sectors + 1), graded(first, FAR, 6)], polar)
    return grid.quarter_points(on_circle) if kind != "C3D8" else grid


def eighth(grid, supports=SYMMETRY, **sets):
    return grid.model(
        supports,
        FRONT=on_circle,
        XZERO=lambda x, y, z: x == 0,
        YZERO=lambda x, y, z: y == 0,
        LIGAMENT=lambda x, y, z: (z == 0) & (np.hypot(x, y) > A - 1e-6),
        **sets,
    )


def pulled(grid, stress=100, more=""):
    return alone(grid.pressure(lambda x, y, z: z == FAR, -stress), more)


@pytest.fixture(scope="module")
def bricks():
    return penny("C3D20R", sectors=2)


@pytest.mark.parametrize(("kind", "sectors"), [("C3D10", 6), ("C3D15", 6), ("C3D20", 2)])
def test_a_penny_crack_in_tension_and_under_pressure(tmp_path, kind, sectors):
    grid = penny(kind, sectors=sectors)
    deck = eighth(grid) + pulled(grid) + alone(grid.pressure(on_penny, 50))
    tension, pressure = read(tmp_path, deck, [k(step=1), k(step=2)])
    assert len(tension) >= 3
    assert tension == pytest.approx([100 * PENNY] * len(tension), rel=0.02)
    assert pressure == pytest.approx([50 * PENNY] * len(tension), rel=0.02)


def test_a_bar_that_hangs_has_the_k_of_its_weight(tmp_path, bricks):
    deck = changed("210000, 0.3", "210000, 0", deck=eighth(bricks))
    deck += alone("EALL, GRAV, 1e8, 0, 0, 1")
    for found in read(tmp_path, deck, [k(radius=2), k(radius=9)]):
        assert found == pytest.approx([7.85e-9 * 1e8 * FAR * PENNY] * 3, rel=0.015)


def test_a_bar_that_spins_has_the_k_of_its_pull(tmp_path, bricks):
    """Without Poisson's effect, the load along the axis of a crack is all that opens it."""
    deck = changed("210000, 0.3", "210000, 0", deck=eighth(bricks))
    deck += alone("EALL, CENTRIF, 1e6, 0, 0, 0, 1, 0, 0")
    found = read(tmp_path, deck, [k(radius=9)])[0]
    assert found == pytest.approx([7.85e-9 * 1e6 * FAR**2 / 2 * PENNY] * 3, rel=0.02)


def test_heat(tmp_path, bricks):
    warm = f"*TEMPERATURE\n{bricks.temperatures(lambda x, y, z: 200 + 0 * z)}"
    hot_spot = bricks.temperatures(lambda x, y, z: -100 * np.exp(-(x * x + y * y + z * z) / 30**2))
    deck = eighth(bricks) + pulled(bricks, more=warm)
    deck += alone(more=f"*TEMPERATURE\n{hot_spot}")
    places = [k(step=1), k(step=2), k(step=2, radius=2), k(step=2, radius=9)]
    warmed, cooled, near, far = read(tmp_path, deck, places)
    assert warmed == pytest.approx([100 * PENNY] * 3, rel=0.02)
    # Goodier's stress across a diametral plane of a spherical field of temperature.
    r = np.linspace(1e-3, A, 2001)
    t = -100 * np.exp(-((r / 30) ** 2))
    mean = np.array([np.trapezoid(t[: n + 1] * r[: n + 1] ** 2, r[: n + 1]) for n in range(len(r))])
    stress = 210e3 * 1.2e-5 / 0.7 * (mean / r**3 - t)
    angle = np.linspace(0, np.pi / 2, 501)
    exact = PENNY * np.trapezoid(np.interp(A * np.sin(angle), r, stress) * np.sin(angle), angle)
    for found in cooled, near, far:
        assert found == pytest.approx([exact] * 3, rel=0.03)


def test_a_closed_front_at_any_angle_and_in_mixed_mode(tmp_path):
    radii = np.r_[A - graded(1, A - 0.01, 3)[:0:-1], A + graded(1, 50, 4)]
    heights = np.r_[-graded(1, 60, 4)[:0:-1], graded(1, 60, 4)]
    ticks = [radii, np.linspace(0, 2 * np.pi, 9), heights]
    grid = Grid("C3D20R", ticks, polar, cut=lambda x, y, z: np.hypot(x, y) < A - 1e-6)
    turn = Rotation.from_rotvec([0.4, -0.9, 0.3]).as_matrix()
    model = grid.quarter_points(on_circle).model(
        "BASE, 1, 3",
        turn,
        FRONT=on_circle,
        BASE=lambda x, y, z: z == -60,
        TOP=lambda x, y, z: z == 60,
    )
    shift = "\n".join(f"TOP, {n}, {n}, {value:.6f}" for n, value in enumerate(turn[:, 0] / 10, 1))
    deck = model + alone(grid.pressure(on_penny, 100)) + alone(grid.pressure(on_penny, -100))
    deck += alone(more=f"*BOUNDARY\n{shift}")
    outputs = {"open": k(step=1), "shut": k(step=2, pick="max")}
    outcome = run(tmp_path, deck, outputs=outputs, g="shut")
    assert outcome.outputs["open"] == pytest.approx([100 * PENNY] * 8, rel=0.025)
    assert outcome.g == pytest.approx(-100 * PENNY, rel=0.025)
    assert "KII" not in " ".join(outcome.warnings)
    assert "KII or KIII" in " ".join(run(tmp_path, deck, k(step=3, pick="max")).warnings)


def strip(supports, layers=(0, 2)):
    """Half of a strip 20 wide, whose edge crack is 10 deep."""
    across = np.r_[A - graded(0.3, A, 5)[:0:-1], A + graded(0.3, A, 5)]
    grid = Grid("C3D20R", [across, layers, graded(0.3, 60, 9)])

    def front(x, y, z):
        return (x == A) & (z == 0)

    model = grid.quarter_points(front).model(
        supports,
        FRONT=front,
        SOME=lambda x, y, z: front(x, y, z) & (y <= 1),
        LIGAMENT=lambda x, y, z: (x >= A) & (z == 0),
        BACK=lambda x, y, z: (x == 2 * A) & (z == 0),
        SIDES=lambda x, y, z: (y == 0) | (y == layers[-1]),
    )
    return model + alone(grid.pressure(lambda x, y, z: z == 60, -100))


@pytest.mark.parametrize("held", ["SIDES", "NALL"])
def test_a_straight_front_in_plane_strain(tmp_path, held):
    outcome = run(tmp_path, strip(f"LIGAMENT, 3\nBACK, 1\n{held}, 2"), k(pick="mean"))
    assert outcome.g == pytest.approx(2.824 * 100 * np.sqrt(np.pi * A), rel=0.015)
    assert not outcome.warnings


def test_a_point_picks_its_place_on_a_front_with_free_ends(tmp_path):
    deck = strip("LIGAMENT, 3\nBACK, 1, 2", layers=(0, 1, 3, 6, 9, 11, 12))
    places = [k(), k(at=[A, 6, 0], pick="max"), k(pick="max")]
    every, middle, most = read(tmp_path, deck, places)
    assert every == pytest.approx(every[::-1], rel=1e-3)
    assert [middle, most] == pytest.approx([every[3]] * 2)
    assert every[0] < middle
    assert "not in the set" in refusal(tmp_path, deck, k(front="SOME", pick="max"))
    assert "is not on it" in refusal(tmp_path, deck, k(at=[0, 6, 0], pick="max"))


def test_a_coarse_mesh_is_said_to_err_low(tmp_path):
    radii = np.r_[np.linspace(0.01, A, 6)[:-1], A + graded(2, FAR, 5)]
    grid = Grid("C3D20R", [radii, np.linspace(0, np.pi / 2, 3), graded(2, FAR, 5)], polar)
    outcome = run(tmp_path, eighth(grid) + pulled(grid), k(pick="max"))
    assert outcome.g < 100 * PENNY
    assert "too low" in outcome.warnings[0]
    assert "quarter points" in outcome.warnings[0]


def beside(x, y, z):
    return (z == 0) & (y == 0) & np.isclose(x, A - 0.5)


@pytest.mark.parametrize(
    ("swaps", "output", "said"),
    [
        (("*END STEP", "*CLOAD\nNEAR, 3, 5\n*END STEP"), {}, "a point force (*CLOAD) is at (9.5,"),
        (("LIGAMENT, 3\n", "LIGAMENT, 3\nNEAR, 3\nINSIDE, 1\n"), {}, "no plane of symmetry"),
        (("LIGAMENT, 3\n", "LIGAMENT, 1, 3\n"), {}, "held in every direction"),
        ((), {"front": "XZERO"}, "on no crack's front"),
        ((), {"front": "NEAR"}, "at one point"),
        ((), {"front": "FRONTS"}, "FRONT"),
        ((), {"radius": 0.1}, "radius must span"),
    ],
)
def test_what_the_integral_cannot_take_is_named(tmp_path, bricks, swaps, output, said):
    def inside(x, y, z):
        return (z == 0.5) & np.isclose(x, y) & np.isclose(np.hypot(x, y), A)

    deck = changed(*swaps, deck=eighth(bricks, NEAR=beside, INSIDE=inside) + pulled(bricks))
    assert said in refusal(tmp_path, deck, k(pick="max", **output), check_restraint=False)


def test_g_cannot_use_the_whole_front(tmp_path):
    with pytest.raises(InputError, match="is a list"):
        run(tmp_path, output=k())


def test_linear_elements_are_refused(tmp_path):
    grid = penny("C3D8", sectors=2)
    assert "linear elements" in refusal(tmp_path, eighth(grid) + pulled(grid), k(pick="max"))
