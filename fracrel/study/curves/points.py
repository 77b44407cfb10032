"""The points of a curve, and the choice of levels where the user gives none."""

import math
from dataclasses import dataclass

import numpy as np

NEARLY_ALL = 0.99
"""Above this pf a curve is flat, and automatic levels would be wasted."""


@dataclass(frozen=True)
class Point:
    """pf at a level, with its interval; or the level at a pf, with its own."""

    level: float
    pf: float
    interval: tuple[float, float]
    converged: bool


def spaced(low: float, high: float, top: float, count: int, span: float | None) -> list[float]:
    """Round levels from `low` to `high`, or on to the study's own level if that is below `top`."""
    levels = set() if span is None or span < low or span > top else {span}
    if math.isfinite(low) and math.isfinite(high):
        high = max(high, low, *levels)
        wide = low * high > 0 and not 1 / 3 < high / low < 3
        exact = (np.geomspace if wide else np.linspace)(low, high, count)
        for level, gap in zip(exact, np.gradient(exact), strict=True):
            digits = 1 - math.floor(math.log10(gap)) if gap > 0 else 15
            # Rounding down keeps the first point at or below the pf that was asked for.
            levels.add(round(math.floor(level * 10.0**digits) / 10.0**digits, digits))
    return sorted(map(float, levels))
