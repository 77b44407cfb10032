"""Lives at a loaded hole: through the breakthrough, and under a pin that changes sides."""

import numpy as np
import pytest
from crack_models import CASES, PARIS, WALKER, cycles, model
from pytest import approx
from scipy.integrate import quad

from fracrel.case import load_case
from fracrel_adapters.fracture.loads.loading import Loading
from fracrel_adapters.sif import Sif

HOLE = {"kind": "hole", "a": 0.001, "radius": 0.004, "width": 0.048}
CORNER = HOLE | {"kind": "hole-corner", "c": 0.001, "thickness": 0.006}
MEDIANS = {"a0": 0.5, "s": 100, "C": 1e-10, "Kc": 33}


@pytest.fixture(scope="module")
def case():
    return load_case(CASES / "loaded-hole.toml")


def test_the_shipped_case_has_its_life(case):
    life = case.solver.life(MEDIANS)
    path, through = life.path, np.argmax(life.path["a"] >= 0.006)
    assert (life.cycles, life.mode) == (approx(18_527, 2e-4), "fracture")
    assert (path["cycles"][through], path["c"][through]) == approx((10_120, 4.035e-3), 2e-4)
    assert path["K"][[0, through, through + 1]] == approx([12.158, 25.263, 22.082], 2e-4)
    assert path["c"][-1] == approx(14.24e-3, 1e-3)


def test_the_shipped_case_has_its_probability(case):
    centre = np.array([0.9, 2, 1.1, -1.2])
    u = centre + np.random.default_rng(0).normal(size=(10_000, 4))
    failed = case.solver.run_many(case.inputs.to_physical(u)).g <= 0
    terms = failed * np.exp(centre @ centre / 2 - u @ centre)
    assert terms.mean() == approx(2.975e-3, abs=3 * terms.std() / 100)


@pytest.mark.parametrize(("final_c", "through"), [(0.0015, False), (0.01, True)])
@pytest.mark.parametrize("kind", ["hole-corner", "hole-bore", "lug-corner"])
def test_final_c_ends_the_life_before_or_after_the_breakthrough(kind, final_c, through):
    geometry, loading = CORNER | {"kind": kind, "a": 5e-4}, {"bearing": 200, "ratio": 0}
    life = model(geometry=geometry, loading=loading, final_size=None, final_c=final_c).life()
    assert (life.mode, life.path["c"][-1]) == ("final size", approx(final_c))
    assert (life.path["a"][-1] >= (0.003 if kind == "hole-bore" else 0.006)) == through


@pytest.mark.parametrize("integration", ["auto", "cycles"])
@pytest.mark.parametrize(
    ("peak", "static"),
    [
        ({"bearing": 150}, {}),
        ({"bearing": -150}, {}),
        ({"bearing": 150, "stress": 50}, {}),
        ({"bearing": 150}, {"bearing": 60, "stress": 20}),
        ({"bearing": -50}, {"bearing": 60}),
        ({"stress": 50}, {"bearing": -60}),
    ],
)
def test_a_reversed_pin_grows_the_crack_by_each_rise_of_k(peak, static, integration):
    levels = np.linspace(-1, 1, 21)
    loads = {name: static.get(name, 0) + levels * peak.get(name, 0) for name in peak | static}
    sif = Sif(geometry=HOLE | {"a": "a"}, loading={name: name for name in loads}, toughness=1)

    def rate(a):
        k = np.maximum(sif.run_many({"a": np.full(21, a), **loads}).outputs["K"], 0)
        return 1e-10 * ((k[0] - k.min()) ** 3 + (k[-1] - k.min()) ** 3)

    life = cycles(
        geometry=HOLE,
        loading=peak | {"ratio": -1, "static": static or None},
        growth=PARIS | {"compression": "ignore"},
        final_size=0.008,
        integration=integration,
    )
    assert life == approx(quad(lambda a: 1 / rate(a), 0.001, 0.008, epsrel=1e-5)[0], 1e-3)


def test_a_life_is_the_same_beside_one_whose_pin_reverses():
    settings = {"growth": WALKER, "final_size": None, "final_c": 0.01}
    solver = model(geometry=CORNER, loading={"bearing": 200, "ratio": "R"}, **settings)
    together = solver.run_many({"R": np.array([0.1, -1])}).g
    assert together == approx([solver.run({"R": ratio}).g for ratio in (0.1, -1)], 1e-5)


def test_a_loading_made_beforehand_serves_for_a_hole():
    loading = {"stress": 100, "ratio": 0, "limit": {"stress": 120}}
    hole = {"geometry": HOLE, "final_size": 0.01}
    assert cycles(loading=Loading(**loading), **hole) == cycles(loading=loading, **hole)
