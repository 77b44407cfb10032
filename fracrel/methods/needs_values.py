"""The stop for a method that needs G's values and meets a run that has only a sign."""

import numpy as np

from ..arrays import Array
from ..errors import FracrelError
from .interface import Problem

TAKE_SIGNS = ("active", "arc-subset", "monte-carlo", "subset", "importance", "line")


class NeedsValues(FracrelError):
    """The method cannot go on with signs."""


def valued(problem: Problem, u: Array, method: str) -> Array:
    """G at the points, all of it finite."""
    values = problem(u)
    if np.isfinite(values).all():
        return values
    sign = "FAILED, or a crash counted as one" if np.isneginf(values).any() else "SAFE"
    raise NeedsValues(
        f"'{method}' needs a value of G from every run, but a run gave only a sign ({sign}). "
        f"These methods can go on: {', '.join(TAKE_SIGNS)}. "
        "The finished runs are kept in the study folder, if there is one."
    )
