"""Shorthand for the tests of the damage-tolerance adapter, in m and MPa."""

import os
from pathlib import Path

import pytest

from fracrel_adapters.damage_tolerance import DamageTolerance

CASES = Path(__file__).parents[1] / "cases"
PARIS = {"law": "paris", "c": 1e-10, "m": 3}
WALKER = PARIS | {"law": "walker", "gamma": 0.5, "compression": "ignore"}
NASGRO = {"law": "nasgro", "c": 6.35e-10, "n": 2.5, "p": 1, "q": 1, "kc": 35.16, "dk0": 0.8}
NASGRO |= {"cth_positive": 2.2, "alpha": 2, "smax_ratio": 0.3}
PLATE = {"kind": "centre", "a": 0.005, "width": 0.1}
SURFACE = {"kind": "surface", "a": 0.001, "c": 0.002, "thickness": 0.01, "width": 0.1}
SPECIMEN = {"a": 0.012, "width": 0.05, "thickness": 0.01}
PIPE = {"a": 0.002, "inner_radius": 0.1, "thickness": 0.01}
AT_HOLE = SURFACE | {"radius": 0.01}
GEOMETRIES = {
    geometry["kind"]: geometry
    for geometry in (
        PLATE,
        PLATE | {"kind": "edge"},
        PLATE | {"kind": "double-edge"},
        PLATE | {"kind": "hole", "a": 0.001, "radius": 0.005},
        SPECIMEN | {"kind": "bend-specimen"},
        SPECIMEN | {"kind": "compact-specimen"},
        SURFACE,
        SURFACE | {"kind": "corner"},
        SURFACE | {"kind": "embedded"},
        AT_HOLE | {"kind": "hole-corner"},
        AT_HOLE | {"kind": "hole-bore"},
        AT_HOLE | {"kind": "lug-corner", "c": 0.001},
        PLATE | {"kind": "lug", "radius": 0.02},
        PIPE | {"kind": "axial-surface", "face": "outside", "c": 0.004},
        PIPE | {"kind": "circumferential-surface", "face": "inside", "c": 0.004},
        PIPE | {"kind": "axial-through"},
        PIPE | {"kind": "circumferential-through"},
        {"kind": "table", "a": 0.002, "section": 0.02, "depths": [0, 0.5, 1], "y": [1, 1.5, 3]},
        {"kind": "function", "a": 0.002, "section": 0.02, "function": lambda a: 1 + 50 * a},
    )
}
"""One of each kind that needs no finite elements."""


def model(**settings):
    """A centre crack grown from 5 to 20 mm, unless the settings say otherwise."""
    usual = {"target_life": 1e4, "geometry": PLATE, "growth": PARIS, "final_size": 0.02}
    return DamageTolerance(**usual | {"loading": {"stress": 100, "ratio": 0}} | settings)


def cycles(**settings):
    return model(**settings).run({}).outputs["life"]


def numbers(outcome):
    return {name: value for name, value in outcome.outputs.items() if name != "mode"}


def blocks(*levels):
    """A loading of (peak in MPa, valley, cycles) levels."""
    keys = ("max", "min", "cycles")
    return {"stress": 1, "blocks": [dict(zip(keys, level, strict=True)) for level in levels]}


def reference_data(name):
    if "FRACREL_REFERENCE_DATA" not in os.environ:
        pytest.skip("FRACREL_REFERENCE_DATA does not name the folder of public data")
    return Path(os.environ["FRACREL_REFERENCE_DATA"], name)
