"""`active` with named margins, with a guide, and with many inputs, against exact answers."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

import fracrel as fr
from fracrel_adapters.expression import Expression

INPUTS = fr.Inputs({name: fr.Normal(mean=0, std=1) for name in "xyz"})


def holds(found, pf):
    low, high = found["interval"] if isinstance(found, dict) else found.interval
    return low <= pf <= high


def plane(x, y, z):
    return 3.5 - 0.6 * x - 0.8 * y


def test_each_margin_is_learned_in_its_own_unit():
    def part(x, y, z):
        margins = {"life": 1e5 * math.expm1(3 - x), "load": 3.2 - y, "far": 9 - z, "off": fr.SAFE}
        return fr.Margins(margins)

    result = fr.estimate(part, INPUTS)
    assert result.converged and holds(result, 1 - ndtr(3) * ndtr(3.2))
    for name, beta in {"life": 3, "load": 3.2, "far": 9}.items():
        assert holds(result.margins[name], ndtr(-beta))
    assert result.margins["far"]["interval"][1] < 0.05 * result.pf
    assert result.margins["off"]["interval"][0] == 0
    assert result.margins["load"]["design_point"]["y"] == pytest.approx(3.2, abs=0.1)


def test_a_study_of_margins_that_must_both_fail_resumes_from_its_store(tmp_path):
    def part(x, y, z):
        return fr.Margins({"grows": 2 - x, "short": 2.5 - y}, fails="grows and short")

    first, again = (fr.estimate(part, INPUTS, store=tmp_path) for _ in range(2))
    assert holds(first, ndtr(-2) * ndtr(-2.5)) and holds(first.margins["grows"], ndtr(-2))
    assert (again.pf, again.new_calls) == (first.pf, 0)


def test_a_sign_that_fails_nearly_everywhere_is_not_taken_for_granted():
    def part(x, y, z):
        grows = fr.SAFE if y > 0.8 and x > 2 else fr.FAILED
        return fr.Margins({"grows": grows, "short": 3 - x}, fails="grows and short")

    result = fr.estimate(part, INPUTS, tolerance=0.2, max_calls=60)
    assert holds(result, ndtr(-3) * ndtr(0.8))


def test_a_bare_failure_that_no_margin_explains_still_counts():
    def part(x, y, z):
        return fr.FAILED if y > 2.3 else fr.Margins({"a": 2.5 - x, "b": 8 - y - z})

    result = fr.estimate(part, INPUTS, tolerance=0.2)
    assert holds(result, 1 - ndtr(2.5) * ndtr(2.3))
    assert holds(result.margins["a"], ndtr(-2.5))


def test_another_method_gives_each_margin_from_its_runs():
    result = fr.estimate(
        lambda x, y, z: fr.Margins({"a": 1 - x, "b": 2 - y}), INPUTS, "monte-carlo"
    )
    assert holds(result.margins["b"], ndtr(-2))


def test_a_biased_guide_on_some_inputs_leads_a_solver_that_gives_signs():
    calls = []

    def guide(x, y):
        calls.append(x)
        return math.nan if x < -1 else 1e3 * math.expm1(plane(x, y, 0) + 0.4)

    def solver(**x):
        return fr.SAFE if plane(**x) > 0 else fr.FAILED

    result = fr.estimate(solver, INPUTS, guide=guide)
    assert result.converged and holds(result, ndtr(-3.5))
    assert result.guide["used"] and result.guide["calls"] == len(calls) <= 5000


@pytest.mark.parametrize("guide", [lambda x, y: 3 + x + y, lambda z: 1 / 0, lambda z: 1.0])
def test_a_guide_that_is_no_help_is_noticed(guide):
    result = fr.estimate(plane, INPUTS, guide=guide)
    assert result.converged and holds(result, ndtr(-3.5))
    assert not result.guide["used"] and "no help" in result.warnings[0]


def test_a_guide_that_lacks_a_mode_is_noticed():
    def part(x, y, z):
        return fr.Margins({"a": 3 - x, "b": 3 - y})

    result = fr.estimate(part, INPUTS, guide=Expression(g={"a": "3.3 - x"}))
    assert holds(result, 1 - ndtr(3) ** 2)
    assert "lacks a failure mode" in result.warnings[0]


def test_a_guide_keeps_the_solvers_runs(tmp_path):
    plain = fr.estimate(plane, INPUTS, store=tmp_path)
    guided = fr.estimate(plane, INPUTS, store=tmp_path, guide=lambda x, y: 3.3 - x - y)
    assert guided.new_calls < plain.calls <= guided.calls


CASE = """
[variables]
a = { dist = "normal", mean = "5 mm", cov = 0.1 }
[solver]
adapter = "scikit-fem"
geometry = { kind = "edge", a = "a", width = "50 mm" }
loading = { stress = "100 MPa" }
toughness = "17 MPa*m^0.5"
"""


def test_a_built_in_crack_has_its_formula_as_a_guide(tmp_path):
    pytest.importorskip("skfem")
    (tmp_path / "case.toml").write_text(f'guide = "formula"\n{CASE}')
    assert fr.load_case(tmp_path / "case.toml").run().guide["agreement"] > 0.99


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[guide]\nadapter = "expression"\ng = "1 - b"', "guide.g: there is no variable 'b'"),
        ('[guide]\nadapter = "manual"', "guide: fracrel must be able to run it"),
        ('guide = "handbook"', "guide: should be a solver, a function or"),
        ('guide = "formula"', "goes with a built-in finite-element crack"),
    ],
)
def test_a_bad_guide_is_refused(tmp_path, text, message):
    solver = CASE.partition("adapter")[0] + 'adapter = "manual"\n'
    (tmp_path / "case.toml").write_text(solver + text)
    with pytest.raises(fr.InputError, match=message):
        fr.load_case(tmp_path / "case.toml")


def test_many_inputs_of_which_a_few_matter():
    inputs = fr.Inputs({f"u{k}": fr.Normal(mean=0, std=1) for k in range(42)})
    slopes = 0.5 ** np.arange(42)
    slopes /= np.linalg.norm(slopes)
    result = fr.estimate(lambda **u: 3 - slopes @ list(u.values()), inputs, tolerance=0.2)
    assert result.converged and holds(result, ndtr(-3))
