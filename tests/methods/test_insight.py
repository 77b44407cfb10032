import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad
from scipy.special import ndtr

from fracrel.inputs import Inputs
from fracrel.inputs.distributions import FAMILIES, Exponential, LogNormal, Normal, Uniform
from fracrel.methods.insight import explain
from fracrel.methods.interface import Estimate, Failures

UNIT = Normal(mean=0, std=1)


def estimated(g, inputs, *, shift=0.0, spread=1.0, count=150_000, surrogate=True):
    """An estimate by importance sampling, with G itself as the surrogate."""
    noise = np.random.default_rng(0).standard_normal((count, inputs.dimension))
    u = shift + spread * noise

    def at(u):
        return g(**inputs.to_physical(u))

    ratio = spread**inputs.dimension * np.exp(((noise**2).sum(1) - (u**2).sum(1)) / 2)
    weights = (at(u) <= 0) * ratio
    failures = Failures(u, weights / weights.sum())
    return Estimate(weights.mean(), (0, 1), True, (), failures, None, at if surrogate else None)


def relative(found, pf, name):
    return np.array([found["sensitivity"][name][key] / pf for key in ("mean", "std")])


def differenced(pf, mean, std):
    """d ln pf in the mean and in the std."""
    h = 1e-4 * std
    rises = pf(mean + h, std) / pf(mean - h, std), pf(mean, std + h) / pf(mean, std - h)
    return np.log(rises) / (2 * h)


MARGIN = Inputs({"r": Normal(mean=50, std=3), "s": Normal(mean=30, std=4), "idle": UNIT})


@pytest.mark.parametrize("source", ["surrogate", "sample", "design point"])
def test_a_plane_gives_forms_closed_answers(source):
    point = np.array([-2.4, 3.2, 0])
    if source == "design point":
        estimate = Estimate(ndtr(-4), (0, 1), True, design_points=point[None])
    else:
        estimate = estimated(
            lambda r, s, idle: r - s, MARGIN, shift=point, surrogate=source == "surrogate"
        )
    found = explain(estimate, MARGIN)
    near = 0.15 if source == "sample" else 1e-3
    assert found["design_points"] == [pytest.approx({"r": 42.8, "s": 42.8, "idle": 0}, abs=near)]
    assert list(found["importance"]) == ["s", "r", "idle"]
    assert found["importance"] == pytest.approx({"s": 0.64, "r": 0.36, "idle": 0}, abs=0.01)
    exact = differenced(lambda mean, std: ndtr((mean - 50) / np.hypot(3, std)), 30, 4)
    assert relative(found, estimate.pf, "s") == pytest.approx(exact, rel=0.02)


def test_form_past_one_half_has_sensitivities_of_the_right_sign():
    inputs = Inputs({"s": UNIT})
    found = explain(Estimate(ndtr(1), (0, 1), True, design_points=np.array([[-1.0]])), inputs)
    exact = differenced(lambda mean, std: ndtr((mean + 1) / std), 0, 1)
    assert relative(found, ndtr(1), "s") == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("surrogate", [True, False])
def test_opposite_regions_are_told_apart_and_do_not_cancel(surrogate):
    inputs = Inputs({"a": UNIT, "b": UNIT})
    estimate = estimated(
        lambda a, b: np.minimum(3 - np.abs(a - 0.1), 3.5 - b), inputs, spread=2, surrogate=surrogate
    )
    found = explain(estimate, inputs)
    tails = ndtr([-2.9, -3.1, -3.5]) / ndtr([-2.9, -3.1, -3.5]).sum()
    points = [list(point.values()) for point in found["design_points"]]
    assert np.array(points) == pytest.approx(np.array([[-2.9, 0], [3.1, 0], [0, 3.5]]), abs=0.1)
    assert found["region_shares"] == pytest.approx(tails, abs=0.02)
    assert found["importance"]["b"] == pytest.approx(tails[2], abs=0.02)


def test_an_input_that_g_ignores_is_not_blamed_for_its_correlation():
    inputs = Inputs({"idle": UNIT, "s": LogNormal(mean=1, cov=0.3)}, {("idle", "s"): 0.8})
    estimate = estimated(lambda idle, s: 2.2 - s, inputs, spread=2)
    found = explain(estimate, inputs)
    assert found["importance"]["s"] > 0.99
    assert found["design_points"][0]["idle"] > 2
    assert relative(found, estimate.pf, "idle") == pytest.approx([0, 0], abs=0.15)
    exact = differenced(lambda m, s: ndtr(-LogNormal(mean=m, std=s).to_standard(2.2)), 1, 0.3)
    assert relative(found, estimate.pf, "s") == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", [*FAMILIES, "scipy"])
def test_sensitivities_match_quadrature_for_every_family_and_either_tail(name, sign):
    bounds = {"lower": 0.5, "upper": 4} if name in ("beta", "truncated-normal") else {}

    def variable(mean, std):
        if name == "scipy":
            return stats.triang(0, mean - std * 2**0.5, std * 18**0.5)
        return FAMILIES[name](mean=mean, std=std, **bounds)

    def pf(mean, std):
        z = np.linspace(-8, 8, 801)
        x = Inputs({"x": variable(mean, std)}).to_physical(z[:, None])["x"]
        return stats.norm.pdf(z) @ ndtr((sign * (x - 2) - 1.5) / 0.4)

    inputs = Inputs({"x": variable(2, 0.5), "y": Normal(mean=1.5, std=0.4)})
    estimate = estimated(lambda x, y: y - sign * (x - 2), inputs, shift=np.array([sign, -2]))
    found = relative(explain(estimate, inputs), estimate.pf, "x")
    assert found == pytest.approx(differenced(pf, 2, 0.5), rel=0.08)


