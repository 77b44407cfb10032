import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracrel.errors import InputError
from fracrel.units import SYSTEMS, check, factor, in_system, split

INCH, KSI = 0.0254, 6.894757293168


@pytest.mark.parametrize(
    ("spellings", "unit", "size"),
    [
        (
            "MPa√m|MPa*m^0.5|MPa m^1/2|MPa·m^(1/2)|MPa sqrt(m)|MPa-m**.5|MN/m^1.5|MPa.m½|MPA*M^0.5",
            "MPa*m^0.5",
            1,
        ),
        ("ksi√in|ksi-in^1/2|KSI SQRT(IN)|ksi root inch", "MPa*m^0.5", KSI * INCH**0.5),
        ("N/mm^1.5|N/mm^3/2|N mm-3/2|MPa√mm|N/mm^{3/2}", "MPa*m^0.5", 1e-3**0.5),
        ("N/mm2|N/mm²|N mm⁻²|Mpa|MPA|mpa", "MPa", 1),
        ("psi|psig|PSIG|lb/in2|lbf/in^2", "MPa", KSI / 1000),
        ("bar|barg", "MPa", 0.1),
        ("µm|μm|um|micron", "m", 1e-6),
        ("mil|mils|thou", "m", INCH / 1000),
        ("kip|kips", "MN", KSI * INCH**2),
        ("mm/cycle", "m", 1e-3),
        ("mm/cycle/(MPa√mm)^3", "m/cycle/(MPa√m)^3", 1e-3 / 1e-3**1.5),
        ("cycles", "", 1),
        ("kcycles|kilocycle", "", 1000),
        ("rpm|cycles/min", "Hz", 1 / 60),
        ("%", "", 0.01),
        ("1/mm|/mm|mm^-1", "1/m", 1000),
        ("kNm|kN·m", "N*mm", 1e6),
        ("min", "s", 60),
        ("MNm^-1.5|MNm-3/2|MNm⁻³ᐟ²|MNm⁻¹·⁵|MPam^0.5|MPam½|MN m–3/2", "MPa√m", 1),
        ("Nmm-2|MNm⁻²|N per sq mm", "MPa", 1),
        ("kNm^-1", "Nmm^-1", 1),
        ("kJm-2", "N/mm", 1),
        ("ksi-in.^1/2|ksi√in.|ksi in.1/2|ksi√(in.)", "ksi√in", 1),
        ("lb/in.2|lb./sq. in.|pounds per sq in", "psi", 1),
        ('in.|Inches|"|in./cycle|inches per cycle', "m", INCH),
        ("millimetres|Millimeters", "m", 1e-3),
        ("in.-lb|inlb|lbf·in", "lbf*in", 1),
        ("percent|per cent|pct", "", 0.01),
        ("rpm|RPM|rev/min|r/min|cycles/min|cpm", "rad/s", math.tau / 60),
        ("Hz|rps|rev/s|cps", "rad/s", math.tau),
        ("kHz", "rpm", 60_000),
        ("rad/s", "rpm", 60 / math.tau),
        ("rad^2/s^2", "rpm^2", (60 / math.tau) ** 2),
        ("deg/s", "rpm", 1 / 6),
        ("rev|turn|cycle|revolutions", "deg", 360),
        ("mm/rev", "mm/rad", 1 / math.tau),
        ("deg|°|degrees", "", math.pi / 180),
        ("Hz|rad/s", "1/s", 1),
    ],
)
def test_units_as_engineers_write_them(spellings, unit, size):
    for spelling in spellings.split("|"):
        assert factor(spelling, unit) == pytest.approx(size, rel=1e-11), spelling


@pytest.mark.parametrize(
    ("given", "wanted", "message"),
    [
        ("MPa", "m", r"a stress \(MPa\), where a length \(m\) is needed"),
        ("MPa", "MPa√m", "a stress intensity"),
        ("mm", "", "a pure number"),
        ("mmm", "m", "unknown unit 'mmm'"),
        ("°C", "K", "not a multiple"),
        ("m**9**9**9", "m", "cannot read"),
        ("mm^999", "m", "cannot read"),
        ("rpm", "1/s", "2π radians"),
        ("tonf/in^2", "MPa", "British"),
        ("deg F", "K", "not a multiple"),
        ("(m", "m", "cannot read"),
        ("m*" * 99, "m", "limit"),
    ],
)
def test_refusals(given, wanted, message):
    with pytest.raises(InputError, match=message):
        factor(given, wanted)


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("20 mm", (20, "mm")),
        ("20mm", (20, "mm")),
        ("0,5\xa0mm", (0.5, "mm")),
        ("−1.5D-3 m", (-0.0015, "m")),
        ("2 1/mm", (2, "1/mm")),
        ("1e5", (1e5, None)),
        ("12,500.5 psi", (12500.5, "psi")),
        ("1,200,000", (1.2e6, None)),
        ("1-1/4 in.", (1.25, "in.")),
        (3, (3, None)),
    ],
)
def test_split(text, parts):
    assert split(text) == parts


@pytest.mark.parametrize(
    "text", ["1,200 mm", "1 200 mm", "1.2.3 mm", "9**9**9", "10^5", "1e999 m", "mm", True, 10**400]
)
def test_doubtful_quantities(text):
    with pytest.raises(InputError):
        check(split(text)[1] or "")


@pytest.mark.parametrize(
    ("system", "force", "toughness"),
    [("SI", "N", "Pa√m"), ("mm-MPa", "N", "N/mm^1.5"), ("m-MPa", "MN", "MPa√m"),
     ("inch-ksi", "kip", "ksi√in"), ("inch-psi", "lbf", "psi√in")],
)  # fmt: skip
def test_systems_are_consistent(system, force, toughness):
    assert factor(in_system("MN", system), force) == pytest.approx(1)
    assert factor(in_system("MPa√m", system), toughness) == pytest.approx(1)
    assert factor("rpm", in_system("rpm", system)) == pytest.approx(math.tau / 60)
    assert in_system("m", system) == SYSTEMS[system][0]


@settings(deadline=None, derandomize=True, max_examples=300)
@given(st.lists(st.sampled_from([*"()^*/-. √²0129%°", "mm", "MPa", "in", "x", "dB"]), max_size=8))
def test_any_text_is_a_unit_or_is_refused(parts):
    unit = "".join(parts)
    try:
        size = factor(f"m*({unit})", f"mm*({unit})")
    except InputError:
        return
    assert size == pytest.approx(1000)
