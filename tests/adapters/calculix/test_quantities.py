"""Each kind of table, in the right axes and for the whole part, on the real solver."""

import math

import pytest
from ccx_decks import BAR, MODEL, STRETCH, changed, needs_ccx, read, refusal, run, step

pytestmark = needs_ccx

PULLED = "*STATIC\n*DLOAD\n1, P4, -10"
CUT = "*SURFACE, NAME=CUT\n1, S6\n"
# The local x is the global y, at node 3 and in the material.
TURNED = changed(
    "*SOLID SECTION,",
    "*NSET, NSET=ONE\n3\n*TRANSFORM, NSET=ONE\n0, 1, 0, -1, 0, 0\n"
    "*ORIENTATION, NAME=90\n0, 1, 0, -1, 0, 0\n*SOLID SECTION, ORIENTATION=90,",
    deck=MODEL,
)


@pytest.mark.parametrize("option", ["", ", GLOBAL=YES", ", GLOBAL=NO"])
def test_named_directions_are_global_unless_local_ones_are_asked_for(tmp_path, option):
    prints = f"*NODE PRINT, NSET=END, TOTALS=YES{option}\nU, RF\n*EL PRINT, ELSET=EALL{option}\nS"
    places = [
        {**STRETCH, "node": 3},
        {**STRETCH, "node": 3, "axes": "local"},
        {"result": "S", "component": "xx"},
        {"result": "S", "component": "yy", "axes": "local"},
        {"result": "S", "component": "mises"},
        {"result": "total force", "component": "magnitude"},
    ]
    found = read(tmp_path, TURNED + step(PULLED, prints), places)
    assert found == pytest.approx([0.02, -0.0025, 10, 10, 10, 10])


def test_a_numbered_direction_is_as_printed_with_a_warning(tmp_path):
    deck = TURNED + step(PULLED, "*NODE PRINT, NSET=END\nU")
    outcome = run(tmp_path, deck, {"result": "U", "node": 3, "component": 1})
    assert outcome.g == pytest.approx(-0.0025)
    assert "local axes" in outcome.warnings[0]
    assert run(tmp_path, deck, {"result": "U", "node": 2, "component": 1}).warnings == ()


def test_a_frd_field_in_local_axes_is_not_taken_for_global(tmp_path):
    deck = TURNED + step(PULLED, "*NODE FILE, GLOBAL=NO\nU\n*EL FILE\nS")
    moved = {**STRETCH, "node": 3, "file": "frd"}
    stress = {"result": "S", "component": "xx", "file": "frd", "pick": "max"}
    assert "GLOBAL=YES" in refusal(tmp_path, deck, moved)
    assert read(tmp_path, deck, [{**moved, "axes": "local"}, stress]) == pytest.approx(
        [-0.0025, 10], rel=1e-4
    )


def plane(kind, *cards, section="*SOLID SECTION", corners="1, 1, 0\n2, 3, 0\n3, 3, 1\n4, 1, 1"):
    return (
        f"*NODE, NSET=NALL\n{corners}\n*ELEMENT, TYPE={kind}, ELSET=EALL\n1, 1, 2, 3, 4\n"
        "*NSET, NSET=BASE\n1, 2\n*NSET, NSET=TOP\n3, 4\n*SURFACE, NAME=CUT\n1, S1\n"
        "*MATERIAL, NAME=M\n*ELASTIC\n1000, 0\n*DENSITY\n2\n*CONDUCTIVITY\n5\n"
        f"{section}, ELSET=EALL, MATERIAL=M\n1\n*INITIAL CONDITIONS, TYPE=TEMPERATURE\nNALL, 0\n"
        "*BOUNDARY\nBASE, 1, 2\n" + step(*cards)
    )


def test_a_shells_stress_is_global_though_it_prints_its_own(tmp_path):
    deck = plane(
        "S4",
        "*STATIC\n*BOUNDARY\nBASE, 3\nNALL, 1\n*CLOAD\nTOP, 3, 10\n*EL PRINT, ELSET=EALL\nS",
        section="*SHELL SECTION",
        corners="1, 0, 0, 0\n2, 0, 2, 0\n3, 0, 2, 1\n4, 0, 0, 1",
    )
    stress = {"result": "S", "component": "zz", "pick": "mean"}
    assert run(tmp_path, deck, stress).g == pytest.approx(10)


RING = math.pi * (3**2 - 1**2)
RING_PRINTS = (
    "*STATIC\n*DLOAD\n1, P3, -10\n*NODE PRINT, NSET=BASE, TOTALS=YES\nRF\n*NODE FILE\nRF\n"
    "*EL PRINT, ELSET=EALL, TOTALS=YES\nEVOL, ELSE, EMAS\n*SECTION PRINT, SURFACE=CUT, NAME=A\nSOF"
)


