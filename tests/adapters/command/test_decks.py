import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracrel.errors import InputError
from fracrel_adapters.command.decks import needs, render
from fracrel_adapters.command.files import Deck

finite = st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False, max_value=1e308)


@settings(derandomize=True, deadline=None)
@given(finite.filter(lambda x: x > -1e308))
def test_a_number_survives_a_reader_that_takes_20_characters(x):
    ways = "{{ x }}|{{ 'a' ~ x ~ '' }}|{{ [x] | join(',') }}|{{ x | string }}|{{ [x] }}|{{ x * 1 }}"
    for text in render(ways, {"x": x}).replace("a", "").split("|"):
        assert len(text) <= 20
        assert float(text) == pytest.approx(x, rel=1e-12, abs=0)


@settings(derandomize=True, deadline=None)
@given(st.floats(1e-30, 1e30), st.sampled_from([-1, 1]), st.integers(9, 16))
def test_a_fixed_field_is_filled_exactly(size, sign, width):
    text = render("{{ x | field(w) }}", {"x": sign * size, "w": width})
    assert len(text) == width
    assert "." in text
    assert float(text) == pytest.approx(sign * size, rel=5 * 10.0 ** (6 - width) + 1e-12, abs=0)


def test_integers_text_and_numpy_values():
    values = {"n": np.int64(4), "name": "{{ A&B }}", "row": np.array([1.0, 2.5]), "whole": 3.0}
    assert render("{{ n }} {{ name }} {{ row }} {{ whole | int }} {{ 2 ** 3 }}\n", values) == (
        "4 {{ A&B }} 1.000000000000e+00, 2.500000000000e+00 3 8\n"
    )


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("ok\n{{ lenght }}", "job.inp, line 2: 'lenght' is undefined"),
        ("{{ [lenght] | join }}", "undefined"),
        ("{{ nan }}", "nan is not a number"),
        ("{{ 1e308 * 10 }}", "inf is not a number"),
        ("{{ none }}", "not NoneType"),
        ("{{ (-1.0) ** 0.5 }}", "line 1"),
        ("\n\n{% for %}", "line 3"),
        ("{{ 9 ** (9 ** 9) }}", "range"),
        ("{{ 'x' * 10 ** 10 }}", "limited"),
        ("{{ nan.__class__ }}", "unsafe"),
        ("{% include '/etc/hostname' %}", "not listed"),
        ("{{ 123456.0 | field(4) }}", "do not fit"),
    ],
)
def test_refusals(source, message):
    with pytest.raises(InputError, match=message):
        render(source, {"nan": math.nan}, name="job.inp")


def test_needs_leaves_out_what_the_template_supplies():
    source = "{% if a %}{% set b = 1 %}{% endif %}{{ b * pi }}{{ c | default(2) }}{{ sqrt(d) }}"
    assert needs(source) == {"a", "d"}


def test_a_deck_carries_what_it_includes(tmp_path):
    (tmp_path / "job.j2").write_text("{% include 'part.j2' %}end\n")
    (tmp_path / "part.j2").write_text("n={{ n }}\n", encoding="utf-16")
    deck = Deck.load(tmp_path / "job.j2")
    (tmp_path / "part.j2").write_text("changed")
    assert deck.render({"n": 2}) == "n=2\nend\n"
    assert Deck.load(tmp_path / "job.j2").fingerprint() != deck.fingerprint()


@pytest.mark.parametrize(
    ("x", "how", "text"),
    [
        (-1.234e-5, "8", "-1.23e-5"),
        (-1.234e7, "8", "-1.234e7"),
        (2.06843e11, "8", "206.84e9"),
        (-1.234e-10, "8", "-.123e-9"),
        (0.123456789, "8", ".1234568"),
        (9999999.6, "8", "    1.e7"),
        (0.25, "8", "    0.25"),
        (0.0, "4", "  0."),
        (1 / 3, "16", ".333333333333333"),
        (-1.2344e-5, "8, 'nastran'", "-1.234-5"),
        (1.5e-20, "8, 'D'", " 1.5D-20"),
    ],
)
def test_a_field_holds_the_most_digits_that_fit(x, how, text):
    assert render(f"{{{{ x | field({how}) }}}}", {"x": x}) == text


def test_a_filter_of_text_keeps_a_number_short():
    source = "{{ x | upper }} {{ x | replace('e', 'D') }} {{ 2.5 | center(5) }}"
    assert render(source, {"x": -1e-5 / 3}) == "-3.333333333333E-06 -3.333333333333D-06  2.5 "
