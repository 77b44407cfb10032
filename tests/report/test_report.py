import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest

import fracrel as fr
from fracrel.cli import main
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.report import write_report
from fracrel.study.estimation import estimate

CASES = Path(__file__).parents[2] / "cases"
NAME = "</svg><i id=injected>$\\x$ {{7*7}}"
UNIT = Normal(mean=0, std=1)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.ids, self.text = [], [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key.endswith(("href", "src"))]
        self.ids += [value for key, value in attributes if key == "id"]

    def handle_data(self, data):
        if self.tags[-1:] != ["style"]:
            self.text += data


def read(path):
    return Page(path.read_text(encoding="utf-8"))


def troubled(**x):
    margin = 1.5 - x[NAME] - 0.5 * x["b"]
    if margin < -1.2:
        raise RuntimeError(f"no mesh for {NAME}")
    return fr.Outcome(margin if margin > 0 else fr.FAILED, {NAME: margin}, (f"range of {NAME}",))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "a.study"
    inputs = Inputs({NAME: UNIT, "b": UNIT, "k": 3}, {(NAME, "b"): 0.2}, {"b": "<u>"})
    result = estimate(
        troubled, inputs, "monte-carlo", store=folder, label=NAME, seed=11, max_calls=600
    )
    return result, write_report(folder)


def test_the_answer_and_every_warning_come_before_the_evidence(study):
    result, path = study
    first = read(path).text.partition("Convergence")[0]
    assert result.crashes
    assert not result.converged
    for words in ("Not converged", f"{result.beta:.2f}", f"{result.calls:,}", *result.warnings):
        assert words in first


def test_the_page_records_how_to_repeat_the_study(study):
    text = read(study[1]).text
    for words in ("Seed11", f"fracrel {fr.__version__}", "Pearson", "value 3", "no mesh for"):
        assert words in text
    assert re.search("Solver fingerprint[0-9a-f]{12}", text)
    assert f"crashed ({study[0].crashes})" in text


def test_the_page_stands_alone_and_names_stay_text(study):
    page = read(study[1])
    assert not {"i", "u", "script", "img"} & set(page.tags)
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert len(page.ids) == len(set(page.ids))
    assert page.text.count(NAME) > 8


def test_rebuilding_gives_the_same_page(study, tmp_path):
    assert main(["report", str(study[1].parent), "--out", str(tmp_path / "copy.html")]) == 0
    assert (tmp_path / "copy.html").read_bytes() == study[1].read_bytes()


def test_chromium_shows_and_prints_it(study, tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if browser is None:
        pytest.skip("Chromium is not on PATH")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " no-sandbox"
    command = [browser, *(f"--{flag}" for flag in flags.split())]
    command += [f"--user-data-dir={tmp_path / 'profile'}", f"--print-to-pdf={tmp_path / 'a.pdf'}"]
    shown = subprocess.run(
        [*command, study[1].as_uri()], capture_output=True, check=True, timeout=300
    )
    page = Page(shown.stdout.decode())
    assert page.tags.count("svg") == page.tags.count("figure") == 3
    assert "injected" not in page.ids
    assert NAME in page.text
    assert 2 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "a.pdf").read_bytes())) <= 5


def test_an_unfinished_study_never_shows_an_earlier_answer_as_its_own(tmp_path):
    inputs = Inputs({"a": UNIT})
    estimate(lambda a: 2 - a, inputs, "form", store=tmp_path)
    assert "no interval" in read(write_report(tmp_path)).text
    with pytest.raises(fr.SolverError):
        estimate(lambda a: 1 / 0, inputs, "form", store=tmp_path)
    own, _, others = read(write_report(tmp_path)).text.partition("Other studies")
    assert "Not finished" in own
    assert "ZeroDivisionError" in own
    assert "0.0228" in others
    assert "0.0228" not in own


def test_a_crack_study_has_the_adapters_figures_and_settings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    main(["run", str(CASES / "through-crack.toml"), "--method", "active"])
    text = read(tmp_path / "through-crack.study" / "report.html").text
    for words in ("Failure assessment diagram", "Crack growth", "Convergence"):
        assert words in text
    for words in ("failed, sign only", "c [mm]", "width = 20 mm", "toughness = 30 MPa"):
        assert words in text


def test_a_slip_does_not_overwrite_a_case_file(study, tmp_path, capsys):
    case = tmp_path / "case.toml"
    case.write_text("mine", encoding="utf-8")
    assert main(["report", str(study[1].parent), "--out", str(case)]) == 2
    assert "must end in .html" in capsys.readouterr().err
    assert case.read_text(encoding="utf-8") == "mine"


def test_a_folder_with_no_study_is_bad_input(tmp_path):
    assert main(["report", str(tmp_path / "none")]) == 2
    assert not (tmp_path / "none").exists()
