import numpy as np
import pytest
from problems import Direct, sign_only
from scipy import stats
from scipy.integrate import quad

import fracrel as fr
from fracrel.case import load_case
from fracrel.errors import InputError
from fracrel.methods.ak import AdvKriging, AkIs, AkLs, AkMcmc, AkMcs, AkSs
from fracrel.methods.needs_values import NeedsValues

ALL = [AkMcs, AkIs, AkSs, AkLs, AdvKriging, AkMcmc]
CURVED = quad(lambda z: stats.norm.pdf(z) * stats.norm.sf(3 + np.sin(z)), -9, 9)[0]


def curved(u):
    return 3 + np.sin(u[:, 1]) - u[:, 0]


def run(method, g=curved, dimension=2, seed=0, **settings):
    problem = Direct(g, dimension, **settings)
    return method.run(problem, np.random.default_rng(seed)), problem


def assert_finds(estimate, pf):
    assert estimate.converged, estimate.warnings
    assert estimate.pf == pytest.approx(pf, rel=0.12)
    low, high = estimate.interval
    assert low < estimate.pf < high < low + 0.21 * estimate.pf


@pytest.mark.parametrize(
    "method",
    [
        *(kind() for kind in ALL),
        *(AkMcs(learning=name) for name in ("eff", "h", "lf")),
        AkMcs(kernel="matern", trend="linear"),
        AkMcmc(learning="lf"),
    ],
    ids=lambda method: f"{method.name}-{method.learning}-{method.kernel}",
)
def test_each_method_matches_quadrature(method):
    estimate, problem = run(method)
    assert_finds(estimate, CURVED)
    assert any("leaves out the surrogate's error" in text for text in estimate.warnings)
    assert np.mean(curved(estimate.failures.points) <= 0) > 0.9
    assert len(np.unique(np.vstack(problem.batches), axis=0)) == problem.calls


@pytest.mark.parametrize("kind", ALL)
def test_two_rare_regions_on_opposite_sides(kind):
    estimate, _ = run(kind(), lambda u: 30 - u[:, 0] ** 2)
    assert_finds(estimate, 2 * stats.norm.sf(30**0.5))


@pytest.mark.parametrize("kind", ALL)
def test_one_input_and_a_likely_failure(kind):
    assert_finds(run(kind(), lambda u: u[:, 0] - 0.5, 1)[0], stats.norm.cdf(0.5))


@pytest.mark.parametrize("kind", ALL)
def test_certain_failure(kind):
    estimate, _ = run(kind(), lambda u: -1 - u[:, 0] ** 2, max_calls=60)
    assert estimate.pf == pytest.approx(1, abs=0.01)
    assert estimate.interval[1] == 1


@pytest.mark.parametrize("kind", [AkIs, AkSs, AkLs, AkMcmc])
@pytest.mark.parametrize("g", [lambda u: np.ones(len(u)), lambda u: 1 + u[:, 0] ** 2])
def test_no_failure_is_a_bound_and_not_an_answer(kind, g):
    estimate, problem = run(kind(), g, max_calls=15)
    assert not estimate.converged
    assert estimate.interval[0] == 0
    assert estimate.interval[1] > 3 / (problem.calls + 3)
    assert any("No run has failed" in text for text in estimate.warnings)


@pytest.mark.parametrize("kind", ALL)
@pytest.mark.parametrize("calls", [1, 4, 9])
def test_a_short_budget_is_kept_and_the_interval_stays_honest(kind, calls):
    estimate, problem = run(kind(), max_calls=calls)
    assert problem.calls == calls
    assert not estimate.converged
    assert estimate.interval[0] <= CURVED <= estimate.interval[1]


@pytest.mark.parametrize("kind", ALL)
def test_a_sign_stops_the_method_and_names_those_that_can_go_on(kind):
    with pytest.raises(NeedsValues, match=f"'{kind.name}' needs a value.*arc-subset"):
        run(kind(), sign_only(curved))


@pytest.mark.parametrize("kind", [AkMcs, AkMcmc])
def test_a_step_fills_the_workers_with_different_points(kind):
    estimate, problem = run(kind(), batch=4)
    assert_finds(estimate, CURVED)
    assert len(problem.batches[1]) == 4
    assert len(np.unique(np.vstack(problem.batches), axis=0)) == problem.calls


