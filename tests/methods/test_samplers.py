import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from limit_states import (
    decoy,
    four_branch,
    paraboloid,
    parallel,
    plane,
    series,
    signs,
    sphere,
    stairs,
    strip,
)
from scipy.special import ndtr
from scipy.stats import binomtest, norm

from fracrel.methods.sampling import (
    fit_mixture,
    line_sampling,
    monte_carlo,
    next_threshold,
    rare_event,
    search_lines,
    subset_simulation,
    widened_search,
)
from fracrel.methods.sampling.sampled import CHUNK, KEPT, Reservoir

quick = settings(derandomize=True, deadline=None, max_examples=30)
rng = np.random.default_rng


def coverage(results, pf):
    return np.mean([result.interval[0] <= pf <= result.interval[1] for result in results])


def test_monte_carlo_gives_the_exact_binomial_interval_in_bounded_memory():
    g, dimension, pf = plane(1, 3)
    sizes = []
    found = monte_carlo(
        lambda u: sizes.append(len(u)) or g(u), dimension, rng(0), max_calls=170_000
    )
    assert max(sizes) <= CHUNK
    assert sum(sizes) == found.calls == 170_000
    assert found.pf == pytest.approx(pf, rel=0.02)
    assert found.interval == pytest.approx(
        binomtest(round(found.pf * 170_000), 170_000).proportion_ci()
    )
    assert len(found.failures.points) <= KEPT
    assert (g(found.failures.points) <= 0).all()


def test_no_failure_gives_a_bound():
    found = monte_carlo(lambda u: np.ones(len(u)), 2, rng(0), max_calls=1000)
    assert found.interval == pytest.approx((0, 1 - 0.025 ** (1 / 1000)))
    assert not found.within(0.5)


@pytest.mark.parametrize(
    "state", [plane(6, 2), plane(4, 20), paraboloid(4, 0.5, 10), stairs(plane(5, 3)), four_branch()]
)
def test_the_subset_interval_holds_the_truth(state):
    g, dimension, pf = state
    results = [subset_simulation(g, dimension, rng(seed), size=1000) for seed in range(100)]
    assert coverage(results, pf) >= 0.88
    assert np.mean([result.pf for result in results]) == pytest.approx(pf, rel=0.2)
    scatter = np.std(np.log([result.pf for result in results]))
    assert np.median([result.cov for result in results]) == pytest.approx(scatter, rel=0.3)


def test_subset_out_of_calls_bounds_pf():
    g, dimension, pf = plane(6, 2)
    found = subset_simulation(g, dimension, rng(0), size=1000, max_calls=4000)
    assert found.calls <= 4000
    assert found.pf == 0
    assert pf < found.interval[1] < 1e-3


@quick
@given(st.lists(st.sampled_from([-np.inf, -1, 0, 0.5, 1, 2, np.inf]), min_size=1, max_size=40))
def test_a_threshold_leaves_seeds_and_makes_progress(values):
    values = np.array(values, dtype=float)
    threshold = next_threshold(values)
    if threshold is None:
        assert len(set(values)) == 1
    else:
        assert (values <= threshold).any()
        assert threshold == 0 or (values > threshold).any()


@pytest.mark.parametrize(
    "state",
    [
        plane(-1.28, 3),
        plane(7.03, 1),
        plane(7.03, 30),
        signs(plane(7.03, 10)),
        series(5, 30),
        parallel(2.5, 5),
        sphere(7, 10),
        decoy(5),
        strip(4, 0.05),
        signs(four_branch()),
    ],
)
def test_rare_event_finds_all_of_pf(state):
    g, dimension, pf = state
    found = rare_event(g, dimension, rng(1), max_calls=400_000, tolerance=0.06)
    assert found.within(0.06)
    assert found.pf == pytest.approx(pf, rel=0.1)


