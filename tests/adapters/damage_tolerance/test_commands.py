"""`fracrel life` and `fracrel fit`."""

import json
import tomllib

import numpy as np
import pytest
from crack_models import CASES
from pytest import approx

from fracrel.cli import main
from fracrel.reading.tables import read_table

THROUGH = str(CASES / "through-crack.toml")
DETERMINISTIC = """
units = "inch-ksi"
[variables]
a = 0.1
[solver]
adapter = "damage-tolerance"
target_life = 1000
geometry = { kind = "centre", a = "a" }
loading = { stress = 20, ratio = 0 }
growth = { law = "paris", c = 1e-9, m = 4 }
assessment = { curve = "toughness", toughness = 40 }
"""


def answer(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_life_gives_the_path_and_the_critical_size(capsys, tmp_path):
    values = ["--set", "c=979.525 um", "--set", "s=78.75", "--csv", tmp_path / "path.csv"]
    life = answer(capsys, "life", THROUGH, *values)
    assert life["at_target"]["margin"] == approx(0.9825, 1e-4)
    c = life["critical"]["a"]
    lr = 78.75 / 350 / (1 - c / 10)
    kr = 78.75 * np.sqrt(np.pi * c / 1e3 / np.cos(np.pi * c / 20)) / 30
    assert kr == approx((1 - 0.14 * lr**2) * (0.3 + 0.7 * np.exp(-0.65 * lr**6)), 1e-6)
    assert life["mode"] == "fracture" and life["path"]["cycles"][-1] == approx(life["life"])
    assert read_table(tmp_path / "path.csv").numbers("a", unit="mm") == approx(life["path"]["a"])


def test_life_of_a_case_with_nothing_random_is_in_its_own_units(capsys, tmp_path):
    (tmp_path / "case.toml").write_text(DETERMINISTIC, encoding="utf-8")
    life = answer(capsys, "life", tmp_path / "case.toml")
    assert (life["critical"]["a"], life["units"]["a"]) == (approx(4 / np.pi), "in")
    assert life["life"] == approx((10 - np.pi / 4) / (1e-9 * 20**4 * np.pi**2), 1e-5)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([], "critical crack"),
        (["--set", "s=-1"], "infinite"),
        (["--set", "s=900"], "fails at once"),
    ],
)
def test_life_in_words(capsys, values, words):
    assert main(["life", THROUGH, *values]) == 0
    assert words in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([THROUGH, "--set", "ss=1"], "did you mean 's'"),
        ([THROUGH, "--set", "s=1 mm"], "wrong dimension"),
        ([THROUGH, "--set", "s"], "NAME=VALUE"),
        ([str(CASES / "bend-specimen.toml")], "damage-tolerance"),
    ],
)
def test_life_refuses(capsys, arguments, words):
    assert main(["life", *arguments]) == 2
    assert words in capsys.readouterr().err


def curves(path, constants, header="Specimen,N,a [mm]"):
    a, lines = np.geomspace(0.002, 0.02, 9), [header]
    for number, (log10_c, m) in enumerate(constants):
        n = (a ** (1 - m / 2) - a[0] ** (1 - m / 2)) / (1 - m / 2) / (100 * np.pi**0.5) ** m
        lines += [
            f"S{number},{c:.9e},{1e3 * size:.9e}"
            for c, size in zip(n / 10**log10_c, a, strict=True)
        ]
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def test_fit_recovers_the_scatter_that_made_the_curves(capsys, tmp_path):
    constants = np.random.default_rng(0).multivariate_normal(
        [-11, 3], [[0.05, -0.04], [-0.04, 0.04]], 12
    )
    assert main(["fit", str(curves(tmp_path / "an.csv", constants)), "--range", "100 MPa"]) == 0
    block = tomllib.loads(capsys.readouterr().out)
    found = [
        [block["variables"][name][key] for name in ("log10_C", "m")] for key in ("mean", "std")
    ]
    assert found == approx(np.array([constants.mean(axis=0), constants.std(axis=0, ddof=1)]), 1e-5)
    assert block["correlation"]["log10_C"]["m"] == approx(np.corrcoef(constants.T)[0, 1], 1e-5)


def test_one_specimen_gives_constants_and_says_so(capsys, tmp_path):
    fitted = answer(capsys, "fit", curves(tmp_path / "an.csv", [(-11, 3)]), "--range", "100 MPa")
    assert tomllib.loads(fitted["toml"])["variables"] == approx({"log10_C": -11, "m": 3})
    assert "three or more specimens" in fitted["warnings"][0]


@pytest.mark.parametrize(
    ("header", "options", "words"),
    [
        ("Specimen,N,a", ["--range", "100 MPa"], "unit of a"),
        ("Specimen,N,a [mm]", ["--range", "100"], "--range"),
        ("Specimen,N,a [mm]", ["--range", "1 kN"], "wrong dimension"),
        ("Specimen,N,a [mm]", ["--range", "100 MPa", "--width", "30 mm"], "does not fit"),
        ("Specimen,N,Δa [mm]", ["--range", "100 MPa"], "is not a itself"),
        ("Specimen,N,a [mm]", ["--range", "1 kN", "--geometry", "compact-specimen"], "width"),
    ],
)
def test_fit_refuses(capsys, tmp_path, header, options, words):
    assert main(["fit", str(curves(tmp_path / "an.csv", [(-11, 3)], header)), *options]) == 2
    assert words in capsys.readouterr().err
