import math
import operator
from multiprocessing.reduction import ForkingPickler

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracrel.errors import InputError
from fracrel.reading.expressions import Formula

quick = settings(deadline=None, derandomize=True, max_examples=200)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + x * 3 - 4 / x", 5),
        ("-x^2", -4),
        ("x**3**2", 512),
        ("x^-1 * 4", 2),
        ("8 / x / 2 - 1 - 1", 0),
        ("1.5D1 − x × .5", 14),
        ("SQRT(8 * x) + ln(e) + cos(pi)", 4),
        ("min(5, x, 3)\n + max(x, 1)", 4),
        ("sec(x) * erf(x)", math.erf(2) / math.cos(2)),
        ("where(x > 3, x, FAILED)", -math.inf),
        ("where(x <= 3, x, FAILED)", 2),
    ],
)
def test_values(text, value):
    assert ForkingPickler.loads(ForkingPickler.dumps(Formula(text)))({"x": 2}) == pytest.approx(
        value
    )


def test_names_may_be_keywords_greek_or_anything_in_backticks():
    formula = Formula("yield - lambda * σ_y + `2c [mm]` + µ + e + gamma")
    values = {"yield": 9, "lambda": 2, "σ_y": 3, "2c [mm]": 1, "µ": 10, "e": 100, "gamma": 1000}
    assert formula(values) == 1114
    assert formula.names == ("yield", "lambda", "σ_y", "2c [mm]", "µ", "gamma")


@pytest.mark.parametrize("text", ["sqrt(x)", "x^0.5", "max(log(x), 1)", "where(log(x) > 0, 1, 2)"])
def test_an_undefined_value_is_never_hidden(text):
    assert np.isnan(Formula(text)({"x": np.array([-1.0, 4.0])})).tolist() == [True, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("9**9**9", "too large"),
        ("x + 1/0", "undefined"),
        ("2 x", "character 3.*operator"),
        ("sqr(x)", "did you mean 'sqrt'"),
        ("sin(x, x)", "takes 1"),
        ("1 < x < 2", "chained"),
        ("(x", "its end"),
        ("", "its end"),
        ("x.real", "operator"),
        ("x[0]", "operator"),
        ("__import__('os')", "unknown function"),
        ("(" * 5000 + "x" + ")" * 5000, "nested past"),
        ("-" * 5000 + "x", "nested past"),
        ("x+" * 20_000 + "x", "limit of 20000"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        Formula(text)


def test_a_long_sum_is_not_deep():
    assert Formula("+".join(["x"] * 5000))({"x": 1}) == 5000


OPERATIONS = {"+": (operator.add, 1), "-": (operator.sub, 1), "*": (operator.mul, 2)}


def joined(parts):
    """Text with only the brackets that it needs, its value, and how tightly it binds."""
    (left, a, left_binding), sign, (right, b, right_binding) = parts
    operation, binding = OPERATIONS[sign]
    left = left if left_binding >= binding else f"({left})"
    right = right if right_binding > binding else f"({right})"
    return f"{left} {sign} {right}", operation(a, b), binding


leaves = st.sampled_from([("x", 1.5, 9), ("-x", -1.5, 9), ("x^2", 2.25, 9), ("3", 3.0, 9)])


@quick
@given(st.recursive(leaves, lambda t: st.tuples(t, st.sampled_from("+-*"), t).map(joined)))
def test_any_tree_of_arithmetic(tree):
    text, value, _ = tree
    assert Formula(text)({"x": 1.5}) == value
    assert np.all(Formula(text)({"x": np.full(2, 1.5)}) == value)


@quick
@given(
    st.lists(st.sampled_from([*"x9.e()+-*/^,<`' ", "min", "sin"]) | st.characters(), max_size=12)
)
def test_any_text_is_a_formula_or_is_refused(parts):
    try:
        formula = Formula("".join(parts))
    except InputError:
        return
    assert isinstance(formula(dict.fromkeys(formula.names, 2.0)), float)
