import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad

from fracrel.methods.ak import Candidates, learning, stopping
from fracrel.methods.ak.chains import near_limit_state
from fracrel.methods.ak.population import Population
from fracrel.methods.ak.state import assess
from fracrel.methods.surrogates.kriging import Kriging


def candidates(mean, std, points=None, pf=0.01):
    points = np.zeros((len(mean), 2)) if points is None else np.array(points, dtype=float)
    return Candidates(None, points, np.array(mean), np.array(std), np.full(len(mean), 1e-5), pf)


def known(g, dimension, std=1e-6, failed_runs=()):
    """A model that is exact."""
    points = np.reshape(failed_runs, (-1, dimension))
    return SimpleNamespace(
        points=points, values=g(points), predict=lambda u: (g(u), np.full(len(u), std))
    )


def fitted(g, size, seed=0):
    x = np.random.default_rng(seed).uniform(-4, 4, (size, 2))
    return Kriging(x, g(x))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(z=st.floats(-5, 5), std=st.floats(1, 100), unit=st.sampled_from([1e-6, 1.0, 1e6]))
def test_eff_and_h_equal_their_integrals_in_any_unit(z, std, unit):
    density = stats.norm(z * std, std).pdf
    ends = -2 * std, 2 * std
    feasibility = quad(lambda g: (2 * std - abs(g)) * density(g), *ends, points=[0])[0]
    entropy = quad(lambda g: -density(g) * np.log(density(g)), *ends)[0]
    pair = candidates([z * std * unit, 0.0], [std * unit, unit])
    assert learning.expected_feasibility(pair)[0] == pytest.approx(feasibility * unit, rel=1e-6)
    assert learning.entropy(pair)[0] == pytest.approx(entropy, rel=1e-6)


def test_lf_is_the_chance_of_a_wrong_sign_times_the_density():
    points = [[0, 1], [2, -2]]
    scores = np.exp(learning.probable_mistake(candidates([1.5, -0.2], [1.0, 2.0], points)))
    expected = stats.norm.cdf([-1.5, -0.1]) * stats.norm.pdf(points).prod(axis=1)
    np.testing.assert_allclose(scores / scores[0], expected / expected[0])


def test_the_most_probable_region_prefers_density_only_within_the_band():
    scores = learning.most_probable_region(
        candidates([2.1, 1.9, 0.0], [1.0] * 3, [[0, 0], [1, 1], [3, 3]])
    )
    assert list(np.argsort(-scores)) == [1, 2, 0]


def test_the_composite_function_follows_songs_equations():
    model = fitted(lambda u: np.sin(u[:, 0]) + np.abs(u[:, 1]) - 1, 15)
    u = np.random.default_rng(1).uniform(-4, 4, (40, 2))
    mean, std = model.predict(u)
    without = [
        Kriging(np.delete(model.points, j, 0), np.delete(model.values, j), start=model, refit=False)
        for j in range(15)
    ]
    jackknife = np.var([15 * mean - 14 * other(u) for other in without], axis=0, ddof=1) / 15
    apart = np.linalg.norm(u[:, None] - model.points, axis=2).min(axis=1)
    apart *= stats.norm.cdf(-np.abs(mean) / std)
    np.testing.assert_allclose(
        learning.composite(assess(model, u, np.zeros(40), np.nan), weight=0.3),
        0.3 * apart / apart.max() + 0.7 * jackknife / jackknife.max(),
        atol=1e-5,
    )


def test_mistakes_are_weighed_against_pf_and_not_the_population():
    assert stopping.few_mistakes(candidates([0.0], [1.0], pf=1e-2))
    assert not stopping.few_mistakes(candidates([0.0], [1.0], pf=1e-5))


@pytest.mark.parametrize(("size", "holds"), [(20, False), (100, True)])
def test_the_leave_one_out_rules_hold_only_for_a_good_model(size, holds):
    model = fitted(lambda u: np.sin(2 * u[:, 0]) + 2 * np.cos(u[:, 1]), size)
    u = np.random.default_rng(1).uniform(-4, 4, (20_000, 2))
    seen = assess(model, u, np.zeros(len(u)), np.nan)
    assert stopping.small_residuals(seen) is holds
    assert stopping.cross_validated(seen, 1e-3, reach=4, seed=0) is holds


def test_chains_fill_the_band_about_the_limit_state_evenly():
    u = near_limit_state(fitted(lambda u: 1 - u[:, 0], 15), 4, np.random.default_rng(0))
    width = 8 * 2**0.5 / 20
    assert len(u) >= 1414
    assert np.abs(u[:, 0] - 1).max() == pytest.approx(width, rel=0.02)
    assert u.std(axis=0) == pytest.approx([width / 3**0.5, 4 / 3**0.5], rel=0.1)


def grown(model, dimension, seed=0):
    population = Population(dimension, 0.03, np.random.default_rng(seed))
    while population.enlarge(survey := population.survey(model, 2)):
        pass
    return survey


@pytest.mark.parametrize(("dimension", "beta"), [(1, 2), (2, -0.5), (2, 7), (4, 4), (20, 2)])
def test_the_population_grows_to_the_exact_answer(dimension, beta):
    sampled = grown(known(lambda u: beta - u[:, 0], dimension), dimension).sampled
    assert sampled.cov <= 0.03
    assert sampled.pf == pytest.approx(stats.norm.sf(beta), rel=3 * sampled.cov)
    assert (sampled.failures.points[:, 0] >= beta).all()


def test_the_population_is_unbiased_and_its_error_is_as_stated():
    model = known(lambda u: 3.5 - u[:, 0], 3)
    errors = []
    for seed in range(40):
        population = Population(3, 0.03, np.random.default_rng(seed))
        population.size = 1e6
        sampled = population.survey(model, 2).sampled
        errors.append((sampled.pf / stats.norm.sf(3.5) - 1) / sampled.cov)
    assert abs(np.mean(errors)) < 0.5
    assert 0.6 < np.std(errors) < 1.3


def test_screening_keeps_a_tiny_island_that_a_run_has_found():
    def g(u):
        return np.minimum(np.linalg.norm(u - [3, 0], axis=1) - 0.02, 6 - u[:, 1])

    sampled = grown(known(g, 2, failed_runs=[[3.0, 0.0]]), 2).sampled
    assert sampled.pf == pytest.approx(stats.ncx2.cdf(0.02**2, 2, 9), rel=0.1)


def test_thinned_candidates_still_weigh_the_doubtful_region():
    survey = grown(known(lambda u: 1 - u[:, 0], 2, std=0.25), 2)
    doubtful = stats.norm.cdf(1.5) - stats.norm.cdf(0.5)
    assert survey.weights.sum() == pytest.approx(doubtful, rel=0.05)


def test_a_population_of_a_trillion_takes_little_memory():
    tracemalloc.start()
    try:
        survey = grown(known(lambda u: 6 - u[:, 0], 3), 3)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert survey.sampled.pf == pytest.approx(stats.norm.sf(6), rel=0.1)
    assert peak < 30e6


def test_the_population_is_right_near_the_origin():
    survey = grown(known(lambda u: np.linalg.norm(u, axis=1) - 1, 8), 8)
    assert survey.sampled.pf == pytest.approx(stats.chi2.cdf(1, 8), rel=0.1)
