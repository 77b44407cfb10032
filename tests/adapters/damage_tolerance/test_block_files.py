"""Block spectra and histories from files, against Paris's law in closed form."""

import numpy as np
import pytest
from crack_models import blocks, cycles, model
from pytest import approx

from fracrel.errors import InputError
from fracrel_adapters.fracture.loads import files

LEVELS = ((1.0, 0.2, 1), (0.8, 0.2, 100), (0.5, 0.0, 1000))


def saved(tmp_path, text, name="loads.csv"):
    (tmp_path / name).write_text(text.replace("|", "\n"), encoding="utf-8")
    return tmp_path / name


def expected(levels):
    """With m = 3, life goes as one over the mean cube of the range."""
    high, low, count = np.transpose(levels)
    return cycles(loading={"stress": 100, "ratio": 0}) / np.average((high - low) ** 3, None, count)


@pytest.mark.parametrize("key", ["blocks", "history"])
@pytest.mark.parametrize(
    "text",
    [
        "max,min,count|1,0.2,1|0.8,0.2,100|0.5,0,1000",
        "Block;No. of cycles;S_min;S_max|1;1;0,2;1|2;100;0,2;0,8|3;1000;0;0,5|4;0;0;9",
        "range mean n|0.8 0.6 1|0.6 0.5 100|0.5 0.25 1000",
        "event,Sa,Sm,occurrences|gust,0.4,0.6,1|turn,0.3,0.5,100|taxi,0.25,0.25,1000",
        "Max stress [%],R,kcycles|100,0.2,0.001|80,0.25,0.1|50,0,1",
        "Δσ,R,cycles,cumulative|0.8,0.2,1,1|0.6,0.25,100,101|0.5,0,1000,1101",
        "from,to,count|0.2,1,1|0.8,0.2,100|0,0.5,1000",
        "max,min,range,R,cycles|1,0.2,0.8,0.2,1|0.8,0.2,0.6,0.25,100|0.5,0,0.5,0,1000",
    ],
)
def test_blocks_in_the_forms_that_analysts_hold(tmp_path, key, text):
    life = cycles(loading={key: saved(tmp_path, text), "stress": 100})
    assert life == approx(expected(LEVELS), 1e-3)


def test_blocks_in_stated_units_and_sub_spectra(tmp_path):
    typed = cycles(loading=blocks(*((100 * high, 100 * low, n) for high, low, n in LEVELS)))
    file = saved(tmp_path, "max [MPa],min [kPa],cycles|100,2e4,1|80,2e4,100|50,0,1000")
    assert cycles(loading={"blocks": file}) == approx(typed)
    assert cycles(loading={"history": file, "column": "max"}) == approx(typed)
    file = saved(tmp_path, "1 2|1 0.2 1|0.8 0.2 100|2 1|0.5 0 1000|", "wing01.sub")
    assert cycles(loading={"blocks": file, "stress": 100}) == approx(typed)


def test_many_blocks_are_condensed_with_their_counts(tmp_path):
    rng = np.random.default_rng(0)
    levels = np.c_[rng.uniform(0.3, 1, 900), rng.uniform(0, 0.2, 900), rng.integers(1, 4, 900)]
    np.savetxt(tmp_path / "b.txt", levels, header="max min cycles")
    life = cycles(loading={"blocks": tmp_path / "b.txt", "stress": 100})
    assert life == approx(expected(levels), 2e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,0,1|0.8,0,100", "head its columns cycles and two of"),
        ("max,cycles|1,1|0.8,100", "head its columns"),
        ("max,min,exceedances|1,0,1|0.8,0,100", "'exceedances', has no meaning"),
        ("max,min,cycles,repeats|1,0,1,2|0.8,0,100,3", "repeats another"),
        ("max,min,cycles|1,0,1|0.8,0.9,100", "line 3: max must be above min"),
        ("max,min,cycles|1,0,-1", "line 2: a count"),
        ("max,min,R,cycles|1,0,0.5,1", "line 2: max, min, R do not agree"),
        ("mean,R,cycles|0,-1,1", "line 2: mean and R do not fix"),
        ("max [MPa],min,cycles|1,0,1", "units of one kind"),
        ("N,max,min|1,1,0|2,1,0|3,2,0|4,1,0", "numbers the rows"),
        ("max,min,cycles", "no cycles"),
    ],
)
def test_doubtful_blocks_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        model(loading={"blocks": saved(tmp_path, text), "stress": 100})


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("stress,count|1,1|0.8,100|0.6,1000", "stress", "as blocks"),
        ("strain [furlongs]|0|1", None, "'furlongs' in the heading is not understood"),
        ("t,stress [ksi]|0,0|1,1", "stress [ksi]", "in ksi already"),
    ],
)
def test_what_is_not_a_history_of_multiples(tmp_path, text, column, message):
    with pytest.raises(InputError, match=message):
        model(loading={"history": saved(tmp_path, text), "column": column, "stress": 100})


@pytest.mark.parametrize(
    "text",
    [
        "% of limit|0|80",
        "stress [percent]|0|80",
        "0%|80%",
        "load,note|0,a|0.8,b",
        "Wing spectrum (rev B)|0|0.8",
    ],
)
def test_a_history_in_percent_or_under_a_title(tmp_path, text):
    life = cycles(loading={"history": saved(tmp_path, text), "stress": 100})
    assert life == approx(expected([(0.8, 0, 1)]), 1e-4)


def test_a_history_is_counted_again_only_when_it_changes(tmp_path, monkeypatch):
    counted, count = [], files.count_repeating
    monkeypatch.setattr(files, "count_repeating", lambda h: counted.append(h) or count(h))
    for peak, stress in (1, 100), (1, 50), (0.5, 100):
        file = saved(tmp_path, f"cycles,load|0,0|1,{peak}|2,0")
        life = cycles(loading={"history": file, "column": "load", "stress": stress})
        assert life == approx(expected([(peak * stress / 100, 0, 1)]), 1e-4)
    assert len(counted) == 2
