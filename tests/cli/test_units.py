"""A centre crack in a wide plate, whose K is s√(πa) in any consistent units."""

import csv
import json
import math
import re
from pathlib import Path

import pytest

import fracrel as fr
from fracrel.cli import main

KSI_ROOT_INCH = 6.894757293168361 * math.sqrt(0.0254)
PLATE = """
units = "inch-ksi"
[variables]
a = { dist = "lognormal", mean = 0.1, cov = 0.6 }
s = 20
[solver]
adapter = "sif"
geometry = { kind = "centre", a = "a" }
loading = { stress = "s" }
toughness = 40
[method]
name = "form"
"""
GROWTH = """
units = "inch-psi"
[variables]
a = { dist = "lognormal", mean = 0.01, cov = 0.4 }
[solver]
adapter = "damage-tolerance"
target_life = 300000
geometry = { kind = "centre", a = "a" }
loading = { stress = 16000, ratio = 0.1 }
growth = { law = "paris", c = 2.5e-19, m = 3.2 }
assessment = { curve = "toughness", toughness = 60000 }
[method]
name = "form"
"""
MEDIAN = 0.1 / math.sqrt(1.36)


@pytest.fixture
def fracrel(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def command(words, case=None, status=0):
        if case is not None:
            Path("c.toml").write_text(case, "utf-8")
        assert main(words.split()) == status
        return capfd.readouterr()[bool(status)]

    return command


def rows(text):
    return list(csv.DictReader(text.lstrip("\ufeff").splitlines()))


def page(path):
    return re.sub(r"(<[^>]+>|\s)+", " ", Path(path).read_text("utf-8"))


def test_text_is_in_the_cases_units_and_json_in_the_solvers(fracrel):
    k = 20 * math.sqrt(math.pi * MEDIAN)
    checked = fracrel("check c.toml", PLATE)
    assert f"K  {k:.6g} ksi*in^0.5" in checked
    assert f"G = {40 - k:.6g} ksi*in^0.5" in checked
    assert f"{4 / math.pi:.4g} in" in fracrel("run c.toml")
    found = json.loads(fracrel("run c.toml --json"))
    assert found["outputs"]["medians"]["K"] == pytest.approx(k * KSI_ROOT_INCH)
    assert (found["units"], found["input_units"]) == ({}, {"a": "in", "s": "ksi"})
    assert found["output_units"] == {"K": "MPa*m^0.5"}
    report = page("c.study/report.html")
    for words in ("inch-ksi units", f"medians {k:.5g}", "toughness = 40 ksi*in^0.5", "a [in]"):
        assert words in report
    assert "MPa" not in report


def test_check_keeps_the_solvers_unit_where_no_system_is_declared(fracrel):
    case = PLATE.replace('units = "inch-ksi"', "").replace("0.1,", '"0.1 in",')
    case = case.replace("s = 20", 's = "20 ksi"').replace("= 40", '= "40 ksi√in"')
    k = 20 * math.sqrt(math.pi * MEDIAN)
    assert f"{k * KSI_ROOT_INCH:.6g} MPa*m^0.5 = {k:.6g} ksi" in fracrel("check c.toml", case)


def test_a_life_and_its_figure_are_in_the_declared_system(fracrel):
    critical = (60 / 16) ** 2 / math.pi
    assert f"a = {critical:.5g} in, K = 60000 psi*in^0.5" in fracrel("life c.toml", GROWTH)
    found = json.loads(fracrel("life c.toml --json --set a=0.254mm"))
    assert (found["critical"]["K"], found["units"]["K"]) == (pytest.approx(60), "ksi*in^0.5")
    assert found["variables"]["a"] == pytest.approx(0.01)
    figures = fr.load_case("c.toml").run().figures()
    axes = figures["Crack growth"].axes[0]
    assert axes.get_ylabel() == "Crack size [in]"
    assert axes.lines[0].get_ydata()[-1] == pytest.approx(critical, rel=1e-4)
    assert [line.get_gid() for line in figures["Failure assessment diagram"].axes[0].lines].count(
        "limit"
    ) == 1


@pytest.mark.parametrize("case", [PLATE, GROWTH])
def test_an_export_is_told_back_as_the_same_runs(fracrel, case):
    fracrel("run c.toml", case)
    fracrel("export c.study --to runs.csv")
    assert "already stored." in fracrel("tell c.toml runs.csv")
    fracrel("tell c.toml runs.csv --out copy")
    first, second = (json.loads(fracrel(f"export {name} --json")) for name in ("c.study", "copy"))
    for made, told in zip(first, second, strict=True):
        for key in ("x", "g", "outputs"):
            assert told[key] == pytest.approx(made[key], abs=1e-9)
        assert told["output_units"] == made["output_units"]


def test_told_columns_keep_the_units_of_their_headings(fracrel):
    case = PLATE[: PLATE.index("[solver]")] + '[solver]\nadapter = "manual"'
    Path("one.csv").write_text("a [mm],g,sag [in]\n2.54,1,2\n")
    Path("two.csv").write_text("a,g,sag [mm]\n0.2,1,25.4\n")
    fracrel("tell c.toml one.csv", case)
    fracrel("tell c.toml two.csv")
    told = [
        float(row[name]) for row in rows(fracrel("export c.study")) for name in ("a", "sag [in]")
    ]
    assert told == pytest.approx([0.1, 2, 0.2, 1])
    for table, cause in (
        ("a,g,sag [MPa]\n0.3,1,2\n", "column 'sag': wrong dimension"),
        ("a,g,sag,sag\n0.3,1,2,3\n", "two columns are named 'sag'"),
    ):
        Path("bad.csv").write_text(table)
        assert cause in fracrel("tell c.toml bad.csv", status=2)
    unitless = case.replace('units = "inch-ksi"', "")
    assert "has no unit" in fracrel("tell c.toml one.csv", unitless, status=2)


def test_a_campaign_names_the_units_of_bare_factors_and_converts_its_outputs(fracrel):
    plan = '[campaign]\nanalysis = "deterministic"\nvary.s = [10, 20]\nvary.toughness = [30, 40]'
    found = json.loads(fracrel("campaign c.toml --json", PLATE + plan))
    k = 20 * math.sqrt(math.pi * MEDIAN)
    assert found["rows"][-1]["K"] == pytest.approx(k * KSI_ROOT_INCH)
    assert found["column_units"]["K"] == "MPa*m^0.5"
    last = rows(Path("c.study/campaign.csv").read_text("utf-8"))[-1]
    headings = ["s [ksi]", *(f"{name} [ksi*in^0.5]" for name in ("toughness", "g", "K"))]
    assert [float(last[name]) for name in headings] == pytest.approx([20, 40, 40 - k, k])
    axes = fr.campaign("c.toml").figures()["K against s"].axes[0]
    assert axes.lines[0].get_ydata()[-1] == pytest.approx(k)
    assert len({line.get_color() for line in axes.lines if line.get_marker() == "o"}) == 2


def test_a_search_names_its_unit_and_its_folder_gives_its_own_report(fracrel):
    said = fracrel("campaign c.toml", PLATE + '[search]\nvary = "s"\npf = 1e-3\nbetween = [10, 60]')
    allowed = 40 / math.sqrt(math.pi * MEDIAN * math.exp(3.0902 * math.sqrt(math.log(1.36))))
    assert float(re.search(r"s = (\S+) ksi", said)[1]) == pytest.approx(allowed, rel=1e-3)
    assert fr.write_report("c.study").name == "campaign.html"
    assert "s [ksi]" in page("c.study/campaign.html")


@pytest.mark.parametrize(("scatter", "held"), [("cov = 0.6", "cov"), ("std = 0.06", "std")])
def test_the_sensitivity_table_foretells_an_edit_of_the_mean(fracrel, scatter, held):
    case = PLATE.replace("cov = 0.6", scatter)
    before = json.loads(fracrel("run c.toml --json", case))["pf"]
    report = page("c.study/report.html")
    row = re.search(rf"a 0.0006 in (\S+)% {held}", report)
    after = json.loads(fracrel("run c.toml --json", case.replace("0.1,", "0.1006,")))["pf"]
    assert float(row[1]) == pytest.approx(100 * (after / before - 1), rel=0.06)
    assert ("less skewed" in report) == (held == "std")
