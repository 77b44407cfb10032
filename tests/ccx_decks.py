"""A bar in tension whose answers are known, to vary and run on the real CalculiX."""

import shutil

import pytest

from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel_adapters.calculix import Calculix

needs_ccx = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")

# 2 long and 1 by 1 across: the stress is P, and the end moves by P/500.
BAR = """\
*NODE, NSET=NALL
1, 0, 0, 0
2, 2, 0, 0
3, 2, 1, 0
4, 0, 1, 0
5, 0, 0, 1
6, 2, 0, 1
7, 2, 1, 1
8, 0, 1, 1
*ELEMENT, TYPE=C3D8, ELSET=EALL
1, 1, 2, 3, 4, 5, 6, 7, 8
*NSET, NSET=ROOT
1, 4, 5, 8
*NSET, NSET=END
2, 3, 6, 7
*MATERIAL, NAME=STEEL
*ELASTIC
1000, 0.25
*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL
*BOUNDARY
ROOT, 1
1, 2, 3
4, 3
*STEP
*STATIC
*CLOAD
END, 1, {{ P / 4 }}
*NODE PRINT, NSET=END
U
*END STEP
"""

MODEL = BAR.partition("*STEP")[0].replace(
    "0.25\n", "0.25\n*DENSITY\n1\n*CONDUCTIVITY\n5\n*SPECIFIC HEAT\n1\n", 1
)
STRETCH = {"result": "U", "node": 2, "component": "x"}
INPUTS = Inputs({"P": Normal(mean=10, std=1)})


def changed(*swaps, deck=BAR):
    for old, new in zip(swaps[::2], swaps[1::2], strict=True):
        assert old in deck
        deck = deck.replace(old, new)
    return deck


def step(*cards, options=""):
    return "\n".join([f"*STEP{options}", *cards, "*END STEP\n"])


def solver(folder, deck=BAR, output=STRETCH, **settings):
    (folder / "bar.inp").write_text(deck, encoding="utf-8")
    settings = {"folder": folder / "runs", "outputs": {"y": output}, "g": "y", **settings}
    return Calculix(deck=folder / "bar.inp", **settings).bind(INPUTS)


def run(folder, deck=BAR, output=STRETCH, **settings):
    return solver(folder, deck, output, **settings).run({"P": 10.0})


def read(folder, deck, places, **settings):
    """Several outputs of one run, in their order."""
    outputs = {f"y{n}": place for n, place in enumerate(places)}
    outcome = run(folder, deck, outputs=outputs, g="y0", **settings)
    assert isinstance(outcome.g, float), outcome.g
    return [outcome.outputs[name] for name in outputs]


def refusal(folder, deck, output=STRETCH, **settings):
    return run(folder, deck, output, **settings).g.reason.splitlines()[0]
