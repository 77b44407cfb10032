import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

import fracrel as fr
from fracrel.store.reuse import locate
from fracrel_adapters.expression import Expression

UNIT = fr.Normal(mean=0, std=1)


def field(size, length):
    x = np.linspace(0, 1, size)
    return np.exp(-(((x[:, None] - x) / length) ** 2))


def named(distribution, size):
    return {f"t{k}": distribution for k in range(size)}


@pytest.mark.parametrize("digits", [3, 6, 15])
@pytest.mark.parametrize(("size", "length"), [(10, 1.0), (40, 0.3)])
def test_a_smooth_field_is_met_to_its_rounding(size, length, digits):
    matrix = field(size, length).round(digits)
    inputs = fr.Inputs(named(UNIT, size), matrix)
    assert inputs.mixing @ inputs.mixing.T == pytest.approx(matrix, abs=2 * 10.0**-digits + 1e-9)
    x = inputs.to_physical(np.random.default_rng(0).standard_normal((5, size)))
    back = inputs.to_physical(inputs.to_standard(x))
    assert np.array([*back.values()]) == pytest.approx(np.array([*x.values()]), abs=1e-7)


def test_a_smooth_field_may_be_lognormal():
    inputs = fr.Inputs(named(fr.LogNormal(mean=1, cov=0.4), 30), field(30, 0.2))
    pearson = np.expm1(inputs.mixing @ inputs.mixing.T * np.log1p(0.16)) / 0.16
    assert pearson == pytest.approx(field(30, 0.2), abs=0.005)


def test_a_slight_contradiction_is_not_rounding():
    with pytest.raises(fr.InputError, match="contradict each other"):
        fr.Inputs(named(UNIT, 3), {("t0", "t1"): 0.9, ("t1", "t2"): 0.9, ("t0", "t2"): 0.6})


@pytest.mark.parametrize("method", ["auto", "form", "active"])
def test_opposite_inputs_share_the_blame(method):
    inputs = fr.Inputs({"a": UNIT, "b": UNIT, "c": UNIT}, {("a", "b"): -1})
    result = fr.estimate(Expression(g="8 - a + b - c"), inputs, method)
    assert result.pf == pytest.approx(ndtr(-8 / 5**0.5), rel=0.1)
    assert result.design_points[0]["a"] == -result.design_points[0]["b"]
    assert result.importance == pytest.approx(dict.fromkeys("abc", 1 / 3), abs=0.05)
    assert list(result.sensitivity) == ["c"]


def test_a_stored_run_serves_only_if_it_keeps_the_tie():
    inputs = fr.Inputs({"a": UNIT, "b": UNIT}, {("a", "b"): 1})
    assert locate(inputs, [{"a": 1.0, "b": 1.0}, {"a": 1.0, "b": 2.0}])[1].tolist() == [True, False]


@pytest.mark.parametrize("p", [0.5, 0.02, 1e-5])
def test_a_step_and_a_normal_have_the_biserial_correlation(p):
    most = stats.norm.pdf(ndtri(p)) / np.sqrt(p * (1 - p))
    inputs = fr.Inputs({"n": stats.bernoulli(p), "r": UNIT}, {("n", "r"): 0.8 * most})
    assert inputs.mixing[1, 0] == pytest.approx(0.8, abs=1e-7)


@pytest.mark.parametrize("pearson", [-0.9, 0.3, 0.99, 1])
def test_two_coins_follow_sheppards_formula(pearson):
    inputs = fr.Inputs(named(stats.bernoulli(0.5), 2), {("t0", "t1"): pearson})
    assert inputs.mixing[1, 0] == pytest.approx(np.sin(np.pi * pearson / 2), abs=1e-7)


def test_counts_have_the_correlation_asked_for():
    inputs = fr.Inputs({"n": stats.poisson(0.3), "m": stats.binom(3, 0.2)}, {("n", "m"): 0.6})
    x = inputs.to_physical(np.random.default_rng(0).standard_normal((50_000, 2)))
    assert np.corrcoef(x["n"], x["m"])[0, 1] == pytest.approx(0.6, abs=0.015)
