"""K from the stress that the uncracked part has on the crack's plane, by weight functions.

K = ∫σ(x)·m(x)dx over the depth x from 0 to a. With x = a(1 − u²) for the crack's tip, or x = au²
for its mouth, m·dx is a polynomial in u. So a stress enters only by its moments ∫σ·u^j du, and K
is finite however rough the stress is. Sizes have one value for each sample. Every form gives
Y·σ, which is K/√(πa), and its Y0 and Y1 are that for the stresses 1 and x/a.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np

from fracrel.arrays import Array

from .samples import Real

# The terms in 1, u, u² and u³ of each weight function: its own, then those with Y0 and with Y1.
_TIP = np.array([8**0.5 / np.pi * np.array([1, -4.8, 3, 1.6]), [0, -4, 0, 12], [0, 12, 0, -24]])
_SURFACE = np.array([4 / np.pi * np.array([1, -8, 15, -8]), [0, 24, -60, 36], [0, -60, 180, -120]])

_GRID = 16384
"""The points at which a table's moments are kept."""
_ROUNDEST = 3.5
"""The a/c at which the fit of Y1/Y0 is held: soon after, it would pass 1, which none can."""


class Stress(Protocol):
    """A stress along the depth. Moments have a row for each power j below `count`."""

    def tip_moments(self, a: Array, count: int) -> Array:
        """∫σ(a(1 − u²))·u^j du from 0 to 1."""

    def mouth_moments(self, a: Array, count: int) -> Array:
        """∫σ(au²)·u^j du from 0 to 1."""


@dataclass(frozen=True)
class Smooth:
    """A function of the depth with no kinks, which is given a column for each sample.

    Gauss's rule is exact for it as far as it is a polynomial of this `degree`.
    """

    at: Callable[[Array], Array]
    degree: int = 10

    def tip_moments(self, a: Array, count: int) -> Array:
        squares, weights = _rule(self.degree, count)
        return weights @ self.at((1 - squares) * a)

    def mouth_moments(self, a: Array, count: int) -> Array:
        squares, weights = _rule(self.degree, count)
        return weights @ self.at(squares * a)


@cache
def _rule(degree: int, count: int) -> tuple[Array, Array]:
    """u² at each of its points, and their weights in each moment."""
    nodes, weights = np.polynomial.legendre.leggauss(degree + (count + 1) // 2)
    u = (nodes + 1) / 2
    return (u * u)[:, None], weights / 2 * u ** np.arange(count)[:, None]


@dataclass(frozen=True)
class Tabulated:
    """Straight between its rows, and integrated exactly. A depth given twice is a jump.

    The depths rise from 0. The caller must see that they reach the crack's tip: the last stress
    is held beyond them.
    """

    depths: Array
    stresses: Array

    def tip_moments(self, a: Array, count: int) -> Array:
        jumps, bends, passed = self._breaks(a)
        u, moments = np.sqrt(1 - passed), np.empty((count, len(a)))
        power, square = u, u * u
        for j in range(count):
            moments[j] = (jumps @ power + 2 * a * (bends @ (power * square)) / (j + 3)) / (j + 1)
            power = power * u
        return moments

    def mouth_moments(self, a: Array, count: int) -> Array:
        jumps, bends, passed = self._breaks(a)
        u, moments = np.sqrt(passed), np.empty((count, len(a)))
        power = u
        for j in range(count):
            step = (1 - power) / (j + 1)
            ramp = (1 - power * passed) / (j + 3) - passed * step
            moments[j], power = jumps @ step + a * (bends @ ramp), power * u
        return moments

    def _breaks(self, a: Array) -> tuple[Array, Array, Array]:
        """What the stress and its slope gain at each row, and the row's depth over a, up to 1."""
        run, rise = np.diff(self.depths), np.diff(self.stresses)
        slopes = np.divide(rise, run, out=np.zeros(len(run)), where=run > 0)
        jumps = np.append(self.stresses[0], np.where(run > 0, 0, rise))
        bends = np.diff(slopes, prepend=0, append=0)
        return jumps, bends, np.minimum(self.depths[:, None] / a, 1)


@dataclass(frozen=True)
class LookedUp:
    """A table's moments, worked out once on a fine grid, so that its length costs a batch nothing.

    They rise as a square root after each row, so the grid is even in that root. The table's depths
    are multiplied by `scale`.
    """

    rows: Array
    tip: Array
    mouth: Array
    scale: Real = 1.0

    @classmethod
    def of(cls, table: Tabulated) -> "LookedUp":
        """Good to about 1e-6 of the stress's range."""
        # Further rows, each twice as deep, serve a crack that has passed the last.
        rows = np.append(np.unique(table.depths), table.depths[-1] * 2.0 ** np.arange(1, 21))
        roots = np.linspace(0, 1, max(_GRID // len(rows), 2), endpoint=False)
        grid = np.append(rows[:-1, None] + np.outer(np.diff(rows), roots**2), rows[-1])
        grid[0] = 1e-9 * grid[1]
        parts = np.array_split(grid, len(rows) // 16)
        tip = np.hstack([table.tip_moments(a, 7) for a in parts])
        return cls(rows, tip, np.hstack([table.mouth_moments(a, 4) for a in parts]))

    def tip_moments(self, a: Array, count: int) -> Array:
        return self._between(self.tip[:count], a)

    def mouth_moments(self, a: Array, count: int) -> Array:
        return self._between(self.mouth[:count], a)

    def _between(self, moments: Array, a: Array) -> Array:
        spans, steps = len(self.rows) - 1, moments.shape[1] - 1
        row, share = np.divmod(np.interp(a / self.scale, self.rows, np.arange(spans + 1)), 1)
        place = (row + np.sqrt(share)) * (steps // spans)
        below = np.fmin(place, steps - 1).astype(np.intp)
        first = moments.take(below, axis=1)
        return np.asarray(first + (moments.take(below + 1, axis=1) - first) * (place - below))


def at_tip(stress: Stress, a: Array, y0: Real, y1: Real) -> Array:
    """The tip of a crack of one size, or the deepest point of a surface or corner crack.

    The form is that of Shen and Glinka (1991), and gives Y0 and Y1 back exactly.
    """
    alone, by_y0, by_y1 = _TIP @ stress.tip_moments(a, 4)
    return np.asarray(alone + by_y0 * y0 + by_y1 * y1)


def at_surface(stress: Stress, a: Array, y0: Real, y1: Real) -> Array:
    """The point at which a surface or corner crack meets the face, with that point's Y0 and Y1."""
    alone, by_y0, by_y1 = _SURFACE @ stress.mouth_moments(a, 4)
    return np.asarray(alone + by_y0 * y0 + by_y1 * y1)


def gradient_shares(aspect: Real, depth: Real, corner: bool = False) -> tuple[Array, Array]:
    """Y1/Y0 at the ends of a and of c of a crack in a plate, from its a/c and a/t.

    It is a fit to solid finite elements, to 0.016, for a/c from 0.25 to 2 and a/t up to 0.8.
    """
    aspect = np.minimum(aspect, _ROUNDEST)
    deepest = 0.607 + 0.099 * aspect - 0.248 * depth * np.exp(-2.5 * aspect)
    if corner:
        deepest = deepest - 0.043 * depth * np.sqrt(aspect)
    surface = 0.253 - 0.047 * aspect - 0.194 * (1 - depth) * np.exp(-1.58 * aspect)
    return np.asarray(deepest), np.asarray(surface)
