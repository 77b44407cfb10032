import json
import math

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import fracrel as fr
from fracrel.cli import main
from fracrel.outcomes import Outcomes
from fracrel.solver import Solver

INPUTS = fr.Inputs({"c": fr.LogNormal(mu=0, sigma=0.4), "s": fr.LogNormal(mu=0, sigma=0.1)})
SIGMA = 0.5  # of ln(life)


def exact(life):
    return ndtr(math.log(life / 1e5) / SIGMA)


def plain(c, s):
    life = 1e5 / (c * s**3)
    return fr.Outcome(math.log(life / 2e4), {"life": life})


class Cheap(Solver):
    cheap = True

    def __init__(self, change=lambda life, x: life):
        self.change = change

    def run_many(self, x):
        life = self.change(1e5 / (x["c"] * x["s"] ** 3), x)
        return Outcomes(life - 2e4, {"life": life}, {"s is out of range": x["s"] > 1.2})

    def run(self, x):
        life = self.run_many({name: np.array([value]) for name, value in x.items()}).outputs["life"]
        return fr.Outcome(life[0] - 2e4, {"life": life[0]})

    def fingerprint(self):
        return "cheap"

    def output_unit(self, output):
        return "cycle"


def traced(solver, **keys):
    result = fr.estimate(solver, INPUTS, curve=fr.Curve(**keys))
    return result, result.curves[0]


@pytest.mark.parametrize("solver", [Cheap(), plain], ids=["cheap", "expensive"])
def test_the_curve_reaches_one_in_a_billion(solver):
    result, curve = traced(solver, targets=[1e-7])
    points, (target,) = curve["points"], curve["targets"]
    assert curve["converged"]
    assert 1e-10 < points[0]["pf"] < 1.05e-9
    assert points[-1]["pf"] > 0.4
    truths = [exact(point["level"]) for point in points]
    assert [point["pf"] for point in points] == pytest.approx(truths, rel=0.1, abs=0)
    held = [
        p["interval"][0] <= pf <= p["interval"][1] for p, pf in zip(points, truths, strict=True)
    ]
    assert np.mean(held) >= 0.7
    low, high = target["interval"]
    assert target["level"] == pytest.approx(1e5 * math.exp(SIGMA * ndtri(1e-7)), abs=high - low)
    assert low < target["level"] < high < 1.03 * low
    assert result.charts[0].series[0].y == tuple(point["pf"] for point in points)
    assert fr.Result.from_dict(json.loads(json.dumps(result.to_dict()))).curves == result.curves


def test_an_expensive_curve_shares_its_runs_and_resumes(tmp_path):
    curve = fr.Curve(levels=[1e4, 3e4, 5e4])
    first = fr.estimate(plain, INPUTS, curve=curve, store=tmp_path)
    assert first.curves[0]["calls"] < 3 * first.calls
    again = fr.estimate(plain, INPUTS, curve=curve, store=tmp_path, progress=(steps := []).append)
    assert again.curves == first.curves
    assert again.new_calls == 0
    assert steps[-1].calls == first.calls + first.curves[0]["calls"]


@pytest.mark.parametrize("solver", [Cheap(), plain], ids=["cheap", "expensive"])
def test_failing_above(solver):
    _, curve = traced(solver, fails="above", levels=[9e5, 3e5], targets=1e-3)
    assert [point["level"] for point in curve["points"]] == [3e5, 9e5]
    assert curve["points"][1]["pf"] == pytest.approx(1 - exact(9e5), rel=0.1)
    low, high = curve["targets"][0]["interval"]
    assert 0.98 * low < 1e5 * math.exp(-SIGMA * ndtri(1e-3)) < 1.02 * high < 1.1 * low


def test_levels_in_years():
    _, curve = traced(Cheap(), levels=["0.5 year", "12 month"], rate="2e4 cycle/year")
    assert curve["unit"] == "year"
    assert [point["level"] for point in curve["points"]] == pytest.approx([0.5, 1])
    assert curve["points"][0]["pf"] == pytest.approx(exact(1e4), rel=0.1)


