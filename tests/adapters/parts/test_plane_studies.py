"""Whole studies on a plane deck, and the solver runs that they take."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from ccx_decks import needs_ccx
from manual_pages import DOCS, follow
from plane_decks import edge_crack, in_deck, strip
from scipy.optimize import brentq
from scipy.stats import norm

import fracrel as fr
from fracrel.cli import main
from fracrel_adapters.parts import stored

pytestmark = needs_ccx

CASE = """\
[variables]
a = { dist = "lognormal", median = "2 mm", sigma = 0.2 }
width = "1 cm"

[solver]
adapter = "sif"
toughness = "30 MPa√m"
loading = { steps = [1] }

[solver.geometry]
kind = "deck"
deck = "strip.inp.j2"
length_unit = "mm"
stress_unit = "MPa"
mouth = ["width", 0]
a = "a"
points = 6
"""


@pytest.fixture
def runs(tmp_path, monkeypatch):
    """Counts the runs of CalculiX since it was last asked, and forgets what this process holds."""
    log, wrapper = tmp_path / "runs.log", tmp_path / "bin" / "ccx"
    wrapper.parent.mkdir()
    wrapper.write_text(f'#!/bin/sh\necho >> "{log}"\nexec "{shutil.which("ccx")}" "$@"\n')
    wrapper.chmod(0o755)
    monkeypatch.setenv("PATH", str(wrapper.parent), prepend=":")
    monkeypatch.chdir(tmp_path)

    def count():
        made = len(log.read_text()) if log.exists() else 0
        log.unlink(missing_ok=True)
        stored._slot.cache_clear()
        return made

    return count


def any_width():
    """The strip as a template: each node's x is in proportion to the width."""
    nodes, rest = strip().split("*ELEMENT")
    head, *lines = nodes.splitlines()
    fields = (line.split(",") for line in lines)
    scaled = (f"{n}, {{{{ {float(x) / 10} * width }}}},{y}" for n, x, y in fields)
    return "\n".join([head, *scaled, f"*ELEMENT{rest}"])


def exact_pf(width):
    critical = brentq(lambda a: edge_crack(a, width) - 30, 0.1, 0.9 * width)
    return norm.sf(np.log(critical / 2) / 0.2)


def test_the_tutorial_s_disk_takes_twelve_runs_and_is_drawn(runs, tmp_path):
    follow(DOCS / "tutorials" / "own-deck.md", tmp_path)  # It checks the case, and then runs it.
    assert 0 < runs() <= 12
    assert Path("rotating-disk.study/check.html").read_text(encoding="utf-8").count("<svg") == 3
    page = Path("rotating-disk.study/report.html").read_text(encoding="utf-8")
    assert "The part and the crack" in page and "step 3 (HEAT)" in page


def test_the_shipped_lug_takes_twelve_runs_on_workers_and_then_none(runs, capsys):
    assert main(["new", "lug"]) == main(["run", "lug.toml", "--workers", "2"]) == 0
    assert 0 < runs() <= 12
    capsys.readouterr()
    assert main(["run", "lug.toml", "--seed", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["converged"]
    assert runs() == 0


def test_a_swept_dimension_has_a_table_for_each_value(runs):
    Path("strip.inp.j2").write_text(any_width())
    Path("strip.toml").write_text(CASE, encoding="utf-8")
    vary = {"width": ["1 cm", "1.2 cm"], "solver.toughness": ["30 MPa√m", "35 MPa√m"]}
    rows = fr.campaign("strip.toml", vary=vary, store="study").rows
    found = [row["pf"] for row in rows[::2]]
    assert found == pytest.approx([exact_pf(10), exact_pf(12)], rel=0.15)
    assert runs() == 2 * 9
    file = min(Path("study/tables").glob("k-*.json"))
    file.write_text(file.read_text().replace('"sizes": [0.', '"sizes": [1.'))
    again = fr.campaign("strip.toml", vary=vary, store="study").rows
    assert [row["pf"] for row in again[::2]] == found
    assert runs() == 8


def test_a_random_dimension_takes_two_runs_for_each_point(runs, tmp_path):
    inputs = fr.Inputs({"a": fr.Normal(mean=3e-3, std=3e-4), "width": fr.Normal(mean=10, std=1)})
    sif = in_deck(tmp_path, any_width(), inputs=inputs, mouth=["width", 0])
    assert not sif.cheap
    for a, width in (2.0, 8.5), (3.5, 11.0):
        k = sif.run({"a": a * 1e-3, "width": width}).outputs["K"]
        assert k == pytest.approx(edge_crack(a, width), rel=0.01)
    assert runs() == 4
    assert sif.run({"a": 9e-3, "width": 8.0}).g == fr.FAILED
