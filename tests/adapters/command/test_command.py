import pickle
import shutil
import sys
from pathlib import Path

import pytest
from stub_methods import Scatter

from fracrel import Outcome, estimate
from fracrel.case import load_case
from fracrel.errors import InputError, Outage
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.outcomes import FAILED, SAFE, Crash
from fracrel.plugins import shipped_cases
from fracrel_adapters.command import Command

INPUTS = Inputs({"a": Normal(mean=2, std=1)}, units={"a": "mm"})
MODEL = """
import json, sys
a, scale = float(open("job.inp").read()), float(open("data/scale.txt").read())
json.dump({"K": a * scale}, open(sys.argv[1], "w"))
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (tmp_path / "case").mkdir()
    monkeypatch.chdir(tmp_path / "case")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    Path("data").mkdir()
    Path("data/scale.txt").write_text("10")
    Path("job.inp.j2").write_text("{{ a }}\n")
    Path("model.py").write_text(MODEL)


def model(**changes):
    settings = {
        "command": ["{{ python }}", "-S", "model.py", "out.json"],
        "templates": ["job.inp.j2"],
        "files": ["data"],
        "outputs": {"K": {"file": "out.json", "key": "K"}},
        "g": "50 - K",
    }
    return Command(**{**settings, **changes}).bind(INPUTS)


def running(code, **changes):
    settings = {"outputs": {"m": r"m = (\S+)"}, "g": "m", **changes}
    return (
        Command(command=["{{ python }}", "-S", "-c", code], **settings).bind(INPUTS).run({"a": 1})
    )


def test_a_run_needs_none_of_the_original_files(tmp_path, monkeypatch):
    sent = pickle.dumps(model())
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("case")
    outcome = pickle.loads(sent).run({"a": 1.5})  # noqa: S301
    assert (outcome.g, outcome.outputs) == (35, {"K": 15})
    assert list(tmp_path.iterdir()) == []


def test_the_deck_gets_the_unit_that_it_asks_for():
    assert model(units={"a": "m"}).run({"a": 1.5}).outputs["K"] == pytest.approx(0.015)
    with pytest.raises(InputError, match=r"units\.a"):
        model(units={"a": "MPa"})


@pytest.mark.parametrize("name", ["model.py", "job.inp.j2", "data/scale.txt"])
def test_the_fingerprint_covers(name):
    before = model().fingerprint()
    assert model(timeout="2 min", retries=3, keep="all", folder="runs").fingerprint() == before
    Path(name).write_text(Path(name).read_text() + " ")
    assert model().fingerprint() != before


@pytest.mark.parametrize("word", ["--script=model.py", "python model.py > log", "../case/model.py"])
def test_the_fingerprint_covers_a_script_however_it_is_named(word):
    commands = [["solver", word], ["solver", str(Path("model.py").absolute())]]
    before = {model(command=command).fingerprint() for command in commands}
    Path("model.py").write_text("changed")
    assert not before & {model(command=command).fingerprint() for command in commands}


@pytest.mark.skipif(sys.platform == "win32", reason="a shell script")
def test_a_program_beside_the_case_with_arguments_and_standard_input():
    Path("solve").write_text('#!/bin/sh\nread a\necho "m = $a"\necho "n = $1$SHIFT"\n')
    solver = Command(
        command=["./solve", "{{ a * 2 }}"],
        templates={"in": "job.inp.j2"},
        stdin="in",
        env={"SHIFT": "2"},
        outputs={"m": r"m = (\S+)", "n": r"n = (\S+)"},
        g="m + n",
    )
    assert solver.bind(INPUTS).run({"a": 1.5}).outputs == {"m": 1.5, "n": 300}


def test_an_old_output_is_never_read():
    Path("out.json").write_text('{"K": 1}')
    Path("model.py").write_text("")
    assert "wrote no out.json" in model().run({"a": 1}).g.reason
    with pytest.raises(InputError, match="both an input and an output"):
        model(files=["out.json"])
    Path("model.py").write_text(f"{MODEL}\nimport os; os.utime('out.json', (0, 0))")
    assert "older than the run" in model().run({"a": 1}).g.reason


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("m = 0.25", 0.25),
        ("m = 0.25 BROKEN", FAILED),
        ("BROKEN", FAILED),
        ("NO GROWTH", SAFE),
        ("m = -1 NO GROWTH", "said that it is safe"),
        ("BROKEN NO GROWTH", "said both"),
        ("m = 0.25 BROKEN ERROR", "said 'ERROR'"),
        ("m = *****", "overflowed"),
        ("", "nothing in stdout.log matches"),
    ],
)
def test_messages(printed, expected):
    g = running(f"print('{printed}')", failed="BROKEN", safe=["NO GROWTH"], crashed="ERROR").g
    assert expected in g.reason if isinstance(expected, str) else g == expected


def test_a_bad_exit_is_a_crash_whatever_was_printed():
    code = "print('BROKEN'); raise SystemExit(3)"
    assert "exit status 3" in running(code, failed="BROKEN").g.reason
    assert running(code, failed="BROKEN", exit_codes=[0, 3]).g is FAILED


def test_warnings_and_an_undefined_g():
    warnings = {"out of range": "A/W > 0.9", "unseen": "other"}
    assert running("print('m = 1 A/W > 0.9')", warnings=warnings).warnings == ("out of range",)
    assert "undefined" in running("print('m = -1')", g="sqrt(m)").g.reason


def test_retries(tmp_path):
    count = tmp_path / "count"
    code = f"f = open({str(count)!r}, 'a'); f.write('.'); print('m =', 1 / (f.tell() == 4))"
    assert isinstance(running(code, retries=1).g, Crash)
    outcome = running(code, retries=5)
    assert (outcome.g, count.read_text()) == (1, "....")
    assert "run again" in outcome.warnings[0]


@pytest.mark.parametrize(("keep", "kept"), [("all", 2), ("failed", 1), ("none", 0)])
def test_keeping_folders(keep, kept):
    outcomes = [running(code, keep=keep, folder="runs") for code in ("print('m = 1')", "1 / 0")]
    named = {outcome.outputs.get("folder") for outcome in outcomes} - {None}
    assert {str(path.absolute()) for path in Path("runs").iterdir()} == named
    assert len(named) == kept


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"command": "solver job.inp"}, "command: expected a list"),
        ({"command": ["solver", "{{ b }}"]}, "command: unknown name 'b'"),
        ({"g": "50 - k"}, "g: unknown name 'k'; did you mean 'K'"),
        ({"g": None}, "give g"),
        ({"templates": ["absent.j2"]}, "absent.j2: no such file"),
        ({"templates": {"../job.inp": "job.inp.j2"}}, "inside the run folder"),
        ({"files": {"job.inp": "model.py"}}, "both a template and a side file"),
        ({"failed": "FAIL|"}, "matches any output"),
        ({"stdin": "job.in"}, "did you mean 'job.inp'"),
        ({"timeout": "3 mm"}, "timeout"),
        ({"outputs": {"a": "(.)"}, "g": "a"}, "also an input"),
    ],
)
def test_bad_settings(changes, message):
    with pytest.raises(InputError, match=message):
        model(**changes)


def test_the_shipped_program_gives_the_check_values():
    case = load_case(shipped_cases()["through-crack-command"])
    solver = case.solver.bind(case.inputs)
    for c, s, margin in [(0.55, 52.5, 5.4078), (0.979525, 63, 3.2061), (0.979525, 78.75, 0.9825)]:
        assert solver.run({"c": c, "s": s}).g == pytest.approx(margin, abs=2e-4)
    assert solver.run({"c": 0.979525, "s": 81}).g is FAILED


@pytest.mark.parametrize(
    ("code", "outage", "patience"),
    [
        ("exit('no licence')", "no licen[cs]e", 600),
        ("print('m = 1 licence lost')", {"messages": ["lost"], "wait": "2 h"}, 7200),
        ("open('log', 'w').write('busy')", [{"file": "log", "regex": "busy"}], 600),
        ("exit(75)", {"exit_codes": 75, "wait": 5}, 5),
        ("exit(127)", {}, 10),
        ("exit(143)", {}, 10),
    ],
)
def test_an_outage_is_no_crash_and_leaves_no_folder(code, outage, patience):
    with pytest.raises(Outage) as raised:
        running(f"from sys import exit; {code}", outage=outage, retries=2, folder="runs")
    assert pickle.loads(pickle.dumps(raised.value)).patience == patience  # noqa: S301
    assert not list(Path("runs").iterdir())
    assert isinstance(running("1 / 0", outage=outage).g, Crash)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_kill_is_an_outage_but_a_time_out_is_a_crash():
    code = "import os; os.kill(os.getpid(), 9)"
    with pytest.raises(Outage, match="killed from outside"):
        running(code)
    assert "signal 9" in running(code, outage={"kills": False}).g.reason
    assert "stopped after" in running("import time; time.sleep(60)", timeout=0.1).g.reason


def test_a_folder_that_cannot_be_made_is_an_outage():
    with pytest.raises(Outage, match="run's folder"):
        running("print('m = 1')", folder="model.py/runs")


def test_an_output_s_unit_and_outages_keep_the_fingerprint():
    solver = model(output_units={"K": "MPa√m"}, outage="no licence")
    assert (solver.output_unit("K"), model().output_unit("K")) == ("MPa√m", None)
    assert solver.fingerprint() == model().fingerprint()
    assert (solver.unit_of_g(), model(g="K", output_units={"K": "m"}).unit_of_g()) == (None, "m")
    for units, message in [({"k": "m"}, "did you mean 'K'"), ({"K": "blob3x"}, "output_units.K")]:
        with pytest.raises(InputError, match=message):
            model(output_units=units)


def test_a_pattern_sees_both_streams_unless_it_names_one():
    code = "import sys; print('m = 1'); print('STOP', file=sys.stderr)"
    assert "said 'STOP'" in running(code, crashed="STOP").g.reason
    assert running(code, failed="STOP").g is FAILED
    assert running(code, safe="STOP").g is SAFE
    assert running(code, warnings={"stopped": "STOP"}).warnings == ("stopped",)
    assert running(code, crashed={"file": "stdout.log", "regex": "STOP"}).g == 1


@pytest.mark.parametrize("key", ["failed", "crashed"])
def test_a_verdict_s_file_must_be_written_or_optional(key):
    pattern, code = {"file": "job.msg", "regex": "BAD"}, "print('m = 1')"
    optional = {key: {**pattern, "optional": True}}
    assert "wrote no job.msg" in running(code, **{key: pattern}).warnings[0]
    assert running(code, **optional) == Outcome(1, {"m": 1})
    assert model(**optional).fingerprint() == model(**{key: pattern}).fingerprint()
    misplaced = f"{code}; import os; os.mkdir('out'); open('out/JOB.MSG', 'w')"
    assert "holds out/JOB.MSG" in running(misplaced, **optional).g.reason


@pytest.mark.parametrize(("written", "converged"), [("job.msg", True), ("other.msg", False)])
def test_a_study_has_not_converged_if_no_run_wrote_a_verdict_s_file(written, converged):
    code = f"print('m = 1'); {{{{ s }}}} > 0 and open('{written}', 'w').write('BAD')"
    solver = Command(
        command=["{{ python }}", "-S", "-c", code + "; {{ s }} > 0.5 and print('GONE')"],
        outputs={"m": r"m = (\S+)"},
        failed=[{"file": "job.msg", "regex": "BAD"}, "GONE"],
        g="m",
    )
    result = estimate(solver, Inputs({"s": Normal(mean=0, std=1)}), Scatter(size=15))
    assert result.converged is converged
    assert ("No run wrote job.msg" in result.warnings[0]) is not converged


def test_a_warning_s_missing_file_is_a_warning():
    outcome = running("print('m = 1')", warnings={"odd": {"file": "job.msg", "regex": "ODD"}})
    assert outcome.g == 1
    assert "wrote no job.msg" in outcome.warnings[0]


def test_a_run_must_say_that_it_finished():
    assert running("print('m = 1 END')", finished="END").g == 1
    assert "did not finish" in running("print('m = 1')", finished="END").g.reason
