"""The life of a part with several crack sites."""

import json
import math

import pytest

from fracrel.case import load_case
from fracrel.cli import main

CASE = """
[variables]
s = { dist = "normal", mean = "100 MPa", cov = 0.1 }

[solver]
adapter = "damage-tolerance"
target_life = 1e5
final_size = "10 mm"
loading = { stress = "s", ratio = 0 }
growth = { law = "paris", c = 1e-11, m = 3, rate_unit = "m/cycle", k_unit = "MPa√m" }
sites.left.geometry = { kind = "centre", a = "1 mm" }
sites.right.geometry = { kind = "centre", a = "2 mm" }
"""


def test_the_site_is_asked_for_by_name(tmp_path, capsys):
    case = tmp_path / "two.toml"
    case.write_text(CASE, encoding="utf-8")
    assert main(["life", str(case)]) == 2
    assert "--site: left, right" in capsys.readouterr().err
    assert main(["life", str(case), "--site", "right", "--json"]) == 0
    exact = 2 * (2e-3**-0.5 - 1e-2**-0.5) / (1e-11 * 100**3 * math.pi**1.5)
    assert json.loads(capsys.readouterr().out)["life"] == pytest.approx(exact, 1e-4)


def test_the_parts_life_has_its_unit_so_a_curve_may_be_in_years(tmp_path):
    case = tmp_path / "two.toml"
    case.write_text(f'{CASE}[curve]\nlevels = ["5 year"]\nrate = "1e4 cycle/year"', "utf-8")
    loaded = load_case(case)
    assert loaded.curve.request(loaded.solver).scale == pytest.approx(1e4)
