"""`expression` and `python` convert the variables that `units` names."""

import copy
import re

import pytest
from scipy.stats import norm

import fracrel as fr
from fracrel.outcomes import as_outcome

VARIABLES = """
[variables]
gap = { dist = "normal", mean = "0.5 in", std = "0.05 in" }
pin = "10 mm"
k = 1
"""
SOLVERS = {
    "expression": 'adapter = "expression"\ng = "gap - k * pin"',
    "python": 'adapter = "python"\nfunction = "model.py:g"',
    "vectorised": 'adapter = "python"\nfunction = "model.py:g"\nvectorised = true',
}
PF = norm.cdf((10 - 12.7) / 1.27)


def g_of(solver):
    return as_outcome(solver.run({"gap": 1.0, "pin": 5.0, "k": 1.0})).g


@pytest.fixture(params=SOLVERS)
def load(request, tmp_path):
    (tmp_path / "model.py").write_text("def g(gap, pin, k):\n    return gap - k * pin\n")

    def load(units, variables=VARIABLES, heading="[solver]"):
        text = f"{variables}{heading}\n{SOLVERS[request.param]}\n{units}\n"
        (tmp_path / "case.toml").write_text(text)
        return fr.load_case(tmp_path / "case.toml")

    return load


@pytest.mark.parametrize("unit", ["m", "in"])
def test_variables_are_converted(load, unit):
    case = load(f'units = {{ gap = "{unit}", pin = "{unit}" }}')
    assert case.run(method="form").pf == pytest.approx(PF, rel=1e-4)


def test_a_copy_converts_too(load):
    solver = copy.deepcopy(load('units = { gap = "mm", pin = "mm" }').solver)
    assert g_of(solver) == pytest.approx(20.4)


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ("", """'gap' is in in; add units = { gap = "in", pin = "mm" }"""),
        ('units = { gap = "m" }', """'pin' is in mm; add units = { gap = "m", pin = "mm" }"""),
        ('units = { gap = "m", pin = "MPa" }', "solver.units.pin: "),
        ('units = { gap = "m", pin = "m", k = "m" }', "units.k: the variable has no unit"),
        ('units = { gap = "m", pim = "m" }', "unknown name 'pim'; did you mean 'pin'"),
    ],
)
def test_no_unit_is_assumed(load, units, message):
    with pytest.raises(fr.InputError, match=re.escape(message)):
        load(units)


def test_the_same_number_in_another_unit_is_another_run(load):
    units = 'units = { gap = "m", pin = "m" }'
    in_inches, in_feet = load(units), load(units, VARIABLES.replace(' in"', ' ft"'))
    assert in_inches.solver.fingerprint() != in_feet.solver.fingerprint()


def test_a_guide_converts_what_it_names(load):
    case = load('units = { gap = "mm" }', heading='[solver]\nadapter = "manual"\n[guide]')
    guide = case.options["guide"]
    bound = guide.bind(guide.as_guide(case.inputs))
    assert g_of(bound) == pytest.approx(20.4)
