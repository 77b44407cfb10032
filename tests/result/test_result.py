import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

from fracrel.charts import Chart, Series
from fracrel.charts.drawing import as_svg
from fracrel.result import Result, Step, Transition
from fracrel.result.wording import number, probability, verdict

MARKUP = "<b>$\\frac{$</b>"


def made(**changes):
    fields = {"pf": 2.3e-9, "interval": (2e-9, 2.6e-9), "calls": 30, "crashes": 0}
    fields |= {"converged": True, "method": "active", "seed": 0, "new_calls": 30}
    return Result(**fields | changes)


def full():
    path = Series(MARKUP, np.array([0.0, 1, 2]), [1, math.inf, 3])
    return made(
        pf=np.float64(2.3e-9),
        warnings=[MARKUP],
        history=[Step(5, "regression", None, None), Step(9, "classification", 1e-8, (0.0, 1.0))],
        transitions=[Transition(7, "classification", "a cliff")],
        design_points=[{MARKUP: 1.0, "s": 81.0}],
        region_shares=[1.0],
        importance={"s": 0.9, MARKUP: 0.1},
        moments={MARKUP: {"mean": 0.5, "std": math.inf}, "s": {"mean": 52.5, "std": 5.25}},
        units={"s": "MPa"},
        outputs={"medians": {"life": math.inf, "mode": "fracture"}},
        charts=[Chart(MARKUP, MARKUP, MARKUP, [path], marks=[(1, MARKUP)])] * 2,
        variants={"without inspections": made()},
    )


def test_a_result_survives_strict_json():
    result = full()
    text = json.dumps(result.to_dict() | {"from a later version": 1}, allow_nan=False)
    assert Result.from_dict(json.loads(text)) == result


def test_the_repr_is_one_short_line():
    assert repr(full()) == (
        "Result(pf=2.3e-09, interval=(2e-09, 2.6e-09), beta=5.86, calls=30, crashes=0, "
        "converged=True, warnings=1)"
    )


def test_a_notebook_shows_the_answer_and_no_users_markup():
    html = full()._repr_html_()
    assert all(text in html for text in ("2.30e-9", "5.86", "MPa", "&lt;b&gt;"))
    assert "<b>" not in html


def test_figures_are_matplotlibs_and_take_names_as_text():
    figures = full().figures()
    assert list(figures) == ["Convergence", "Importance", MARKUP, f"{MARKUP} (4)"]
    for figure in figures.values():
        assert isinstance(figure, Figure)
        assert "<b>" not in figure._repr_svg_()
    assert "change to classification" in figures["Convergence"]._repr_svg_()


@pytest.mark.parametrize("values", [[], [0.0, -1.0], [math.nan, math.inf], [1e-200, 1e200]])
def test_awkward_data_still_draws_on_logarithmic_axes(values):
    chart = Chart("title", "across", "up", [Series("_a", values, values)], log_x=True, log_y=True)
    assert ">across<" in as_svg(chart, "key")


@pytest.mark.parametrize(
    ("changes", "level", "words"),
    [
        ({}, "good", "about 1 in 430 million"),
        ({"crashes": 2}, "caution", "2 runs crashed"),
        ({"warnings": ["a/c is out of range"]}, "caution", "a/c is out of range"),
        ({"interval": (2.3e-9, 2.3e-9)}, "caution", "no interval"),
        ({"variants": {"bare": made(converged=False)}}, "caution", "bare: this estimate did not"),
        ({"converged": False}, "bad", "do not rely"),
        ({"converged": False, "interval": (0, 2.3e-9)}, "bad", "only an upper bound"),
    ],
)
def test_the_verdict_is_good_only_with_nothing_to_read(changes, level, words):
    said = verdict(made(**changes))
    assert said.level == level
    assert words in " ".join([said.headline, *said.sentences, *said.warnings])


@settings(deadline=None, derandomize=True)
@given(st.floats(1e-300, 1, exclude_max=True), st.floats(-1e300, 1e300))
def test_numbers_read_back_as_themselves(pf, value):
    assert float(probability(pf)) == pytest.approx(pf, rel=5e-3, abs=0)
    assert float(probability(pf)) < 1
    assert float(number(value).replace(",", "")) == pytest.approx(value, rel=5e-4, abs=1e-320)
