import math
import sys
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from stub_methods import INPUTS, Scatter, margin, spying
from threadpoolctl import threadpool_info, threadpool_limits

from fracrel import FAILED, SAFE, Crash, InputError, Outcome
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.solver import Solver, study_folder
from fracrel.study.estimation import estimate
from fracrel.workers.job import prepare


def run_once(function):
    job = prepare(function, INPUTS)
    return job(job.medians)[0]


@pytest.mark.parametrize(
    ("answer", "g"),
    [
        (2, 2.0),
        (np.float32(0.5), 0.5),
        (np.int64(-3), -3.0),
        (np.array(1.5), 1.5),
        (np.array([1.5]), 1.5),
        (Fraction(1, 4), 0.25),
        (Decimal("0.25"), 0.25),
        (-math.inf, FAILED),
        (np.inf, SAFE),
        (FAILED, FAILED),
        (Outcome(np.float64(-np.inf)), FAILED),
    ],
)
def test_numbers_and_signs(answer, g):
    found = run_once(lambda r, s: answer).g
    assert found == g
    assert type(found) is type(g)


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (None, "None"),
        (True, "FAILED or SAFE"),
        (np.False_, "FAILED or SAFE"),
        ("1.5", "'1.5'"),
        (1j, "not a real number"),
        (np.complex128(1), "not a real number"),
        (math.nan, "NaN"),
        (np.ma.masked, "NaN"),
        (np.zeros(2), "not a real number"),
        (10**400, "OverflowError"),
    ],
)
def test_other_answers_are_crashes(answer, reason):
    assert reason in run_once(lambda r, s: answer).g.reason


def test_exceptions_and_exits_are_crashes_with_their_place():
    assert "ZeroDivisionError" in run_once(lambda r, s: r / 0).g.reason
    assert "test_outcomes.py, line" in run_once(lambda r, s: r / 0).g.reason
    assert "SystemExit: 4" in run_once(lambda r, s: sys.exit(4)).g.reason
    assert run_once(lambda r, s: Crash("no licence")).g == Crash("no licence")


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda r, stress: 0, "takes 'stress', which is not an input"),
        (lambda r: 0, "no parameter for the input 's'"),
        (lambda *x: 0, "no parameter for the input 'r'"),
        (3.0, "must be a function"),
    ],
)
def test_a_mismatch_of_names_is_refused(function, message):
    with pytest.raises(InputError, match=message):
        estimate(function, INPUTS, Scatter())


@pytest.mark.parametrize(
    "function",
    [
        lambda s, r: r - s,
        lambda s, r, /: r - s,
        lambda **x: x["r"] - x["s"],
        lambda r, s, k=1: k * (r - s),
        partial(lambda k, r, s: k * (r - s), 1),
    ],
)
def test_inputs_go_by_name(function):
    assert run_once(function).g == 2


@pytest.mark.parametrize(
    "bad",
    [
        {"seed": -1},
        {"seed": 1.5},
        {"seed": "one"},
        {"tolerance": 0},
        {"tolerance": math.nan},
        {"max_calls": 0},
        {"max_calls": math.inf},
        {"workers": 0},
        {"workers": True},
        {"on_crash": "drop"},
        {"method": "montecarlo"},
        {"executor": 4},
    ],
)
def test_bad_arguments_are_named_and_make_no_folder(bad, tmp_path):
    with pytest.raises(InputError, match=next(iter(bad))):
        estimate(margin, INPUTS, store=tmp_path / "study", **bad)
    assert not list(tmp_path.iterdir())


def test_a_drawn_seed_is_recorded():
    first = estimate(margin, INPUTS, Scatter(size=200), seed=None)
    assert estimate(margin, INPUTS, Scatter(size=200), seed=first.seed) == first


@pytest.mark.parametrize(("origin", "calls"), [(False, 41), (True, 40)])
def test_calls_are_the_solver_s_runs_with_the_medians_paid_once(origin, calls):
    points, steps = [], []

    def g(r, s):
        points.append((r, s))
        return r - s

    result = estimate(g, INPUTS, Scatter(origin=origin), progress=steps.append)
    assert result.calls == result.new_calls == len(set(points)) == len(points) == calls
    assert points[0] == (3, 1)
    assert [step.calls for step in steps] == list(range(1, calls + 1))


def test_blas_is_limited_around_the_method_but_not_the_solver():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    seen = []
    estimate(margin, INPUTS, Scatter(size=1))
    with threadpool_limits(2, "blas"):
        outside = threads()
        method = spying(lambda problem: (problem(np.zeros((1, 2))), seen.append(threads())))
        estimate(lambda r, s: seen.append(threads()) or 1.0, INPUTS, method)
        assert seen == [outside, {1}]
        assert threads() == outside


class Inspected(Solver):
    """Half the failures are found in time."""

    def __init__(self, inspected):
        self.inspected = inspected

    def run(self, x):
        found = self.inspected and x["detection"] < 0.5
        return Outcome(SAFE if found else x["load"], {"folder": str(study_folder())})

    def fingerprint(self):
        return str(self.inspected)

    def uniforms(self):
        return ["detection"] * self.inspected

    def variants(self):
        return {"without inspections": Inspected(False)}

    def describe(self):
        return {"folder": str(study_folder())}


def test_a_solver_s_uniforms_variants_and_folder(tmp_path):
    inputs = Inputs({"load": Normal(mean=0, std=1)})
    result = estimate(Inspected(True), inputs, Scatter(size=4000, bulk=True))
    assert result.pf == pytest.approx(0.25, abs=0.03)
    assert result.variants["without inspections"].pf == pytest.approx(0.5, abs=0.03)
    stored = estimate(Inspected(True), inputs, Scatter(size=4), store=tmp_path)
    assert stored.model == stored.outputs["medians"] == {"folder": str(tmp_path)}


def test_constants_alone_are_no_study():
    with pytest.raises(InputError, match="at least one must be random"):
        estimate(margin, Inputs({"r": 2, "s": 1}))
