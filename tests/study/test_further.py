"""Means and ratios of means that a solver offers beside pf."""

import numpy as np
import pytest
from scipy.stats import norm

import fracrel as fr
from fracrel.errors import SolverError
from fracrel.outcomes import Outcomes
from fracrel.result.estimates import estimate_tables
from fracrel.solver import Solver
from fracrel.solver.further import Estimates, Further

INPUTS = fr.Inputs({name: fr.Normal(mean=0, std=1) for name in "abc"})
LEVELS = np.array([1.0, 3, 5, 6.3, 12])


class Offering(Solver):
    cheap = True

    def __init__(self, terms):
        self.terms = terms

    def run(self, x):
        return 1 - x["a"]

    def run_many(self, x):
        return Outcomes(self.run(x))

    def fingerprint(self):
        return "offering"

    def further_estimates(self, average):
        means = average(self.terms).means
        rows = [
            {"name": name, "mean": each.cell(k)}
            for name, each in means.items()
            for k in range(len(each.value))
        ]
        return Further({"tails": Estimates(rows, "A note.")})


def tails(x):
    beyond = 1.0 * (x["a"] > LEVELS[:, None])
    return {"a": beyond, "b": 1.0 * (x["b"] < -5), "given": (beyond[2], beyond[1])}


@pytest.mark.parametrize("seed", range(3))
def test_likely_and_rare_figures_all_lie_in_their_intervals(seed):
    result = fr.estimate(Offering(tails), INPUTS, seed=seed)
    cells = [row["mean"] for row in result.estimates["tails"]["rows"]]
    truths = [*norm.sf(LEVELS), norm.sf(5), norm.sf(5) / norm.sf(3)]
    for cell, truth in zip(cells, truths, strict=True):
        low, high = cell["interval"]
        assert low <= truth <= high and cell["converged"]
        assert high < max(1.25 * truth, 1.1e-12)


def test_they_are_stored_and_shown_and_a_shortfall_is_told(tmp_path):
    result = fr.estimate(Offering(tails), INPUTS, "monte-carlo", max_calls=3000, store=tmp_path)
    assert any("In the table 'tails'" in warning for warning in result.warnings)
    (table,) = estimate_tables(fr.Result.from_dict(result.to_dict()))
    assert table.caption == "Tails. A note." and list(table.rows[4]) == ["a", "< 1.00e-12"]


def test_a_term_that_is_no_number_is_refused():
    with pytest.raises(SolverError, match="no number for 'odd'"):
        fr.estimate(Offering(lambda x: {"odd": np.nan * x["a"]}), INPUTS)
