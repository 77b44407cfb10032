import numpy as np
import pytest
from crack_models import CASES, SURFACE, model
from pydantic import TypeAdapter
from pytest import approx
from scipy.special import ndtr

from fracrel import estimate
from fracrel.case import load_case
from fracrel.errors import InputError
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.outcomes import FAILED, SAFE
from fracrel_adapters.damage_tolerance.detection import DETECTION
from fracrel_adapters.damage_tolerance.inspections import AnyInspection

YEARS = {1: 2.216e-7, 5: 3.512e-4, 10: 4.004e-3, 20: 2.656e-2, 30: 6.334e-2}
EXPONENTIAL = {"pod": "exponential", "mean": "8 mm"}
TABLE = {"pod": "table", "sizes": ["1 mm", "3 mm"], "probabilities": [0.2, 0.9]}
CERTAIN = {"pod": "table", "sizes": ["1 um"], "probabilities": [1]}


@pytest.mark.parametrize(
    ("curve", "sizes", "values"),
    [
        (
            {"pod": "lognormal", "a50": "1 mm", "a90": "2 mm"},
            (0.5, 1.5, 3),
            (0.1, 0.77327, 0.978883),
        ),
        (
            {"pod": "log-logistic", "a50": "0.4 mm", "slope": 1.43},
            (0.4, 1, 3),
            (0.5, 0.787563, 0.946915),
        ),
        (EXPONENTIAL, (1, 8, 20), (0.117503, 0.632121, 0.917915)),
        (EXPONENTIAL | {"measure": "2a"}, (0.5, 4, 10), (0.117503, 0.632121, 0.917915)),
        (EXPONENTIAL | {"smallest": "2 mm", "coverage": 0.5}, (1, 8), (0, 0.31606)),
        (TABLE, (0.5, 2, 9), (0, 0.55, 0.9)),
    ],
)
def test_probability_of_detection(curve, sizes, values):
    inspection = TypeAdapter(AnyInspection).validate_python(curve | {"at": 1})
    assert 1 - inspection.misses({}, {"a": 1e-3 * np.array(sizes)}) == approx(values, 1e-5)


def test_a_curve_from_a_file(tmp_path):
    (tmp_path / "pod.csv").write_text("a [in];POD [%]\n0,05;20\n0,15;90\n", encoding="utf-8")
    settings = {"pod": "table", "file": tmp_path / "pod.csv", "at": 1}
    inspection = TypeAdapter(AnyInspection).validate_python(settings)
    assert inspection.misses({}, {"a": np.array([0.00254])}) == approx(0.45)


@pytest.mark.parametrize(("at", "saved"), [(23_000, True), (23_500, False)])
def test_no_credit_for_a_part_that_failed_before_the_inspection(at, saved):
    """The part lasts 23,290 cycles."""
    toughness = {"curve": "toughness", "toughness": 1e3}
    settings = {"target_life": 3e4, "assessment": toughness, "inspections": [CERTAIN | {"at": at}]}
    on_life = model(**settings).run({DETECTION: 0.5})
    assert (on_life.g > 0) == (on_life.outputs["life"] == np.inf) == saved
    on_margin = model(**settings, limit_state="margin").run({DETECTION: 0.5})
    assert on_margin.g is (SAFE if saved else FAILED)


def test_repeated_inspections_all_have_to_miss():
    inspections = [EXPONENTIAL | {"at": 4000, "every": 4000, "count": 9}, TABLE | {"at": [0, 100]}]
    solver = model(
        geometry={"kind": "centre", "a": 0.005}, target_life=1e6, inspections=inspections
    )
    times = np.arange(4000, 25_000, 4000)
    a = (0.005**-0.5 - times * 1e-10 * (100 * np.pi**0.5) ** 3 / 2) ** -2
    missed = 0.1**2 * np.exp(-a.sum() / 0.008)
    g = solver.run_many({DETECTION: missed * np.array([0.999, 1.001])}).g
    assert g[0] < 0 < g[1]


def test_only_a_crack_with_a_length_can_be_measured_by_it():
    inputs, inspections = Inputs({"z": Normal(mean=0, std=1)}), [TABLE | {"at": 1, "measure": "2c"}]
    solver = model(geometry=SURFACE, inspections=inspections, target_life=1e9).bind(inputs)
    assert (solver.run_many({DETECTION: np.array([0.09, 0.11])}).g > 0).tolist() == [False, True]
    with pytest.raises(InputError, match="no size c"):
        model(inspections=inspections).bind(inputs)


@pytest.fixture(scope="module")
def component():
    return load_case(CASES / "growth-with-inspection.toml")


def quadrature(component, years):
    """pf with no inspection. The life is inversely proportional to C, whose part is exact."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(90)
    first, third = (axis.ravel() for axis in np.meshgrid(nodes, nodes))
    x = component.inputs.to_physical(np.column_stack([first, 0 * first, third]))
    life = component.solver.variants()["without inspections"].run_many(x).outputs["life"]
    failing = ndtr(np.log(years * 1e6 / np.clip(life, 1e-9, 1e99)) / 0.5)
    return np.outer(weights, weights).ravel() @ failing / (2 * np.pi)


def test_the_component_has_its_known_probabilities(component):
    assert {year: quadrature(component, year) for year in YEARS} == approx(YEARS, 0.02)


def test_one_study_gives_pf_by_year_with_and_without_the_inspection(component):
    inspected = component.run(tolerance=0.04)
    plain = inspected.variants["without inspections"]
    assert (inspected.pf, plain.pf) == approx((1.31e-2, YEARS[20]), 0.05)
    with_it, without = (
        {p["level"]: p["pf"] for p in r.curves[0]["points"]} for r in (inspected, plain)
    )
    assert without == approx(YEARS, 0.05)
    # The inspection at year 10 does nothing for the parts that have failed by then.
    expected = {1: YEARS[1], 5: YEARS[5], 10: YEARS[10], 20: 1.31e-2}
    assert {year: with_it[year] for year in expected} == approx(expected, 0.05)
    assert [series.label for series in inspected.charts[0].series][1] == "without inspections"
    (target,) = plain.curves[0]["targets"]
    assert quadrature(component, target["level"]) == approx(target["pf"], 0.05)


@pytest.mark.parametrize("method", ["form", "sorm"])
def test_form_says_when_it_gives_the_inspections_no_credit(method):
    inputs = Inputs({"s": Normal(mean=100, std=10)})
    loading, life = {"stress": "s", "ratio": 0}, model().life().cycles
    # It finds four cracks in ten, and so takes as much off pf.
    look = CERTAIN | {"at": life / 10, "coverage": 0.4}
    solver = model(target_life=life / 2, loading=loading, inspections=[look])
    result = estimate(solver, inputs, method)
    assert not result.converged and "cannot allow for inspections" in result.warnings[0]
    assert result.variants["without inspections"].converged


def test_g_has_no_jump_where_the_life_passes_an_inspection():
    solver = model(target_life=5e4, inspections=[EXPONENTIAL | {"at": "when"}])
    when = model().life().cycles * np.array([0.9999, 1.0001])
    before, after = solver.run_many({"when": when, DETECTION: np.full(2, 0.5)}).g
    assert before > 0 > after and before - after < 1e-3
