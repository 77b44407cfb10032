"""Each law, as a user sets it, against its check values; and the retardation formulas."""

import numpy as np
import pytest
from pydantic import TypeAdapter
from pytest import approx

from fracrel.errors import InputError
from fracrel_adapters.catalogue import AnyLaw
from fracrel_adapters.fracture.growth import rates, retardation

KSI, INCH, NEWTONS = 1.0988434941, 0.0254, 1000**-0.5
WALKER = {"law": "walker", "c": 1e-10, "m": 3, "gamma": 0.5}
FORMAN = {"law": "forman", "c": 7.13e-9, "m": 2.7, "kc": 71.3}
HARTMAN = {"law": "hartman-schijve", "d": 7e-10, "p": 2, "threshold": 0.1, "kc": 47}
CLOSURE = {"law": "nasgro", "alpha": 2, "smax_ratio": 0.3}
AL_7050 = CLOSURE | {"c": 6.35e-10, "n": 2.5, "p": 1, "q": 1, "dk0": 0.8, "kc": 35.16}
AL_2024 = CLOSURE | {"c": 8e-9, "n": 3.2, "p": 0.25, "q": 1, "cth_positive": 1.21}
AL_2024 |= {"rate_unit": "in/cycle", "k_unit": "ksi√in", "kc": "74.3 ksi√in"}
build = TypeAdapter(AnyLaw).validate_python


def rate(settings, dk, r=0.0, a=0.01):
    law, k_max = build(settings), np.asarray(dk) / (1 - np.asarray(r))
    cycle = rates.cycle(k_max, k_max - dk, law.lowest)
    return law.rate(*cycle, np.asarray(a), *law.constants({}))


@pytest.mark.parametrize(
    ("settings", "values"),
    [
        (WALKER, (8.00000e-10, 1.17121e-7, 2.82843e-7)),
        (FORMAN, (6.68555e-10, 6.59676e-8, 1.39316e-7)),
        (HARTMAN, (2.63931e-9, 8.98476e-8, 1.19427e-7)),
        (AL_7050 | {"cth_positive": 2.2}, (8.54451e-10, 1.24387e-7, 3.46119e-7)),
    ],
)
def test_rates(settings, values):
    assert rate(settings, [2, 10, 10], [0, 0.1, 0.5]) == approx(values, rel=1e-5, abs=0)


@pytest.mark.parametrize(("compression", "value"), [("include", 3.53553e-8), ("ignore", 1.25e-8)])
def test_negative_ratios(compression, value):
    assert rate(WALKER | {"compression": compression}, 10, -1) == approx(value, rel=1e-5, abs=0)


def test_nothing_grows_below_the_threshold_or_in_compression():
    assert rate(WALKER | {"threshold": 3}, 2.9) == 0
    assert rate(AL_7050 | {"cth_positive": 2.2, "p": 0}, 0.7) == 0
    assert rate(WALKER | {"compression": "include"}, 10, 2) == 0


@pytest.mark.parametrize(
    ("c", "m", "units", "converted"),
    [(5.21e-13, 3, ("mm", "N/mm^1.5"), 1.64755e-11), (8e-9, 3.2, ("in", "ksi√in"), 1.5029e-10)],
)
def test_the_coefficient_is_converted_with_its_exponent(c, m, units, converted):
    paris = {"law": "paris", "c": c, "m": m, "rate_unit": units[0], "k_unit": units[1]}
    assert rate(paris, 1.0) == approx(converted, rel=5e-5, abs=0)


def test_forman_in_other_units():
    in_inches = FORMAN | {"kc": "60 ksi√in", "rate_unit": "in", "k_unit": "ksi√in"}
    expected = 7.13e-9 * 10**2.7 / (0.9 * 60 - 10) * INCH
    assert rate(in_inches, 10 * KSI, 0.1) == approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("ratio", "values"), [("high", (7.60749e-8, 3.47481e-5)), ("low", (2.52805e-10, 2.36003e-5))]
)
def test_steel_in_air(ratio, values):
    steel = {"law": "bs7910", "environment": "air", "ratio": ratio, "deviations": 0}
    assert 1e3 * rate(steel, NEWTONS * np.array([100, 500])) == approx(values, rel=1e-5, abs=0)


def test_two_slopes_of_the_users_own():
    law = {"law": "two-slope", "c1": 4.8e-18, "m1": 5.1, "c2": 5.86e-13, "m2": 2.88}
    law |= {"rate_unit": "mm/cycle", "k_unit": "N/mm^1.5", "threshold": "63 N/mm^1.5"}
    expected = [0, 7.60749e-8, 3.47481e-5]
    assert 1e3 * rate(law, NEWTONS * np.array([62, 100, 500])) == approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("environment", "ratio", "knees", "deviations"),
    [
        ("air", "low", (363, 315), (0.279, 0.115)),
        ("air", "high", (196, 144), (0.320, 0.171)),
        ("sea", "low", (1336, 993), (0.227, 0.091)),
        ("sea", "high", (1098, 748), (0.253, 0.060)),
        ("sea-850mV", "low", (462, 434), (0.279, 0.204)),
        ("sea-850mV", "high", (323, 290), (0.320, 0.264)),
    ],
)
def test_the_knees_and_scatter_of_the_steel_laws(environment, ratio, knees, deviations):
    steel = {"law": "bs7910", "environment": environment, "ratio": ratio}
    mean, one, upper = (np.array(build(steel | {"deviations": z}).constants({})) for z in (0, 1, 2))
    found = [(c2 / c1) ** (1 / (m1 - m2)) / NEWTONS for c1, m1, c2, m2, _ in (mean, upper)]
    assert found == approx(knees, abs=1)
    assert np.log10(one[[0, 2]] / mean[[0, 2]]) == approx(deviations, abs=1e-3)


