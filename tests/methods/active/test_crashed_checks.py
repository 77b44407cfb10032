"""A stray crash does not stand in for a check. The boundary is the plane u₀ = 3.5."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import norm, truncnorm

from fracrel.methods.active.flanks import Flanks
from fracrel.methods.active.probes import Probes

BETA, INPUTS = 3.5, 4
PLANE = SimpleNamespace(
    chance=lambda u: 1.0 * (u[:, 0] > BETA),
    effects=lambda u: np.ones(INPUTS),
)


def probed(chance_to_answer, seed):
    """The probes made when runs with u₁ > 1 have this chance to answer."""
    probes = Probes(
        np.eye(INPUTS),
        PLANE,
        lambda u: np.where(u[:, 1] > 1, chance_to_answer, 1.0),
        np.random.default_rng(seed),
    )
    safe = np.zeros((1, INPUTS))
    while len(runs := probes.around(safe, 0.2 * norm.sf(BETA), 0.0, False, 1)):
        safe = np.vstack([safe, runs])
    return safe


@pytest.mark.parametrize("seed", range(3))
def test_probes_enter_ground_that_may_crash_but_not_ground_that_does(seed):
    assert probed(0.2, seed)[:, 1].max() > BETA
    assert probed(0.0, seed)[:, 1].max() <= 1


def flanks_that_answer(crashes, seed):
    """How many flanks answer, and how many are run, when the first few crash."""
    rng = np.random.default_rng(seed)
    points = rng.standard_normal((500, INPUTS))
    points[:, 0] = truncnorm.rvs(BETA, np.inf, size=500, random_state=rng)
    failures = SimpleNamespace(points=points, weights=np.full(500, 1 / 500))
    population = SimpleNamespace(scattered=False, failures=lambda rng: failures)
    flanks = Flanks(np.eye(INPUTS), PLANE, lambda u: np.ones(len(u)), rng)
    answered, made = BETA * np.eye(INPUTS)[:1], 0
    while len(run := flanks.due(answered, population)):
        made += 1
        if made > crashes:
            answered = np.vstack([answered, run])
    return len(answered) - 1, made


@pytest.mark.parametrize("crashes", range(4))
def test_a_flank_that_crashes_is_made_up_for(crashes):
    assert flanks_that_answer(crashes, seed=crashes) == (2, 2 + crashes)


def test_flanks_end_though_every_one_crashes():
    assert flanks_that_answer(100, seed=0) == (0, 6)
