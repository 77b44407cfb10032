import math
import re

import pytest
from scipy.stats import norm

from fracrel.case import load_case
from fracrel.case.variables import build_inputs
from fracrel.errors import InputError
from fracrel.solver import study_folder
from fracrel_adapters.expression import Expression

CASE = """title = "Résistance"

[variables]
r = { dist = "normal", mean = 5.0, std = 0.8 }
s = { dist = "normal", mean = 2.0, std = 0.6 }
k = 1

[correlation]
r.s = 0.5

[solver]
adapter = "expression"
g = "r - k * s"

[method]
name = "form"

[study]
seed = 3
on_crash = "stop"
"""
PF = norm.cdf(-3 / math.sqrt(0.8**2 + 0.6**2 - 2 * 0.5 * 0.8 * 0.6))


@pytest.fixture
def load(tmp_path):
    def load(text=CASE, encoding="utf-8"):
        (tmp_path / "case.toml").write_bytes(text.encode(encoding))
        return load_case(tmp_path / "case.toml")

    return load


def test_a_case_runs_with_its_options_or_with_others(load):
    case = load()
    result = case.run()
    assert (result.pf, result.seed, result.method) == (pytest.approx(PF, rel=1e-3), 3, "form")
    result = case.run(method="subset", seed=1)
    assert (result.pf, result.seed, result.method) == (pytest.approx(PF, rel=0.25), 1, "subset")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CASE, "utf-8-sig"),
        (CASE.replace("\n", "\r\n"), "utf-16"),
        (CASE, "cp1252"),
        (CASE.replace("0.8", "8.0D-1").replace("0.6", ".6").replace("5.0", "5."), "utf-8"),
        (CASE.replace("5.0", "5,0").replace("0.8", "0,8").replace("0.5", "0,5"), "utf-8"),
        (CASE.replace('"form"', "“form”").replace("seed =", "seed\xa0="), "utf-8"),
        (re.sub("variables|dist|normal|mean|adapter|expression|form|name|on_crash|stop",
                lambda word: word[0].upper(), CASE), "utf-8"),
        (CASE.replace("r.s = 0.5", "matrix = [[1, 0.5], [0.5, 1]]"), "utf-8"),
    ],
    ids=range(8),
)  # fmt: skip
def test_a_case_is_the_same_however_it_was_saved(load, text, encoding):
    clean, case = load(), load(text, encoding)
    assert case.inputs.describe() == clean.inputs.describe()
    assert case.solver.fingerprint() == clean.solver.fingerprint()
    assert (case.title, case.method, case.options) == ("Résistance", clean.method, clean.options)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[solver]", "[solvr]", "unknown key 'solvr'; did you mean 'solver'"),
        ("std = 0.8", "stdd = 0.8", "variables.r: unknown key 'stdd'; did you mean 'std'"),
        ("std = 0.8", "std = -0.8", "variables.r: std must be positive"),
        ("std = 0.8", "std = nan", "variables.r.std: must be a finite"),
        ("std = 0.8", "std = 1,200", "line 4.*decimals or thousands"),
        ("std = 0.8", "std = 0.8 MPa", "line 4.*goes in quotes"),
        ('"normal", mean = 5', '"nromal", mean = 5', "did you mean 'normal'"),
        ("mean = 5.0", 'mean = "5 MPa"', "variables.r.std: 0.8 has no unit"),
        ("5.0, std = 0.8", '"5 MPa", std = "1 mm"', "variables.r.std: wrong dimension"),
        ("k = 1", 'k = "1 mm"', "in bare numbers.*'k' is in mm"),
        ("k = 1", "k = 1\nk = 2", "line 7.*second time"),
        ("k = 1", "σ = 1", "line 6.*goes in quotes"),
        ("k = 1", "k = " + "[" * 5000 + "]" * 5000, "nested past the limit"),
        ("k = 1", "k" + ".k" * 50_000 + " = 1", "nested past the limit"),
        ("k = 1", "k = " + "9" * 5000, "not valid TOML"),
        ("k = 1", "\n".join(f"k{n} = 1" for n in range(1000)), "past the limit of 1000"),
        ("k = 1", "#" * 2**22, "limit of 4 MB"),
        ("r.s = 0.5", "r.s = 1.5", "correlation of r and s: must be"),
        ("r.s = 0.5", "r = 0.5", "not a pair"),
        ("k * s", "k * ss", "solver.g: there is no variable 'ss'; did you mean 's'"),
        ("k * s", "9**9**9", "solver.g: .*too large"),
        ('g = "r - k * s"', "", "solver.g: missing"),
        ('"expression"', '"expresion"', "solver.adapter: .*did you mean 'expression'"),
        ('"form"', '"from"', "method.name: .*did you mean 'form'"),
        ('"form"', '"form"\ntolerance = 0.1', r"method.tolerance: belongs under .*\[study\]"),
        ("seed = 3", "seed = -1", "study.seed: should be greater"),
        ("seed = 3", "workers = true", "study: workers should be a number"),
        ("seed = 3", "tolerance = 10", "study.tolerance: should be less than 1"),
        ("seed = 3", "seed = 3\nSeed = 4", "'seed' is given twice"),
        ("[study]", "[cluster]\njobs = 2\n[study]", "cluster: give either"),
        ("title =", 'units = "furlong"\ntitle =', "units: unknown unit system"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_names_the_file_the_key_and_the_cause(load, old, new, message):
    with pytest.raises(InputError, match=rf"case\.toml.*{message}"):
        load(CASE.replace(old, new))


@pytest.mark.parametrize(
    ("entry", "system", "mean", "std", "unit"),
    [
        ({"dist": "normal", "std": "100 µm", "mean": "2 mm"}, None, 2, 0.1, "mm"),
        ({"dist": "normal", "mean": "25.4 mm", "std": 0.1}, "inch-ksi", 25.4, 2.54, "mm"),
        ({"dist": "lognormal", "mean": 2, "cov": "10 %", "unit": "in"}, None, 2, 0.2, "in"),
        ({"dist": "normal", "mean": "20 °C", "std": "2 °C"}, None, 20, 2, "°C"),
        ({"dist": "exponential", "rate": "0.5 1/mm"}, None, 2, 2, "mm"),
        ({"dist": "scipy.laplace", "loc": "1 m", "scale": "10 cm"}, None, 1, 0.02**0.5, "m"),
        ({"dist": "truncnorm", "mu": "9 mm", "sigma": "1 mm", "lower": 0}, None, 9, 1, "mm"),
        ({"dist": "uniform", "lower": 0, "upper": "6 mm"}, None, 3, 3**0.5, "mm"),
    ],
)
def test_a_variable_keeps_the_unit_it_was_written_in(entry, system, mean, std, unit):
    inputs = build_inputs({"x": entry}, None, system)
    x = inputs.distributions["x"]
    assert (x.mean, x.std, inputs.units["x"]) == (pytest.approx(mean), pytest.approx(std), unit)


def test_a_changed_case_is_checked_and_leaves_the_original(load):
    case = load()
    changed = case.changed({"variables.s.mean": 5.0, "study.seed": 9})
    assert (changed.run().pf, changed.options["seed"]) == (pytest.approx(0.5, abs=1e-3), 9)
    assert case.data["variables"]["s"]["mean"] == 2
    with pytest.raises(InputError, match="std must be positive"):
        case.changed({"variables.s.std": -1})
    with pytest.raises(InputError, match="no 'ss'; did you mean 's'"):
        case.changed({"variables.ss.std": 1})


def test_the_solver_knows_the_study_folder_from_the_start(load, tmp_path, monkeypatch):
    path, seen = load().path, set()
    monkeypatch.setattr(Expression, "bind", lambda self, inputs: seen.add(study_folder()) or self)
    load_case(path, store=tmp_path / "study").changed({"study.seed": 1}).run()
    assert seen == {tmp_path / "study"}