@pytest.mark.parametrize(
    ("variable", "g", "exact"),
    [
        (Uniform(lower=0, upper=1), lambda x: 0.9 - x, (10, 4 * 12**0.5)),
        (Uniform(lower=0, upper=1), lambda x: np.abs(x - 0.85) - 0.05, (0, -(12**0.5))),
        (Exponential(mean=1), lambda x: x - 0.1, (-1 / np.expm1(0.1), 0.9 / np.expm1(0.1))),
    ],
)
def test_the_flow_across_a_moving_bound_is_counted(variable, g, exact):
    inputs = Inputs({"x": variable})
    estimate = estimated(g, inputs, count=300_000)
    found = relative(explain(estimate, inputs), estimate.pf, "x")
    assert found == pytest.approx(exact, rel=0.06, abs=0.2)


def test_a_correlated_uniform_has_the_right_sensitivity():
    inputs = Inputs({"x": Uniform(mean=0, std=1), "y": UNIT}, {("x", "y"): 0.5})
    rho, rest = inputs.mixing[1]

    def pf(mean, std):
        def beyond(z):
            x = mean + std * 12**0.5 * (ndtr(z) - 0.5)
            return ndtr((rho * z + x - 4) / rest) * np.exp(-z * z / 2)

        return quad(beyond, -9, 9)[0]

    estimate = estimated(lambda x, y: 4 - x - y, inputs, shift=1.5)
    found = relative(explain(estimate, inputs), estimate.pf, "x")
    assert found == pytest.approx(differenced(pf, 0, 1), rel=0.15)


def test_inputs_with_no_derivative_are_left_out():
    inputs = Inputs({"n": stats.poisson(2), "wild": stats.cauchy(), "s": UNIT})
    found = explain(estimated(lambda n, wild, s: 5 - n - s, inputs, count=5000), inputs)
    assert list(found["sensitivity"]) == ["s"]


def test_the_slice_follows_the_limit_state_in_physical_units():
    inputs = Inputs(MARGIN.distributions, {("r", "s"): 0.3}, units={"r": "MPa"})
    estimate = estimated(lambda r, s, idle: r - s - idle / 2, inputs, spread=2.5, count=50_000)
    runs = {name: np.array([30.0, 40, 45, 50]) for name in inputs.names}
    found = explain(estimate, inputs, (runs, np.array([1, -1, -np.inf, np.nan])))
    chart = found["limit_state"]
    series = {each.style: each for each in chart.series}
    assert (chart.x_label, chart.y_label) == ("r [MPa]", "s")
    gap = np.subtract(series["limit"].x, series["limit"].y)
    assert gap == pytest.approx(found["design_points"][0]["idle"] / 2, abs=1e-4)
    kinds = ("safe", "failed", "failed-sign", "crashed")
    assert [series[kind].x for kind in kinds] == [(30,), (40,), (45,), (50,)]


def test_a_surrogate_of_signs_alone_will_do():
    inputs = Inputs({"a": UNIT, "b": UNIT})
    estimate = estimated(lambda a, b: np.where(a > 3, -np.inf, np.inf), inputs, spread=2)
    assert explain(estimate, inputs)["design_points"] == [pytest.approx({"a": 3, "b": 0}, abs=0.1)]


def test_failure_at_the_medians_makes_them_the_design_point():
    found = explain(estimated(lambda r, s, idle: r - s - 25, MARGIN, count=20_000), MARGIN)
    assert found["design_points"] == [{"r": 50, "s": 30, "idle": 0}]
    assert found["importance"]["s"] == pytest.approx(0.64, abs=0.05)


@pytest.mark.parametrize("count", [0, 1, 2])
def test_too_few_failures_give_little_but_no_error(count):
    failures = Failures(np.full((count, 3), 2.0), np.full(count, 1 / max(count, 1)))
    found = explain(Estimate(1e-3, (0, 1), False, failures=failures), MARGIN)
    assert len(found["design_points"]) == min(count, 1)


SURROGATES = [
    None,
    lambda u: np.ones(len(u)),
    lambda u: np.zeros(len(u)),
    lambda u: np.full(len(u), np.nan),
    lambda u: np.where(u[:, 0] > 1, -np.inf, 1 - u[:, 0]),
    lambda u: 1e300 * np.cos(9 * u.sum(axis=1)),
]


@settings(deadline=None, derandomize=True, max_examples=60)
@given(
    st.integers(1, 5),
    st.integers(1, 300),
    st.sampled_from([0, 1e-9, 1, 15]),
    st.sampled_from([1e-30, 1e-3, 0.5, 0.999]),
    st.sampled_from(SURROGATES),
)
def test_any_sample_and_any_surrogate_give_shares_that_sum_to_one(size, count, scale, pf, g):
    kinds = [Uniform(lower=1, upper=2), Exponential(mean=1), LogNormal(mean=1, cov=3), UNIT, UNIT]
    inputs = Inputs({f"x{k}": kinds[k] for k in range(size)})
    rng = np.random.default_rng(count)
    weights = rng.random(count) ** 20
    failures = Failures(scale * rng.normal(1, 1, (count, size)), weights / weights.sum())
    runs = inputs.to_physical(failures.points), np.full(count, -np.inf)
    found = explain(Estimate(pf, (0, 1), True, (), failures, None, g), inputs, runs)
    assert sum(found["region_shares"]) == pytest.approx(1)
    assert sum(found["importance"].values()) == pytest.approx(1)
    assert np.isfinite([list(point.values()) for point in found["design_points"]]).all()
