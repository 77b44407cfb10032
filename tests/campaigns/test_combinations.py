"""Campaigns with scripts, bulk samples and outages."""

import math

import pytest
from scipy.special import ndtr

import fracrel as fr
from fracrel.cli import main

SCRIPT = """
import numpy as np
from fracrel_adapters.fracture.geometries import Geometry
from fracrel_adapters.fracture.growth import PowerLaw

class Wide(Geometry):
    y: float

    def room(self, x):
        return [1.0]

    def intensities(self, x, size):
        return {"stress": self.y * np.sqrt(np.pi * size[0])}

    def reference_stress(self, x, size, load):
        return abs(load["stress"]) + 0 * size[0]

class Plain(PowerLaw):
    def constants(self, x):
        return self.power(x)

    @staticmethod
    def formula(dk, r, a, c, m):
        return c * dk**m
"""
CASE = """
[variables]
s = { dist = "normal", mean = "200 MPa", std = "20 MPa" }

[solver]
adapter = "damage-tolerance"
target_life = 3e4
final_size = "10 mm"
geometry = { kind = "own.py:Wide", a = "1 mm", y = 1 }
loading = { stress = "s", ratio = 0 }
growth = { law = "own.py:Plain", c = 1e-11, m = 3, rate_unit = "m/cycle", k_unit = "MPa√m" }

[campaign.vary]
geometry.y = [1.25, 1.35]
"""


def test_a_geometry_and_a_law_in_a_script_are_sampled_on_workers(tmp_path, capsys):
    (tmp_path / "own.py").write_text(SCRIPT)
    (tmp_path / "case.toml").write_text(CASE, encoding="utf-8")
    found = fr.campaign(tmp_path / "case.toml", workers=2, store=tmp_path / "study")
    borne = (2 * (1e-3**-0.5 - 1e-2**-0.5) / (1e-11 * 3e4 * math.pi**1.5)) ** (1 / 3)
    exact = [ndtr((200 - borne / y) / 20) for y in (1.25, 1.35)]
    assert [row["pf"] for row in found.rows] == pytest.approx(exact, rel=0.1)

    assert main(["export", str(tmp_path / "study")]) == 2
    assert "campaign.csv" in capsys.readouterr().err


def test_an_outage_costs_a_point_nothing():
    refusals = iter([None, None, None, "no licence is free"])

    def g(r, k):
        if reason := next(refusals, None):
            raise fr.Outage(reason)
        return r - k

    inputs = fr.Inputs({"r": fr.Normal(mean=5, std=1), "k": 1.0})
    found = fr.campaign(g, inputs, vary={"k": [1.0, 2.0]}, method="form")
    assert [row["beta"] for row in found.rows] == pytest.approx([4, 3], 1e-4)
    assert [row["crashes"] for row in found.rows] == [0, 0]


def test_a_doubt_about_the_list_of_points_is_in_the_table(tmp_path):
    (tmp_path / "points.csv").write_bytes("name,k\nMüller,1\n".encode("cp1252"))
    inputs = fr.Inputs({"r": fr.Normal(mean=5, std=1), "k": 1.0})
    found = fr.campaign(
        lambda r, k: r - k, inputs, file=tmp_path / "points.csv", analysis="deterministic"
    )
    assert "not UTF-8" in found.rows[0]["message"]
