"""Mk at a weld's toe, and V on the diagram."""

import numpy as np
import pytest
from crack_models import WALKER, model
from pytest import approx

from fracrel.errors import InputError
from fracrel_adapters.fracture.assessment.fad import v_factor
from fracrel_adapters.sif import Sif

TOE = {"kind": "surface", "a": 0.001, "c": 0.003, "thickness": 0.015, "toe_to_toe": 0.0075}
FAD = {"curve": "r6-rev3", "toughness": 100, "yield_strength": 400, "tensile_strength": 500}


def magnified(geometry, load, output="K"):
    toe, plain = (
        Sif(geometry=each, loading={load: 1}, toughness=1).run({}).outputs[output]
        for each in (geometry, geometry | {"toe_to_toe": None})
    )
    return toe / plain


@pytest.mark.parametrize(
    ("z", "length", "pulled", "bent"),
    [
        (0.01, 0.5, 1.76316, 1.62180),
        (0.1, 1, 1.17241, 1.05320),
        (0.05, 3, 1.55666, 1.20145),
        (0.6, 1, 1, 1),
    ],
)
def test_mk_has_its_check_values(z, length, pulled, bent):
    edge = {"kind": "edge", "a": z, "width": 1, "toe_to_toe": length}
    assert [magnified(edge, "stress"), magnified(edge, "bending")] == approx([pulled, bent], 1e-5)


def test_the_end_of_c_takes_mk_just_under_the_surface():
    assert magnified(TOE, "stress", "K_c") == approx(1.76316, 1e-5)


def test_mk_goes_with_a_residual_profile_but_not_with_a_notch_stress():
    def build(loading, **notch):
        profiles = {"own": {"polynomial": [1, -2]} | notch}
        return model(geometry=TOE | {"profiles": profiles}, loading={"ratio": 0} | loading)

    residual = {"stress": 100, "residual": {"own": 100}}
    assert build(residual).life().cycles < build({"own": 100}, notch=False).life().cycles
    for loading, notch in ({"own": 100}, {}), (residual, {"notch": True}):
        with pytest.raises(InputError, match="count the toe twice"):
            build(loading, **notch)


def test_a_law_that_cannot_feel_residual_stress_says_so():
    loading = {"stress": 100, "ratio": 0, "residual": {"stress": 100}}
    assert "no term in R" in model(loading=loading).life().warnings[0]
    assert not model(loading=loading, growth=WALKER).life().warnings


def test_v_has_its_check_values():
    lr, chi = np.array([[0.5, 0.9, 1, 1.1], [1, 2, 1, 1]])
    assert v_factor(lr, chi) == approx([1.14, 1.292, 1.1, 1])


@pytest.mark.parametrize(("residual", "v"), [(400, 1.14), (-100, 1)])
def test_v_multiplies_a_residual_k_that_pulls(residual, v):
    solver = model(
        geometry={"kind": "centre", "a": 0.005},
        loading={"stress": 200, "ratio": 0, "residual": {"stress": residual}},
        assessment=FAD | {"interaction": "v"},
    )
    assert solver.life().path["Kr"][0] == approx(
        (200 + v * residual) * (0.005 * np.pi) ** 0.5 / 100
    )
