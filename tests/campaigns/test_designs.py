"""Designs, keys and units, seen through the points that reach a solver."""

import math
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from fracrel.adapter import Adapter
from fracrel.campaigns import campaign
from fracrel.errors import InputError
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import LogNormal, Normal
from fracrel.outcomes import Outcome
from fracrel.settings import Length, Settings

INPUTS = Inputs({"a": 1, "b": 2, "c": 3, "d": 4}, units={"a": "mm"})


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def echo(**x):
    return Outcome(1.0, {f"got {name}": value for name, value in x.items()})


def received(names, inputs=INPUTS, **plan):
    rows = campaign(echo, inputs, analysis="deterministic", **plan).rows
    return [tuple(row[f"got {name}"] for name in names) for row in rows]


def test_grid_list_and_ranges():
    vary = {"a": np.array([1, 2]), "b": {"from": 0.1, "to": 0.4, "points": 4}}
    assert received("ab", vary=vary) == list(product([1, 2], [0.1, 0.2, 0.3, 0.4]))
    vary = {"a": range(3), "b": {"from": 1, "to": 100, "points": 3, "log": True}}
    assert received("abc", vary=vary, design="list") == [(0, 1, 3), (1, 10, 3), (2, 100, 3)]


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.integers(1, 12), st.floats(-100, 100), st.floats(0.1, 100), st.integers(0, 9))
def test_a_latin_hypercube_has_one_point_in_each_stratum(count, low, width, seed):
    vary = {"a": (low, low + width), "b": {"from": 1, "to": math.e, "log": True}}
    a, b = np.array(received("ab", vary=vary, design="latin-hypercube", points=count, seed=seed)).T
    for place in ((a - low) / width, np.log(b)):
        assert sorted(np.floor(place * count)) == list(range(count))


def test_factorial_designs():
    vary = dict.fromkeys("abcd", (-1, 1))
    assert set(received("abcd", vary=vary, design="factorial")) == set(product((-1, 1), repeat=4))
    half = np.array(received("abcd", vary=vary, design="factorial", resolution=4))
    assert len(half) == 8
    assert (half.T @ half == 8 * np.eye(4)).all()
    assert len(set(half.prod(axis=1))) == 1


def test_box_behnken_has_the_edge_midpoints_and_one_centre():
    expected = [(10, 10, 10)]
    for pair, ends in product(combinations(range(3), 2), product((0, 20), repeat=2)):
        expected.append(tuple(ends[pair.index(k)] if k in pair else 10 for k in range(3)))
    found = received("abc", vary=dict.fromkeys("abc", (0, 20)), design="box-behnken")
    assert sorted(found) == sorted(expected)


@pytest.mark.parametrize(
    ("face", "corner", "star"),
    [(None, 1, 1), ("circumscribed", 1, math.sqrt(2)), ("inscribed", math.sqrt(0.5), 1)],
)
def test_central_composite(face, corner, star):
    found = received("ab", vary=dict.fromkeys("ab", (-1, 1)), design="central-composite", face=face)
    stars = [(0, 0), (star, 0), (-star, 0), (0, star), (0, -star)]
    expected = sorted([*product((-corner, corner), repeat=2), *stars])
    assert np.array(sorted(found)) == pytest.approx(np.array(expected))


def test_a_table_of_cases_as_a_spreadsheet_saves_it():
    text = "Load cases\r\n\r\nName;A [in];b;Notes\r\n=thin;0,5;7;new\r\nas drawn;;8;\r\n"
    Path("cases.csv").write_text(text, encoding="utf-16")
    assert received("abc", file="cases.csv", vary={"c": [5, 6]}) == [
        (12.7, 7, 5),
        (12.7, 7, 6),
        (1, 8, 5),
        (1, 8, 6),
    ]
    found = campaign(echo, INPUTS, file=Path("cases.csv"), analysis="deterministic")
    assert [(row["label"], row["A"]) for row in found.rows] == [("=thin", 12.7), ("as drawn", 1)]
    found.to_csv("out.csv")
    assert Path("out.csv").read_text().splitlines()[1].startswith("1,'=thin,12.7,")


