import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad
from scipy.special import ndtr

from fracrel import InputError
from fracrel.inputs.distributions import (
    FAMILIES,
    Beta,
    Exponential,
    Frechet,
    Gamma,
    Gumbel,
    GumbelMin,
    LogNormal,
    Normal,
    TruncatedNormal,
    Uniform,
    Weibull,
)
from fracrel.inputs.distributions.from_scipy import Frozen

U = np.linspace(-8, 8, 65)
FAR = np.linspace(-100, 100, 4001)

TWINS = [
    (Normal(mean=-3, cov=0.3), stats.norm(-3, 0.9)),
    (LogNormal(mu=0.3, sigma=0.8), stats.lognorm(0.8, scale=np.exp(0.3))),
    (LogNormal(median=3, sigma=0.4, location=1), stats.lognorm(0.4, 1, 2)),
    (Uniform(lower=0, upper=4), stats.uniform(0, 4)),
    (TruncatedNormal(mu=1, sigma=2, lower=-1, upper=2), stats.truncnorm(-1, 0.5, 1, 2)),
    (TruncatedNormal(mu=0, sigma=1, lower=6), stats.truncnorm(6, np.inf)),
    (TruncatedNormal(mu=5, sigma=1, upper=7), stats.truncnorm(-np.inf, 2, 5)),
    (TruncatedNormal(mu=50, sigma=1, lower=0), stats.norm(50, 1)),
    (Weibull(shape=0.7, scale=2), stats.weibull_min(0.7, scale=2)),
    (Weibull(shape=4, scale=80, location=20), stats.weibull_min(4, 20, 80)),
    (Gumbel(location=5, scale=2), stats.gumbel_r(5, 2)),
    (GumbelMin(location=5, scale=2), stats.gumbel_l(5, 2)),
    (GumbelMin(mean=-np.euler_gamma, std=np.pi / 6**0.5), stats.gumbel_l()),
    (Frechet(shape=5, scale=2, location=1), stats.invweibull(5, 1, 2)),
    (Frechet(mean=stats.invweibull(3).mean(), std=stats.invweibull(3).std()), stats.invweibull(3)),
    (Exponential(rate=4), stats.expon(scale=0.25)),
    (Exponential(mean=3, location=1), stats.expon(1, 2)),
    (Gamma(shape=0.5, rate=2), stats.gamma(0.5, scale=0.5)),
    (Gamma(shape=30, scale=2, location=-1), stats.gamma(30, -1, 2)),
    (Beta(alpha=2, beta=5, lower=1, upper=3), stats.beta(2, 5, 1, 2)),
]


@pytest.mark.parametrize(("ours", "theirs"), TWINS, ids=lambda d: getattr(d, "name", ""))
def test_quantiles_and_moments_match_scipy(ours, theirs):
    expected = np.where(U > 0, theirs.isf(ndtr(-U)), theirs.ppf(ndtr(U)))
    # scipy's truncated normal is itself rough in a far tail.
    near = np.abs(U) <= (5 if isinstance(ours, TruncatedNormal) else 8)
    assert ours.to_physical(U)[near] == pytest.approx(expected[near], rel=1e-9, abs=1e-300)
    assert (ours.mean, ours.std) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-9)


@pytest.mark.parametrize(("ours", "_"), TWINS, ids=lambda d: getattr(d, "name", ""))
def test_the_round_trip_loses_only_what_a_float_cannot_hold(ours, _):
    x = ours.to_physical(U)
    step = 4 * np.spacing(np.abs(x))
    assert (ours.to_standard(x - step) - 1e-9 <= U).all()
    assert (ours.to_standard(x + step) + 1e-9 >= U).all()


def test_a_truncated_normal_keeps_its_digits_at_both_ends():
    cut = TruncatedNormal(mu=1, sigma=2, lower=0)
    kept = ndtr(0.5)
    assert cut.to_physical(-8) == pytest.approx(ndtr(-8) * kept / stats.norm(1, 2).pdf(0), 1e-9, 0)
    assert cut.to_physical(8) == pytest.approx(stats.norm(1, 2).isf(ndtr(-8) * kept), rel=1e-12)


