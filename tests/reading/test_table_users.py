"""Headings as `fit` and an inspection's table read them."""

import numpy as np
import pytest
from pytest import approx

from fracrel.errors import InputError
from fracrel_adapters.cli.measurements import read_measurements
from fracrel_adapters.damage_tolerance.inspections import TablePod


def measured(tmp_path, header, geometry="centre", unit=None, scale=1):
    (tmp_path / "t.csv").write_text(f"{header}\nA,0,10\nA,60,14\n", encoding="utf-8")
    return read_measurements(tmp_path / "t.csv", geometry, unit, scale, None)


@pytest.mark.parametrize(
    ("header", "cycles", "size", "guessed"),
    [
        ("Specimen ID,No. of cycles,a [mm]", 60, 0.014, 0),
        ("coupon,count,2a [mm]", 60, 0.007, 0),
        ("coupon,kcycles,length_mm", 6e4, 0.014, 0),
        ("Test,N [10^3 cycles],Half crack length (in.)", 6e4, 0.3556, 0),
        ("Test,Cycles (x1000),Total crack length [mm]", 6e4, 0.007, 1),
        ("Test,Cycles (millions),a [mm]", 6e7, 0.014, 0),
        ("Probe,Lastspiele,Risslänge [mm]", 60, 0.014, 3),
    ],
)
def test_fit_converts_what_its_headings_state(tmp_path, header, cycles, size, guessed):
    found = measured(tmp_path, header)
    assert [values[-1] for values in found.curves["A"]] == approx([cycles, size])
    assert len(found.doubts) == guessed


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("id,N,2a [mm]", {"geometry": "edge"}, "tip to tip"),
        ("id,N,Δa [mm]", {}, "not a itself"),
        ("id,N,a [mm]", {"unit": "in"}, "by --unit"),
        ("id,kcycles,a [mm]", {"scale": 100}, "drop --cycles-scale"),
        ("id,time [h],a [mm]", {}, "wrong dimension"),
    ],
)
def test_fit_refuses_what_it_cannot_convert(tmp_path, header, options, message):
    with pytest.raises(InputError, match=message):
        measured(tmp_path, header, **options)


def test_a_table_of_detection_in_its_own_measure(tmp_path):
    file = tmp_path / "pod.csv"
    file.write_text("2c (in.),Probability\n0.1,10%\n0.3,90%\n", encoding="utf-8")
    assert TablePod(at=1, file=file, measure="2c").curve({}, np.array(0.00508)) == approx(0.5)
    with pytest.raises(InputError, match='set measure = "2c"'):
        TablePod(at=1, file=file)
