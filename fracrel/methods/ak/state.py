"""What learning functions and stopping rules are shown."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.special import stdtrit

from fracrel.arrays import Array

from ..surrogates.kriging import Kriging


@dataclass(frozen=True)
class Candidates:
    """(m, d) points in standard normal space that could be run next, and the model's view of them.

    Each stands for the probability in `weights`. Points whose sign is sure are mostly left
    out, so the weights do not sum to one. `pf` is the model's current estimate.
    """

    model: Kriging
    points: Array
    mean: Array
    std: Array
    weights: Array
    pf: float

    @property
    def certainty(self) -> Array:
        """U = |μ|/σ."""
        return np.abs(self.mean) / self.std


Learning: TypeAlias = Callable[[Candidates], Array]
"""A score for each candidate; the highest is run."""

Stop: TypeAlias = Callable[[Candidates], bool]
"""Whether the model is good enough."""


def assess(model: Kriging, points: Array, weights: Array, pf: float) -> Candidates:
    """The candidates among these points: those not yet run."""
    new = ~np.isin(points.sum(axis=1), model.points.sum(axis=1))
    return Candidates(model, points[new], *model.predict(points[new]), weights[new], pf)


def doubt_margin(model: Kriging) -> float:
    """A point's sign is in doubt while its mean is within this many standard deviations of zero.

    It is Student's factor, since the variance and length scales come from the same few runs,
    and more if the runs left out in turn miss by more than the model expects.
    """
    runs, dimension = model.points.shape
    mean, std = model.leave_one_out()
    surprise = float(np.sqrt(np.mean(((mean - model.values) / std) ** 2)))
    return float(stdtrit(max(runs - 2 * dimension - 2, 2), 0.975)) * max(surprise, 1.0)


def band(candidates: Candidates, margin: float) -> tuple[float, float]:
    """How far pf falls if all doubtful points are safe, and how far it rises if all fail."""
    doubtful = candidates.weights * (candidates.certainty < margin)
    failed = candidates.mean <= 0
    return float(doubtful[failed].sum()), float(doubtful[~failed].sum())
