import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import fracrel as fr
from fracrel.case.variables import build_inputs

U = np.linspace(-8, 8, 33)
CUTS = [
    (fr.LogNormal(mu=0, sigma=0.5, upper=3), stats.lognorm(0.5), 0, 3),
    (fr.Weibull(shape=4, scale=60, lower=45), stats.weibull_min(4, scale=60), 45, np.inf),
    (fr.Normal(mean=0, std=1, lower=7, upper=np.inf), stats.norm(), 7, np.inf),
    (fr.GumbelMin(location=0, scale=1, upper=-30), stats.gumbel_l(), -np.inf, -30),
    (fr.Frechet(shape=1, scale=2, lower=1, upper=50), stats.invweibull(1, scale=2), 1, 50),
    (fr.Truncated(stats.t(5), lower=-1), stats.t(5), -1, np.inf),
]


@pytest.mark.parametrize(("cut", "whole", "lower", "upper"), CUTS)
def test_a_cut_keeps_both_tails(cut, whole, lower, upper):
    def mass(a, b):
        return np.where(a > whole.median(), whole.sf(a) - whole.sf(b), whole.cdf(b) - whole.cdf(a))

    x, kept = cut.to_physical(U), mass(lower, upper)
    tails = np.where(U < 0, mass(lower, x), mass(x, upper)) / kept
    # Next to a bound, a float runs out of digits.
    near_bound = np.isfinite(np.where(U < 0, lower or -np.inf, upper))
    assert (abs(tails - ndtr(-abs(U))) <= 1e-9 * tails + 1e-12 * near_bound).all()
    assert cut.to_standard(x[8:-8]) == pytest.approx(U[8:-8], abs=1e-7)
    assert cut.support == (lower, upper)
    mean = whole.expect(lb=max(lower, -80), ub=upper, epsabs=0) / kept
    assert cut.mean == pytest.approx(mean, rel=1e-6)


def test_a_cut_count_keeps_the_values_at_its_bounds():
    entry = {"dist": "scipy.poisson", "mu": 2, "lower": 1, "upper": 3.5}
    cut = build_inputs({"n": entry}, None, None).distributions["n"]
    assert cut.to_physical([-9, 0, 9]).tolist() == [1, 2, 3]
    assert ndtr(cut.steps()[0]) == pytest.approx([3 / 8, 6 / 8])
    assert cut.mean == pytest.approx(15 / 8)
    assert cut.to_physical(cut.to_standard([1, 2, 3])).tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("bounds", "message"),
    [({"upper": -1}, "no probability"), ({"lower": 3, "upper": 2}, "must be below")],
)
def test_a_cut_must_leave_something(bounds, message):
    with pytest.raises(fr.InputError, match=message):
        fr.LogNormal(mean=1, cov=0.2, **bounds)


def test_a_tail_too_heavy_for_a_variance_has_none():
    assert fr.Frechet(shape=1.5, scale=1, lower=2).std == np.inf
    assert fr.Exceedance(values=[1, 10], exceedances=[2, 1]).mean == np.inf


def test_python_takes_units_as_a_case_file_does():
    given = {"mean": "0.1 in", "cov": "20 %", "upper": "5.08 mm"}
    inputs = fr.Inputs({"a": fr.LogNormal(**given), "w": "50 mm"})
    case = build_inputs({"a": {"dist": "lognormal", **given}, "w": "50 mm"}, None, None)
    assert inputs.describe() == case.describe()
    assert inputs.units == {"a": "in", "w": "mm"}
    assert inputs.distributions["a"].support[1] == pytest.approx(0.2)
    with pytest.raises(fr.InputError, match="written in in, but units has mm"):
        fr.Inputs({"a": fr.LogNormal(**given)}, units={"a": "mm"})
    with pytest.raises(fr.InputError, match="std: 1 has no unit"):
        fr.Normal(mean="5 mm", std=1)
