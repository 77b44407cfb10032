import numpy as np
import pytest
from scipy.stats import norm
from stub_methods import INPUTS, Scatter, Walk, margin, spying

from fracrel import FAILED, Result
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import LogNormal, Normal, Uniform
from fracrel.solver import Solver
from fracrel.store.records import read_studies
from fracrel.study.estimation import estimate, run_study
from fracrel.study.runner import Runner


def stop_at(calls):
    def progress(step):
        if step.calls == calls:
            raise KeyboardInterrupt

    return progress


def same_answer(first, second):
    return {**first.to_dict(), "new_calls": 0} == {**second.to_dict(), "new_calls": 0}


@pytest.mark.parametrize("calls", [1, 2, 7, 12])
def test_an_interrupted_study_ends_as_a_whole_one_does(calls, tmp_path):
    with pytest.raises(KeyboardInterrupt) as caught:
        estimate(margin, INPUTS, Walk(), store=tmp_path, progress=stop_at(calls))
    assert "resume" in caught.value.__notes__[0]
    assert read_studies(tmp_path)[0].state == "interrupted"
    resumed = estimate(margin, INPUTS, Walk(), store=tmp_path)
    assert resumed.new_calls == 12 - calls
    assert same_answer(resumed, estimate(margin, INPUTS, Walk()))


def test_an_interrupt_in_the_solver_is_not_a_crash(tmp_path):
    calls = []

    def g(r, s):
        calls.append(r)
        if len(calls) == 5:
            raise KeyboardInterrupt
        return r - s

    with pytest.raises(KeyboardInterrupt):
        estimate(g, INPUTS, Walk(), store=tmp_path)
    resumed = estimate(g, INPUTS, Walk(), store=tmp_path)
    assert (resumed.crashes, resumed.new_calls) == (0, 8)


def test_earlier_runs_are_frozen_when_a_study_begins(tmp_path):
    for folder in ("whole", "broken"):
        estimate(margin, INPUTS, Scatter(size=3), store=tmp_path / folder)
    whole = estimate(margin, INPUTS, Walk(), seed=1, store=tmp_path / "whole")
    store = tmp_path / "broken"
    with pytest.raises(KeyboardInterrupt):
        estimate(margin, INPUTS, Walk(), seed=1, store=store, progress=stop_at(8))
    estimate(margin, INPUTS, Scatter(size=5), seed=9, store=store)
    assert same_answer(estimate(margin, INPUTS, Walk(), seed=1, store=store), whole)
    assert (whole.calls, whole.new_calls) == (12, 8)


def test_an_earlier_run_that_is_made_again_has_its_inputs_in_their_own_order(tmp_path):
    class Fragile(Solver):
        mended = False

        def fingerprint(self):
            return "fragile"

        def run(self, x):
            orders.add(tuple(x))
            return x["r"] - x["s"] if self.mended or x["s"] < 2 else None

    orders, solver = set(), Fragile()
    inputs = Inputs({name: INPUTS.distributions[name] for name in "sr"})
    crashes = estimate(solver, inputs, Scatter(), store=tmp_path).crashes
    reusing = {"method": spying(lambda problem: problem.earlier()), "store": tmp_path}
    assert estimate(solver, inputs, **reusing).crashes == crashes > 0
    solver.mended = True
    assert estimate(solver, inputs, retry_crashes=True, **reusing).new_calls == crashes
    assert orders == {("s", "r")}


def test_a_larger_budget_continues_a_study(tmp_path):
    short = estimate(margin, INPUTS, Walk(), store=tmp_path, max_calls=5)
    longer = estimate(margin, INPUTS, Walk(), store=tmp_path, max_calls=50)
    assert (short.calls, short.converged, longer.new_calls) == (5, False, 7)
    assert same_answer(longer, estimate(margin, INPUTS, Walk()))
    assert len(read_studies(tmp_path)) == 1