def test_a_level_never_reached_is_a_bound():
    result, curve = traced(Cheap(lambda life, x: np.maximum(life, 1e4)), levels=5e3, targets=1e-9)
    assert curve["points"][0]["interval"][0] == 0 < curve["points"][0]["pf"] < 1e-5
    assert not curve["targets"][0]["converged"]
    assert any("upper bound" in warning for warning in result.warnings)


def test_a_cliff_that_the_output_does_not_slope_to():
    _, curve = traced(Cheap(lambda life, x: np.where(x["s"] < math.exp(-0.5), 0, life)), levels=5e3)
    assert curve["points"][0]["pf"] == pytest.approx(ndtr(-5) + exact(5e3), rel=0.1)


def test_crashes_count_as_failures_and_warnings_are_passed_on():
    solver = Cheap(lambda life, x: np.where(x["s"] < math.exp(-0.4), np.nan, life))
    result, curve = traced(solver, levels=[1e4, 2e4])
    assert curve["points"][0]["pf"] == pytest.approx(ndtr(-4) + exact(1e4), rel=0.1)
    said = " ".join(text for text in result.warnings if text.startswith("On the curve"))
    assert "crashed" in said
    assert "s is out of range" in said


@pytest.mark.parametrize("budget", [1, 3, 50_000])
def test_the_curves_budget_is_kept(budget):
    _, curve = traced(Cheap(), max_calls=budget, levels=[1e4], targets=1e-8)
    assert curve["calls"] <= budget


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"output": "lif"}, "did you mean 'life'"),
        ({"levels": ["1 year"]}, "does not state the unit"),
        ({"levels": ["1 year"], "output_unit": "cycle"}, "set a rate"),
        ({"levels": ["1 year"], "output_unit": "cycle", "rate": "-1 cycle/year"}, "positive"),
        ({"levels": ["1 year", 5]}, "every level a unit"),
        ({"levels": [math.nan]}, "finite"),
        ({"targets": [1.5]}, "targets"),
    ],
)
def test_a_mistake_costs_one_run_at_most(keys, message):
    runs = []
    with pytest.raises(fr.InputError, match=message):
        traced(lambda c, s: runs.append(c) or plain(c, s), **keys)
    assert len(runs) <= 1


def test_the_command_line_and_the_report_show_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    case = '[variables]\nx = { dist = "normal", mean = 3, std = 1 }\n'
    case += '[solver]\nadapter = "expression"\ng = "x"\n[curve]\nlevels = [-1.25]\n'
    (tmp_path / "a.toml").write_text(case, encoding="utf-8")
    assert main(["check", "a.toml"]) == 2
    assert "a.toml: curve.output" in capsys.readouterr().err
    (tmp_path / "a.toml").write_text(case + 'output = "g"\n', encoding="utf-8")
    assert main(["run", "a.toml", "--json"]) == 0
    (point,) = json.loads(capsys.readouterr().out)["curves"][0]["points"]
    assert point["pf"] == pytest.approx(ndtr(-4.25), rel=0.1)
    page = (tmp_path / "a.study" / "report.html").read_text(encoding="utf-8")
    assert "Failure probability against g" in page
    assert "-1.25" in page


@pytest.mark.parametrize("target", [1, 3000, 2e4, 1e9])
def test_the_curve_is_as_cheap_wherever_the_target_life_lies(target):
    class Spanned(Cheap):
        def span(self, output):
            return target

        def run_many(self, x):
            life = super().run_many(x).outputs["life"]
            return Outcomes(np.log(life / target), {"life": life})

        def run(self, x):
            life = super().run(x).outputs["life"]
            return fr.Outcome(math.log(life / target), {"life": life})

    _, curve = traced(Spanned())
    found = {point["level"]: point["pf"] for point in curve["points"]}
    assert curve["converged"]
    assert curve["calls"] < 500_000
    assert target in found or exact(target) < 1e-18
    assert sum(1e-10 < pf < 0.9 for pf in found.values()) >= 19
    assert found == pytest.approx({level: exact(level) for level in found}, rel=0.1, abs=0)
