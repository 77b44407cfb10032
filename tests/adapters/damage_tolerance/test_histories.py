"""Measured load histories, and public data with known answers."""

import json
import math
import tomllib

import numpy as np
import pytest
from crack_models import PARIS, WALKER, blocks, cycles, model, reference_data
from pytest import approx

from fracrel.case import build_case
from fracrel.cli import main
from fracrel.errors import InputError
from fracrel_adapters.fracture.loads.rainflow import count_repeating


def test_a_history_in_stated_units_needs_no_reference_load(tmp_path):
    file = tmp_path / "loads.csv"
    file.write_text("time [s];Stress [ksi]\n0;0\n1;10\n2;20\n3;5\n4;15\n", encoding="utf-16")
    loading = {"history": file, "column": "stress"}
    levels = blocks((137.895146, 0, 1), (103.421359, 34.473786, 1))
    assert cycles(loading=loading) == approx(cycles(loading=levels), 1e-5)
    assert cycles(loading=loading | {"scale": 0.5}) == approx(8 * cycles(loading=levels), 1e-4)
    with pytest.raises(InputError, match="in ksi already"):
        model(loading=loading | {"stress": 100})
    with pytest.raises(InputError, match="2 columns; name one"):
        model(loading={"history": file})


def test_a_history_that_goes_into_compression_needs_a_choice(tmp_path):
    (tmp_path / "h.txt").write_text("1\n-1\n", encoding="utf-8")
    loading = {"history": tmp_path / "h.txt", "stress": 100}
    with pytest.raises(InputError, match=r"growth\.compression"):
        model(loading=loading)
    lives = [
        cycles(loading=loading, growth=PARIS | {"compression": c}) for c in ("ignore", "include")
    ]
    assert lives == approx([cycles(), cycles() / 8], 1e-5)


@pytest.mark.parametrize("law", [WALKER, WALKER | {"m": 6, "c": 1e-13, "gamma": 0.3}])
@pytest.mark.parametrize("mean", [0.0, 2.0])
def test_condensing_a_long_history_changes_the_life_little(tmp_path, law, mean):
    history = np.round(np.random.default_rng(1).normal(mean, 0.5, 30_000), 5)
    np.savetxt(tmp_path / "h.txt", history, "%.5f")
    peaks, valleys = count_repeating(history)
    peaks, valleys = peaks[peaks > 0], np.maximum(valleys[peaks > 0], 0)
    equivalent = (peaks - valleys) ** law["gamma"] * peaks ** (1 - law["gamma"])
    passes = cycles(growth=law, loading={"stress": 10, "ratio": 0}) / np.sum(equivalent ** law["m"])
    grown = cycles(growth=law, loading={"history": tmp_path / "h.txt", "stress": 10})
    assert grown / len(count_repeating(history)[0]) == approx(passes, 1e-3)


@pytest.mark.parametrize("integration", ["auto", "cycles"])
def test_easigrows_load_sequence(integration):
    loading = {"history": reference_data("easigrow/rainflow-seq2.txt"), "stress": 100}
    grown = cycles(growth=WALKER, loading=loading, integration=integration)
    assert grown / 670 == approx(69.11, 2e-3)


def test_easigrows_table_of_rates(tmp_path):
    lines = reference_data("easigrow/barter14.dadn").read_text(encoding="utf-8").splitlines()
    ratios, *rows = [line.split() for line in lines if line.strip() and not line.startswith("#")]
    np.savetxt(tmp_path / "rates.txt", rows := np.array(rows, dtype=float))
    growth = {"law": "table", "file": tmp_path / "rates.txt", "ratios": list(map(float, ratios))}
    a = np.geomspace(0.001, 0.02, 20_000)
    rate = np.exp(np.interp(np.log(35 * np.sqrt(np.pi * a)), *np.log(rows[:, [4, 0]].T)))
    wide = {"geometry": {"kind": "centre", "a": 0.001}, "loading": {"stress": 50, "ratio": 0.3}}
    assert cycles(growth=growth, **wide) == approx(np.trapezoid(1 / rate, a), 1e-4)


def in_hydrogen(dk, r, fraction):
    fugacity = 20 * math.exp(15.84 * (20 - 106) / (8.314 * 293)) / 106
    low = math.sqrt(fraction * fugacity) * 3.5e-14 * (1 + 0.4286 * r) / (1 - r) * dk**6.5
    return max(6.89e-12 * dk**3, min(low, 1.5e-11 * (1 + 2 * r) / (1 - r) * dk**3.66))


@pytest.mark.parametrize(
    ("number", "fraction", "ratio", "life"),
    [(1, 1, 0.5, 862), (2, 1, 0.7, 5588), (3, 0.2, 0.5, 989)],
)
def test_helprs_pipes(number, fraction, ratio, life):
    pipe = {"kind": "table", "file": reference_data(f"helpr/data_set_{number}.txt")}
    pipe |= {"a": "0.125 in", "section": "0.5 in", "k_stress": 100, "k_unit": "MPa√m"}
    outcome = model(
        geometry=pipe,
        loading={"stress": 100, "ratio": ratio},
        growth={"law": "function", "function": in_hydrogen, "parameters": {"fraction": fraction}},
    ).run({})
    assert outcome.outputs["life"] == approx(life, 0.015)
    assert outcome.warnings == ()


@pytest.mark.parametrize("initial", [[], ["--initial", "9 mm"]])
def test_a_fit_to_virklers_curves_predicts_their_lives(initial, capsys, tmp_path):
    data = reference_data("virkler/virkler_digitised_cc0.csv")
    options = [
        "--range",
        "48.28 MPa",
        "--width",
        "152.4 mm",
        "--unit",
        "mm",
        "--cycles-scale",
        "1e3",
    ]
    assert main(["fit", str(data), *options, *initial, "--json"]) == 0
    document = tomllib.loads(json.loads(capsys.readouterr().out)["toml"])
    document["solver"] |= {
        "adapter": "damage-tolerance",
        "target_life": 2e5,
        "final_size": "33 mm",
        "geometry": {"kind": "centre", "a": "9 mm", "width": "152.4 mm"},
        "loading": {"stress": "60.35 MPa", "ratio": 0.2},
    }
    case = build_case(document, tmp_path / "virkler.toml")
    x = case.inputs.to_physical(np.random.default_rng(0).normal(size=(10_000, 2)))
    lives = case.solver.run_many(x).outputs["life"]
    assert lives.mean() == approx(226_523, 0.05)
    assert lives.std() == approx(15_323, 0.3)
