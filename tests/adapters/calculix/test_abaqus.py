"""Decks in Abaqus's style, and warnings that the user accepts."""

import pytest
from ccx_decks import BAR, STRETCH, changed, needs_ccx, read, refusal, run, solver

from fracrel.errors import Outage

pytestmark = needs_ccx

MESH = BAR.partition("*NSET")[0].replace(", NSET=NALL", "").replace(", ELSET=EALL", "")
EXPORTED = f"""\
*Heading
** Job name: Job-1 Model name: Model-1
*Preprint, echo=NO, model=NO, history=NO, contact=NO
*Part, name=Part-1
{MESH}*Nset, nset=Set-1, generate
 1, 8, 1
*Elset, elset=Set-1
 1,
*Solid Section, elset=Set-1, material=Steel
,
*End Part
*Assembly, name=Assembly
*Instance, name=Part-1-1, part=Part-1
*End Instance
*Nset, nset=Set-1, instance=Part-1-1
 1, 4, 5, 8
*Elset, elset=_Surf-1_S4, internal, instance=Part-1-1
 1,
*Surface, type=ELEMENT, name=Surf-1
_Surf-1_S4, S4
*End Assembly
*Material, name=Steel
*Elastic
1000., 0.
*Boundary
Set-1, ENCASTRE
Part-1-1.Set-1, ZSYMM
Part-1-1.2, 2, 2
*Step, name=Step-1, nlgeom=NO
Pull the bar
*Static
1., 1., 1e-05, 1.
*Dsload
Surf-1, P, {{{{ -P }}}}
*Restart, write, frequency=0
*Output, field, variable=PRESELECT
*Output, history, variable=PRESELECT
*End Step
"""
FIELD = {**STRETCH, "file": "frd"}


@pytest.mark.parametrize(
    "swaps",
    [
        (),
        ("*End Instance", "0., 0., 0.\n*End Instance"),
        (
            "field, variable=PRESELECT",
            "field\n*Node Output\nRF, U\n*Element Output, directions=YES\nS",
        ),
    ],
)
def test_an_exported_deck_runs_unedited(tmp_path, swaps):
    outcome = run(tmp_path, changed(*swaps, deck=EXPORTED), FIELD)
    assert outcome.g == pytest.approx(0.02)
    assert "*PREPRINT" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("swaps", "cause"),
    [
        (("*End Instance", "5., 0., 0.\n*End Instance"), "would not move this instance"),
        (("*End Instance", "0,0,0\n0,0,0,0,0,1,90\n*End Instance"), "would not move"),
        (("*End Assembly", "*Instance, name=B, part=Part-1\n*End Assembly"), "has no parts"),
        (("*End Assembly", "*Node\n1, 5., 0., 0.\n*End Assembly"), "for the part's own"),
        (("*Boundary", "*Boundary, type=VELOCITY"), "ignored part of the deck"),
        (("*Part, name=Part-1", "*Part, name=Part-1\n*System\n1., 0., 0."), "*SYSTEM"),
    ],
)
def test_what_calculix_would_solve_otherwise_is_refused(tmp_path, swaps, cause):
    assert cause in refusal(tmp_path, changed(*swaps, deck=EXPORTED), FIELD)


def test_an_accepted_warning_lets_the_deck_through_and_is_described(tmp_path):
    deck = changed("*STEP\n", "*Section Controls, name=A\n1., 1., 1.\n*STEP, NLGEOM\n")
    assert "accept_warnings" in refusal(tmp_path, deck)
    phrases = ["*Section Controls", "no time increment"]
    bar = solver(tmp_path, deck, accept_warnings=phrases)
    outcome = bar.run({"P": 0.1})
    assert (outcome.g, outcome.warnings) == (pytest.approx(2e-4, rel=1e-3), ())
    assert bar.describe()["accepted warnings"] == "; ".join(phrases)
    misspelt = deck.replace("*CLOAD", "*CLAOD")
    assert "CLAOD" in refusal(tmp_path, misspelt, accept_warnings=phrases)


def test_a_machine_without_the_solver_is_an_outage(tmp_path, monkeypatch):
    bar = solver(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(Outage, match="ccx"):
        bar.run({"P": 10.0})


def test_a_history_goes_to_the_dat_file_and_leaves_the_field_whole(tmp_path):
    history = "history\n*Node Output, nset=Set-1\nRF1, U1"
    deck = changed("history, variable=PRESELECT", history, deck=EXPORTED)
    reaction = {"result": "RF", "set": "Set-1", "component": "x", "pick": "sum"}
    assert read(tmp_path, deck, [FIELD, reaction]) == pytest.approx([0.02, -10])
