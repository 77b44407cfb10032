import csv
import io
import json
from pathlib import Path

import pytest
from stub_methods import Walk

from fracrel import FAILED, SAFE, Crash, InputError
from fracrel.case import load_case
from fracrel.cli import main
from fracrel.reading.saving import write_csv
from fracrel.store.database import Store
from fracrel.study.estimation import run_study
from fracrel.study.exchange.asking import ask
from fracrel.study.exchange.telling import tell
from fracrel.study.runner import Runner

CASE = """
[variables]
r = { dist = "normal", mean = "300 MPa", std = "30 MPa" }
s = { dist = "normal", mean = "150 MPa", std = "40 MPa" }
t = "12.3456789 mm"

[solver]
adapter = "manual"
model = "deck A"

[method]
name = "form"
"""


@pytest.fixture
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("c.toml").write_text(CASE)
    return load_case("c.toml")


@pytest.fixture
def fracrel(case, capsys):
    def call(line, status=0):
        assert main(line.split()) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return call


def told(case, text, **options):
    Path("told.csv").write_text(text, encoding="utf-8")
    return tell(case.solver, case.inputs, case.folder, "told.csv", **options)


def asked(case, count=3):
    return ask(case.solver, case.inputs, Walk(), case.folder, count)


def stored(case):
    with Store(case.folder, write=False) as store:
        return store.runs()


def test_a_study_by_ask_and_tell_reaches_the_exact_answer(fracrel):
    assert "fracrel ask" in fracrel("run c.toml", status=1)
    while rows := list(csv.DictReader(io.StringIO(fracrel("ask c.toml")))):
        assert "waiting" in fracrel("status c.toml")
        for row in rows:
            row["g"] = float(row["r [MPa]"]) - float(row["s [MPa]"])
        write_csv("a.csv", list(rows[0]), [row.values() for row in rows])
        assert fracrel("tell c.toml a.csv") == f"Runs: {len(rows)} answered.\n"
    result = json.loads(fracrel("run c.toml --json"))
    assert result["beta"] == pytest.approx(3, abs=1e-6)
    (study,) = json.loads(fracrel("status c.study --json"))["studies"]
    assert (study["state"], study["pf"]) == ("finished", result["pf"])
    assert len(json.loads(fracrel("export c.toml --json"))) == result["calls"]


@pytest.mark.parametrize(
    ("figures", "keep_number"), [(".3g", True), (".2E", False), (".9g", False)]
)
def test_rounded_points_give_the_study_that_the_solver_would(case, figures, keep_number):
    while (question := asked(case)).result is None:
        assert asked(case).rows == question.rows
        lines = ["point;R [MPa];s [MPa];t [mm];G"]
        for number, r, s, t, _ in reversed(question.rows):
            cells = [str(number) * keep_number, *(f"{v:{figures}}" for v in (r, s, t))]
            lines.append(";".join([*cells, repr(r - s)]).replace(".", ","))
        assert told(case, "\n".join(lines)).answered == len(question.rows)
        assert told(case, "\n".join(lines)).known == len(question.rows)
    with Runner() as runner:
        direct = run_study(runner, lambda r, s, t: r - s, case.inputs, Walk(), batch=3)
    assert question.result.history == direct.history


def test_values_signs_crashes_and_gaps(case):
    asked(case, count=4)
    result = told(case, "point,g,K\n1,1.5D2,30\n2,failed,\n3,Safe,\n4,CRASH: no licence,\n5,,\n")
    assert (result.answered, result.empty) == (4, 1)
    assert [run.outcome.g for run in stored(case)] == [150, FAILED, SAFE, Crash("no licence")]
    assert stored(case)[0].outcome.outputs == {"K": 30}
    assert [row[0] for row in asked(case, count=4).rows] == [5]
    assert told(case, "point,g\n4,7\n").replaced == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("point,g\n2,5\n3,broke\n", "line 3: g is 'broke'"),
        ("point,g\n2,5\n99,1\n", "line 3: point '99' was not asked for"),
        ("point,g\n2,5\n2,6\n", "line 3.*remove one of the rows"),
        ("point,g\n2,5\n1,149\n", "line 3.*already has G = 150.0; --replace"),
        ("point,r,s,g\n1,300,151.5,5\n", "s is 151.5, but point 1 has 150"),
        ("r,g\n300,5\n", "no column 's'"),
        ("r [mm],s,g\n300,1,5\n", "column 'r'"),
        ("point,margin\n2,5\n", "no column 'g'"),
    ],
)
def test_a_bad_table_stores_nothing(case, text, message):
    asked(case)
    told(case, "point,g\n1,150\n")
    with pytest.raises(InputError, match=message):
        told(case, text)
    assert len(stored(case)) == 1


def test_a_slip_can_be_replaced(case):
    asked(case)
    told(case, "point,g\n1,15\n")
    assert told(case, "point,g\n1,150\n", replace=True).replaced == 1
    assert [run.outcome.g for run in stored(case)] == [150]


@pytest.mark.parametrize("begun", [False, True])
def test_imported_runs_are_converted_and_used(case, begun):
    if begun:
        asked(case)
    rows = "".join(f"{0.25 + k / 100},{170 + k},{80 + 9 * k}\n" for k in range(12))
    result = told(case, f"r [GPa],s,g\n{rows}300,1,5\n")
    assert (result.imported, result.outside) == (13, 1)
    assert stored(case)[0].x == {"r": pytest.approx(250), "s": 170, "t": 12.3456789}
    assert [row[1:3] for row in asked(case).rows] == [[300, 150]]  # Only the medians are missing.


def test_an_export_is_safe_in_a_spreadsheet_and_can_be_told_to_another_folder(case, fracrel):
    asked(case)
    told(case, "point,g,reason,warnings\n1,-2.5,,a | b\n2,FAILED,,\n3,CRASH,=1+1,\n")
    fracrel("export c.study --to runs.csv")
    assert ",'=1+1," in Path("runs.csv").read_text()
    fracrel("tell c.toml runs.csv --out other")
    assert fracrel("export other") == Path("runs.csv").read_text()
    assert "1 gave only a sign and 1 crashed" in fracrel("status other")


def test_ask_does_not_write_over_answers_or_other_files(fracrel):
    fracrel("ask c.toml --to next.csv")
    fracrel("ask c.toml --to next.csv")
    Path("next.csv").write_text(Path("next.csv").read_text().replace(",\n", ",150\n"))
    assert "would be lost" in fracrel("ask c.toml --to next.csv", status=2)
    assert "not a table from" in fracrel("ask c.toml --to c.toml", status=2)
    fracrel("tell c.toml next.csv")
    fracrel("ask c.toml --to next.csv")


def test_inputs_named_like_our_columns(case):
    Path("c.toml").write_text(CASE.replace("\nr =", "\nG =").replace("\ns =", "\npoint ="))
    case = load_case("c.toml")
    assert asked(case).header == ["point_", "G [MPa]", "point [MPa]", "t [mm]", "g_"]
    assert told(case, "point_,G,point,g_\n1,300,150,7\n").answered == 1


@pytest.mark.parametrize("command", ["status", "export"])
def test_a_missing_study_is_bad_input_and_is_not_made(fracrel, command):
    assert "holds no study" in fracrel(f"{command} nowhere", status=2)
    assert not Path("nowhere").exists()
