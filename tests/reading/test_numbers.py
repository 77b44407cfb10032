import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracrel.reading.numbers import as_number


@settings(deadline=None, derandomize=True)
@given(st.floats(-1e300, 1e300), st.sampled_from("eEdDQ"))
def test_numbers_as_fortran_prints_them(value, letter):
    digits, power = f"{value:.17e}".split("e")
    text = digits + (letter if len(power) < 4 else "") + power
    assert as_number(text) == value


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "1_000", "1,5", "2-3", "10-100", "***"]
)
def test_what_is_not_a_number(text):
    assert as_number(text) is None