def test_an_axisymmetric_model_gives_the_whole_ring(tmp_path):
    reaction = {"result": "RF", "component": "y", "set": "BASE", "pick": "sum"}
    places = [reaction, {**reaction, "file": "frd"}, {"result": "total force", "component": 2}]
    places += [{"result": name} for name in ("EVOL", "total internal energy", "EMAS")]
    right = [-10 * RING] * 3 + [RING, 0.05 * RING, 2 * RING]
    assert read(tmp_path, plane("CAX4", RING_PRINTS), places) == pytest.approx(right, rel=1e-3)


def test_the_heat_through_a_whole_ring(tmp_path):
    heated = "*HEAT TRANSFER, STEADY STATE\n1, 1\n*BOUNDARY\nBASE, 11, 11, 0\nTOP, 11, 11, 4"
    deck = plane("CAX4", heated, "*NODE PRINT, NSET=TOP\nRFL\n*NODE FILE\nRFL")
    places = [{"result": "RFL", "set": "TOP", "pick": "sum", "file": f} for f in ("dat", "frd")]
    assert read(tmp_path, deck, places) == pytest.approx([20 * RING] * 2, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "output", "cause"),
    [
        ("CAX4", {"result": "total force", "component": "x"}, "only the axial force"),
        ("CAX4", {"result": "center of gravity", "set": "EALL", "component": "x"}, "segment"),
        ("CAX4R", {"result": "normal force"}, "segment"),
        ("CPS4", {"result": "normal force"}, "half of a section"),
    ],
)
def test_what_is_printed_for_a_part_of_the_model_is_refused(tmp_path, kind, output, cause):
    assert cause in refusal(tmp_path, plane(kind, RING_PRINTS), output)


def test_the_forces_on_a_section(tmp_path):
    deck = MODEL + CUT + step(PULLED, "*SECTION PRINT, SURFACE=CUT, NAME=A\nSOF")
    places = [
        {"result": "SOF", "component": "x"},
        {"result": "section force", "component": "magnitude", "set": "cut"},
        {"result": "SOM", "component": "z"},
        {"result": "center of gravity", "component": "y"},
        *({"result": name} for name in ("area", "normal force", "shear force", "bending moment")),
    ]
    assert read(tmp_path, deck, places) == pytest.approx([-10, 10, 5, 0.5, 1, 10, 0, 0], abs=1e-3)


def test_heat_by_name(tmp_path):
    heated = "*HEAT TRANSFER, STEADY STATE\n1, 1\n*BOUNDARY\nROOT, 11, 11, 0\nEND, 11, 11, 4"
    prints = (
        "*NODE PRINT, NSET=END, TOTALS=YES\nNT, RFL\n*EL PRINT, ELSET=EALL\nHFL\n*EL FILE\nHFL\n"
        "*SECTION PRINT, SURFACE=CUT, NAME=A\nFLUX"
    )
    deck = MODEL + CUT + "*INITIAL CONDITIONS, TYPE=TEMPERATURE\nNALL, 0\n" + step(heated, prints)
    places = [
        {"result": "HFL", "component": "x", "element": 1},
        {"result": "heat flux", "component": "magnitude", "file": "frd"},
        {"result": "heat flux at the integration points", "component": "q"},
        *({"result": name} for name in ("NT", "total heat generation", "FLUX")),
    ]
    assert read(tmp_path, deck, places) == pytest.approx([-10, 10, 10, 4, 10, 10], rel=1e-4)


def test_hard_contact_and_its_tables(tmp_path):
    corners = [(x, y, z) for z in (0, 1) for x, y in ((2, 0), (4, 0), (4, 1), (2, 1))]
    wall = "\n".join(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in enumerate(corners, 11))
    contact = (
        f"*NODE, NSET=WALL\n{wall}\n*ELEMENT, TYPE=C3D8, ELSET=EALL\n"
        "2, 11, 12, 13, 14, 15, 16, 17, 18\n"
        "*SURFACE, NAME=A\n1, S4\n*SURFACE, NAME=B\n2, S6\n*SURFACE INTERACTION, NAME=I\n"
        "*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=HARD\n"
        "*CONTACT PAIR, INTERACTION=I, TYPE=SURFACE TO SURFACE\nA, B\n"
    )
    pressed = "*STATIC\n*BOUNDARY\nWALL, 1, 3\nROOT, 1, 1, 0.002"
    prints = "*CONTACT PRINT, TOTALS=YES\nCSTR, CDIS, CNUM\n*CONTACT PRINT, SLAVE=A, MASTER=B\nCF"
    places = [
        {"result": "CSTR", "component": "press", "pick": "mean"},
        {"result": "CF", "component": "magnitude"},
        {"result": "normal force", "set": "A"},
        {"result": "CDIS", "component": "normal", "element": 1, "pick": "max-abs"},
        {"result": "CNUM"},
    ]
    *found, count = read(tmp_path, MODEL + contact + step(pressed, prints), places)
    assert found == pytest.approx([1, 1, -1, 0], abs=0.02)
    assert count >= 1