def test_the_importance_interval_holds_the_truth():
    g, dimension, pf = paraboloid(4, -0.1, 4)
    results = [
        rare_event(g, dimension, rng(seed), max_calls=10**5, size=200) for seed in range(100)
    ]
    assert coverage(results, pf) >= 0.88


def test_the_failure_sample_has_the_conditional_mean():
    g, dimension, pf = plane(5, 4)
    failures = rare_event(g, dimension, rng(0), max_calls=10**6, tolerance=0.02).failures
    assert failures.weights.sum() == pytest.approx(1)
    assert failures.weights @ failures.points == pytest.approx(norm.pdf(5) / pf / 2, abs=0.07)


def test_the_search_by_signs_is_roughly_right():
    g, dimension, pf = signs(plane(6, 3))
    assert pf / 3 < widened_search(g, dimension, rng(0))[0] < 3 * pf
    assert widened_search(lambda u: np.ones(len(u)), 2, rng(0)) is None


@settings(quick, max_examples=10)
@given(st.integers(1, 4), st.integers(1, 400), st.floats(0.01, 1))
def test_a_mixtures_weights_match_its_draws(dimension, count, thinness):
    points = rng(count).standard_normal((count, dimension)) * np.linspace(thinness, 1, dimension)
    mixture = fit_mixture(points + 0.5, rng(0))
    u = mixture.draw(40_000, rng(1))
    assert np.mean(mixture.weights(u) * (u[:, 0] > 1)) == pytest.approx(ndtr(-1), rel=0.08)


def test_the_reservoir_keeps_weighted_means():
    kept = Reservoir(1, rng(0))
    for seed in range(10):
        u = rng(seed).standard_normal((5000, 1))
        kept.add(u, np.exp(u[:, 0]))
    failures = kept.failures()
    assert failures.weights @ failures.points[:, 0] == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("failed", [None, -np.inf, 0.0, -1.0])
def test_lines_find_every_crossing(failed):
    def g(u):
        values = -np.prod(u - [-2.2, 0.3, 6.5, 7.5], axis=1)
        return values if failed is None else np.where(values > 0, values, failed)

    found = search_lines(g, np.zeros((2, 1)), np.ones(1), np.array([-4.0, 0, 3, 7, 9]))
    assert found.line.tolist() == [0, 0, 0, 1, 1, 1]
    assert found.start[:3] == pytest.approx([-np.inf, 0.3, 7.5], abs=2e-3)
    assert found.end[:3] == pytest.approx([-2.2, 6.5, np.inf], abs=2e-3)
    assert found.probability[2] == pytest.approx(ndtr(-7.5), rel=0.02, abs=0)


def test_lines_count_a_stretch_between_their_knots():
    def g(u):
        return np.minimum(3 - u[:, 0], np.abs(u[:, 0] - 2) - 0.1)

    pf = ndtr(-3) + ndtr(2.1) - ndtr(1.9)
    point = np.array([3.0, 0.0])
    results = [
        line_sampling(g, point, rng(s), max_calls=10**6, tolerance=0.1, first=400)
        for s in range(20)
    ]
    assert coverage(results, pf) >= 0.85


def test_lines_do_not_stop_short_of_modes_across_their_direction():
    def g(u):
        return (np.array([3.8, 3.4, 3.5, 3.6]) - u[:, :4]).min(axis=1)

    point = 3.8 * np.eye(5)[0]
    results = [line_sampling(g, point, rng(s), max_calls=10**6, tolerance=0.3) for s in range(30)]
    assert min(result.pf for result in results) > 0.5 * ndtr([-3.8, -3.4, -3.5, -3.6]).sum()


def test_the_line_interval_holds_the_truth():
    g, dimension, pf = paraboloid(4, 0.2, 5)
    point = 4 * np.eye(dimension)[0]
    results = [line_sampling(g, point, rng(s), max_calls=10**5, tolerance=0.1) for s in range(100)]
    assert coverage(results, pf) >= 0.88
