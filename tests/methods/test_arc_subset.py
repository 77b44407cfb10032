import numpy as np
import pytest
from limit_states import four_branch, paraboloid, plane, signs
from problems import Direct, sign_only
from scipy.special import ndtr

import fracrel as fr
from fracrel.methods import ArcSubset
from fracrel.methods.arc_subset.classification import next_points
from fracrel.methods.arc_subset.runs import Runs
from fracrel.methods.surrogates.svm import simplest


def solve(g, dimension, method=None, seed=0, **options):
    problem = Direct(g, dimension, **{"max_calls": 400, "tolerance": 0.2, **options})
    return (method or ArcSubset()).run(problem, np.random.default_rng(seed)), problem


def cliff(u):
    """The margin is still 2 where failure begins."""
    return np.where(u[:, 0] < 5, 7 - u[:, 0], -np.inf)


@pytest.mark.parametrize(
    "state",
    [
        (cliff, 2, ndtr(-5)),
        paraboloid(3, 0.2, 3),
        plane(-0.5, 2),
        plane(3, 1),
        four_branch(),
        signs(plane(3, 2)),
    ],
    ids=["cliff", "values", "likely", "one input", "four regions", "signs alone"],
)
def test_it_converges_to_the_truth(state):
    g, dimension, pf = state
    found, problem = solve(g, dimension)
    assert found.converged
    assert found.pf == pytest.approx(pf, rel=0.25)
    assert problem.transitions[-1][1] == "classification"
    assert "leaves out" in found.warnings[0]


def test_each_criterion_ends_regression():
    _, problem = solve(cliff, 2, ArcSubset(failed_runs=1), max_calls=70)
    calls, _, reason = problem.transitions[0]
    assert "of the 1 that end regression" in reason
    assert (cliff(np.vstack(problem.batches)[:calls]) <= 0).any()
    _, problem = solve(plane(3, 2)[0], 2, ArcSubset(failed_runs=99), max_calls=50)
    assert "threshold of level 3 reached zero" in problem.transitions[0][2]


@pytest.mark.parametrize("budget", [0, 1, 5, 25, 48])
def test_out_of_calls_it_does_not_claim_an_answer(budget):
    found, problem = solve(cliff, 2, max_calls=budget, tolerance=0.05)
    assert problem.calls == budget
    assert not found.converged
    assert found.interval[0] <= ndtr(-5) <= found.interval[1]


@pytest.mark.parametrize("value", [1.0, np.inf, -np.inf])
def test_one_sign_alone_gives_no_answer(value):
    found, _ = solve(lambda u: np.full(len(u), value), 2)
    assert not found.converged
    assert found.interval[0] == 0 < found.pf


def test_workers_get_batches_and_a_seed_repeats():
    g = sign_only(plane(3, 2)[0])
    (_, one), (_, other) = (solve(g, 2, batch=4, max_calls=60) for _ in range(2))
    assert np.median([len(batch) for batch in one.batches]) == 4
    assert np.array_equal(np.vstack(one.batches), np.vstack(other.batches))


def test_a_crash_is_one_more_sign():
    def g(x, y):
        if x > 3:
            raise OverflowError
        return 3.5 - x

    inputs = fr.Inputs({name: fr.Normal(mean=0, std=1) for name in "xy"})
    result = fr.estimate(g, inputs, "arc-subset", tolerance=0.2)
    assert result.crashes > 0
    assert result.pf == pytest.approx(ndtr(-3), rel=0.2)


def test_the_point_likelier_to_be_misclassified_is_chosen():
    runs = Runs(Direct(lambda u: 3 - u[:, 0], 2))
    runs.add(np.array([[2.0, 0], [4.0, 0], [2.0, 9]]))
    # The first is the generalised max-min point; only the second is nearer one sign.
    candidates = np.array([[3.0, 0], [3.0, 6]])
    assert next_points(candidates, runs, 1).tolist() == [[3, 6]]


def test_the_separator_finds_a_circle():
    u = np.random.default_rng(0).uniform(-3, 3, (400, 2))
    separator = simplest(u, np.linalg.norm(u, axis=1) > 2)
    on_it = separator.projected(u[np.linalg.norm(u, axis=1) > 1.5])
    assert len(on_it) > 100
    assert np.linalg.norm(on_it, axis=1) == pytest.approx(2, abs=0.1)
