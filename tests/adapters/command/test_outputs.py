import json
import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracrel.errors import InputError
from fracrel_adapters.command.outputs import Extract, Unreadable

quick = settings(derandomize=True, deadline=None)
numbers = st.builds(
    lambda digits, power: digits * 10.0**power,
    st.floats(1, 9.9) | st.floats(-9.9, -1),
    st.integers(-200, 200),
)


def as_fortran(x, letter):
    """As an E or D edit descriptor prints it: the letter gives way to a third exponent digit."""
    digits, power = f"{x:.7E}".split("E")
    return digits + (letter if len(power) == 3 else "") + power


@quick
@given(numbers, st.sampled_from("EDed"))
def test_fortran_numbers_by_each_route(x, letter):
    field = as_fortran(x, letter)
    for place, text in [
        ({"regex": r"K = +(\S+)"}, f"banner\n K =  {field} MPA\n"),
        ({"key": "tip.K"}, json.dumps({"tip": {"K": field}})),
        ({"column": "K"}, f"step,K\n1,{field}\n"),
    ]:
        assert Extract(**place).read(text) == pytest.approx(x, rel=1e-7, abs=0)


CARELESS = [
    r"K=\s*([\d.]+)",
    r"K=\s*(-?\d+)",
    r"K=\s*([-\d.E]+)",
    r"K=\s*([-+\d.E]+)",
    r"K=\s*(-?\d+\.\d{3})",
    r"K=.*?(\d\S*)",
    r"K=.*(\d+\.\d+\S*)",
    r"([-+]?\d+)$",
    r"(\d+)$",
    r"(\.\d\S*)",
]


@settings(quick, max_examples=400)
@given(numbers, st.sampled_from(CARELESS), st.sampled_from(["E", "D", "f"]))
def test_a_careless_pattern_gives_the_whole_number_or_none(x, regex, form):
    if form == "f":
        x = round(math.copysign(abs(x) % 1000, x), 5)
    text = f"K= {x:.5f}" if form == "f" else f"K= {as_fortran(x, form)}"
    with suppress(Unreadable):
        assert Extract(regex=regex).read(text) == pytest.approx(x, rel=1e-7, abs=0)


@quick
@given(
    st.text(st.sampled_from('K=01.,;e-+*"{}[]: \n\tNa\0')) | st.text(),
    st.sampled_from([{"regex": r"K=(\S*)"}, {"key": "K[0]"}, {"column": "K"}, {"column": 1}]),
)
def test_any_text_gives_a_finite_number_or_a_reason(text, place):
    with suppress(Unreadable):
        assert math.isfinite(Extract(**place, pick="last").read(text))


@pytest.mark.parametrize("field", ["********", "NaN", "-Infinity", "1.#INF", "1e999"])
@pytest.mark.parametrize("pick", ["only", "last", "max", "all"])
def test_an_earlier_line_never_stands_in_for_an_overflow(field, pick):
    for place, text in [
        ({"regex": r"K = +([-+.\dEe]+)"}, f"K = 1.5\nK = {field}\n"),
        ({"column": "K"}, f"K,step\n1.5,1\n{field},2\n"),
        ({"column": 1}, f" 1.5  1\n 1.5  2\n {field}  3\n"),
        ({"column": "K"}, f"K\n1.5\n{field}\n"),
        ({"key": "K"}, json.dumps({"K": [1.5, field]})),
    ]:
        with pytest.raises(Unreadable):
            Extract(**place, pick=pick).read(text)


def test_picking_among_several():
    text = "K 2\nK 5\nK 1\nK 3\n"
    expected = {"first": 2, "last": 3, "min": 1, "max": 5, "all": [2, 5, 1, 3]}
    assert {pick: Extract(regex=r"K (\S+)", pick=pick).read(text) for pick in expected} == expected
    with pytest.raises(Unreadable, match="4 values, from 1 to 5"):
        Extract(regex=r"K (\S+)").read(text)
    assert Extract(regex=r"K (\S+)").read("K 2\nK 2.0\n") == 2


def test_touching_fields_of_fixed_width():
    line = " -1         7 1.00000E+00-2.50000E-03-3.00000E+00"
    assert Extract(regex=r"^ -1.{22}(.{12})").read(line) == -2.5e-3


def test_json_paths():
    text = '{"tips": [{"K": 3}, {"K": 4.5}], "a.b": 7}'
    assert (
        Extract(key="tips[1].K").read(text) == Extract(key="tips.K", pick="max").read(text) == 4.5
    )
    assert Extract(key="a.b").read(text) == 7


@pytest.mark.parametrize(
    ("place", "text", "message"),
    [
        ({"regex": r"K = (\S+)"}, "nothing", "nothing in stdout.log matches"),
        ({"regex": r"K = (\S+)"}, "K = 1,500", "1.5 or 1500; say which with decimal"),
        ({"regex": r"K = ([\d.]+)"}, "K = 1,5", "takes only '1'"),
        ({"regex": r"K = (\S+)"}, "K = 1.5 E+03", "takes only '1.5'"),
        ({"key": "K"}, '{"K": 1, "K": 2}', "twice"),
        ({"key": "K"}, '{"K": true}', "not a finite number"),
        ({"key": "K"}, '{"K": NaN}', "not a finite number"),
        ({"key": "K"}, '{"K": 1', "not JSON"),
        ({"key": "Kmax"}, '{"KMax": 1}', "did you mean 'KMax'"),
        ({"column": "K", "pick": "last"}, "N,K\n1,2\n3,\n", "empty"),
        ({"column": "Q"}, "N,K\n1,2\n", "Q"),
    ],
)
def test_doubt_gives_no_number(place, text, message):
    with pytest.raises(Unreadable, match=message):
        Extract(**place).read(text)


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ({"regex": "K = ("}, "not a regular expression"),
        ({"regex": r"K = \S+"}, "one group"),
        ({"regex": "(a)", "key": "a"}, "one of"),
        ({"key": "a", "file": "../old.json"}, "inside the run folder"),
        ({"key": "a", "file": r"C:\old.json"}, "inside the run folder"),
    ],
)
def test_bad_settings(place, message):
    with pytest.raises(InputError, match=message):
        Extract(**place)
