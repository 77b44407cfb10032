import math
from statistics import NormalDist

import numpy as np
import pytest
from scipy.special import ndtr

from fracrel.campaigns import campaign, search
from fracrel.campaigns.crossing import find
from fracrel.campaigns.factors import Range
from fracrel.errors import InputError
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.result import Result
from fracrel_adapters.expression import Expression

INPUTS = Inputs({"r": Normal(mean=10, std=1), "s": Normal(mean=5, std=1), "k": 1})
BETA = -NormalDist().inv_cdf(1e-6)


def studies(beta, rng, error=0.1, shared=False):
    """Studies of known β(value), whose 95% intervals are exactly right."""
    common = rng.standard_normal()

    def study(value):
        pf = ndtr(-beta(value)) * math.exp(error / 1.96 * (common if shared else rng.normal()))
        interval = pf * math.exp(-error), min(1, pf * math.exp(error))
        if pf < 1e-15:
            pf, interval = 1e-15, (0, 1e-15)
        facts = {"calls": 1, "new_calls": 1, "crashes": 0, "method": "", "seed": 0}
        return Result(pf=min(pf, 1), interval=interval, converged=interval[0] > 0, **facts)

    return study


SHAPES = {
    "falling": lambda x: BETA - 1.5 * (x - 3),
    "rising": lambda x: BETA + 0.2 * (x - 3),
    "logarithmic": lambda x: BETA - 4 * math.log(x / 3),
    "steep": lambda x: BETA - 40 * (x - 3),
    "convex": lambda x: BETA + math.expm1(3 - x),
    "kinked": lambda x: min(BETA + 0.5 - 0.05 * x, BETA - 2 * (x - 3)),
}


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_interval_covers_the_true_value(shape, shared):
    rng = np.random.default_rng(0)
    found = [
        find(studies(SHAPES[shape], rng, shared=shared), Range(1, 10), 1e-6, 0.1, rng.random())
        for _ in range(200)
    ]
    assert all(each.converged for each in found)
    assert np.mean([each.interval[0] <= 3 <= each.interval[1] for each in found]) >= 0.91
    assert np.median([len(each.trials) for each in found]) <= 13
    # No wider than the studies' own 10% makes it.
    slope = abs(SHAPES[shape](3.001) - BETA) / 0.001
    assert np.median([np.ptp(each.interval) for each in found]) * slope < 0.05
    assert found[0].allowable == found[0].interval[shape == "rising"]


def run(beta, start=0.5, **options):
    return find(studies(beta, np.random.default_rng(0), **options), Range(1, 10), 1e-6, 0.1, start)


@pytest.mark.parametrize("beta", [lambda x: 3 + 0.1 * x, lambda x: 20, lambda x: BETA])
def test_no_crossing_gives_no_value(beta):
    found = run(beta, shared=True)
    assert math.isnan(found.value)
    assert not found.converged
    assert "not seen to cross" in found.warnings[0]


def test_a_jump_is_bracketed():
    found = run(lambda x: 6 if x < 3 else 2)
    assert found.interval[0] < 3 <= found.interval[1] < found.interval[0] + 0.01
    assert "jumps" in found.warnings[0]


def test_a_real_search_shares_its_runs():
    found = search(lambda r, s, k: r - k * s, INPUTS, vary="s.mean", pf=1e-6, between=(0, 8))
    assert found.converged
    assert found.value == pytest.approx(10 - BETA * math.sqrt(2), abs=0.05)
    assert found.allowable == found.interval[0] < found.value < found.interval[1]
    assert found.new_calls < found.calls / 2


def test_a_search_at_each_point_of_a_campaign():
    target = {"vary": "s.mean", "pf": 1e-6, "between": (0, 8)}
    found = campaign(Expression(g="r - k * s"), INPUTS, vary={"k": [0.8, 1.2]}, search=target)
    expected = [(10 - BETA * math.hypot(1, k)) / k for k in (0.8, 1.2)]
    assert [row["value"] for row in found.rows] == pytest.approx(expected, abs=0.05)
    assert list(found.figures()) == ["s.mean against k"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pf": 1.5}, "search.pf"),
        ({"between": (2, 2)}, "the same"),
        ({"between": None}, "between: missing"),
        ({"vary": "s.men"}, "did you mean 'mean'"),
        ({"vary": "s.std", "between": (0, 2)}, "std"),
    ],
)
def test_a_bad_search(changes, message):
    target = {"vary": "s.mean", "pf": 1e-6, "between": (0, 8), **changes}
    with pytest.raises(InputError, match=message):
        search(Expression(g="r - k * s"), INPUTS, **target)
