"""A number is taken whole or not at all."""

from contextlib import suppress

import pytest

from fracrel_adapters.command.folder import printed
from fracrel_adapters.command.outputs import Extract, Unreadable

SPELLINGS = {
    "4.7500+2": 475, "4.75-2": 0.0475, "4.75+02": 475, "5.+2": 500, "475.-1": 47.5, "-.5-3": -5e-4,
    "1.5-103": 1.5e-103, "1.5D+03": 1500, "1.5q-3": 1.5e-3, "1.E3": 1000, "1e3": 1000,
    "0.15E 04": 1500, "1.5 E+03": 1500, "1.5 e3": 1500,
    "1.5\xd710^3": 1500, "1.5 x 10^-3": 1.5e-3, "1.5f-3": 1.5e-3, r"1.5\times10^{3}": 1500,
    "1.5\xd710⁻³": 1.5e-3, "1.5*10**3": 1500, "1.5*^3": 1500, "1.5·10^(-3)": 1.5e-3,
    "−1.5": -1.5, "\u20131.5": -1.5, "1.5e−3": 1.5e-3, "12.5-": -12.5, "- 12.5": -12.5,
    "-12.5": -12.5, "12,5": 12.5, "-0,125": -0.125, "1,250E+03": 1250, "1,5e-3": 1.5e-3,
    "1,234.5": 1234.5, "1.234,5": 1234.5, "1,234,567": 1234567, "1.234.567": 1234567,
    "12 345": 12345, "1 234 567.5": 1234567.5, "1 234,5": 1234.5, "1'234.5": 1234.5,
    "1\u2019234": 1234, "12\xa0345,5": 12345.5, "12\u202f345": 12345, "1_000": 1000,
    "12,34,567": 1234567, "1,234.50-": -1234.5,
}  # fmt: skip
GROUPS = [
    r"\S+", r"[\d.]+", r"\d+", r"-?\d+", r"[-+]?\d*\.?\d+(?:[eE][-+]?\d+)?", r"[-+\d.eE]+",
    r"[\d,]+", r"[\d.,]+", r"\d+\.\d+", r"\d+\.\d", r"[^ ,]+", r"\w+", r".{4}",
]  # fmt: skip
AROUND = [
    "K = (%s)", r"K =\s*(%s)", "K.*?(%s)", "K.*(%s)", "(%s) MPa", "(%s)$", "K = (%s).*MPa",
    r"K\D*(%s)", "K = -?(%s)", "K = (%s),", r"K = (%s)\s", r"K = (%s)\S* MPa", r"(%s)\s+MPa",
]  # fmt: skip


@pytest.mark.parametrize(("field", "value"), SPELLINGS.items())
def test_each_spelling_is_read_whole_or_refused(field, value):
    assert Extract(regex="K = (.+) MPa").read(f"K = {field} MPa\n") == pytest.approx(value, abs=0)
    wrong = []
    for regex in (around % group for around in AROUND for group in GROUPS):
        for text in (f"K = {field} MPa\n", f"K = {field}\n"):
            with suppress(Unreadable):
                if Extract(regex=regex, pick="last").read(text) != pytest.approx(value, abs=0):
                    wrong.append(regex)
    assert not wrong