@settings(deadline=None, derandomize=True, max_examples=120)
@given(st.sampled_from(sorted(FAMILIES)), st.floats(-6, 9), st.floats(0.005, 0.85))
def test_any_family_meets_its_moments_and_stays_finite_and_ordered(name, power, cov):
    mean = 10.0**power
    bounds = {"beta": {"lower": 0, "upper": 4 * mean}, "truncated-normal": {"lower": 0}}
    variable = FAMILIES[name](mean=mean, cov=cov, **bounds.get(name, {}))
    u = np.linspace(-10, 10, 401)
    x, weights = variable.to_physical(u), stats.norm.pdf(u) * 0.05
    assert weights @ x == pytest.approx(mean, rel=1e-7)
    assert np.sqrt(weights @ (x - mean) ** 2) == pytest.approx(cov * mean, rel=1e-6)
    far = variable.to_physical(FAR)
    assert np.isfinite(far).all()
    assert (np.diff(far) >= 0).all()


@pytest.mark.parametrize("shapes", [(0.05, 0.05), (0.5, 300), (1, 1), (2000, 3), (1e4, 1e4)])
def test_extreme_beta_shapes_stay_finite_and_ordered(shapes):
    far = Beta(alpha=shapes[0], beta=shapes[1]).to_physical(FAR)
    assert np.isfinite(far).all()
    assert (np.diff(far) >= 0).all()


class Bare(stats.rv_continuous):
    """A logistic distribution whose upper tail scipy has to take as 1 − cdf."""

    def _pdf(self, x):
        return stats.logistic.pdf(x)

    def _cdf(self, x):
        return stats.logistic.cdf(x)

    def _ppf(self, p):
        return stats.logistic.ppf(p)

    def _stats(self):
        return 0, np.pi**2 / 3, 0, 1.2


def test_a_tail_that_scipy_rounds_away_is_rebuilt():
    variable = Frozen(Bare()())
    exact = np.log(ndtr(U) / ndtr(-U))
    assert variable.to_physical(U) == pytest.approx(exact, abs=1e-4)
    assert variable.to_standard(exact) == pytest.approx(U, abs=1e-5)


@pytest.mark.parametrize(
    "source",
    [stats.t(3), stats.genextreme(-0.1), stats.rayleigh(), stats.rice(1.0), stats.moyal(), Bare()],
)
def test_scipy_distributions_hold_the_right_mass_in_the_upper_tail(source):
    variable = Frozen(source)
    x = float(variable.to_physical(8))
    mass = quad(lambda t: source.pdf(x * t) * x, 1, np.inf, epsabs=0)[0]
    assert mass == pytest.approx(ndtr(-8), rel=1e-3, abs=0)
    far = variable.to_physical(FAR)
    assert np.isfinite(far).all()
    assert (np.diff(far) >= 0).all()


def test_a_discrete_distribution_maps_back_to_its_own_values():
    variable = Frozen(stats.poisson(3))
    counts = np.arange(12.0)
    assert (variable.to_physical(variable.to_standard(counts)) == counts).all()
    assert np.isfinite(variable.to_physical(FAR)).all()


@pytest.mark.parametrize(
    ("family", "parameters", "message"),
    [
        (Normal, {"mean": 1, "std": -1}, "std must be positive"),
        (Normal, {"mean": 1, "sdt": 1}, "did you mean 'std'"),
        (Normal, {"mean": 1, "std": 1, "cov": 1}, "takes mean with std or cov"),
        (Normal, {"mean": 0, "cov": 0.1}, "give std"),
        (Normal, {"mean": [1], "std": 1}, "mean must be a number"),
        (Normal, {"mean": np.nan, "std": 1}, "mean must be finite"),
        (LogNormal, {"mean": -1, "std": 1}, "must be above 0"),
        (LogNormal, {"mu": 0, "sigma": 100}, "too wide"),
        (Uniform, {"lower": 2, "upper": 1}, "must be below upper"),
        (Beta, {"mean": 0.5, "std": 0.6}, "must be below 0.5"),
        (Beta, {"mean": 2, "std": 0.1}, "must lie between"),
        (TruncatedNormal, {"mu": 0, "sigma": 1}, "needs lower, upper or both"),
        (TruncatedNormal, {"mean": 1, "std": 2, "lower": 0}, "name them mu and sigma"),
        (Exponential, {"mean": 1, "std": 1, "location": 0}, "it was given mean, std, location"),
    ],
)
def test_bad_parameters_are_named(family, parameters, message):
    with pytest.raises(InputError, match=message):
        family(**parameters)


def test_our_own_families_do_not_load_scipy_stats():
    code = "import sys, fracrel.inputs; sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
