"""Coordinates between standard normal space and the physical inputs."""

from collections.abc import Callable, Mapping
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from fracrel.arrays import Array, Vectorised

MANY = 30
"""Of more inputs than this, most are expected to matter little."""

_REACH = 12.0
_GRID = np.linspace(-_REACH, _REACH, 961)
_STEP = float(_GRID[1] - _GRID[0])
_INNER = slice(240, -240)  # six standard deviations either way

_SLOPES = (1e-6, 1e3)  # relative to the central slope; past these a coordinate is ill-conditioned
_STRAIGHT = 0.02  # a log slope that stays within this is a normal input's
_CLEAR = 3.5  # a normal input this many standard deviations from zero has a usable logarithm
_LEAST_FRACTION = 0.25  # of the median, below which that logarithm goes on as a straight line
_FLAT = -5.0  # a log slope that shows a bound
_STEEPEST = 7.0  # the greatest log slope that a bend may give
_BESIDE_GUIDE = 0.15  # the inputs' size beside a guide: it is expected to be this far off
_GUIDED_SLOPES = 4  # its error lies mostly along a few inputs


def slopes_to_find(dimension: int) -> int:
    """Past `MANY` inputs, half of the slopes can be left to the fit's sense of which matter."""
    return min(dimension, (dimension + MANY) // 2)


class _Levels(NamedTuple):
    """The scores at which a discrete input jumps, and its coordinate on each level."""

    jumps: Array
    heights: Array


class Coordinates:
    """One coordinate per input: its normal score at bend 0, its physical value at bend 1.

    The slope between the two is raised to the power of the bend, which for a lognormal input is
    the Box-Cox family. Products are simple at one end and sums at the other, so the bend is fitted.
    A discrete input's coordinate is its value, rescaled, and jumps exactly where that does.
    """

    def __init__(
        self,
        mixing: Array,
        marginals: Callable[[Array], Array],
        jumps: Mapping[int, Array] | None = None,
    ) -> None:
        self.dimension = len(mixing)
        self.mixing = mixing
        self.peers = np.full(self.dimension, self.dimension)
        """For each coordinate, how many are expected to matter as much as it does."""
        self.free = slopes_to_find(self.dimension)
        """How many slopes the runs must find."""
        self.outline: Vectorised | None = None

        def values(z: Array) -> Array:
            return marginals(np.repeat(z[:, None], self.dimension, axis=1)).T

        self._discrete = {k: _levels(at, values, k) for k, at in (jumps or {}).items()}
        table = values(_GRID)
        with np.errstate(invalid="ignore"):
            rise = np.nan_to_num(np.diff(table), posinf=0.0)
        central = rise[:, np.abs(_GRID[:-1] + _STEP / 2) < 1].mean(axis=1, keepdims=True)
        log_slope = np.log(np.clip(rise / np.maximum(central, 1e-300), *_SLOPES))
        normal = np.abs(log_slope[:, _INNER]).max(axis=1) < _STRAIGHT
        # A normal input well clear of zero bends the other way, towards its logarithm.
        middle = table[:, [len(_GRID) // 2]]
        clear = normal & (np.abs(middle) > _CLEAR * central / _STEP)[:, 0]
        log_slope[clear] = -np.log(np.maximum(table[clear, 1:] / middle[clear], _LEAST_FRACTION))
        self.bent = np.setdiff1d(np.flatnonzero(clear | ~normal), list(self._discrete))
        self._log_slope = log_slope[self.bent]
        self.towards_log = clear[self.bent]
        # Where both tails flatten, G cannot go on changing with the score.
        self.bounded = (self._log_slope[:, [_INNER.start, _INNER.stop]] < _FLAT).all(axis=1)

    def along(self, outline: Vectorised) -> "Coordinates":
        """These, shrunk, and a guide's outline as one more: G is then mostly a function of it."""
        guided = copy(self)
        guided.dimension, guided.outline = self.dimension + 1, outline
        guided.peers, guided.free = np.r_[self.peers, 1], min(self.dimension, _GUIDED_SLOPES)
        return guided

    def table(self, bends: Array, derivative: bool = False) -> Array:
        """The bent coordinates on the grid, or their derivatives by the bend."""
        slope = np.exp(np.minimum(bends[:, None] * self._log_slope, _STEEPEST)) * _STEP
        return _from_centre(slope * self._log_slope if derivative else slope)

    def place(self, u: Array, table: Array) -> Array:
        """The coordinates of (n, d) points, with a `table` for the bent inputs."""
        z = self.mixing @ u.T
        if len(self.bent):
            position = (z[self.bent].clip(-_REACH, _REACH - 1e-9) + _REACH) / _STEP
            position += np.arange(len(self.bent))[:, None] * len(_GRID)
            cell = position.astype(np.intp)
            position -= cell
            below = table.take(cell)
            position *= table.ravel()[1:].take(cell) - below
            z[self.bent] = below + position
        for k, levels in self._discrete.items():
            z[k] = levels.heights[np.searchsorted(levels.jumps, z[k])]
        if self.outline is not None:
            z = np.vstack([_BESIDE_GUIDE * z, self.outline(u)])
        return z.T


def _levels(jumps: Array, values: Callable[[Array], Array], k: int) -> _Levels:
    """Input k's values, scaled to span as much as their normal scores do."""
    edges = np.r_[-_REACH, jumps, _REACH]
    low, high = edges[:-1], edges[1:]
    # Each level's median score, from its nearer tail so that no digits are lost.
    side = np.where(low + high > 0, -1, 1)
    scores = side * ndtri((ndtr(side * low) + ndtr(side * high)) / 2)
    x = values(scores)[k]
    scale = np.ptp(scores) / (np.ptp(x) or 1.0)
    return _Levels(jumps, scale * (x - x[np.searchsorted(jumps, 0.0)]))


def _from_centre(rise: Array) -> Array:
    total = np.zeros((len(rise), len(_GRID)))
    np.cumsum(rise, axis=1, out=total[:, 1:])
    return total - total[:, [len(_GRID) // 2]]
