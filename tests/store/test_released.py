"""Study folders as the first release wrote them, with their cases. Never rewrite one."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import fracrel as fr
from fracrel.cli import main
from fracrel.store.records import read_studies

RELEASED = Path(__file__).with_name("released")
STUDIES = sorted(folder.name for folder in RELEASED.glob("*.study"))
NEEDS_CCX = pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
PROGRAMS = ["command", pytest.param("calculix", marks=NEEDS_CCX)]


@pytest.fixture(autouse=True)
def copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "copy"))


def column(study, query):
    with closing(sqlite3.connect(Path(study, "runs.sqlite"))) as database:
        return [value for (value,) in database.execute(query)]


def run(name, **options):
    return fr.load_case(f"{name}.toml", f"{name}.study").run(**options)


def misread(result):
    return [warning for warning in result.warnings if "--rerun-old" in warning]


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_opens_whole(study):
    assert column(study, "PRAGMA user_version") == [1]
    stored = column(study, "SELECT result FROM studies ORDER BY updated, id")
    records = read_studies(study)
    for record, text in zip(records, stored, strict=True):
        written, result = json.loads(text), fr.Result.from_dict(record.result)
        assert (result.pf, len(record.runs())) == (written["pf"], written["calls"])
    assert main(["status", study]) == main(["report", study]) == 0
    assert main(["export", study, "--all", "--to", "runs.csv"]) == 0
    rows = Path("runs.csv").read_text("utf-8").splitlines()[1:]
    assert len(rows) == len(column(study, "SELECT id FROM runs"))


def test_a_script_s_runs_are_reused():
    paid = set(column("function.study", "SELECT id FROM runs"))
    result = run("function")
    assert paid <= {used.id for used in read_studies("function.study")[-1].runs()}
    assert result.interval[0] < 1.350e-3 < result.interval[1]
    assert not misread(result)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="its bytecode is Python 3.11's")
def test_the_runs_of_a_function_and_of_the_user_s_adapter_are_reused():
    # A library's version is part of the fingerprint of the code that uses it.
    code = "import pydantic; pydantic.__version__ = '2.14.4'; import library"
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"0", b"0"]


def test_a_campaign_s_runs_are_reused():
    assert fr.campaign("campaign.toml", store="campaign.study").new_calls == 0


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_s_runs_are_reused(name):
    result = run(name)
    assert (result.calls, result.new_calls) == (12, 0)
