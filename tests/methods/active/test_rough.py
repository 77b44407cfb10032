"""`active` on limit states with noise, thresholds, jumps and unlike units, and exact answers."""

import numpy as np
import pytest
from problems import Direct, sign_only
from scipy.special import ndtr
from scipy.stats import ncx2

import fracrel as fr
from fracrel.methods import Active


def learn(g, dimension, seed=0, **options):
    problem = Direct(g, dimension, **{"max_calls": 150, **options})
    return Active().run(problem, np.random.default_rng(seed)), problem


def holds(estimate, pf):
    return estimate.converged and estimate.interval[0] <= pf <= estimate.interval[1]


def noisy(g, size):
    rng = np.random.default_rng(1)
    return lambda u: g(u) + size * rng.standard_normal(len(u))


def test_noise_is_measured_and_pf_is_that_without_it():
    estimate, _ = learn(noisy(lambda u: 50 * (3 - u[:, 0]), 3), 2)
    assert holds(estimate, ndtr(-3))
    assert estimate.noise == pytest.approx(3, rel=0.35)


def test_a_smooth_limit_state_shows_no_noise():
    assert learn(lambda u: 3 - u[:, 0] + 0.1 * u[:, 1] ** 2, 2)[0].noise == 0


def test_noise_out_of_reach_stops_early_and_says_what_it_would_take():
    estimate, problem = learn(noisy(lambda u: 3 - u[:, 0], 0.15), 2, tolerance=0.02, max_calls=400)
    assert not estimate.converged
    assert problem.calls < 60
    assert estimate.interval[0] <= ndtr(-3) <= estimate.interval[1]
    # Each run errs by 0.15 in β, which is 3.28 times as much in ln pf.
    fewest = (1.96 * 3.28 * 0.15 / 0.02) ** 2
    calls = estimate.warnings[1].partition("about ")[2].partition(" calls")[0]
    assert 0.5 * fewest < int(calls.replace(",", "")) < 8 * fewest
    assert problem.transitions[-1][1] == "averaging"


def test_safe_below_a_threshold():
    estimate, problem = learn(lambda u: np.where(u[:, 1] < 1, np.inf, 3 - u[:, 0]), 2)
    assert holds(estimate, ndtr(-3) * ndtr(-1))
    assert problem.calls < 60


@pytest.mark.parametrize("report", [lambda g: g, sign_only])
def test_a_jump_across_the_boundary(report):
    estimate, problem = learn(report(lambda u: 4 - u[:, 0] - (u[:, 1] < -0.5)), 2)
    assert holds(estimate, ndtr(0.5) * ndtr(-4) + ndtr(-0.5) * ndtr(-3))
    assert problem.calls < 70


@pytest.mark.parametrize("seed", range(4))
def test_a_study_does_not_converge_without_a_run_near_the_design_point(seed):
    estimate, problem = learn(lambda u: 4 - u.sum(axis=1) / 5**0.5, 5, seed)
    assert holds(estimate, ndtr(-4))
    assert np.linalg.norm(np.vstack(problem.batches) - 4 / 5**0.5, axis=1).min() < 1.1


@pytest.mark.parametrize("seed", range(3))
def test_a_boundary_that_safe_values_place_is_tried_from_within(seed):
    def g(u):
        return np.hypot(u[:, 0] - 3, u[:, 1]) - 0.8

    estimate, problem = learn(sign_only(g), 2, seed)
    assert holds(estimate, ncx2.cdf(0.8**2, 2, 3**2))
    depths = -g(np.vstack(problem.batches))
    assert depths[depths >= 0].min() < 0.1


@pytest.mark.parametrize("seed", range(3))
def test_a_jump_in_the_tail_of_an_input_that_a_guide_ignores(seed):
    def guide(a, b, c):
        return 4.4 - (a + b) / 2**0.5

    def g(a, b, c):
        return guide(a, b, c) - 0.3 - 1.2 * (c < -1.7)

    inputs = fr.Inputs({name: fr.Normal(mean=0, std=1) for name in "abc"})
    result = fr.estimate(g, inputs, "active", guide=guide, seed=seed, tolerance=0.2)
    assert holds(result, ndtr(1.7) * ndtr(-4.1) + ndtr(-1.7) * ndtr(-2.9))


def test_noise_is_seen_in_a_g_that_is_far_larger_at_the_medians():
    log_life = noisy(lambda u: 4 - u[:, 0], 0.02)
    estimate, _ = learn(lambda u: np.expm1(log_life(u)), 2)
    assert holds(estimate, ndtr(-4))
    assert estimate.noise == pytest.approx(0.02, rel=0.6)


@pytest.mark.parametrize("unit", [1e3, 1e9])
def test_the_least_of_margins_in_unlike_units(unit):
    def g(u):
        return np.minimum(4 - u[:, 0], unit * np.expm1(0.4 * (3.6 - u[:, 1])))

    assert holds(learn(g, 3)[0], ndtr(-4) + ndtr(-3.6))


@pytest.mark.parametrize("seed", range(3))
def test_faint_noise_is_not_taken_for_shape(seed):
    estimate, _ = learn(noisy(lambda u: 3.5 - u.sum(axis=1) / 2, 0.035), 4, seed)
    assert holds(estimate, ndtr(-3.5))
    assert estimate.noise > 0
