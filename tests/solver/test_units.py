import math

import numpy as np
import pytest

import fracrel as fr
from fracrel.solver.units import StudyUnits
from fracrel.units import SYSTEMS, factor
from fracrel_adapters.sif import Sif

INCH, KSI = 0.0254, 6.894757293168361
US = StudyUnits("inch-ksi")


@pytest.mark.parametrize(
    ("unit", "shown", "size"),
    [
        ("m", "in", INCH),
        ("MPa√m", "ksi*in^0.5", KSI * math.sqrt(INCH)),
        ("mm/cycle", "in/cycle", 25.4),
        ("kN", "kip", 4.4482216152605),
        ("N*m", "kip*in", 4448.2216152605 * INCH),
        *((kept, kept, 1) for kept in ("cycle", "Hz", "hour", "degC", "W/m^2", "%", "widgets", "")),
    ],
)
def test_lengths_and_forces_are_converted_and_nothing_else(unit, shown, size):
    assert US.shown(unit) == shown
    assert US.convert(3.0, unit) == pytest.approx(3 / size, rel=1e-12)
    assert [US.convert(other, unit) for other in ("word", None, fr.SAFE)] == ["word", None, fr.SAFE]


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_value_reads_the_same_after_going_there_and_back(system):
    units = StudyUnits(system)
    for unit in ("m", "MPa", "MPa*m^0.5", "MN"):
        for value in np.random.default_rng(0).lognormal(0, 5, 200).tolist():
            shown = units.convert(value, unit)
            assert units.convert(shown * factor(units.shown(unit), unit), unit) == shown


def test_a_chart_is_converted_with_its_bands_marks_and_range():
    band = fr.Series("", [25.4], [KSI], low=[KSI / 2], high=[2 * KSI])
    chart = fr.Chart("", "a [mm]", "s [MPa]", [band], marks=[(50.8, "")], y_range=(0, 3 * KSI))
    shown = US.chart(chart)
    (band,) = shown.series
    assert (shown.x_label, shown.y_label) == ("a [in]", "s [ksi]")
    values = [*band.x, *band.y, *band.low, *band.high, shown.marks[0][0], *shown.y_range]
    assert values == pytest.approx([1, 1, 0.5, 2, 2, 0, 3])


@pytest.mark.parametrize(
    ("written", "system", "of_s"),
    [
        ({"a": "in", "s": "ksi"}, "inch-ksi", "ksi"),
        ({"a": "mil", "s": "psi"}, "inch-psi", "psi"),
        ({"a": "mm", "s": "ksi"}, None, "ksi"),
        ({"a": "in"}, None, "MPa"),
    ],
)
def test_a_study_wholly_in_customary_units_is_shown_in_them(written, system, of_s):
    inputs = fr.Inputs({"a": 0.1, "s": 1}, units=written)
    solver = Sif(geometry={"kind": "centre", "a": "a"}, loading={"stress": "s"}, toughness=50)
    units = StudyUnits.of(solver.bind(inputs), inputs)
    assert (units.system, units.inputs["s"]) == (system, of_s)