def test_values_are_brought_to_the_variables_own_unit():
    found = campaign(echo, INPUTS, vary={"a": [2, "1 in", "3 kg"]}, analysis="deterministic")
    assert [row["got a"] for row in found.rows] == [2, 25.4, None]
    assert found.units == {"a": "mm"}
    assert "wrong dimension" in found.rows[2]["message"]


def test_distribution_parameters_move_the_median():
    inputs = Inputs({"a": LogNormal(mean=2, std=1), "b": stats.lognorm(0.5, scale=3)})
    vary = {"a.mean": [4], "a.cov": [0.75], "b.loc": [1], "b.s": [0.1]}
    assert received("ab", inputs, vary=vary) == [pytest.approx((4 / 1.25, 4))]
    vary = {"a": [7, Normal(mean=9, std=1)]}
    assert received("a", inputs, vary=vary) == [(7,), (9,)]


class Plate(Settings):
    width: Length


class Stack(Adapter):
    plates: tuple[Plate, ...]
    copies: int = 1

    def run(self, x):
        return self.copies * sum(plate.width(x) for plate in self.plates)


def test_an_adapters_settings_at_any_depth():
    stack = Stack(plates=[{"width": "a"}, {"width": "10 mm"}])
    vary = {"solver.plates[2].width": ["20 mm", "1 in"], "copies": [1, 3]}
    found = campaign(stack, INPUTS, vary=vary, design="list", analysis="deterministic")
    assert [row["g"] for row in found.rows] == pytest.approx([0.021, 3 * 0.0264])
    assert [row["solver.plates[2].width"] for row in found.rows] == [20, 25.4]


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({}, "nothing is varied"),
        ({"vary": {"aa": [1]}}, "did you mean 'a'"),
        ({"vary": {"a.mean": [1]}}, "is a constant"),
        ({"vary": {"solver.width": [1]}}, "no settings"),
        ({"vary": {"a": []}}, "from 1 to"),
        ({"vary": {"a": [1], "variables.a": [2]}}, "the same thing"),
        ({"vary": {"a": {"from": 1, "to": 2}}}, "needs points"),
        ({"vary": {"a": {"from": 0, "to": 2, "points": 3, "log": True}}}, "positive"),
        ({"vary": {"a": [1, 2], "b": [1]}, "design": "list"}, "as many values"),
        ({"vary": {"a": [1, 2]}, "design": "box-behnken"}, "takes 3"),
        ({"vary": {"a": [1, 2]}, "design": "latin-hypercube"}, "needs points"),
        ({"vary": {"a": [1, 2]}, "design": "latin"}, "unknown choice"),
        ({"vary": {"a": [1, 2]}, "points": 5}, "belongs to"),
        ({"vary": dict.fromkeys("abcd", range(100))}, "past the limit"),
        ({"vary": {"a": ["3 kg"]}}, "wrong dimension"),
        ({"vary": {"b": ["3 mm"]}}, "wrong dimension"),
        ({"vary": {"a": ["3 inchh"]}}, "inchh"),
        ({"vary": {"a": ["１８０．５"]}}, "no point is valid"),
        ({"vary": {"a": [1]}, "worker": 2}, "did you mean 'workers'"),
    ],
)
def test_a_bad_plan_is_refused_before_any_folder_is_made(plan, message):
    with pytest.raises(InputError, match=message):
        campaign(echo, INPUTS, analysis="deterministic", store="folder", **plan)
    assert not Path("folder").exists()


def test_a_correlated_input_can_be_given_values():
    inputs = Inputs(dict.fromkeys("ab", Normal(mean=5, std=1)), correlation={("a", "b"): 0.5})
    assert received("ab", inputs, vary={"a": [1, 2]}) == [(1, 5), (2, 5)]
