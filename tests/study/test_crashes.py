import errno

import numpy as np
import pytest
from scipy.stats import norm
from stub_methods import INPUTS, Scatter, Walk

from fracrel import FracrelError, Outcome, SolverError, methods
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.outcomes import Outcomes
from fracrel.solver import Solver
from fracrel.study.estimation import estimate

PLANE = Inputs({"x": Normal(mean=0, std=1), "y": Normal(mean=0, std=1)})


class Patchy(Solver):
    """Fails for x >= 1, crashes for x below a limit, and warns for y > 0."""

    def __init__(self, limit, cheap, raises=False):
        self.limit, self._cheap, self.raises = limit, cheap, raises

    cheap = property(lambda self: self._cheap)

    def fingerprint(self):
        return "patchy"

    def run(self, x):
        if x["x"] < self.limit:
            raise RuntimeError("mesh is inverted")
        return Outcome(1 - x["x"], warnings=("y is past its range.",) * (x["y"] > 0))

    def run_many(self, x):
        crashed = x["x"] < self.limit
        if self.raises and crashed.any():
            raise RuntimeError("mesh is inverted")
        warned = (x["y"] > 0) & ~crashed
        return Outcomes(np.where(crashed, np.nan, 1 - x["x"]), {}, {"y is past its range.": warned})


@pytest.mark.parametrize("name", methods.NAMES)
def test_a_crash_at_the_medians_stops_every_method_at_once(name):
    calls = []

    def g(r, s):
        calls.append(r)
        raise OSError("no licence")

    with pytest.raises(SolverError, match=r"(?s)medians.*r = 3, s = 1.*no licence"):
        estimate(g, INPUTS, name)
    assert len(calls) == 1


@pytest.mark.parametrize("method", [Scatter(), Scatter(bulk=True), Walk()])
def test_most_of_the_first_design_crashing_is_a_set_up_error(method):
    with pytest.raises(SolverError, match=r"(?s)most of the first design.*ZeroDivisionError"):
        estimate(lambda r, s: 1 / (r == 3), INPUTS, method)


def test_so_it_is_for_a_cheap_solver():
    class Broken(Patchy):
        def run_many(self, x):
            return Outcomes(np.full(len(x["x"]), np.nan))

    with pytest.raises(SolverError, match=r"(?s)40 of 41.*NaN"):
        estimate(Broken(-9, cheap=True), PLANE, Scatter(bulk=True))


@pytest.mark.parametrize("broken", ["True", "r != 3"])
def test_set_up_crashes_are_not_replayed_once_mended(broken, tmp_path):
    licence = tmp_path / "licence"

    def g(r, s):
        if broken == "True" or r != 3:
            licence.read_text()
        return r - s

    with pytest.raises(SolverError):
        estimate(g, INPUTS, Scatter(), store=tmp_path)
    licence.touch()
    assert estimate(g, INPUTS, Scatter(), store=tmp_path).crashes == 0


@pytest.mark.parametrize("cheap", [False, True])
def test_stop_raises_with_the_reason(cheap):
    with pytest.raises(SolverError, match=r"(?s)stop.*mesh is inverted"):
        estimate(Patchy(-1, cheap), PLANE, Scatter(bulk=True), on_crash="stop")


@pytest.mark.parametrize(
    ("cheap", "bulk", "raises"),
    [(False, False, False), (False, True, False), (True, True, False), (True, True, True)],
)
def test_the_shares_of_pf_that_rest_on_crashes_and_warnings(cheap, bulk, raises):
    result = estimate(Patchy(-1.5, cheap, raises), PLANE, Scatter(size=5000, bulk=bulk))
    pf = norm.cdf(-1) + norm.cdf(-1.5)
    assert result.pf == pytest.approx(pf, rel=0.08)
    assert result.crash_share == pytest.approx(norm.cdf(-1.5) / pf, abs=0.04)
    assert result.converged
    crashes, validity = result.warnings
    assert crashes.startswith(f"{result.crashes} of 5001 runs crashed")
    assert f"{result.crash_share:.0%} of pf" in crashes
    assert "mesh is inverted" in crashes
    share = int(validity.partition("about ")[2].partition("%")[0]) / 100
    assert validity.startswith("y is past its range (")
    assert share == pytest.approx(norm.cdf(-1) / 2 / pf, abs=0.04)


def test_a_pf_that_is_mostly_crashes_is_not_converged():
    result = estimate(Patchy(-0.3, cheap=True), PLANE, Scatter(size=5000, bulk=True))
    assert not result.converged
    assert result.interval[0] < norm.cdf(-1) < result.interval[1]
    assert result.warnings[0].startswith("Most of pf rests on crashed runs")


@pytest.mark.parametrize("method", [Scatter(), Walk(steps=30)])
def test_stored_crashes_stand_until_they_are_retried(method, tmp_path):
    mended = tmp_path / "mended"

    def g(r, s):
        return r - s if s < 2.3 or mended.exists() else None

    first = estimate(g, INPUTS, method, store=tmp_path)
    mended.touch()
    assert estimate(g, INPUTS, method, store=tmp_path).crashes == first.crashes > 0
    retried = estimate(g, INPUTS, method, store=tmp_path, retry_crashes=True)
    assert (retried.crashes, retried.new_calls) == (0, first.crashes)


def test_a_solver_s_full_disk_is_no_failure():
    def g(r, s):
        if s > 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        return r - s

    with pytest.raises(FracrelError, match="the disk is full"):
        estimate(g, INPUTS, Scatter())
