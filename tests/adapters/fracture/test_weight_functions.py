"""The weight-function forms, against their own reference loads and adaptive quadrature."""

import numpy as np
import pytest
from scipy.integrate import quad

from fracrel_adapters.fracture.weight_functions import Smooth, Tabulated, at_surface, at_tip

A = np.array([0.3, 1.0, 1.7])


@pytest.mark.parametrize("form", [at_tip, at_surface])
def test_the_reference_loads_are_given_back(form):
    assert form(Smooth(np.ones_like), A, 1.3, 0.4) == pytest.approx(1.3)
    assert form(Smooth(lambda x: x / A), A, 1.3, 0.4) == pytest.approx(0.4)
    assert form(Tabulated(np.array([0, 2.0]), np.array([0, 2.0])), A, 1.3, 0.4) == pytest.approx(
        0.4 * A
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_table_with_a_jump_is_integrated_exactly(seed):
    rng = np.random.default_rng(seed)
    depths = np.sort([0, 0.8, 0.8, 2, *rng.uniform(0, 2, 4)])
    table = Tabulated(depths, rng.normal(size=8))

    def moment(depth, a, j):
        def integrand(u):
            return np.interp(depth(u) * a, depths, table.stresses) * u**j

        share = depths[depths < a] / a
        return quad(integrand, 0, 1, points=np.sqrt([*share, *(1 - share)]))[0]

    for moments, depth in (
        (table.tip_moments, lambda u: 1 - u * u),
        (table.mouth_moments, np.square),
    ):
        expected = [[moment(depth, a, j) for a in A] for j in range(4)]
        assert moments(A, 4) == pytest.approx(np.array(expected), abs=1e-9)
