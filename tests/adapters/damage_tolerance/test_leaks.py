"""Leak before break, and the shipped welded cylinder against its quadrature."""

import numpy as np
import pytest
from crack_models import CASES, SURFACE, model
from pytest import approx

from fracrel.case import load_case
from fracrel.errors import InputError

MEDIANS = {"a0": 2, "p": 16, "residual": 250, "C": 5e-12}
BRITTLE = {"curve": "toughness", "toughness": 60}


@pytest.fixture(scope="module")
def case():
    return load_case(CASES / "welded-cylinder.toml")


def test_the_median_cylinder_has_its_check_values(case):
    life = case.solver.life(MEDIANS | {"Kmat": 130})
    assert (life.cycles, life.mode, life.sequel) == (approx(221_500, 3e-4), "final size", "leak")
    assert life.path["K"][0] == approx(14.500 + 12.894, 1e-4)
    assert life.path["Lr"][[0, -1]] == approx([0.4270, 0.7096], 2e-4)
    assert life.path["c"][-1] == approx(0.03387, 3e-4) and not life.warnings


@pytest.mark.parametrize(
    ("toughness", "mode", "sequel"),
    [
        (79.2, "fracture", "break"),
        (79.4, "final size", "break"),
        (95.1, "final size", "break"),
        (95.2, "final size", "leak"),
    ],
)
def test_the_toughness_that_each_crack_needs(case, toughness, mode, sequel):
    life = case.solver.life(MEDIANS | {"Kmat": toughness})
    assert (life.mode, life.sequel) == (mode, sequel)


@pytest.mark.parametrize("limit_state", ["life", "margin"])
def test_every_failure_is_a_leak_or_else_a_break_with_the_true_probabilities(case, limit_state):
    solver = case.changed({"solver.limit_state": limit_state}).solver
    shift = np.array([1, 0.8, 0.3, 1.3, -1])
    u = shift + np.random.default_rng(0).normal(size=(6000, 5))
    x, weights = case.inputs.to_physical(u), np.exp(shift @ shift / 2 - u @ shift)
    runs = [each.run_many(x) for each in (solver, *solver.variants().values())]
    either, leak, broken = (run.g <= 0 for run in runs)
    assert np.array_equal(either, leak ^ broken) and not (leak & broken).any()
    for run, pf in zip(runs, (2.232e-3, 1.076e-3, 1.156e-3), strict=True):
        assert np.array_equal(run.g <= 0, run.outputs["life"] <= 60_000)
        terms = weights * (run.g <= 0)
        assert terms.mean() == approx(pf, abs=min(3 * terms.std() / 6000**0.5, 0.3 * pf))


def test_a_plate_is_redrawn_as_a_centre_crack_one_thickness_longer():
    plate = {**SURFACE, "width": None}
    solver = model(geometry=plate, assessment=BRITTLE, target_life=1e9, leak_before_break=True)
    found = solver.run({}).outputs
    assert found["through_margin"] == approx(60 / (100 * np.sqrt(np.pi * (found["c"] + 0.005))) - 1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"assessment": BRITTLE}, "one face"),
        ({"geometry": SURFACE}, "needs an assessment"),
        (
            {
                "geometry": SURFACE | {"breakthrough": "continue"},
                "assessment": BRITTLE,
                "final_size": None,
            },
            "a leak ends the life",
        ),
    ],
)
def test_a_model_that_cannot_leak_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        model(leak_before_break=True, **settings)