def test_a_replay_that_leaves_its_path_keeps_the_runs_on_it(tmp_path):
    def design(shift):
        def look(problem):
            missing = 8 - len(problem.earlier()[1])
            problem(np.arange(1.0, 1 + 2 * missing).reshape(-1, 2) / 10 + shift)

        return spying(look)

    estimate(margin, INPUTS, design(0), store=tmp_path)
    moved = estimate(margin, INPUTS, design(1e-9), store=tmp_path)
    assert (moved.calls, moved.new_calls) == (9, 0)


def test_other_workers_take_over_after_the_step_under_way(tmp_path):
    def study(batch, **options):
        with Runner(tmp_path) as runner:
            return run_study(runner, margin, INPUTS, Walk(), batch=batch, **options)

    with pytest.raises(KeyboardInterrupt):
        study(2, progress=stop_at(4))
    resumed = study(4)
    assert [step.calls for step in resumed.history] == [3, 5, 9, 13]
    assert resumed.new_calls == 9
    assert same_answer(study(1), resumed)


def test_other_inputs_get_the_runs_inside_their_support_with_their_constants(tmp_path):
    def g(r, s, k):
        return k * r - s if s < 2 else FAILED

    def offered(r, k=1, **options):
        found = []
        inputs = Inputs({"r": r, "s": Normal(mean=0, std=2), "k": k})
        method = spying(lambda problem: found.extend(problem.earlier()))
        estimate(g, inputs, method, store=tmp_path, **options)
        return inputs.to_physical(found[0]), found[1]

    estimate(g, Inputs({**INPUTS.distributions, "k": 1}), Scatter(), store=tmp_path)
    paid = [run.x["r"] for run in read_studies(tmp_path)[0].runs()]
    x, values = offered(Uniform(lower=2.5, upper=4))
    assert x["r"] == pytest.approx([r for r in paid if 2.5 < r < 4])
    assert values == pytest.approx(np.where(x["s"] < 2, x["r"] - x["s"], -np.inf))
    assert np.isinf(values).any()
    assert len(offered(Normal(mean=3, std=1), k=2)[1]) == 0
    assert len(offered(LogNormal(mean=3, cov=0.3), max_calls=21)[1]) == 10


def test_other_units_are_another_solver(tmp_path):
    estimate(margin, INPUTS, Scatter(size=3), store=tmp_path)
    in_ksi = Inputs(INPUTS.distributions, units={"s": "ksi"})
    assert estimate(margin, in_ksi, Scatter(size=3), store=tmp_path).new_calls == 4


def test_the_store_holds_all_that_a_report_needs(tmp_path):
    points = []

    def g(r, s):
        points.append({"r": r, "s": s})
        return r - s

    result = estimate(g, INPUTS, Walk(), seed=4, store=tmp_path, label="bracket")
    (record,) = read_studies(tmp_path)
    assert (record.label, record.state) == ("bracket", "finished")
    assert Result.from_dict(record.result) == result
    assert [run.x for run in record.runs()] == points
    about = record.description
    assert (about["seed"], about["options"]) == (4, {"steps": 12})
    assert about["inputs"] == INPUTS.describe()
    assert about["versions"]["numpy"] == np.__version__


def test_the_default_method_resumes_and_reuses_runs(tmp_path):
    def g(r, s):
        return r - s if r > s else FAILED

    whole = estimate(g, INPUTS)
    with pytest.raises(KeyboardInterrupt):
        estimate(g, INPUTS, store=tmp_path, progress=stop_at(7))
    resumed = estimate(g, INPUTS, store=tmp_path)
    assert same_answer(resumed, whole)
    assert resumed.new_calls == whole.calls - 7
    shifted = Inputs({"r": Normal(mean=3.2, std=1), "s": Normal(mean=1, std=1)})
    reused = estimate(g, shifted, store=tmp_path)
    assert reused.calls - reused.new_calls == whole.calls
    assert reused.pf == pytest.approx(norm.cdf(-2.2 / 2**0.5), rel=0.1)
