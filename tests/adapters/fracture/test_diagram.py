"""The failure assessment curves, the margin and the correction for residual stress."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter
from pytest import approx

from fracrel_adapters.fracture.assessment import fad
from fracrel_adapters.fracture.assessment.diagrams import AnyAssessment

STEEL = {"toughness": 100, "yield_strength": 400, "tensile_strength": 550}
ELASTIC = STEEL | {"modulus": 207_000}
LR = np.array([0, 0.5, 0.9, 1.0, 1.1])
OPTION_2 = (1, 0.942069, 0.769216, 0.662165, 0.525855)
CURVES = [
    (STEEL | {"curve": "r6-rev3"}, (1, 0.958174, 0.705324, 0.572272, 0.433000)),
    (STEEL | {"curve": "api-579"}, (1, 0.958174, 0.705324, 0.572272, 0.433000)),
    (ELASTIC | {"curve": "option-1"}, (1, 0.937494, 0.701654, 0.585596, 0.343036)),
    (ELASTIC | {"curve": "option-1-plateau"}, (1, 0.942809, 0.843649, 0.280791, 0.164485)),
    (ELASTIC | {"curve": "option-2", "hardening": 10}, OPTION_2),
]
assessment = TypeAdapter(AnyAssessment).validate_python


@pytest.mark.parametrize(("given", "values"), CURVES)
def test_curves(given, values):
    assert assessment(given).f({}, LR) == approx(values, 1e-5)
    assert assessment(given).lr_max({}) == 1.1875


def test_strip_yield_is_a_function_of_the_flow_stress():
    sr = np.append(LR, 0.99)
    f = assessment(STEEL | {"curve": "strip-yield"}).f({}, 1.1875 * sr)
    assert f == approx([1, 0.943359, 0.733942, 0, 0, 0.539543], 1e-5)


def test_option_2_from_a_measured_curve_stops_where_the_data_do(tmp_path):
    stress = np.arange(10, 461, 10)
    strain = 100 * (stress / 207_000 + 0.002 * (stress / 400) ** 10)
    rows = np.column_stack([stress, strain])
    np.savetxt(
        tmp_path / "s.csv", rows, delimiter=",", header="stress [MPa],strain [%]", comments=""
    )
    curve = assessment(ELASTIC | {"curve": "option-2", "stress_strain": tmp_path / "s.csv"})
    assert curve.f({}, LR) == approx(OPTION_2, 1e-5)
    assert curve.lr_max({}) == approx(1.15)


def test_rho():
    full = np.array([0.0592137, 0.0930300, 0.187793])
    for lr, share in (0.3, 1), (0.8, 1), (0.95, 0.4), (1.1, 0):
        assert fad.rho(np.array(lr), np.array([0.5, 1, 4])) == approx(share * full, 1e-5)
    assert fad.rho(np.array(0.5), np.array(-1.0)) == 0


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.sampled_from(CURVES), st.floats(1e-3, 3), st.floats(1e-3, 3))
def test_the_margin_scales_a_point_onto_the_boundary(case, lr, kr):
    curve = assessment(case[0])
    with np.errstate(all="ignore"):
        scale = 1 + curve.margin({}, np.array([lr]), np.array([kr]))

    def passes(factor):
        return factor * lr < 1.1875 and factor * kr < curve.f({}, factor * lr)

    assert passes(scale * (1 - 1e-7)) and not passes(scale * (1 + 1e-7))
