"""Named margins, from the rule to the result, the store and the tables of runs."""

import csv
import itertools
import json
import sys

import numpy as np
import pytest
from scipy.special import ndtr

import fracrel as fr
from fracrel.contract import check_adapter
from fracrel.outcomes import as_outcome
from fracrel.reading.saving import write_csv
from fracrel.study.exchange.asking import ask
from fracrel.study.exchange.exporting import as_table, read_shelves
from fracrel.study.exchange.telling import tell
from fracrel_adapters.command import Command
from fracrel_adapters.expression import Expression
from fracrel_adapters.manual import Manual
from fracrel_adapters.python import Python

INPUTS = fr.Inputs({name: fr.Normal(mean=0, std=1) for name in "xy"})
FORMULAS = {"life": "1e6 * (3 - x)", "load": "3.3 - y"}
OWN = {"life": ndtr(-3), "load": ndtr(-3.3)}
EITHER = 1 - (1 - OWN["life"]) * (1 - OWN["load"])


def two(x, y):
    return fr.Margins({"life": 1e6 * (3 - x), "load": 3.3 - y})


@pytest.mark.parametrize(
    ("fails", "truth"),
    [
        (None, lambda a, b, c: a or b or c),
        ("a and b or c", lambda a, b, c: (a and b) or c),
        ("a AND (b or c)", lambda a, b, c: a and (b or c)),
        ("(a or b)and(c)", lambda a, b, c: (a or b) and c),
    ],
)
def test_a_rule_has_the_truth_table_of_its_text(fails, truth):
    for values in itertools.product((fr.FAILED, 0.0, 2e5, fr.SAFE), repeat=3):
        margins = fr.Margins(dict(zip("abc", values, strict=True)), fails)
        failed = truth(*(float(value) <= 0 for value in values))
        assert as_outcome(margins).g is (fr.FAILED if failed else fr.SAFE)


def test_names_may_hold_spaces_hyphens_and_the_joining_words():
    margins = {"hole-1": -1, "net section": -1, "wear and tear": 1}
    assert float(fr.Margins(margins, "hole-1 and net section")) < 0
    assert float(fr.Margins(margins, "hole-1 and `wear and tear`")) > 0


@pytest.mark.parametrize(
    ("fails", "message"),
    [
        ("grows and shrot", "no margin 'shrot'; did you mean 'short'"),
        ("grows & short", "join names with and, or and brackets"),
        ("not grows", "join names with and, or and brackets"),
        ("(grows or short", r"a \) is expected"),
        ("grows or", "at its end: a margin's name"),
        ("", "a margin's name is expected"),
        ("(" * 500, "nested past the limit"),
    ],
)
def test_a_bad_rule_is_refused(fails, message):
    with pytest.raises(fr.InputError, match=message):
        fr.Margins({"grows": 1, "short": 1}, fails)


def test_a_nan_margin_is_a_crash_that_names_it():
    assert "margin 'b'" in as_outcome(fr.Margins({"a": 1.0, "b": np.nan})).g.reason


@pytest.mark.parametrize("other", [fr.Margins({"life": 1.0}), 1.0])
def test_runs_must_give_the_same_names(other):
    with pytest.raises(fr.SolverError, match="one run gave the margins life, load, and another"):
        fr.estimate(lambda x, y: other if x > 1 else two(x, y), INPUTS, "monte-carlo")


def test_a_cheap_solver_gives_each_margin_and_bounds_one_that_never_fails():
    result = fr.estimate(Expression(g={**FORMULAS, "idle": "2 + sin(x)"}), INPUTS)
    assert result.pf == pytest.approx(EITHER, rel=0.1)
    for name, pf in OWN.items():
        assert result.margins[name]["pf"] == pytest.approx(pf, rel=0.1)
    assert result.margins["load"]["design_point"] == pytest.approx({"x": 0, "y": 3.3}, abs=0.3)
    low, high = result.margins["idle"]["interval"]
    assert low == 0 < high < result.pf / 100
    assert fr.Result.from_dict(json.loads(json.dumps(result.to_dict()))).margins == result.margins


