"""Coordinates between standard normal space and the physical inputs."""

from collections.abc import Callable

import numpy as np

from fracrel.arrays import Array

_REACH = 12.0
_GRID = np.linspace(-_REACH, _REACH, 961)
_STEP = float(_GRID[1] - _GRID[0])
_INNER = slice(240, -240)  # six standard deviations either way


class Coordinates:
    """One coordinate per input: its normal score at bend 0, its physical value at bend 1.

    The slope between the two is raised to the power of the bend, which for a lognormal input is
    the Box-Cox family. Products are simple at one end and sums at the other, so the bend is fitted.
    """

    def __init__(self, mixing: Array, marginals: Callable[[Array], Array]) -> None:
        self.dimension = len(mixing)
        self._mixing = mixing
        table = marginals(np.repeat(_GRID[:, None], self.dimension, axis=1)).T
        with np.errstate(invalid="ignore"):
            rise = np.nan_to_num(np.diff(table), posinf=0.0)
        central = rise[:, np.abs(_GRID[:-1] + _STEP / 2) < 1].mean(axis=1, keepdims=True)
        log_slope = np.log(np.clip(rise / np.maximum(central, 1e-300), 1e-6, 1e3))
        normal = np.abs(log_slope[:, _INNER]).max(axis=1) < 0.02
        # A normal input well clear of zero bends the other way, towards its logarithm.
        middle = table[:, [len(_GRID) // 2]]
        clear = normal & (np.abs(middle) > 3.5 * central / _STEP)[:, 0]
        log_slope[clear] = -np.log(np.maximum(table[clear, 1:] / middle[clear], 0.25))
        self.bent = np.flatnonzero(clear | ~normal)
        self._log_slope = log_slope[self.bent]
        self.towards_log = clear[self.bent]
        # Where both tails flatten, G cannot go on changing with the score.
        self.bounded = (self._log_slope[:, [_INNER.start, _INNER.stop]] < -5).all(axis=1)

    def table(self, bends: Array, derivative: bool = False) -> Array:
        """The bent coordinates on the grid, or their derivatives by the bend."""
        slope = np.exp(np.minimum(bends[:, None] * self._log_slope, 7.0)) * _STEP
        return _from_centre(slope * self._log_slope if derivative else slope)

    def place(self, u: Array, table: Array) -> Array:
        """The coordinates of (n, d) points, with a `table` for the bent inputs."""
        z = self._mixing @ u.T
        if len(self.bent):
            position = (z[self.bent].clip(-_REACH, _REACH - 1e-9) + _REACH) / _STEP
            position += np.arange(len(self.bent))[:, None] * len(_GRID)
            cell = position.astype(np.intp)
            position -= cell
            below = table.take(cell)
            position *= table.ravel()[1:].take(cell) - below
            z[self.bent] = below + position
        return z.T


def _from_centre(rise: Array) -> Array:
    total = np.zeros((len(rise), len(_GRID)))
    np.cumsum(rise, axis=1, out=total[:, 1:])
    return total - total[:, [len(_GRID) // 2]]
