"""Each way in which CalculiX goes wrong, on the real solver. None may give a number."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from ccx_decks import BAR, changed, needs_ccx, run, solver

from fracrel.errors import InputError, SolverError
from fracrel.outcomes import Crash
from fracrel_adapters.calculix import Calculix, restraint
from fracrel_adapters.calculix.cracks import standalone
from fracrel_adapters.calculix.decks import traps
from fracrel_adapters.fem import plane
from fracrel_adapters.fem.model import Elastic

pytestmark = needs_ccx

LOAD = "{{ P / 4 }}"
YIELDING = ("1000, 0.25\n", "1000, 0.25\n*PLASTIC\n1, 0\n")
BALANCED = ("*CLOAD\n", "*CLOAD\nROOT, 1, {{ -P / 4 }}\n")
SUPPORTS = "*BOUNDARY\nROOT, 1\n1, 2, 3\n4, 3\n"

PLATE = """\
*NODE, NSET=NALL
1, 1, 0
2, 3, 0
3, 3, 1
4, 1, 1
*ELEMENT, TYPE=CPS4, ELSET=EALL
1, 1, 2, 3, 4
*MATERIAL, NAME=STEEL
*ELASTIC
1000, 0.25
*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL
1
*BOUNDARY
1, 1, 2
4, 1
*STEP
*STATIC
*CLOAD
2, 1, {{ P / 2 }}
3, 1, {{ P / 2 }}
*NODE PRINT, NSET=NALL
U
*END STEP
"""


def reason(outcome):
    assert isinstance(outcome.g, Crash), outcome
    return outcome.g.reason


def test_the_sound_deck_gives_its_closed_form(tmp_path):
    outcome = run(tmp_path)
    assert outcome.g == pytest.approx(0.02, rel=1e-6)
    assert outcome.warnings == ()


@pytest.mark.parametrize(
    ("swaps", "cause"),
    [
        ((LOAD, "2.5x"), r"\*ERROR reading \*CLOAD"),
        (("END, 1,", "TIP, 1,"), r"\*ERROR.*TIP"),
        (("MATERIAL=STEEL", "MATERIAL=IRON"), r"\*ERROR.*material"),
        (("1, 1, 2, 3, 4, 5, 6, 7, 8", "1, 5, 6, 7, 8, 1, 2, 3, 4"), "nonpositive jacobian"),
        (YIELDING, "exit status 255"),
        (("*STEP\n*STATIC", "*STEP, NLGEOM\n*STATIC, DIRECT\n1, 1", LOAD, "-55"), r"\*ERROR"),
        (("*CLOAD", "*CLAOD"), r"ignored part of the deck.*CLAOD"),
        (("*STEP", "*STEP, NLGOEM"), r"ignored part of the deck.*NLGOEM"),
        (("NSET=END\nU", "NSET=TIP\nU"), "ignored part of the deck.*TIP does not exist"),
        (("2, 3, 6, 7", "2, 3, 6, 77"), "ignored part of the deck.*77"),
        (("*NODE PRINT, NSET=END\nU\n", ""), "has no U; it holds nothing"),
        (("NSET=ROOT", "NSET=" + "R" * 81), r"\*ERROR.*too long"),
        (("1, 4, 5, 8", "1, " * 16 + "4, 5, 8"), r"\*ERROR.*16 entries"),
    ],
)
def test_what_the_solver_complains_of_is_a_crash(tmp_path, swaps, cause):
    text = reason(run(tmp_path, changed(*swaps)))
    assert re.search(cause, text.splitlines()[0]), text
    assert "ccx -i job" in text and str(tmp_path) in text


def test_results_left_by_a_run_that_did_not_converge_are_not_read(tmp_path):
    deck = changed("*STEP\n*STATIC", "*STEP, NLGEOM, INC=2\n*STATIC\n0.1, 1, 0.1, 0.1")
    outcome = run(tmp_path, deck)
    assert "*ERROR" in reason(outcome)
    assert "displacements" in next(tmp_path.glob("runs/*/job.dat")).read_text()


REFUSED = [
    ((LOAD, "2.500000000000000e-05"), "line 27: CalculiX cuts numbers at 20 characters"),
    (("8, 0, 1, 1", "8, 6.123233995736766e-17, 1, 1"), "write it as 6.123233995737e-17"),
    ((LOAD, ""), "line 27: the load is blank"),
    ((LOAD, "2,5"), "decimal comma"),
    (("2, 3, 6, 7", "2, 3, 6, 7, 2"), "lists node 2 2 times"),
    (("2, 3, 6, 7\n", "2, 3, 6, 7\n*NSET, NSET=END, GENERATE\n2, 3\n"), "lists node 2 2 times"),
]


@pytest.mark.parametrize(("swaps", "cause"), REFUSED)
def test_decks_that_give_a_wrong_number_silently_are_refused(tmp_path, monkeypatch, swaps, cause):
    assert cause in reason(run(tmp_path, changed(*swaps)))
    monkeypatch.setattr(traps, "check", lambda *_: None)
    unguarded = run(tmp_path, changed(*swaps)).g
    meant = 2e-7 if "e-05" in swaps[1] else 0.02
    assert isinstance(unguarded, float) and unguarded != pytest.approx(meant, rel=1e-3)


@pytest.mark.parametrize(
    ("deck", "cause"),
    [
        ("", "the deck is empty"),
        ("** only a comment\n", "the deck is empty"),
        (changed("*END STEP\n", ""), "line 24: this *STEP has no *END STEP"),
        (BAR.partition("*STEP")[0], "there is no *STEP"),
        (changed(LOAD, "nan"), "line 27: nan is not a number"),
        (changed(LOAD, "1.2345678901234567e-05"), "cuts numbers"),
        ("*INCLUDE, INPUT=gone.inp\n" + BAR, "'gone.inp' is not in the run folder"),
    ],
)
def test_decks_that_give_no_result_are_refused(tmp_path, deck, cause):
    assert cause in reason(run(tmp_path, deck))
    folder = next(tmp_path.glob("runs/*"))
    subprocess.run(["ccx", "-i", "job"], cwd=folder, capture_output=True, timeout=60)
    results = (folder / "job.dat").read_text() if (folder / "job.dat").exists() else ""
    assert "2.000000E-02" not in results


def test_a_line_on_which_the_solver_would_hang_is_refused(tmp_path, monkeypatch):
    deck = changed("1, 4, 5, 8", "1, 4, 5," + "0" * 1330 + "8")
    assert "line 13: CalculiX may hang" in reason(run(tmp_path, deck, timeout=10))
    monkeypatch.setattr("fracrel_adapters.calculix.decks.cards.LONGEST_LINE", 9999)
    assert isinstance(run(tmp_path, deck, timeout=0.5, check_restraint=False).g, Crash)


def test_a_nan_that_reaches_the_results_is_a_crash(tmp_path, monkeypatch):
    monkeypatch.setattr(traps, "check", lambda *_: None)
    assert "not finite" in reason(run(tmp_path, changed(LOAD, "nan")))


def test_a_long_number_that_survives_the_cut_is_accepted(tmp_path):
    assert run(tmp_path, changed(LOAD, "2.50000000000000000000001")).g == pytest.approx(0.02)


def test_a_tiny_value_from_a_variable_is_read_whole(tmp_path):
    load = 4 * 1.234567890123456e-05
    assert solver(tmp_path).run({"P": load}).g == pytest.approx(load / 500, rel=1e-6)


def test_a_collapsed_plane_element_is_refused(tmp_path):
    deck = changed("1, 1, 2, 3, 4", "1, 1, 2, 3, 3", deck=PLATE)
    assert "line 7: CalculiX pins a node that is repeated" in reason(run(tmp_path, deck))


@pytest.mark.parametrize("name", ["my part.inp", "p" * 130 + ".inp"])
def test_include_names_that_the_solver_mangles_are_refused(tmp_path, name):
    (tmp_path / name).write_text("** nothing\n")
    deck = f'*INCLUDE, INPUT="{name}"\n{BAR}'
    assert "with no space" in reason(run(tmp_path, deck, files=[tmp_path / name]))


def test_an_included_file_is_checked_too(tmp_path):
    (tmp_path / "load.inp").write_text("END, 1, 2.500000000000000e-05\n")
    deck = changed(f"END, 1, {LOAD}", "*INCLUDE, INPUT=load.inp")
    assert "load.inp, line 1" in reason(run(tmp_path, deck, files=[tmp_path / "load.inp"]))


def test_a_long_folder_with_spaces_does_no_harm(tmp_path):
    folder = tmp_path / ("a long name " * 15).strip()
    folder.mkdir()
    assert run(folder).g == pytest.approx(0.02)


def test_a_missing_deck_or_an_undefined_name_is_refused_before_any_run(tmp_path):
    with pytest.raises(InputError, match=r"gone\.inp"):
        Calculix(deck=tmp_path / "gone.inp", outputs={"y": {"result": "U"}}, g="y")
    with pytest.raises(InputError, match="unknown name 'Q'"):
        solver(tmp_path, changed("P / 4", "Q"))


@pytest.mark.parametrize(
    "deck",
    [
        changed(SUPPORTS, ""),
        changed(SUPPORTS, "", *BALANCED),
        changed("1, 2, 3\n4, 3\n", ""),
        changed("4, 3\n", ""),
        changed("1, 1, 2\n", "1, 1\n", deck=PLATE),
        changed("CPS4", "CAX4", "1, 1, 2\n", "1, 1\n", deck=PLATE),
        BAR + "*STEP\n*STATIC\n*BOUNDARY, OP=NEW\nROOT, 1\n*END STEP\n",
    ],
    ids=["free", "balanced", "sliding", "spinning", "plane", "axisymmetric", "released"],
)
def test_a_model_that_can_move_freely_is_a_crash(tmp_path, deck):
    assert reason(run(tmp_path, deck)).startswith(restraint.UNCONSTRAINED)


def test_the_solver_itself_finds_a_partly_constrained_model_plausible(tmp_path):
    deck = changed("4, 3\n", "")
    assert run(tmp_path, deck, check_restraint=False).g == pytest.approx(0.02, rel=1e-3)


@pytest.mark.parametrize(
    "deck",
    [
        PLATE,
        changed("CPS4", "CAX4", deck=PLATE),
        changed("CPS4", "CAX4", "1, 1, 0\n", "1, 0, 0\n", "4, 1, 1\n", "4, 0, 1\n", deck=PLATE),
        changed(SUPPORTS, "", "*CLOAD", SUPPORTS + "*CLOAD"),
        changed("4, 3\n", "*EQUATION\n2\n4, 3, 1, 2, 3, -1\n"),
        changed(
            "1000, 0.25\n", "1000, 0.25\n*PLASTIC\n50, 0\n", "*STATIC", "*STATIC\n1, 1, 1e-4, 1"
        ),
        changed(f"*CLOAD\nEND, 1, {LOAD}", "*BOUNDARY\nEND, 1, 1, {{ P / 500 }}"),
    ],
    ids=["plane", "ring", "on-axis", "held-in-step", "equation", "plastic", "prescribed"],
)
def test_a_held_model_is_not_mistaken_for_a_free_one(tmp_path, deck):
    outcome = run(tmp_path, deck)
    assert isinstance(outcome.g, float), outcome.g
    assert outcome.warnings == ()


def test_restraint_is_checked_once_for_decks_that_differ_only_in_values(tmp_path):
    bar = solver(tmp_path, changed("STEEL", "CHECKEDONCE"), keep="all")
    for load in (10.0, -3e-7):
        bar.run({"P": load})
    assert len(list(tmp_path.glob("runs/*/job.dat"))) == 2
    assert len(list(tmp_path.glob("runs/*/restraint.dat"))) == 1


def test_with_contact_the_user_is_told_that_restraint_is_not_checked(tmp_path):
    contact = (
        "*SURFACE, NAME=A, TYPE=NODE\n2\n*SURFACE, NAME=B\n1, S6\n*SURFACE INTERACTION, NAME=I\n"
        "*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR\n1e5, 1e-9\n"
        "*CONTACT PAIR, INTERACTION=I, TYPE=NODE TO SURFACE\nA, B\n"
    )
    assert restraint.UNCHECKED in run(tmp_path, changed("*STEP\n", contact + "*STEP\n")).warnings


def test_a_harmless_warning_is_passed_on(tmp_path):
    outcome = run(tmp_path, changed("*STEP\n", "*STEP, NLGEOM\n"))
    assert outcome.g == pytest.approx(0.02, rel=0.03)
    assert "no time increment" in outcome.warnings[0]


def test_a_built_in_model_with_no_supports_is_not_solved():
    model = plane.edge_crack(0.3, 1, 4)
    sliding = replace(model, fixed=model.fixed & np.array([False, True]))
    with pytest.raises(SolverError, match="unconstrained"):
        standalone("ccx")[0](sliding, Elastic())


def test_a_missing_solver_says_how_to_install_it(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="apt install calculix-ccx"):
        solver(tmp_path, ccx=tmp_path / "nowhere")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "apt install calculix-ccx" in Calculix.lacks()