@pytest.mark.parametrize("file", ["dat", "frd"])
@pytest.mark.parametrize("last", [18, 30])
def test_a_generated_set_holds_the_nodes_that_exist(tmp_path, file, last):
    deck = changed(
        "8, 0, 1, 1", "18, 0, 1, 1", "7, 8", "7, 18", "5, 8", "5, 18",
        "*MATERIAL", f"*NSET, NSET=TOP, GENERATE\n5, {last}\n*MATERIAL",
        "NSET=END\nU", "NSET=TOP\nU\n*NODE FILE\nU",
    )  # fmt: skip
    mean = {"result": "U", "file": file, "set": "TOP", "component": "x", "pick": "mean"}
    assert run(tmp_path, deck, mean).g == pytest.approx(0.01)


TWO_NODES = "*NODE, NSET=NALL\n1, 0, 0, 0\n2, 1000, 0, 0\n"


@pytest.mark.parametrize("stiffness", [1.0, 1e10, 1e16])
def test_a_stiff_spring_holds_a_model(tmp_path, stiffness):
    spring = (
        f"*ELEMENT, TYPE=SPRINGA, ELSET=S{stiffness:.0e}\n1, 1, 2\n*SPRING, ELSET=S{stiffness:.0e}"
    )
    deck = f"{TWO_NODES}{spring}\n\n{stiffness:.1e}\n*BOUNDARY\n1, 1, 3\n2, 2, 3\n"
    deck += step(f"*STATIC\n*CLOAD\n2, 1, {stiffness / 100}\n*NODE PRINT, NSET=NALL\nU")
    assert run(tmp_path, deck).g == pytest.approx(0.01)


def test_a_user_beam_has_six_motions_and_no_true_reactions(tmp_path):
    deck = (
        f"{TWO_NODES}*USER ELEMENT, TYPE=U1, NODES=2, INTEGRATION POINTS=2, MAXDOF=6\n"
        "*ELEMENT, TYPE=U1, ELSET=B\n1, 1, 2\n*MATERIAL, NAME=M\n*ELASTIC\n1e6, 0.3\n"
        "*BEAM SECTION, ELSET=B, MATERIAL=M, SECTION=GENERAL\n100, 1000, 0, 1000, 1e4\n0, 0, 1\n"
        "*BOUNDARY\n1, 1, 6\n" + step("*STATIC\n*CLOAD\n2, 2, 3\n*NODE PRINT, NSET=NALL\nU, RF")
    )
    places = [{**STRETCH, "component": name} for name in ("y", "magnitude", "rz")]
    assert read(tmp_path, deck, places) == pytest.approx([1, 1, 1.5e-3], rel=1e-4)
    assert "moments under RF" in refusal(tmp_path, deck, {**STRETCH, "result": "RF"})


def test_a_regular_expression_sees_only_the_decks_own_tables(tmp_path):
    assert run(tmp_path, BAR, {"regex": r"and time +\S+\s+(\d+)"}).g == 2


def test_a_member_that_a_set_lists_twice_counts_once_or_is_refused(tmp_path):
    sets = "*NSET, NSET=HELD\nROOT, 1\n*ELSET, ELSET=TWICE\nEALL, 1\n"
    prints = "*NODE PRINT, NSET=HELD, TOTALS=YES\nRF\n*EL PRINT, ELSET=TWICE, TOTALS=YES\nEVOL"
    deck = MODEL + sets + step(PULLED, prints)
    sums = [{"result": "RF", "component": "x", "pick": "sum"}, {"result": "EVOL", "pick": "sum"}]
    assert read(tmp_path, deck, sums) == pytest.approx([-10, 2])
    assert "more than once" in refusal(tmp_path, deck, {"result": "total volume"})
    assert "more than once" in refusal(tmp_path, deck, {"result": "total force", "component": 1})
    assert "lists element 1 2 times" in refusal(tmp_path, deck.replace("1, P4", "TWICE, P4"))


def test_a_reaction_under_a_body_load_comes_with_a_warning(tmp_path):
    deck = MODEL + step("*STATIC\n*DLOAD\nEALL, GRAV, 10, 1, 0, 0\n*NODE PRINT, NSET=ROOT\nRF")
    outcome = run(tmp_path, deck, {"result": "RF", "component": "x", "pick": "sum"})
    assert outcome.g == pytest.approx(-10)  # Half of the weight.
    assert "body load" in outcome.warnings[0]
