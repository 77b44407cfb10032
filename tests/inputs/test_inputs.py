import json

import numpy as np
import pytest
from scipy import stats

from fracrel import InputError
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Gamma, Gumbel, LogNormal, Normal, Uniform

UNIT = Normal(mean=0, std=1)


def mixed():
    return Inputs(
        {"a": Gamma(mean=1, cov=0.8), "k": 7, "b": Gumbel(mean=2, std=1), "c": stats.triang(0.3)},
        correlation={("b", "a"): 0.6, ("a", "c"): -0.4},
        units={"a": "mm"},
    )


def test_samples_have_the_pearson_correlation_that_was_asked_for():
    x = mixed().to_physical(np.random.default_rng(0).standard_normal((100_000, 3)))
    found = np.corrcoef([x["a"], x["b"], x["c"]])
    assert found[np.triu_indices(3, 1)] == pytest.approx([0.6, -0.4, 0], abs=0.01)
    assert (x["k"] == 7).all()


@pytest.mark.parametrize(
    ("variable", "normal"),
    [
        (LogNormal(mean=1, cov=3), np.log1p(0.5 * 9) / np.log1p(9)),
        (Uniform(lower=0, upper=1), 2 * np.sin(np.pi * 0.5 / 6)),
        (UNIT, 0.5),
    ],
)
def test_nataf_matches_its_closed_forms(variable, normal):
    inputs = Inputs({"a": variable, "b": variable}, [[1, 0.5], [0.5, 1]])
    assert inputs.mixing[1, 0] == pytest.approx(normal, abs=1e-9)


def test_a_point_maps_to_the_same_bits_in_any_batch_and_back():
    inputs = mixed()
    u = np.random.default_rng(1).standard_normal((37, 3))
    x = inputs.to_physical(u)
    for k, point in enumerate(u):
        assert inputs.to_physical(point) == {name: values[k] for name, values in x.items()}
    assert inputs.to_standard(x) == pytest.approx(u)


def test_constants_alone_have_no_dimension():
    assert Inputs({"k": 2}).to_physical(np.empty((3, 0)))["k"].tolist() == [2, 2, 2]


def test_a_point_outside_the_support_is_not_finite():
    assert not np.isfinite(mixed().to_standard({"a": -1, "b": 2, "c": 0.5})).all()


def test_the_description_tells_inputs_apart():
    def text(variable):
        return json.dumps(Inputs({"a": variable}).describe(), allow_nan=False)

    assert text(stats.t(5)) == text(stats.t(df=5)) != text(stats.t(5.001))
    assert text(Normal(std=1, mean=0)) == text(UNIT) != text(Normal(mean=0, std=2))


def test_a_solvers_uniforms_come_last_and_are_independent():
    inputs = mixed().with_uniforms(["detection"])
    assert inputs.names == ("a", "b", "c", "detection")
    assert inputs.to_physical([3, 3, 3, 0])["detection"] == 0.5
    with pytest.raises(InputError, match="the solver uses this name"):
        inputs.with_uniforms(["k"])


@pytest.mark.parametrize(
    ("correlation", "message"),
    [
        ({("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.9}, "a, b, c contradict each other"),
        ({("a", "skew"): 0.9}, "a and skew: these two distributions allow only -0.634 to 0.634"),
        ({("a", "b"): 1.2}, "from -1 to 1"),
        ({("a", "skw"): 0.1}, "did you mean 'skew'"),
        ({("a", "k"): 0.1}, "'k' is a constant"),
        ({("a", "a"): 0.1}, "two different names"),
        ({("a", "b"): 0.1, ("b", "a"): 0.2}, "given twice"),
        ([[1, 0], [0, 1]], "4 by 4 matrix"),
    ],
)
def test_an_impossible_correlation_names_its_cause(correlation, message):
    variables = {"a": UNIT, "b": UNIT, "c": UNIT, "skew": LogNormal(mean=1, cov=2), "k": 1}
    with pytest.raises(InputError, match=message):
        Inputs(variables, correlation)


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"a": "wide"}, "variable 'a': 'wide' is not a number"),
        ({"a": Normal}, "variable 'a': expected a number"),
        ({"a": stats.gamma}, "variable 'a': expected a number"),
        ({"a": stats.norm([0, 1])}, "of one variable"),
        ({"a": stats.norm(0, -1)}, "not valid"),
        ({"a": np.inf}, "must be finite"),
        ([UNIT], "expected a mapping"),
    ],
)
def test_bad_variables_are_named(variables, message):
    with pytest.raises(InputError, match=message):
        Inputs(variables)
