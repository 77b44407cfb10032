import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import fracrel as fr
from fracrel import plugins
from fracrel.reading.validation import Source

LUG = """
from __future__ import annotations

from fracrel.adapter import Adapter
from fracrel.settings import Number, Settings

from margins import margin


class Pin(Settings):
    load: Number


class Lug(Adapter):
    pin: Pin
    strength: float = 7

    def run(self, x):
        return margin(self.strength, self.pin.load(x))


class Unfinished(Adapter):
    pass


def helper():
    pass
"""
INPUTS = fr.Inputs({"s": fr.Normal(mean=4, std=1)})


@pytest.fixture(autouse=True)
def scripts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lug.py").write_text(LUG)
    Path("margins.py").write_text("def margin(r, s):\n    return r - s\n")


def lug():
    return plugins.adapter("lug.py:Lug", Source())(pin={"load": "s"}).bind(INPUTS)


def test_it_runs_on_workers():
    assert fr.estimate(lug(), INPUTS, "form", workers=2).beta == pytest.approx(3, abs=1e-4)


def test_it_travels_without_its_files():
    solver = lug()
    Path("parcel").write_bytes(pickle.dumps(solver))
    Path("lug.py").unlink()
    Path("margins.py").unlink()
    code = "import pickle; s = pickle.load(open('parcel', 'rb'))\n"
    code += "print(s.run({'s': 5.0}), s.fingerprint())"
    said = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert said.split() == ["2.0", solver.fingerprint()]


@pytest.mark.parametrize("file", ["lug.py", "margins.py"])
def test_its_fingerprint_is_its_text(file):
    before = lug().fingerprint()
    assert lug().fingerprint() == before
    Path(file).write_text(Path(file).read_text() + "SAFETY = 2\n")
    assert lug().fingerprint() != before


def test_an_earlier_class_keeps_its_own_code():
    first = lug()
    Path("margins.py").write_text("def margin(r, s):\n    return r - 2 * s\n")
    second = lug()
    copies = pickle.loads(pickle.dumps([first, second]))  # noqa: S301
    assert [solver.run({"s": 1.0}) for solver in (first, second, *copies)] == [6, 5, 6, 5]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("lug.py:Lugg", "did you mean 'Lug'"),
        ("lug.py:Pin", "not a subclass of fracrel.adapter.Adapter"),
        ("lug.py:helper", "not a subclass"),
        ("lug.py:Unfinished", "does not define run"),
        ("lug.py", "such as .lug.py:Lug"),
        ("absent.py:Lug", "absent.py"),
    ],
)
def test_a_wrong_name_is_explained(name, message):
    with pytest.raises(fr.InputError, match=message):
        plugins.adapter(name, Source())


def test_a_class_may_name_one_that_is_defined_below_it():
    pin = "class Pin(Settings):\n    load: Number\n"
    Path("lug.py").write_text(LUG.replace(pin, "") + pin)
    assert lug().run({"s": 1.0}) == 6
    Path("lug.py").write_text(LUG.replace(pin, ""))
    with pytest.raises(fr.InputError, match=r"lug\.py: Lug: name 'Pin' is not defined"):
        lug()