def test_the_seed_and_not_the_unit_of_g_decides_the_runs():
    first, second = (
        run(AkMcs(learning="eff"), lambda u, k=k: k * curved(u))[1] for k in (1, 2**30)
    )
    np.testing.assert_array_equal(np.vstack(first.batches), np.vstack(second.batches))


def test_a_tighter_tolerance_narrows_the_interval():
    estimate, _ = run(AkMcs(learning="lf"), tolerance=0.02)
    assert estimate.converged
    assert np.ptp(estimate.interval) <= 0.04 * estimate.pf
    assert estimate.pf == pytest.approx(CURVED, rel=0.025)


def test_ak_mcmc_estimates_only_after_learning():
    _, problem = run(AkMcmc())
    assert [phase for _, phase, pf, _ in problem.steps if pf is not None] == ["estimation"]


def test_own_learning_function_and_stopping_rule_are_followed():
    picks = []

    def widest(candidates):
        scores = candidates.std / (1 + candidates.certainty)
        picks.append(candidates.points[scores.argmax()])
        return scores

    _, problem = run(AkMcs(learning=widest, stop=lambda seen: len(seen.model.points) >= 17))
    assert problem.calls == 17
    np.testing.assert_array_equal(np.vstack(problem.batches[1:]), picks)


def test_an_own_rule_that_stops_early_is_not_called_converged():
    estimate, problem = run(AkMcs(initial=8, stop=lambda _: True))
    assert problem.calls < 12
    assert not estimate.converged


@pytest.mark.parametrize("scores", [lambda _: 1.0, lambda _: "high", lambda c: c.mean * np.nan])
def test_a_learning_function_must_score_every_candidate(scores):
    with pytest.raises(InputError, match="one for each candidate"):
        run(AkMcs(learning=scores))


def test_an_error_in_an_own_function_names_the_option():
    with pytest.raises(InputError, match=r"stop: .*AttributeError"):
        run(AkMcs(stop=lambda candidates: candidates.misspelt))


def test_an_earlier_failure_that_the_model_denies_is_not_ignored():
    problem = Direct(lambda u: 4 - u[:, 0], 2)
    problem.earlier = lambda: (np.array([[-2.0, 0.0]]), np.array([-np.inf]))
    estimate = AkMcs().run(problem, np.random.default_rng(0))
    assert not estimate.converged
    assert estimate.interval[1] > stats.norm.sf(2)


def test_a_second_method_starts_from_the_stored_runs(tmp_path):
    def g(a, b):
        return 3 + np.sin(b) - a

    inputs = fr.Inputs({name: fr.Normal(mean=0, std=1) for name in "ab"})
    first = fr.estimate(g, inputs, "ak-mcs", store=tmp_path)
    second = fr.estimate(g, inputs, AkMcs(learning="lf"), seed=1, store=tmp_path)
    assert second.new_calls < first.calls / 2
    assert second.calls == first.calls + second.new_calls
    assert second.pf == pytest.approx(CURVED, rel=0.12)


def case_with(folder, options):
    path = folder / "case.toml"
    path.write_text(
        '[variables]\na = { dist = "normal", mean = 0, std = 1 }\n'
        '[solver]\nadapter = "expression"\ng = "2 - a"\n'
        f'[method]\nname = "ak-mcs"\n{options}\n',
        encoding="utf-8",
    )
    return load_case(path)


def test_a_case_file_names_options_and_scripts(tmp_path):
    (tmp_path / "mine.py").write_text("def enough(c):\n    return len(c.model.points) > 14\n")
    case = case_with(tmp_path, 'learning = "EFF"\ntrend = "linear"\nstop = "mine.py:enough"')
    assert case.method.learning == "eff"
    result = case.run(store=tmp_path / "study")
    assert result.calls == 15
    assert result.pf == pytest.approx(stats.norm.sf(2), rel=0.12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ('learning = "ef"', "method.learning: .*did you mean 'eff'"),
        ("learning = 3", "method.learning: "),
        ('learning = "absent.py:f"', "method.learning: .*absent.py"),
        ('stop = "soon"', "method.stop: expected a script"),
        ("cov = 0", "method.cov: "),
    ],
)
def test_bad_options_name_the_key(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        case_with(tmp_path, options)


def test_a_threshold_is_not_silently_dropped_for_an_own_rule():
    with pytest.raises(ValueError, match="threshold belongs to the published rule"):
        AkMcs(stop=lambda _: True, threshold=3)