def test_newmans_opening_ratio():
    constants = rates.opening_constants(2, 0.3)
    assert constants == approx((0.325656, 0.0819), 1e-5)
    f = rates.opening(np.array([-5, -1, 0.1, 0.5, 0.7]), *constants)
    assert f == approx([0.161856, 0.243756, 0.342172, 0.548066, 0.712501], 1e-5)


@pytest.mark.parametrize(
    ("key", "thresholds", "values"),
    [
        ("dk1", (4.89603, 2.90884, 1.81771), (2.41304e-8, 3.37151e-7, 1.03051e-6)),
        ("dk0", (2.04961, 1.21772, 0.760944), (5.56939e-8, 3.90990e-7, 1.10709e-6)),
    ],
)
def test_the_two_threshold_constants_of_nasgro(key, thresholds, values):
    law, r, a = AL_2024 | {key: "1.22 ksi√in"}, np.array([-1, 0, 0.5]), 0.4 * INCH
    assert rate(law, 5 * KSI, r, a) / INCH == approx(values, rel=2e-5, abs=0)
    assert np.all(rate(law, KSI * 0.99999 * np.array(thresholds), r, a) == 0)
    assert np.all(rate(law, KSI * 1.00001 * np.array(thresholds), r, a) > 0)


@pytest.mark.parametrize(("thickness", "kc"), [("0.1 in", 74.304), ("0.5 in", 60.478)])
def test_toughness_against_thickness(thickness, kc):
    sheet = {"toughness": "30 ksi√in", "yield_strength": "53 ksi", "ak": 1, "bk": 1.5}
    law = build(AL_2024 | {"dk1": 1, "kc": None, "sheet": sheet | {"thickness": thickness}})
    assert law.fracture({}) / KSI == approx(kc, 1e-5)


def test_a_table_is_exact_for_a_power_law_and_shifts_with_the_ratio(tmp_path):
    rows = [
        (dk, 1e3 * 1e-10 * (dk / (1 - r) ** 0.5) ** 3, r) for r in (0.5, 0) for dk in (2, 7, 30)
    ]
    np.savetxt(tmp_path / "t.csv", rows, delimiter=",", header="dK,da/dN [mm/cycle],R", comments="")
    table, dk = {"law": "table", "file": tmp_path / "t.csv"}, np.array([1, 3, 10, 50])
    for r in 0, 0.5:
        assert rate(table, dk, r) == approx(rate(WALKER, dk, r), rel=1e-9, abs=0)
    between = np.sqrt(rate(WALKER, dk, 0) * rate(WALKER, dk, 0.5))
    assert rate(table, dk, 0.25) == approx(between, rel=1e-9, abs=0)
    flags = build(table).outside({}, dk, np.array([0, 0.2, 0.6, 0]))
    assert [flag.tolist() for flag in flags.values()] == [[1, 0, 0, 1], [0, 0, 1, 0]]


def test_a_table_passes_through_each_of_its_points():
    dk, dadn = np.cumsum(np.arange(1.0, 12)), 1e-10 * np.cumprod(np.linspace(9, 1.5, 11))
    table = {"law": "table", "dk": dk.tolist(), "dadn": dadn.tolist()}
    assert rate(table, dk, 0.3) == approx(dadn, rel=1e-9, abs=0)
    middles = np.sqrt(dk[1:] * dk[:-1]), np.sqrt(dadn[1:] * dadn[:-1])
    assert rate(table, middles[0]) == approx(middles[1], rel=1e-9, abs=0)


def test_a_table_whose_rate_falls_is_refused():
    with pytest.raises(ValueError, match="rising"):
        build({"law": "table", "dk": [1, 2, 3], "dadn": [1e-9, 1e-8, 5e-9]})


def test_nasgro_takes_exactly_one_threshold_constant():
    from fracrel_adapters.fracture.growth.laws import Nasgro

    with pytest.raises(InputError, match="only one of dk0 and dk1"):
        Nasgro(**AL_2024, dk0=1, dk1=1)


@pytest.mark.parametrize(
    ("grown", "factor", "relief", "ratio"),
    [
        (0, 0.296296, 4.5, -0.161290),
        (2e-4, 0.432944, 2.89685, -0.0524375),
        (4e-4, 0.720125, 1.04091, 0.0505872),
    ],
)
def test_retardation_after_an_overload(grown, factor, relief, ratio):
    overload, zone = (retardation.plastic_zone(k, 400, 2) for k in (30, 20))
    assert (overload, zone) == approx((0.895247e-3, 0.397887e-3), 1e-5)
    assert retardation.wheeler(zone, overload - grown, 1.5) == approx(factor, 1e-5)
    taken = retardation.willenborg(20, zone, overload - grown, 3, 2)
    assert taken == approx(relief, 1e-5)
    assert rates.cycle(20 - taken, 2 - taken, -np.inf)[1] == approx(ratio, 1e-5)
