"""Steps, increments and modes, on the real solver."""

import math

import pytest
from ccx_decks import MODEL, STRETCH, changed, needs_ccx, read, refusal, run, step

pytestmark = needs_ccx

ASKED = "*NODE PRINT, NSET=END\nU\n*NODE FILE\nU"
FILES = pytest.mark.parametrize("file", ["dat", "frd"])


def pull(force):
    return f"*CLOAD\nEND, 1, {force / 4}"


FIRST = step("*STATIC", pull(10), ASKED, options=", NAME=First pull")


def at(file="dat", **where):
    return {**STRETCH, "file": file, **where}


@FILES
@pytest.mark.parametrize("procedure", ["*STATIC\n1e-9, 1e-9", "*STATIC, TIME RESET"])
def test_steps_that_end_at_one_printed_time_are_told_apart(tmp_path, file, procedure):
    deck = MODEL + FIRST + step(procedure, pull(30))
    places = [at(file), at(file, step=1), at(file, step="first pull"), at(file, step=2)]
    assert read(tmp_path, deck, places) == pytest.approx([0.06, 0.02, 0.02, 0.06])
    assert "name a step" in refusal(tmp_path, deck, at(time=1))


@pytest.mark.parametrize(
    ("file", "silence"),
    [
        ("dat", "*NODE PRINT, NSET=END, FREQUENCY=0\nU"),
        ("dat", "*NODE PRINT, NSET=END"),
        ("dat", "*NODE PRINT, NSET=END\nRF"),
        ("frd", "*NODE FILE"),
    ],
)
def test_a_silent_last_step_is_not_answered_by_an_earlier_one(tmp_path, file, silence):
    deck = MODEL + FIRST + step("*STATIC, TIME RESET", pull(30), silence)
    assert "end of step 2" in refusal(tmp_path, deck, at(file))
    assert run(tmp_path, deck, at(file, step=1)).g == pytest.approx(0.02)


def test_inherited_requests_keep_their_step(tmp_path):
    first = step("*STATIC", pull(10), "*EL PRINT, ELSET=EALL\nS")
    deck = MODEL + first + step("*STATIC", pull(30), ASKED) + step("*STATIC", pull(20))
    places = [{"result": "S", "component": "xx", "step": n} for n in (1, 2, 3)]
    assert read(tmp_path, deck, places) == pytest.approx([10, 30, 20])


@FILES
def test_the_peak_over_all_increments(tmp_path, file):
    deck = MODEL + step("*STATIC", pull(30), ASKED) + step("*STATIC", pull(10))
    places = [at(file, time="all", pick="max"), at(file, time="all", step=2, pick="max")]
    assert read(tmp_path, deck, places) == pytest.approx([0.06, 0.02])


@FILES
@pytest.mark.parametrize("modes", [("*FREQUENCY\n2",), ("*BUCKLE\n2", pull(-100))])
def test_a_mode_is_given_only_when_it_is_named(tmp_path, file, modes):
    deck = MODEL + FIRST + step(*modes)
    shapes = [at(file, mode=n, component="magnitude", node=7) for n in (1, 2)]
    last, timed, first, second = read(tmp_path, deck, [at(file), at(file, time=1), *shapes])
    assert last == timed == pytest.approx(0.02)
    assert first != pytest.approx(second)
    assert "no mode 3; it has 1, 2" in refusal(tmp_path, deck, at(file, mode=3))
    assert "name a mode" in refusal(tmp_path, MODEL + step(*modes, ASKED), at(file))


@FILES
def test_each_buckling_step_has_its_own_base_state(tmp_path, file):
    deck = MODEL + step("*BUCKLE\n1", pull(-10), ASKED) + step("*BUCKLE\n1", pull(-30))
    found = read(tmp_path, deck, [at(file, step=1), at(file, step=2)])
    assert found == pytest.approx([-0.02, -0.06])


def test_an_unknown_step_is_refused_with_the_decks_own(tmp_path):
    assert "its steps are 1 (FIRSTPULL)" in refusal(tmp_path, MODEL + FIRST, at(step=2))


def column(*steps):
    """A cantilever 1000 long and 10 by 20 across."""
    nodes = "\n".join(f"{n + 1}, {50 * n}, 0, 0" for n in range(21))
    beams = "\n".join(f"{n + 1}, {2 * n + 1}, {2 * n + 2}, {2 * n + 3}" for n in range(10))
    return (
        f"*NODE, NSET=NALL\n{nodes}\n*ELEMENT, TYPE=B32R, ELSET=EALL\n{beams}\n"
        "*MATERIAL, NAME=STEEL\n*ELASTIC\n210000, 0\n*DENSITY\n7.8e-9\n"
        "*BEAM SECTION, ELSET=EALL, MATERIAL=STEEL, SECTION=RECT\n10, 20\n0, 1, 0\n"
        "*BOUNDARY\n1, 1, 6\n" + "".join(steps)
    )


STIFFNESS = 210000 * 20 * 10**3 / 12
EULER = math.pi**2 * STIFFNESS / (4 * 1000**2)
FACTOR = {"result": "buckling factor"}


