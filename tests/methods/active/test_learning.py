"""The method `active` on limit states with exact answers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import Direct, sign_only
from scipy import stats
from scipy.special import ndtr

import fracrel as fr
from fracrel.methods import Active


def learn(g, dimension, seed=0, **options):
    problem = Direct(g, dimension, **{"max_calls": 300, **options})
    return Active().run(problem, np.random.default_rng(seed)), problem


def plane(beta):
    return lambda u: beta - u.sum(axis=1) / np.sqrt(u.shape[1])


def holds(estimate, pf, tolerance=0.1):
    low, high = estimate.interval
    return estimate.converged and low <= pf <= high and high - low <= 2 * tolerance * estimate.pf


@settings(derandomize=True, deadline=None, max_examples=6)
@given(st.floats(-1.28, 7.03), st.integers(1, 5), st.integers(-9, 9), st.integers(0, 1000))
def test_a_plane_at_any_distance_and_in_any_unit(beta, dimension, exponent, seed):
    estimate, _ = learn(lambda u: 10.0**exponent * plane(beta)(u), dimension, seed)
    assert holds(estimate, ndtr(-beta))


@pytest.mark.parametrize("beta", [-1.28, 7.03])
def test_both_ends_of_the_range_of_pf(beta):
    assert holds(learn(plane(beta), 3)[0], ndtr(-beta))


def test_signs_alone_on_failure():
    assert holds(learn(sign_only(plane(5.5)), 3)[0], ndtr(-5.5))


@pytest.mark.parametrize("failed", [lambda u: -np.inf, lambda u: -1.0, lambda u: u[:, 1] - 30])
def test_a_cliff_is_placed_by_classification(failed):
    estimate, problem = learn(lambda u: np.where(u[:, 0] < 4, 9 - u[:, 0], failed(u)), 2)
    assert holds(estimate, ndtr(-4))
    assert problem.transitions[-1][1] == "classification"


def test_a_smooth_limit_state_stays_with_regression():
    assert learn(plane(3), 2)[1].transitions == []


def test_nothing_but_signs():
    estimate, problem = learn(lambda u: np.where(plane(3.09)(u) > 0, np.inf, -np.inf), 2)
    assert holds(estimate, ndtr(-3.09))
    assert "sign" in problem.transitions[0][2]


def test_nothing_but_signs_at_a_corner():
    estimate, _ = learn(lambda u: np.where((u > [1.8, 1.9]).all(axis=1), -np.inf, np.inf), 2)
    assert holds(estimate, ndtr(-1.8) * ndtr(-1.9))


def test_a_margin_that_plunges_past_the_boundary():
    def g(u):
        left = 4 - u[:, 0]
        return np.where(left > 0, 1 - 1 / np.sqrt(np.abs(left)), -np.inf) * np.exp(0.3 * u[:, 1])

    assert holds(learn(g, 2)[0], ndtr(-3))


def test_a_second_region_that_the_values_do_not_announce():
    estimate, _ = learn(lambda u: np.minimum(4 - u[:, 0], 50 * (3.8 + u[:, 1])), 3)
    assert holds(estimate, ndtr(-4) + ndtr(-3.8))


@pytest.mark.parametrize("seed", range(3))
def test_a_likely_band_between_the_medians_and_the_boundary(seed):
    def g(u):
        x = np.abs(u[:, 0])
        return np.minimum(1.6 - x, 6 * (x - 0.3) * (x - 1))

    assert holds(learn(g, 2, seed)[0], 2 * (ndtr(-1.6) + ndtr(1) - ndtr(0.3)))


def test_a_parallel_system():
    estimate, _ = learn(lambda u: np.maximum(2.5 - u[:, 0], 2 - u[:, 1]), 3)
    assert holds(estimate, ndtr(-2.5) * ndtr(-2))


def test_a_tighter_tolerance():
    def g(u):
        return 16 - (u * u).sum(axis=1)

    assert holds(learn(g, 2, tolerance=0.02)[0], np.exp(-8), tolerance=0.02)


@pytest.mark.parametrize("calls", [1, 3, 8])
def test_out_of_budget_the_interval_still_holds(calls):
    estimate, problem = learn(lambda u: 3 - np.abs(u).max(axis=1), 2, max_calls=calls)
    assert not estimate.converged
    assert problem.calls == calls
    assert estimate.pf > 0
    assert estimate.interval[0] <= 1 - (1 - 2 * ndtr(-3)) ** 2 <= estimate.interval[1]


@pytest.mark.parametrize(
    "g", [plane(40), lambda u: np.ones(len(u)), lambda u: np.full(len(u), np.inf)]
)
def test_no_failure_gives_a_bound(g):
    estimate, problem = learn(g, 2)
    assert not estimate.converged
    assert estimate.interval == (0, estimate.pf)
    assert estimate.pf > 0
    assert "no failure found" in estimate.warnings[0]
    assert problem.remaining


def test_no_safe_run_is_not_convergence():
    estimate, problem = learn(lambda u: np.full(len(u), -np.inf), 2)
    assert not estimate.converged
    assert estimate.pf > 0.9
    assert problem.remaining


def test_batches_are_full_and_spread():
    estimate, problem = learn(lambda u: 3 - u[:, 0] + 0.1 * u[:, 1] ** 2, 2, batch=4)
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    assert holds(estimate, weights @ ndtr(-3 - 0.1 * z * z) / weights.sum())
    for batch in problem.batches:
        assert len(batch) % 4 == 0
        assert len(np.unique(batch.round(3), axis=0)) == len(batch)


def test_the_same_seed_asks_for_the_same_points():
    first, second = (np.vstack(learn(sign_only(plane(3)), 2, 7)[1].batches) for _ in range(2))
    assert np.array_equal(first, second)


def test_too_many_inputs_are_refused_before_any_run():
    with pytest.raises(fr.InputError, match=r"up to 100.*has 101"):
        learn(lambda u: 1 / 0, 101)


def test_correlated_lognormal_inputs_through_estimate():
    inputs = fr.Inputs(
        {"r": fr.LogNormal(mean=30, cov=0.2), "s": fr.LogNormal(mean=10, cov=0.3)},
        correlation={("r", "s"): 0.4},
    )
    result = fr.estimate(lambda r, s: r - s if r > s else fr.FAILED, inputs)
    r, s, both = np.log1p([0.2**2, 0.3**2, 0.4 * 0.2 * 0.3])
    assert result.method == "active"
    assert holds(result, ndtr(-(np.log(3) + (s - r) / 2) / np.sqrt(r + s - 2 * both)))
    assert result.design_points[0]["r"] == pytest.approx(result.design_points[0]["s"], rel=0.02)


@pytest.mark.parametrize(
    ("chance", "mean", "drop", "tolerance"),
    [(0.02, 4, 3, 0.02), (2.85e-7, 9, 7, 0.04), (1e-6, 5, 5, 0.1)],
)
def test_a_discrete_input_jumps_exactly_where_it_should(chance, mean, drop, tolerance):
    inputs = fr.Inputs({"n": stats.bernoulli(chance), "r": fr.Normal(mean=mean, std=1)})
    result = fr.estimate(lambda n, r: r - drop * n, inputs, tolerance=tolerance)
    assert holds(result, chance * ndtr(drop - mean) + (1 - chance) * ndtr(-mean), tolerance)
