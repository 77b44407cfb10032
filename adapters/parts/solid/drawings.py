"""Figures that show a wrong place, or a wrong load, at a glance."""

from typing import TYPE_CHECKING

import numpy as np

from fracrel.charts import Chart, Series

from ...fracture.geometries import Samples

if TYPE_CHECKING:
    from .crack import SolidCrack
    from .survey import Survey

_MM = 1e3
_DEEPEST = 0.8  # Of the room: the end of the weight functions' range.
_SIZES = 60


def drawings(crack: "SolidCrack", survey: "Survey", x: Samples) -> list[Chart]:
    """The crack in the part's section, the stress on its path, and K against its depth."""
    to_mm, first, room = crack.length_unit.scale * _MM, crack.initial(x), crack.limits(x)
    (a, c), (wall, half_width) = first[:, 0] * _MM, room[:, 0] * _MM
    depths, angles = np.multiply(survey["depths"], to_mm), np.linspace(0, np.pi, 41)
    outline = np.pad(survey["outline"], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    width = f"{2 * half_width:.4g} mm wide" if half_width < 1e6 else "with no sides"
    section = Chart(
        "The part, cut in the crack's plane",
        "along the surface [mm]",
        "depth [mm]",
        [
            Series("part", *outline.reshape(-1, 2).T * to_mm),
            Series("crack", c * np.cos(angles), a * np.sin(angles)),
            Series("path", [0, 0], [0, depths[-1]], "limit"),
            Series("mouth", [0], [0], "key"),
        ],
        caption=f"K is that of a flat wall {wall:.4g} mm thick, {width}.",
        equal_axes=True,
    )
    stresses = np.multiply(survey["stresses"], crack.stress_unit.scale)
    stress = Chart(
        "Stress across the crack's plane, in the uncracked part",
        "depth [mm]",
        "stress [MPa]",
        [Series(f"step {n}", [*depths], each) for n, each in enumerate(stresses, 1)],
        marks=[(a, "a")],
    )
    size = first * np.linspace(0, 1, _SIZES + 1)[1:] ** 2 * _DEEPEST * (room / first).min()
    each = crack.unit_k(x, size, crack.loads).values()
    curves = [
        Chart(
            f"K at the {point}",
            "a [mm]",
            "K [MPa√m]",
            [Series(f"step {n}", size[0] * _MM, k[tip]) for n, k in enumerate(each, 1)],
            caption=f"For a factor of 1 on each step, and the first a/c of {a / c:.3g}.",
            marks=[(a, "a")],
        )
        for tip, point in enumerate(("deepest point", "surface"))
    ]
    return [section, stress, *curves]
