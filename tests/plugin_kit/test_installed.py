"""Adapters that other packages install."""

import json
import math
from pathlib import Path
from statistics import NormalDist

import pytest

from fracrel import plugins
from fracrel.case import load_case
from fracrel.cli import main

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "fracrel-pipe"
installed = pytest.mark.skipif(
    "pipe" not in plugins.adapter_names(), reason="needs: pip install examples/fracrel-pipe"
)
MODULES = {
    "raising": "raise RuntimeError('no licence')",
    "exiting": "print('noise'); raise SystemExit(4)",
    "plain": "class Solver: pass",
    "lacking": "from fracrel.adapter import Adapter\n"
    "class Solver(Adapter):\n"
    "    'Needs a program.'\n"
    "    lacks = classmethod(lambda cls: 'buy a solver')\n"
    "    def run(self, x): return None",
}


@pytest.fixture
def odd_package(tmp_path, monkeypatch):
    (info := tmp_path / "odd-2.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: odd\nVersion: 2.0\n")
    points = [f"{name} = odd_{name}:Solver" for name in MODULES]
    (info / "entry_points.txt").write_text("\n".join(["[fracrel.adapters]", *points]))
    for name, source in MODULES.items():
        (tmp_path / f"odd_{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    plugins.offered.cache_clear()
    yield
    plugins.offered.cache_clear()


def test_a_broken_plug_in_does_not_hide_the_rest(odd_package, capfd):
    assert main(["adapters", "--json"]) == 0
    found = json.loads(capfd.readouterr().out)
    assert found["command"]["lacks"] is None
    assert "no licence" in found["raising"]["lacks"]
    assert "broken" in found["exiting"]["lacks"]
    assert "not a subclass" in found["plain"]["lacks"]
    lacking = {"package": "odd 2.0", "summary": "Needs a program.", "lacks": "buy a solver"}
    assert found["lacking"] == lacking
    assert main(["adapters"]) == 0
    assert "lacking: buy a solver" in capfd.readouterr().out


def test_the_command_line_reports_a_broken_contract(odd_package, tmp_path, capfd):
    case = tmp_path / "case.toml"
    case.write_text('variables.a = {dist="normal", mean=0, std=1}\nsolver.adapter = "lacking"')
    assert main(["adapters", "--check", str(case)]) == 1
    assert "returned None" in capfd.readouterr().out


@installed
def test_the_example_through_its_entry_point():
    assert main(["adapters", "--check", str(EXAMPLE / "pipe.toml")]) == 0
    # K is 5.724 times the pressure in MPa, and both sides are lognormal.
    k = math.sqrt(1 + 1.25 * 0.3**2) * 25 * math.sqrt(math.pi * 0.015)
    spreads = math.log(1 + 0.15**2), math.log(1 + 0.1**2)
    beta = (math.log(90 / (8 * k)) - (spreads[0] - spreads[1]) / 2) / math.sqrt(sum(spreads))
    result = load_case(EXAMPLE / "pipe.toml").run(method="form")
    assert result.pf == pytest.approx(NormalDist().cdf(-beta), rel=0.01)


def test_the_guide_shows_the_example_as_it_is():
    guide = (ROOT / "docs" / "guides" / "writing-an-adapter.md").read_text(encoding="utf-8")
    assert (EXAMPLE / "fracrel_pipe.py").read_text(encoding="utf-8") in guide
