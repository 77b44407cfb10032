"""Campaigns from case files, and `fracrel campaign`."""

import csv
import json
import math
import signal
import subprocess
import sys
import time
from pathlib import Path
from statistics import NormalDist

import pytest

from fracrel.campaigns import campaign, check
from fracrel.case import load_case
from fracrel.cli import main
from fracrel.errors import InputError
from fracrel.plugins import shipped_cases

CRACK = """
title = "Plate <script>"
[variables]
s = { dist = "normal", mean = "200 MPa", std = "20 MPa" }
a = "2 mm"
[solver]
adapter = "sif"
geometry = { kind = "centre", a = "a", width = "10 m" }
loading = { stress = "s" }
toughness = "20 MPa*m^0.5"
[method]
name = "form"
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def case(tables, top=""):
    Path("case.toml").write_text(top + CRACK + tables, encoding="utf-8")
    return "case.toml"


def exact(mean=200, std=20, a=2, toughness=20):
    return 1 - NormalDist(mean, std).cdf(toughness / math.sqrt(math.pi * a / 1000))


def test_the_command_writes_one_table_three_ways(capfd):
    tables = """[campaign.vary]
    s.mean = ["190 MPa", "30 ksi"]
    a = { from = "1.5 mm", to = "0.2 cm", points = 2 }
    solver.toughness = ["19 MPa√m"]"""
    assert main(["campaign", case(tables), "--json"]) == 0
    printed = json.loads(capfd.readouterr().out)
    expected = [exact(mean, 20, a, 19) for mean in (190, 206.8427) for a in (1.5, 2)]
    assert [row["pf"] for row in printed["rows"]] == pytest.approx(expected, rel=0.01)
    assert json.loads(Path("case.study/campaign.json").read_text()) == printed
    with Path("case.study/campaign.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["pf"]) for row in rows] == [row["pf"] for row in printed["rows"]]
    assert [row["a [mm]"] for row in rows] == ["1.5", "2.0"] * 2

    page = Path("case.study/campaign.html")
    first = page.read_text(encoding="utf-8")
    assert "Plate &lt;script&gt;" in first
    assert first.count("<svg") == 2
    page.unlink()
    assert main(["report", "case.study"]) == 0
    assert page.read_text(encoding="utf-8") == first


def test_a_bad_point_sets_the_exit_status_and_check_finds_it(capfd):
    path = case("[campaign.vary]\ns.cov = [0.05, -1]")
    assert main(["campaign", path]) == 3
    out = capfd.readouterr().out
    assert "1 of 2 points" in out
    assert "Point 2:" in out
    row = json.loads(Path("case.study/campaign.json").read_text())["rows"][0]
    assert row["pf"] == pytest.approx(exact(std=10), rel=0.01)
    assert main(["check", path]) == 2
    assert "point 2 (s.cov = -1)" in capfd.readouterr().err


def test_a_search_for_the_allowable_flaw(capfd):
    path = case('[search]\nvary = "a"\npf = 1e-6\nbetween = ["0.1 mm", "1 cm"]')
    assert main(["campaign", path]) == 0
    flaw = 1000 * (20 / NormalDist(200, 20).inv_cdf(1 - 1e-6)) ** 2 / math.pi
    assert f"pf is 1.00e-6 at a = {flaw:.3f}"[:-1] in capfd.readouterr().out
    assert "<svg" in Path("case.study/campaign.html").read_text(encoding="utf-8")


def test_bare_numbers():
    tables = "[campaign.vary]\na = [0.1]"
    with pytest.raises(InputError, match=r"0\.1 has no unit"):
        campaign(case(tables))
    assert campaign(case(tables, 'units = "inch-ksi"')).rows[0]["a"] == 2.54
    from_python = campaign(case(tables), vary={"s.mean": [210]})
    assert from_python.rows[0]["pf"] == pytest.approx(exact(210), rel=0.01)


def test_a_file_of_cases_is_found_beside_the_case(tmp_path, monkeypatch):
    Path("loads.csv").write_text("s [MPa],geometry.kind\n100,centre\n100,edge\n")
    path = Path(case('[campaign]\nfile = "loads.csv"\nanalysis = "deterministic"')).absolute()
    monkeypatch.chdir(tmp_path.parent)
    found = campaign(path)
    k = 100 * math.sqrt(math.pi * 0.002)
    assert [row["K"] for row in found.rows] == pytest.approx([k, 1.122 * k], rel=0.005)
    assert "K by geometry.kind" in found.figures()


def test_a_case_with_no_campaign(capfd):
    assert main(["campaign", case("")]) == 2
    assert "no [campaign]" in capfd.readouterr().err


@pytest.mark.parametrize("name", ["sweep", "design", "allowable"])
def test_shipped_campaigns_are_valid(name):
    assert "would make" in check(load_case(shipped_cases()[f"through-crack-{name}"]))


SLOW = """
import pathlib, sys, time
k, here = round(float(sys.argv[1])), pathlib.Path(sys.argv[2])
with open(here / f"started-{k}", "a") as file:
    file.write(".")
time.sleep(120 * (k > 1 and not (here / "hurry").exists()))
print("m =", k)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_sigterm_keeps_finished_points_and_the_campaign_resumes(tmp_path):
    Path("slow.py").write_text(SLOW)
    Path("case.toml").write_text(f"""
        variables.k = 0
        campaign = {{ analysis = "deterministic", vary.k = [0, 1, 2, 3] }}
        [solver]
        adapter = "command"
        command = ["{{{{ python }}}}", "-S", "slow.py", "{{{{ k }}}}", '{tmp_path}']
        outputs.m = 'm = (\\S+)'
        g = "m"
    """)
    argv = [sys.executable, "-m", "fracrel", "campaign", "case.toml", "--workers", "2"]
    with subprocess.Popen(argv, stderr=subprocess.PIPE, text=True) as process:
        while len(list(tmp_path.glob("started-*"))) < 4 and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        assert "resume" in process.communicate(timeout=100)[1]
    assert process.returncode == 130
    Path("hurry").touch()
    assert [row["g"] for row in campaign("case.toml", store="case.study").rows] == [0, 1, 2, 3]
    assert [Path(f"started-{k}").read_text() for k in range(4)] == [".", ".", "..", ".."]


def test_a_crash_that_every_point_has_is_reported_once(capfd):
    Path("case.toml").write_text("""
        variables.k = 0
        campaign = { analysis = "deterministic", vary.k = [0, 1, 2] }
        solver = { adapter = "command", command = ["false"], g = "k" }
    """)
    assert main(["campaign", "case.toml"]) == 1
    assert capfd.readouterr().out.count("Points 1, 2, 3: ") == 1


def test_a_correlation_from_a_case_file():
    Path("case.toml").write_text("""
        variables.r = { dist = "normal", mean = 8, std = 1 }
        variables.s = { dist = "normal", mean = 5, std = 1 }
        correlation.s.r = 0.3
        solver = { adapter = "expression", g = "r - s" }
        campaign.vary.correlation.r.s = [-0.5, 0.5]
    """)
    expected = [NormalDist().cdf(-3 / math.sqrt(2 - 2 * rho)) for rho in (-0.5, 0.5)]
    found = campaign("case.toml", method="form")
    assert [row["pf"] for row in found.rows] == pytest.approx(expected, rel=0.01)
