import math
import os
import random
import time
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest

from fracrel import plugins
from fracrel.adapter import Adapter
from fracrel.case import load_case
from fracrel.contract import check_adapter
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.outcomes import Outcome, Outcomes
from fracrel.settings import NoEffect

INPUTS = Inputs({"a": Normal(mean=1, std=0.1)})
VARIABLE = '[variables]\na = { dist = "lognormal", mean = "5 mm", cov = 0.1 }\n'
CASES = {
    "calculix": "bend-specimen-calculix",
    "command": "through-crack-command",
    "damage-tolerance": "through-crack",
    "expression": "four-branch",
    "manual": VARIABLE + '[solver]\nadapter = "manual"',
    "python": "ten-bar",
    "scikit-fem": "bend-specimen-scikit-fem",
    "sif": VARIABLE
    + '[solver]\nadapter = "sif"\nloading.stress = "100 MPa"\ntoughness = "30 MPa*m^0.5"\n'
    'geometry = { kind = "edge", a = "a", width = "50 mm" }',
    "zones": "zoned-disk",
}
OURS = [name for name, point in plugins.offered("adapters").items() if point.dist.name == "fracrel"]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", OURS)
def test_each_of_our_adapters_keeps_the_contract(name):
    if lack := plugins.adapter(name).lacks():
        pytest.skip(lack)
    Path("case.toml").write_text(CASES[name])
    case = load_case(plugins.shipped_cases().get(CASES[name], "case.toml"))
    assert isinstance(case.solver, plugins.adapter(name))
    check_adapter(case)


class Sound(Adapter):
    def run(self, x):
        return 2 - x["a"]


class Boolean(Adapter):
    def run(self, x):
        return x["a"] < 2


class Noisy(Adapter):
    def run(self, x):
        return random.SystemRandom().random()


class Littering(Adapter):
    def run(self, x):
        return Path("scratch.txt").write_text("1")


class Chatty(Adapter):
    def run(self, x):
        return Outcome(1.0, warnings=(f"a = {x['a']} is large",))


class Stateful(Adapter):
    _a: float = 0.0

    def run(self, x):
        self._a = x["a"]
        time.sleep(0.3)
        return self._a


class Homebound(Adapter):
    def run(self, x):
        return float(Path("limit.txt").read_text())


class ByPath(Adapter):
    limit: Path

    def run(self, x):
        return float(self.limit.read_text())


class PerProcess(Sound):
    def fingerprint(self):
        return str(os.getpid())


class Unmarked(Adapter):
    limit: Annotated[float, NoEffect] = 2.0

    def run(self, x):
        return self.limit - x["a"]


class Mixing(Sound):
    cheap = property(lambda self: True)

    def run_many(self, x):
        return Outcomes(2 - np.sort(x["a"]))


class Numeric(Sound):
    def describe(self):
        return {"angle": math.pi}


@pytest.mark.parametrize(
    ("build", "fault"),
    [
        (Boolean, "returned True"),
        (Noisy, "a second time"),
        (Littering, "the files in the working folder"),
        (Chatty, "the run's own numbers"),
        (Stateful, "among threads"),
        (Homebound, "none of the case's files"),
        (lambda: ByPath(limit=Path("limit.txt").absolute()), "declare that setting as File"),
        (PerProcess, "could not resume"),
        (Unmarked, "limit changes G but not the fingerprint"),
        (Mixing, "from run_many"),
        (Numeric, "text to text"),
    ],
)
def test_a_faulty_adapter_is_told_why(build, fault):
    Path("limit.txt").write_text("2")
    with pytest.raises(AssertionError, match=fault):
        check_adapter(build(), INPUTS)
