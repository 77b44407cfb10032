import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import fracrel as fr
from fracrel_adapters.expression import Expression

COUNTS = np.arange(40)
COUNT = fr.Inputs({"n": stats.poisson(2), "r": fr.Normal(mean=6, std=1)})
RARE = fr.Inputs({"n": stats.bernoulli(1e-6), "r": fr.Normal(mean=5, std=1)})
TAKE_ANY = ("auto", "active", "importance", "monte-carlo")


@pytest.mark.parametrize("method", ["auto", "monte-carlo", "subset", "line"])
def test_the_samplers_take_a_count(method):
    result = fr.estimate(Expression(g="r - n"), COUNT, method)
    assert result.pf == pytest.approx(stats.poisson(2).pmf(COUNTS) @ ndtr(COUNTS - 6), rel=0.12)
    assert all(point["r"] <= point["n"] for point in result.design_points)
    assert list(result.sensitivity) == ["r"]


@pytest.mark.parametrize("method", [name for name in fr.methods.NAMES if name not in TAKE_ANY])
def test_the_other_methods_refuse_a_rare_value_before_any_run(method):
    with pytest.raises(fr.InputError, match=f"'{method}' cannot take the discrete input 'n'"):
        fr.estimate(lambda n, r: pytest.fail("it ran"), RARE, method)


def test_a_rare_value_has_a_design_point_of_its_own():
    result = fr.estimate(Expression(g="r - 5 * n"), RARE)
    assert result.pf == pytest.approx(0.5e-6 + ndtr(-5), rel=0.1)
    found = {point["n"]: point["r"] for point in result.design_points}
    assert found == pytest.approx({0: 0, 1: 5}, abs=0.3)


def test_form_takes_steps_too_fine_to_matter():
    inputs = fr.Inputs({"n": stats.randint(0, 10**6)})
    assert fr.estimate(lambda n: 9e5 - n, inputs, "form").pf == pytest.approx(0.1, rel=0.01)


def test_a_case_file_names_a_discrete_distribution(tmp_path):
    case = tmp_path / "case.toml"
    case.write_text(
        '[variables]\nn = { dist = "scipy.binom", n = 10, p = 0.1 }\n'
        '[solver]\nadapter = "expression"\ng = "5 - n"\n'
    )
    assert fr.load_case(case).run().pf == pytest.approx(stats.binom(10, 0.1).sf(4), rel=0.1)
