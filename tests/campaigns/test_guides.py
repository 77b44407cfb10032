"""A campaign's guide serves each point, and sees that point's own inputs."""

from statistics import NormalDist

import pytest

import fracrel as fr

CASE = """
[variables]
r = { dist = "normal", mean = 10, std = 1 }
s = { dist = "normal", mean = 5, std = 1 }
k = 1
[solver]
adapter = "expression"
g = "r - k * s"
[guide]
adapter = "expression"
g = "r - 1.05 * k * s"
[method]
name = "active"
[campaign.vary]
k = [0.9, 1.3]
"""
EXACT = [NormalDist().cdf(-(10 - 5 * k) / (1 + k * k) ** 0.5) for k in (0.9, 1.3)]


def check(found):
    assert [row["pf"] for row in found.rows] == pytest.approx(EXACT, rel=0.1)
    assert found.converged
    for result in found.results:
        assert result.guide["used"] and result.guide["agreement"] > 0.9


def test_a_function_guides_each_point(tmp_path):
    dear, cheap = [], []

    def solver(r, s, k):
        dear.append(k)
        return r - k * s

    def guide(r, s, k):
        cheap.append(k)
        return r - 1.05 * k * s

    inputs = fr.Inputs({"r": fr.Normal(mean=10, std=1), "s": fr.Normal(mean=5, std=1), "k": 1})
    found = fr.campaign(solver, inputs, vary={"k": [0.9, 1.3]}, guide=guide, store=tmp_path)
    check(found)
    for k, result in zip((0.9, 1.3), found.results, strict=True):
        assert (result.calls, result.guide["calls"]) == (dear.count(k), cheap.count(k))


def test_a_case_file_s_guide_does_too(tmp_path):
    (tmp_path / "case.toml").write_text(CASE)
    found = fr.campaign(tmp_path / "case.toml")
    check(found)
    assert all("r - 1.05 * k * s" in result.guide["model"].values() for result in found.results)
