"""Tables as `fit`, an inspection and a study read them."""

from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook
from pytest import approx

from fracrel.case import load_case
from fracrel.errors import InputError
from fracrel.reading.tables import read_table
from fracrel.reading.text import Contents
from fracrel_adapters.cli.measurements import read_measurements
from fracrel_adapters.damage_tolerance import DamageTolerance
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


CASE = """
[variables]
a = { dist = "samples", file = "book.xlsx:Cracks", fit = "lognormal" }

[solver]
adapter = "damage-tolerance"
target_life = 1e6
final_size = "10 mm"
geometry = { kind = "centre", a = "a" }
loading = { blocks = "book.xlsx:%s" }
growth = { law = "paris", c = 1e-11, m = 3, rate_unit = "m/cycle", k_unit = "MPa√m" }
"""


def from_workbook(tmp_path, sheet):
    """A case on sheets of one workbook, each of which has a hidden line."""
    sheets = {"Cracks": [["a [mm]"], *[[a] for a in (0.7, 0.8, 0.9, 1, 1, 1.1, 1.2, 1.4)]]}
    for title, peak in ("Low", 50), ("High gust", 100):
        sheets[title] = [["max [MPa]", "min [MPa]", "cycles"], [peak, 0, 10], [peak, 0, 5]]
    if not (tmp_path / "book.xlsx").exists():
        book = Workbook()
        for title, rows in sheets.items():
            page = book.create_sheet(title)
            for row in rows:
                page.append(row)
            page.row_dimensions[len(rows)].hidden = True
        book.save(tmp_path / "book.xlsx")
    (tmp_path / "case.toml").write_text(CASE % sheet, encoding="utf-8")
    return load_case(tmp_path / "case.toml")


def test_a_sheet_is_named_after_its_workbook(tmp_path):
    low, high = (from_workbook(tmp_path, sheet).solver for sheet in ("Low", "High gust"))
    exact = 2 * (1e-3**-0.5 - 1e-2**-0.5) / (1e-11 * 100**3 * np.pi**1.5)
    assert [each.life({"a": 1}).cycles for each in (low, high)] == approx([8 * exact, exact], 1e-4)
    assert low.fingerprint() != high.fingerprint()
    with pytest.raises(InputError, match=r"no sheet 'Lo'.*Low"):
        from_workbook(tmp_path, "Lo")


def test_what_was_doubtful_in_a_file_is_in_the_result_of_every_study(tmp_path):
    for _ in range(2):
        warnings = from_workbook(tmp_path, "Low").run(method="form").warnings
        assert sum("hidden or filtered" in warning for warning in warnings) == 2


@pytest.mark.parametrize(
    ("text", "doubts"),
    [("load,unit\n1,kN\n", 1), ("load [kN],unit\n1,kN\n", 0), ("load,unit\n1,Tail 4\n", 0)],
)
def test_a_column_of_units_is_not_dropped_in_silence(text, doubts):
    file = Contents(Path("loads.csv"), text.encode())
    read_table(file)
    assert len(file.doubts) == doubts


def test_a_file_in_a_unit_that_the_geometry_has_no_load_in(tmp_path):
    (tmp_path / "blocks.csv").write_text("max [kN],min [kN],cycles\n10,0,5\n")
    with pytest.raises(InputError, match="no load in the unit of the file"):
        DamageTolerance(
            target_life=1,
            final_size=0.01,
            geometry={"kind": "centre", "a": 0.001},
            loading={"blocks": tmp_path / "blocks.csv"},
            growth={"law": "paris", "c": 1e-11, "m": 3},
        )