def test_frequencies_by_name(tmp_path):
    deck = column(step("*FREQUENCY\n2"))
    omega = 1.8751**2 * math.sqrt(STIFFNESS / (7.8e-9 * 200 * 1000**4))
    places = [
        {"result": "frequency", "pick": "min"},
        {"result": "frequency", "mode": 2},
        {"result": "angular frequency", "mode": 1},
        {"result": "eigenvalue", "mode": 1},
        {"result": "effective modal mass", "mode": 1, "component": "y"},
    ]
    right = [omega / math.tau, 2 * omega / math.tau, omega, omega**2, 0.613 * 7.8e-9 * 2e5]
    assert read(tmp_path, deck, places) == pytest.approx(right, rel=0.01)
    assert "name a mode" in refusal(tmp_path, deck, {"result": "frequency"})


@pytest.mark.parametrize("load", [1e-3, 500, 3000, 1e6])
def test_the_lowest_buckling_factor_is_eulers_under_any_load(tmp_path, load):
    deck = column(step("*BUCKLE\n2", f"*CLOAD\n21, 1, {-load}"))
    places = [FACTOR, {"regex": r"^ +1 +(\S+)$"}, {**FACTOR, "mode": 2}]
    right = [EULER / load, EULER / load, 4 * EULER / load]
    assert read(tmp_path, deck, places) == pytest.approx(right, rel=0.01)


def test_the_shape_of_a_skipped_mode_is_not_given(tmp_path):
    deck = column(step("*BUCKLE\n1", "*CLOAD\n21, 1, -3000", "*NODE PRINT, NSET=NALL\nU"))
    assert "true buckling modes" in refusal(tmp_path, deck, at(mode=1))


def test_buckling_on_top_of_a_preload(tmp_path):
    preload = step("*STATIC", "*CLOAD\n21, 1, -400")
    deck = column(preload, step("*BUCKLE\n1", "*CLOAD\n21, 1, -3000", options=", PERTURBATION"))
    assert run(tmp_path, deck, FACTOR).g == pytest.approx((EULER - 400) / 3000, rel=0.01)


def test_buckling_under_a_given_displacement(tmp_path):
    deck = column(step("*BUCKLE\n1", "*BOUNDARY\n21, 1, 1, -0.1"))
    force = 210000 * 200 * 0.1 / 1000
    assert run(tmp_path, deck, FACTOR).g == pytest.approx(EULER / force, rel=0.01)


def test_a_false_reaction_of_a_beam_is_refused(tmp_path):
    deck = column(step("*STATIC", "*CLOAD\n21, 3, 10", "*NODE PRINT, NSET=NALL\nRF"))
    deck = changed("10, 20\n0, 1, 0", "80, 30\n0, 0, 1", deck=deck)
    support = {"result": "RF", "node": 1}
    assert "equilibrium" in refusal(tmp_path, deck, {**support, "component": "magnitude"})
    assert run(tmp_path, deck, {**support, "component": "z"}).g == pytest.approx(-10)
    # Clamped at both ends, the false forces cancel.
    deck = changed("1, 1, 6", "1, 1, 6\n21, 1, 6", "21, 3, 10", "11, 3, 10", deck=deck)
    assert "may be false" in refusal(tmp_path, deck, {**support, "component": "x"})
    assert run(tmp_path, deck, {**support, "component": "z"}).g == pytest.approx(-5)


# The lowest mode is a mass of 1 on a spring of 100 along x. The others are far stiffer.
OSCILLATOR = changed(
    "1, 2, 3\n4, 3\n", "ROOT, 2, 3\n", "*ELASTIC\n1000, 0.25",
    "*ELASTIC, TYPE=ORTHO\n200, 0, 1e9, 0, 0, 1e9, 1e9, 1e9\n1e9", "*DENSITY\n1", "*DENSITY\n1.5",
    deck=MODEL,
) + step("*FREQUENCY, STORAGE=YES\n1")  # fmt: skip


@FILES
def test_modal_dynamics_overshoots_a_sudden_load(tmp_path, file):
    deck = OSCILLATOR + step("*MODAL DYNAMIC\n0.01, 0.5", pull(10), ASKED)
    found = read(tmp_path, deck, [at(file, time="all", pick="max"), at(file)])
    assert found == pytest.approx([0.2, 0.1 * (1 - math.cos(10 * 0.5))], rel=0.01)


@FILES
def test_a_harmonic_response_has_parts(tmp_path, file):
    damping = "*MODAL DAMPING\n1, 1, 0.1"
    deck = OSCILLATOR + step("*STEADY STATE DYNAMICS\n0.5, 1, 2", damping, pull(10), ASKED)
    ratio = math.tau / 10
    response = 0.1 / complex(1 - ratio**2, 0.2 * ratio)
    places = [at(file, time=1, part=part) for part in ("real", "imaginary", "amplitude")]
    right = [response.real, response.imag, abs(response)]
    assert read(tmp_path, deck, places) == pytest.approx(right, rel=1e-4)
    assert "set part" in refusal(tmp_path, deck, at(file, time=1))
    assert "frequencies 0.5, 1" in refusal(tmp_path, deck, at(file, part="real"))
