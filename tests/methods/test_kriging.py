import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracrel.methods.surrogates.kernels import KERNELS
from fracrel.methods.surrogates.kriging import Kriging
from fracrel.methods.surrogates.kriging_likelihood import deviance

KINDS = [(kernel, trend) for kernel in KERNELS for trend in ("constant", "linear")]


def wavy(u):
    return np.sin(2 * u[:, 0]) + 0.3 * u[:, 1] ** 2 + np.abs(u[:, 1] - 0.2)


def points(n, dimension=2, seed=0):
    return np.random.default_rng(seed).uniform(-3, 3, (n, dimension))


def correlation(a, b, model):
    r = np.linalg.norm((a[:, None] - b) / model.lengths, axis=2)
    if model.kernel == "gaussian":
        return np.exp(-(r**2) / 2)
    return (1 + 5**0.5 * r + 5 * r**2 / 3) * np.exp(-(5**0.5) * r)


def textbook(model, x, y, u):
    """Mean and deviation from the bordered system of universal Kriging."""

    def terms(p):
        return np.c_[np.ones(len(p)), p][:, : None if model.trend == "linear" else 1]

    f = terms(x)
    n, p = f.shape
    r = correlation(x, x, model) + model.nugget * np.eye(n)
    system = np.block([[r, f], [f.T, np.zeros((p, p))]])
    right = np.c_[correlation(u, x, model), terms(u)].T
    weights = np.linalg.solve(system, right)
    variance = y @ np.linalg.solve(system, np.r_[y, np.zeros(p)])[:n] / (n - p)
    return y @ weights[:n], np.sqrt(variance * (1 + model.nugget - (weights * right).sum(axis=0)))


@pytest.mark.parametrize(("kernel", "trend"), KINDS)
def test_predictions_solve_the_kriging_equations(kernel, trend):
    x, u = points(25), points(3000, seed=1)
    model = Kriging(x, wavy(x), kernel=kernel, trend=trend)
    mean, std = textbook(model, x, wavy(x), u)
    np.testing.assert_allclose(model(u), mean, atol=1e-6)
    np.testing.assert_allclose(model.predict(u), [mean, std], atol=1e-5)


@pytest.mark.parametrize(("kernel", "trend"), KINDS)
def test_leaving_one_out_equals_solving_without_it(kernel, trend):
    x, u = points(20), points(5, seed=1)
    y = wavy(x)
    model = Kriging(x, y, kernel=kernel, trend=trend)
    for k in (0, 19):
        rest = np.arange(20) != k
        expected = textbook(model, x[rest], y[rest], np.vstack([x[k], u]))[0]
        assert model.leave_one_out()[0][k] == pytest.approx(expected[0], abs=1e-6)
        np.testing.assert_allclose(model.leave_one_out_mean()(u)[:, k], expected[1:], atol=1e-6)
    last = model.leave_one_out_mean(slice(-3, None))(u)
    np.testing.assert_allclose(last[:, 2], expected[1:], atol=1e-6)


@pytest.mark.parametrize(("kernel", "trend"), KINDS)
def test_gradient_matches_differences(kernel, trend):
    x, u = points(25), points(6, seed=1)
    model = Kriging(x, wavy(x), kernel=kernel, trend=trend)
    differences = [(model(u + step) - model(u - step)) / 2e-4 for step in 1e-4 * np.eye(2)]
    np.testing.assert_allclose(model.gradient(u), np.transpose(differences), atol=1e-4)


@pytest.mark.parametrize("kernel", KERNELS)
def test_likelihood_gradient_matches_differences(kernel):
    x = points(20)
    rest = x, np.c_[np.ones(20), x], wavy(x), KERNELS[kernel]
    logs = np.log([0.7, 1.5, 1e-3])
    differences = [
        (deviance(logs + step, *rest)[0] - deviance(logs - step, *rest)[0]) / 2e-5
        for step in 1e-5 * np.eye(3)
    ]
    np.testing.assert_allclose(deviance(logs, *rest)[1], differences, rtol=1e-4, atol=1e-6)


def test_an_idle_input_gets_a_long_scale():
    x, u = points(40, 3), points(200, 3, seed=1) * 0.9
    model = Kriging(x, np.sin(2 * x[:, 0]))
    assert model.lengths[1:].min() > 20 * model.lengths[0]
    np.testing.assert_allclose(model(u), np.sin(2 * u[:, 0]), atol=0.01)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    gap=st.sampled_from([0, 1e-14, 1e-9, 1e-5]),
    noise=st.sampled_from([0, 1e-6, 1e-3]),
    scale=st.sampled_from([1e-12, 1, 1e12]),
    kernel=st.sampled_from(list(KERNELS)),
)
def test_near_duplicates_in_any_unit_leave_the_fit_sound(gap, noise, scale, kernel):
    def smooth(u):
        return np.sin(u[:, 0]) + 0.3 * u[:, 1] ** 2

    x, u = points(40), points(100, seed=1) * 0.7
    x = np.vstack([x, x[:10] + gap])
    y = smooth(x) + noise * np.random.default_rng(2).normal(size=50)
    mean, std = Kriging(x, scale * y, kernel=kernel).predict(u)
    np.testing.assert_allclose(mean / scale, smooth(u), atol=0.05)
    assert (std > 0).all()


def test_flat_values_and_coincident_points_give_the_constant():
    model = Kriging(np.ones((5, 3)), np.full(5, 7.0), trend="linear")
    np.testing.assert_allclose(model(points(4, 3)), 7.0)


def test_believing_a_point_keeps_the_mean_and_removes_its_doubt():
    x, u = points(12), points(30, seed=1)
    model = Kriging(x, wavy(x))
    far = u[[model.predict(u)[1].argmax()]]
    believed = model.believing(far)
    np.testing.assert_allclose(believed(u), model(u), atol=1e-6)
    assert believed.predict(far)[1] < 0.2 * model.predict(far)[1]


@pytest.mark.parametrize("values", [[1.0, np.inf, 2.0], [1.0, 2.0]])
def test_bad_values_are_refused(values):
    with pytest.raises(ValueError, match="Kriging needs"):
        Kriging(points(3), np.array(values))
