"""Crashes that say nothing of G, under on_crash="unknown" and under the default."""

import csv
import math

import pytest
from scipy.special import ndtr

import fracrel as fr
from fracrel.case import load_case
from fracrel.cli import main

PLANE = fr.Inputs({"x": fr.Normal(mean=0, std=1), "y": fr.Normal(mean=0, std=1)})
PF = ndtr(-3)


def crashing(where):
    def g(x, y):
        if where(x, y):
            raise RuntimeError("no mesh")
        return 3 - x

    return g


def holds(result, *pfs):
    return all(result.interval[0] <= pf <= result.interval[1] for pf in pfs)


def test_stray_crashes_cost_only_themselves():
    asked = []

    def strays(x, y):
        asked.append((x, y))
        return len(asked) % 4 == 0

    result = fr.estimate(crashing(strays), PLANE, on_crash="unknown")
    assert result.converged
    assert holds(result, PF)
    assert result.crashes == len(asked) // 4 > 0
    assert len(set(asked)) == len(asked) < 25
    assert "say nothing of G" in result.warnings[0]


@pytest.mark.parametrize("seed", range(3))
def test_strays_beside_a_dead_region_are_not_taken_for_part_of_it(seed):
    asked = []

    def both(x, y):
        asked.append((x, y))
        return x < -1.2 or len(asked) % 5 == 0

    result = fr.estimate(crashing(both), PLANE, on_crash="unknown", seed=seed)
    assert result.converged
    assert holds(result, PF)
    assert result.calls < 30


def test_pf_where_no_run_answers_is_not_converged_and_both_readings_are_covered():
    result = fr.estimate(crashing(lambda x, y: y > 0.4), PLANE, on_crash="unknown")
    assert not result.converged
    assert result.calls < 40
    assert result.crash_share == pytest.approx(ndtr(-0.4), abs=0.2)
    assert holds(result, PF * ndtr(0.4), PF * ndtr(0.4) + ndtr(-0.4))
    assert "where no run answers" in result.warnings[0]


def test_crashes_in_place_of_every_failure_are_not_taken_for_safety():
    result = fr.estimate(crashing(lambda x, y: x > 2.5), PLANE, on_crash="unknown")
    assert not result.converged
    assert result.calls < 40
    assert holds(result, PF, ndtr(-2.5))


def test_crashes_on_safe_ground_stop_the_default_and_the_other_reading_reuses_its_runs(tmp_path):
    g = crashing(lambda x, y: x < -1.3)
    first = fr.estimate(g, PLANE, store=tmp_path)
    assert not first.converged
    assert first.calls < 40
    assert holds(first, PF, PF + ndtr(-1.3))
    assert 'on_crash = "unknown"' in first.warnings[0]
    second = fr.estimate(g, PLANE, store=tmp_path, on_crash="unknown")
    assert second.converged
    assert holds(second, PF)
    assert second.crash_share < 0.01
    assert second.calls - second.new_calls == first.calls


def test_a_case_file_with_a_cheap_solver_is_left_to_active(tmp_path):
    (tmp_path / "case.toml").write_text(
        '[variables]\nx = { dist = "normal", mean = 0, std = 1 }\n'
        '[solver]\nadapter = "expression"\ng = "3 - x + 0 * sqrt(x + 1)"\n'
        '[study]\non_crash = "unknown"\n'
    )
    result = load_case(tmp_path / "case.toml").run()
    assert (result.method, result.converged) == ("active", True)
    assert holds(result, PF)


@pytest.mark.parametrize("method", ["monte-carlo", "form", "ak-mcs", "arc-subset"])
def test_other_methods_refuse_before_any_run(method):
    with pytest.raises(fr.InputError, match=rf"'{method}'.*active"):
        fr.estimate(lambda x, y: 1 / 0, PLANE, method, on_crash="unknown")


def test_a_solver_that_answers_only_at_the_medians_is_still_a_set_up_error():
    with pytest.raises(fr.SolverError, match="most of the first design"):
        fr.estimate(lambda x, y: math.nan if x else 1, PLANE, on_crash="unknown")


def test_a_stray_crash_at_the_medians_says_how_to_get_past_it():
    def g(x, y):
        return math.nan if x == y == 0 else 3 - x

    with pytest.raises(fr.SolverError, match=r"medians.*stray crash, move one input's mean"):
        fr.estimate(g, PLANE, on_crash="unknown")
    moved = fr.Inputs({"x": fr.Normal(mean=0, std=1), "y": fr.Normal(mean=1e-6, std=1)})
    assert holds(fr.estimate(g, moved, on_crash="unknown"), 1.3499e-3)


CHEAP = """
[variables]
x = { dist = "normal", mean = 0, std = 1 }
y = { dist = "normal", mean = 0, std = 1 }

[solver]
adapter = "expression"
g = "3 - x + 0 * sqrt(1 + x)"

[study]
on_crash = "unknown"
"""


def cheap_case(tmp_path, text=CHEAP):
    """It crashes for a sixth of all parts, which are safe."""
    (tmp_path / "cheap.toml").write_text(text)
    return load_case(tmp_path / "cheap.toml", tmp_path / "cheap.study")


def test_a_cheap_solver_and_its_curve_take_no_crash_for_a_failure(tmp_path):
    result = cheap_case(tmp_path).run(curve=fr.Curve(output="g", levels=[1]))
    assert result.converged
    assert result.crashes > 0
    assert holds(result, PF)
    (point,) = result.curves[0]["points"]
    assert point["pf"] == pytest.approx(ndtr(-2), rel=0.1)


def test_a_campaign_of_a_cheap_solver_shares_its_runs(tmp_path):
    first, second = fr.campaign(cheap_case(tmp_path), vary={"x.mean": [0, 0.2]}).results
    assert holds(first, PF)
    assert holds(second, ndtr(-2.8))
    assert second.new_calls < second.calls


def test_crashes_that_are_told_say_nothing_either(tmp_path):
    manual = CHEAP.replace('"expression"', '"manual"').replace("g =", "# g =")
    case, points = cheap_case(tmp_path, manual), tmp_path / "points.csv"
    place = [str(case.path), "--out", str(case.folder)]
    while main(["ask", *place, "--to", str(points), "--count", "6"]) == 0:
        if not (rows := list(csv.DictReader(points.read_text().splitlines()))):
            break
        for number, row in enumerate(rows):
            row["g"] = "CRASH" if number == 2 else 3 - float(row["x"])
        lines = [rows[0], *(map(str, row.values()) for row in rows)]
        points.write_text("\n".join(map(",".join, lines)))
        assert main(["tell", *place, str(points)]) == 0
    result = case.run()
    assert result.converged
    assert result.crashes > 0
    assert holds(result, PF)
