"""The parts of the boundary surrogate, against finite differences, closed forms and sampling."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import fracrel as fr
from fracrel.methods.active.proposal import Proposal
from fracrel.methods.sampling.sampled import thin
from fracrel.methods.surrogates.boundary import Coordinates, Ensemble, margin
from fracrel.methods.surrogates.boundary.guided import Guided
from fracrel.methods.surrogates.boundary.propagation import propagate, truncate
from fracrel.methods.surrogates.boundary.readings import read
from fracrel.methods.surrogates.boundary.values import Branching, Valued, Values, value_prior, warp

quick = settings(derandomize=True, deadline=None, max_examples=60)
MIXED = fr.Inputs(
    {
        "a": fr.LogNormal(mean=1, cov=0.5),
        "b": fr.Uniform(lower=1, upper=2),
        "c": fr.Normal(mean=10, std=1),
        "d": fr.Normal(mean=0, std=1),
    }
)


def plain(dimension):
    return Coordinates(np.eye(dimension), lambda z: z)


def test_a_full_bend_gives_the_physical_value_or_its_logarithm():
    coordinates = Coordinates(MIXED.mixing, MIXED.marginals)
    u = np.random.default_rng(0).standard_normal((50, 4))
    placed, x = coordinates.place(u, coordinates.table(np.ones(3))), MIXED.to_physical(u)
    for column, expected in zip(placed.T, [x["a"], x["b"], np.log(x["c"]), x["d"]], strict=True):
        assert np.corrcoef(column, expected)[0, 1] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("branches", [1, 2])
def test_the_evidence_gradient_matches_finite_differences(branches):
    rng = np.random.default_rng(1)
    coordinates = Coordinates(MIXED.mixing, MIXED.marginals)
    u = rng.standard_normal((20, 4))
    runs = Valued(coordinates, u, np.exp(0.3 * u[:, 0] + 0.2 * np.sin(u[:, 1]) * u[:, 2]), True)
    branching = Branching(np.arange(20) % branches)
    here = value_prior(coordinates).centres(rng)[0]

    def evidence(parameters):
        return Values(runs, branching, parameters).log_evidence

    steps = 1e-4 * np.eye(len(here))
    expected = [(evidence(here + step) - evidence(here - step)) / 2e-4 for step in steps]
    assert Values(runs, branching, here).slopes()[0] == pytest.approx(expected, rel=2e-3, abs=2e-3)


@quick
@given(st.floats(-4, 4), st.floats(-6, 3), st.floats(-10, 2), st.booleans())
def test_the_warp_keeps_zero_and_the_order_of_values(skew, tails, height, cliff):
    g = np.linspace(0 if cliff else -3, 3, 61)
    (y,), _ = warp(g, np.array([[skew, tails, height]]), cliff)
    assert (np.diff(y) > 0).all()
    assert y[np.abs(g).argmin()] == pytest.approx(0, abs=1e-6)


@quick
@given(st.floats(-12, 12), st.floats(0.02, 30))
def test_truncated_moments_match_scipy(lower, width):
    _, (mean,), (shrink,) = truncate(np.array([lower]), width)
    expected = stats.truncnorm(lower, lower + width)
    assert mean == pytest.approx(expected.mean(), abs=1e-6)
    assert 1 - shrink == pytest.approx(expected.var(), abs=1e-5)


def test_propagation_gives_the_orthant_probability():
    # With all correlations one half, n normals are all positive with probability 1/(n + 1).
    sites = propagate(np.zeros(6), 0.5 + 0.5 * np.eye(6), 1.0)
    assert np.exp(sites.log_evidence) == pytest.approx(1 / 7, rel=0.03)


@pytest.mark.parametrize(
    ("g", "ignored", "says"),
    [
        ([3, 2, 1, -0.5, 0.2], [], ""),
        ([3, 2, 1, -np.inf, 0.2], [3], "only a sign"),
        ([3, 2, 1, -1, -1], [3, 4], "constant -1"),
        ([3, 2, 1, -1e30, 0.2], [3], "-1e+30"),
        ([3, 1.1, 1.2, 1.0, 1.3, -2.0, -2.1, -2.2, -2.4], [5, 6, 7, 8], "jumps"),
    ],
)
def test_codes_and_jumps_are_read_as_signs(g, ignored, says):
    valued, reason = read(np.array(g, dtype=float))
    assert list(np.flatnonzero(~valued)) == ignored
    assert says in reason


def test_a_series_system_is_split_into_its_branches():
    rng = np.random.default_rng(2)

    def g(u):
        return np.minimum(2 - u[:, 0] + 0.5 * u[:, 1], 2 * (2 + u[:, 2]))

    u, fresh = 2.5 * rng.standard_normal((40, 3)), 2 * rng.standard_normal((2000, 3))
    ensemble = Ensemble(plain(3), rng)
    ensemble.fit(u, g(u))
    assert ensemble.traits().branches == 2
    assert np.mean((ensemble.chance(fresh) > 0.5) == (g(fresh) <= 0)) > 0.998


def test_a_steep_mode_is_found_though_most_of_the_first_runs_lay_on_it():
    rng = np.random.default_rng(6)

    def g(u):
        return np.minimum(4 - u[:, 0], 1e4 * (2 - u[:, 1]))

    u = np.vstack([[0, 0], [1, 3], [-1, 2.7], 2.5 * rng.standard_normal((25, 2))])
    belief = margin(plain(2), rng)
    for runs in range(3, len(u) + 1):
        belief.fit(u[:runs], g(u[:runs]))
    points = np.array([[0, 1.6], [0, 2.6], [3.9, 0], [4.1, 0]])
    assert belief.chance(points) == pytest.approx([0, 1, 0, 1], abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_loud_noise_is_not_taken_for_fine_ripples(seed):
    rng = np.random.default_rng(seed)
    u = np.vstack([np.zeros(4), 3 * rng.standard_normal((5, 4)), rng.normal(2, 0.7, (70, 4))])
    g = 4 - u.sum(axis=1) / 2 + 0.17 * rng.standard_normal(len(u))
    ensemble = Ensemble(plain(4), rng)
    for runs in range(6, len(u) + 1):
        ensemble.fit(u[:runs], g[:runs])
    assert ensemble.traits().noise == pytest.approx(0.17, rel=0.3)


@pytest.mark.parametrize(("far_failures", "followed"), [(1, True), (4, False)])
def test_a_guide_outlives_one_far_failure_but_not_a_mode_that_it_lacks(far_failures, followed):
    rng = np.random.default_rng(7)
    near = np.c_[np.linspace(1, 4, 12), rng.standard_normal(12)]
    u = np.vstack([near, rng.normal([-6, 8], 0.3, (far_failures, 2))])
    g = np.where((u[:, 0] < 3) & (u[:, 1] < 6), 3 - u[:, 0], -np.inf)
    belief = Guided([lambda u: 3 - u[:, 0]], plain(2), lambda own: Ensemble(own, rng))
    belief.fit(u, g)
    assert belief.followed == followed


def test_repeated_and_nearly_repeated_runs_do_no_harm():
    rng = np.random.default_rng(3)
    u = 2 * rng.standard_normal((10, 2))
    u = np.vstack([u, u, u + 1e-9])
    ensemble = Ensemble(plain(2), rng)
    ensemble.fit(u, 1 - u[:, 0])
    assert ensemble.chance(np.array([[0.9, 0], [1.1, 0]])) == pytest.approx([0, 1], abs=0.01)


def test_a_fitted_proposal_gives_unbiased_weights():
    rng = np.random.default_rng(4)
    seeds = rng.standard_normal((400, 5)) * [0.3, 1, 1, 1, 1] + [4.2, 0, 0, 0, 0]
    points, ratios = Proposal.fitted(seeds, np.ones(400), 4, rng).draw(40_000, rng)
    assert np.mean(ratios * (points[:, 0] > 4)) == pytest.approx(stats.norm.sf(4), rel=0.04)


def test_thinning_keeps_the_expected_total():
    rng = np.random.default_rng(5)
    weights = rng.lognormal(0, 2, 5000)
    chosen, inclusion = thin(weights, 200, rng)
    assert 180 <= len(chosen) <= 201
    assert (weights[chosen] / inclusion).sum() == pytest.approx(weights.sum(), rel=0.02)
