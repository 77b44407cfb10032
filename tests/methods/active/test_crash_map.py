"""The map of where runs crash, against regions that are known."""

import numpy as np
import pytest

from fracrel.methods.active.crash_map import CrashMap

REGIONS = {
    "one input": lambda u: u[:, 2] < -1.2,
    "a sum": lambda u: u[:, 0] + u[:, 1] > 2.5,
    "both ends": lambda u: np.abs(u[:, 1]) > 2.5,
    "an island": lambda u: np.hypot(u[:, 0] - 2, u[:, 3]) < 1.7,
}


def mapped(region, rate, rng):
    u = 2 * rng.standard_normal((120, 4))
    crashed = region(u) | (rng.random(len(u)) < rate)
    found = CrashMap(np.eye(4), rng)
    for runs in range(10, len(u) + 1, 5):
        found.fit(u[:runs], crashed[:runs])
    return found, (crashed & ~region(u)).sum()


@pytest.mark.parametrize("rate", [0, 0.2])
@pytest.mark.parametrize("region", REGIONS.values(), ids=REGIONS)
def test_a_region_is_told_from_the_strays_around_it(region, rate):
    rng = np.random.default_rng(0)
    found, strays = mapped(region, rate, rng)
    fresh = 2 * rng.standard_normal((3000, 4))
    dead = found.answers(fresh) < 0.5
    assert (dead != region(fresh)).sum() < 0.4 * region(fresh).sum()
    assert found.strays == pytest.approx(strays, abs=4)


@pytest.mark.parametrize("seed", range(3))
def test_strays_alone_close_off_no_likely_ground(seed):
    rng = np.random.default_rng(seed)
    found, _ = mapped(lambda u: np.zeros(len(u), bool), 0.2, rng)
    assert found.answers(rng.standard_normal((3000, 4))).mean() > 0.98