def test_margins_that_must_all_fail_keep_their_own_probabilities():
    result = fr.estimate(Expression(g=FORMULAS, fails="life and load"), INPUTS)
    assert result.pf == pytest.approx(OWN["life"] * OWN["load"], rel=0.1)
    assert result.margins["life"]["pf"] == pytest.approx(OWN["life"], rel=0.1)


@pytest.mark.parametrize("method", ["subset", "importance", "ak-mcs"])
def test_other_methods_find_both_modes_whatever_their_units(method):
    solver = Expression(g={"life": "1e6 * (2.5 - x)", "load": "2.5 - y"})
    assert fr.estimate(solver, INPUTS, method).pf == pytest.approx(2 * ndtr(-2.5), rel=0.2)


def test_form_finds_the_nearest_mode():
    assert fr.estimate(Expression(g=FORMULAS), INPUTS, "form").beta == pytest.approx(3, abs=0.01)


def test_a_vectorised_function_gives_arrays_of_margins():
    solver = Python(function=two, vectorised=True)
    check_adapter(solver, INPUTS)
    assert fr.estimate(solver, INPUTS).margins["load"]["pf"] == pytest.approx(OWN["load"], rel=0.1)


def test_a_program_gives_a_table_of_formulas():
    solver = Command(
        command=[sys.executable, "-c", "print('K =', 2 + {{ x }})"],
        outputs={"K": {"regex": r"K = (\S+)"}},
        g={"fracture": "5 - K", "slip": "y"},
        fails="fracture and slip",
    ).bind(INPUTS)
    outcome = as_outcome(solver.run({"x": 4.0, "y": 1.0}))
    assert (outcome.g, outcome.outputs["g.fracture"]) == (fr.SAFE, -1)


def test_a_curve_follows_one_margin():
    curve = fr.Curve(output="g.load", levels=[1.0])
    (point,) = fr.estimate(Expression(g=FORMULAS), INPUTS, curve=curve).curves[0]["points"]
    assert point["pf"] == pytest.approx(ndtr(-2.3), rel=0.1)


def test_a_campaign_has_a_column_for_each_margin():
    (row,) = fr.campaign(Expression(g=FORMULAS), INPUTS, vary={"y.mean": [1.0]}).rows
    assert row["pf load"] == pytest.approx(ndtr(-2.3), rel=0.1)


def test_margins_are_asked_for_told_exported_and_told_again(tmp_path):
    solver = Manual(margins=["life", "load"], fails="life and load")
    question = ask(solver, INPUTS, "active", tmp_path / "a")
    assert question.header[-2:] == ["g.life", "g.load"]
    rows = [[n, x, y, 3 - x, "SAFE" if y < 0 else "FAILED"] for n, x, y, *_ in question.rows]
    write_csv(tmp_path / "told.csv", question.header, rows)
    assert tell(solver, INPUTS, tmp_path / "a", tmp_path / "told.csv").answered == len(rows)
    write_csv(tmp_path / "all.csv", *as_table(read_shelves(tmp_path / "a", False)))
    tell(Manual(), INPUTS, tmp_path / "b", tmp_path / "all.csv")
    first, second = ([r.outcome for r in read_shelves(tmp_path / s, True)[0].runs] for s in "ab")
    assert first == second
    assert first[0].rule.fails == "life and load"
    with (tmp_path / "all.csv").open() as file:
        assert next(csv.DictReader(file))["g.life"] == "3.0"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,g.life,g.load\n0,0,1,\n", "no value for g.load"),
        ("x,y,g.life\n0,0,1\n", "the columns are for life"),
        ("x,y,g\n0,0,1\n", "no value for g.life, g.load"),
        ("x,y,life,load,g\n0,0,1,2,FAILED\n", "the margins give SAFE"),
    ],
)
def test_a_told_run_gives_every_margin(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(fr.InputError, match=message):
        tell(Manual(margins=["life", "load"]), INPUTS, tmp_path / "s", tmp_path / "t.csv")


def test_the_report_names_each_margin(tmp_path):
    fr.estimate(Expression(g=FORMULAS), INPUTS, store=tmp_path)
    page = fr.write_report(tmp_path).read_text()
    assert "The part fails by: life or load" in page