@pytest.mark.parametrize(
    ("regex", "text", "value"),
    [
        (r"K = (\S+)", "K = 1.5, a = 2", 1.5),
        (r"K = (\S+)", "So K = 1.5.", 1.5),
        (r"K = (\S+)", "K = 1.234", 1.234),
        (r"K = ([\d.]+)", "K = 1.5MPa", 1.5),
        (r"K = ([\d.]+)", "K = 1.5 - converged", 1.5),
        (r"K = ([\d.]+)", "K = 1.5,2.5", 1.5),
        (r"K = (\S+)", "K = 1.5 200", 1.5),
        (r"K = (\S+)", "K = 1.125 200", 1.125),
        (r"K = (\d+),(?:\d+)", "K = 12,345", 12),
        (r"K\.+([\d.]+)", "K.....1.5", 1.5),
        (r"K - ([\d.]+)", "K - 1.5", 1.5),
        (r"^\d+,([^,]+)", "12,345.6,7", 345.6),
        (r"^(\d+),", "12,345.6", 12),
        (r"^ *\d+ +(\S+)", " 12 345.6", 345.6),
        (r"tip 1 (\S+)", "tip 1 345.6", 345.6),
        (r"K.*?(\d+\.\d+)", "K at tip 1 = 2.5\nK is given at 3 tips\n", 2.5),
        (r"K (\S+)", "K 2\nK1 5\n", 2),
        (r"^(\d+\.\d\d)", "1.50-2.25-3.00", 1.5),
        (r"^.{8}(.{8})", "1234.5672345.6783456.789", 2345.678),
        (r"^.{8}(.{8})", "-1.234-5-2.345+6-3.456-7", -2.345e6),
        (r"^(.{8})", "-1.234-5-2.345+6", -1.234e-5),
        (r"step (\d+)/", "step 3/40", 3),
        (r"step \d+/(\d+)", "step 3/40", 40),
        (r"N = (\d+)", "N = 5000 12/05/2026", 5000),
        (r"K = ([\d.]+)", "K = 2.5/1.5", 2.5),
        (r"f = (\d+)", "f = 20/s", 20),
        (r"N = (\S+) million", "N = 1.2 million", 1.2),
        (r"a = (\S+)", "a = 1.2 millimetres", 1.2),
        (r"(?P<k>\S+) MPa", "2.5 MPa", 2.5),
        (r"(?i)k *= *(\S+)", "K=2.5", 2.5),
        (r"K = .*?([\d.]+)", printed(b"K = \x1b[31m2.5\x1b[0m"), 2.5),
    ],
)
def test_an_ordinary_neighbour_is_no_part_of_the_number(regex, text, value):
    assert Extract(regex=regex).read(text) == value


@pytest.mark.parametrize(
    ("regex", "text", "message"),
    [
        (r"a = ([\d.]+)", "a = 3/4 in", "only '3' of the number in 'a = 3/4 in'; a fraction"),
        (r"a = (-?\d+)", "a = -3/16", "a fraction"),
        (r"(\d+) in", "a = 3/4 in", "only '4' .* a fraction"),
        (r"a = (\S+)", "a = 1 3/4 in", "only '1' .* a fraction"),
        (r"N = (\S+)", "N = 1.2 million cycles", "only '1.2' .* match 'million'"),
        (r"N = ([\d.]+).*cycles", "N = 30  Thousand cycles", "match 'Thousand'"),
    ],
)
def test_a_fraction_or_a_number_in_words_is_not_cut(regex, text, message):
    with pytest.raises(Unreadable, match=message):
        Extract(regex=regex).read(text)


def test_the_user_settles_the_decimal_mark():
    def read(field, decimal):
        return Extract(regex=r"N = (\S+)", decimal=decimal).read(f"N = {field}")

    assert [read("1,234", "."), read("1,234", ","), read("1.234", ",")] == [1234, 1.234, 1234]
    with pytest.raises(Unreadable, match="decimal"):
        read("1.5", ",")


@pytest.mark.parametrize("last", ["K = -1.5 MPa", "K =  9.5 MPa", "K =100.5 MPa", "K = 1.5E+03 MPa",
                                  "K = 30 MPa", "K =***** MPa", "K =   NaN MPa"])  # fmt: skip
@pytest.mark.parametrize("pick", ["only", "last", "max"])
def test_an_earlier_line_never_stands_in_for_one_of_another_form(last, pick):
    with pytest.raises(Unreadable):
        Extract(regex=r"K = (\d+\.\d+) MPa", pick=pick).read(f"K = 10.5 MPa\n{last}\n")


@pytest.mark.parametrize(
    ("place", "head", "line"),
    [
        ({"regex": r"K = (\S+)"}, "K = 1.250E+01\n", "K = 3.125E+01"),
        ({"regex": r"K = +(\S+)"}, "K =  9.500\n", "K = 31.255"),
        ({"column": "K"}, "N,K\n1,1.250E+01\n", "20,3.125E+01"),
    ],
)
def test_a_file_that_is_cut_off(place, head, line):
    extract = Extract(**place, pick="last")
    assert extract.read(head + line) == pytest.approx(31.25, abs=0.01)
    for end in range(1, len(line)):
        with pytest.raises(Unreadable):
            extract.read(head + line[:end])


def test_a_short_last_number_is_not_cut_off():
    assert Extract(regex=r"K = (\S+)", pick="last").read("K = 1.0\nK = 2.25\nK = 3") == 3
