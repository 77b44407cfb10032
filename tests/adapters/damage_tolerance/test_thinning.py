"""Bulk samples under a spectrum, which run on a few of its levels."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

import fracrel as fr
from fracrel_adapters.damage_tolerance import DamageTolerance

RNG = np.random.default_rng(3)
HIGH, LOW = 0.25 + RNG.exponential(0.15, 150), RNG.uniform(0, 0.2, 150)
BLOCKS = [{"max": h, "min": v, "cycles": 2} for h, v in zip(HIGH, LOW, strict=True)]
INPUTS = fr.Inputs(
    {
        "a0": fr.LogNormal(mean=1e-3, cov=0.3),
        "s": fr.Normal(mean=150, cov=0.1),
        "m": fr.Normal(mean=3.5, std=0.1),
        "floor": fr.Normal(mean=3, std=0.3),
    }
)


def solver(growth, blocks=BLOCKS, **more):
    settings = {
        "target_life": 1e6,
        "geometry": {"kind": "centre", "a": "a0"},
        "loading": {"stress": "s", "blocks": blocks},
        "growth": {"law": "paris", "c": 1e-11} | growth,
        "final_size": 0.02,
    }
    return DamageTolerance(**settings | more)


def tail(count):
    scores = np.random.default_rng(0).standard_normal((count, 4))
    return INPUTS.to_physical(scores + np.array([1.5, 2, 0, 0]))


def by_quadrature(a0, s, m, floor):
    a = np.geomspace(a0, 0.02, 2001)
    dk = s * np.sqrt(np.pi * a)[:, None] * (HIGH - LOW)
    rate = (1e-11 * dk**m * (dk > floor)).mean(axis=1)
    return np.trapezoid(a / rate, np.log(a))


@pytest.mark.parametrize("threshold", [False, True])
def test_bulk_lives_are_those_of_every_level(threshold):
    x = tail(60)
    growth = {"m": "m", "threshold": "floor" if threshold else 0}
    lives = solver(growth).bind(INPUTS).run_many(x).outputs["life"]
    samples = zip(x["a0"], x["s"], x["m"], x["floor"] * threshold, strict=True)
    errors = np.log(lives / [by_quadrature(*sample) for sample in samples])
    assert abs(errors.mean()) < 1e-3 and errors.std() < (4e-3 if threshold else 2e-4)


def test_a_threshold_that_only_rare_cracks_pass_is_fitted_too():
    x = tail(60)
    x |= {"s": np.linspace(230, 300, 60), "a0": np.full(60, 0.012)}
    bound = solver({"m": 3, "threshold": 35}).bind(INPUTS)
    errors = np.log(bound.run_many(x).outputs["life"])
    errors -= np.log([by_quadrature(0.012, s, 3, 35) for s in x["s"]])
    assert abs(errors.mean()) < 5e-3 and errors.std() < 0.02


def test_a_random_block_and_the_order_of_a_long_pass_are_kept():
    rising = [block | {"cycles": 3000} for block in sorted(BLOCKS, key=lambda b: b["max"])[::4]]
    bound = solver({"m": "m"}, [*rising, {"max": 1, "min": 0, "cycles": "floor"}]).bind(INPUTS)
    x = tail(20)
    singly = [bound.life({name: v[k] for name, v in x.items()}).cycles for k in range(20)]
    assert bound.run_many(x).outputs["life"] == approx(singly, 2e-3)


def test_a_long_history_with_inspections_is_sampled_directly(tmp_path):
    np.savetxt(tmp_path / "h.txt", np.column_stack([LOW * 0, HIGH]).ravel())
    pod = {"at": 1, "pod": "table", "sizes": [1e-6], "probabilities": [0.9]}
    loading = {"stress": 100, "history": tmp_path / "h.txt"}
    case = solver({"m": 2}, loading=loading, inspections=[pod], target_life=3e7)
    result = fr.estimate(case, fr.Inputs({"a0": fr.LogNormal(median=1e-3, sigma=0.5)}))
    fatal = 0.02 * np.exp(-3e7 * 1e-11 * np.pi * 1e4 * np.mean(HIGH**2))
    assert result.converged and result.method in ("importance", "monte-carlo")
    assert result.pf == approx(0.1 * norm.sf(np.log(fatal / 1e-3) / 0.5), 0.1)
