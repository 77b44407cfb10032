"""K from the stress that the uncracked part has on the crack's plane, by weight functions.

K = ∫σ(x)·m(x)dx over the depth x from 0 to a. With x = a(1 − u²) for the crack's tip, or x = au²
for its mouth, m·dx is a polynomial in u. So a stress enters only by its moments ∫σ·u^j du, and K
is finite however rough the stress is. Sizes have one value for each sample. Every form gives
Y·σ, which is K/√(πa), and its Y0 and Y1 are that for the stresses 1 and x/a.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fracrel.arrays import Array

from .samples import Real

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


class Stress(Protocol):
    """A stress along the depth. Moments have a row for each power j below `count`."""

    def tip_moments(self, a: Array, count: int) -> Array:
        """∫σ(a(1 − u²))·u^j du from 0 to 1."""

    def mouth_moments(self, a: Array, count: int) -> Array:
        """∫σ(au²)·u^j du from 0 to 1."""


@dataclass(frozen=True)
class Smooth:
    """A function of the depth with no kinks, which is given a column for each sample."""

    at: Callable[[Array], Array]

    def tip_moments(self, a: Array, count: int) -> Array:
        return self._moments(np.outer(1 - _NODES**2, a), count)

    def mouth_moments(self, a: Array, count: int) -> Array:
        return self._moments(np.outer(_NODES**2, a), count)

    def _moments(self, depths: Array, count: int) -> Array:
        return np.asarray(_WEIGHTS * _NODES ** np.arange(count)[:, None] @ self.at(depths))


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


def at_tip(stress: Stress, a: Array, y0: Real, y1: Real) -> Array:
    """The tip of a crack of one size, or the deepest point of a surface or corner crack.

    The form is that of Shen and Glinka (1991), and gives Y0 and Y1 back exactly.
    """
    m = stress.tip_moments(a, 4)
    m1 = np.pi * 2**0.5 * (3 * y1 - y0) - 4.8
    m3 = 3 * np.pi * 2**0.5 * (y0 - 2 * y1) + 1.6
    return np.asarray(2 * 2**0.5 / np.pi * (m[0] + m1 * m[1] + 3 * m[2] + m3 * m[3]))


def at_surface(stress: Stress, a: Array, y0: Real, y1: Real) -> Array:
    """The point at which a surface or corner crack meets the face, with that point's Y0 and Y1."""
    m = stress.mouth_moments(a, 4)
    n1 = 3 * np.pi * (2 * y0 - 5 * y1) - 8
    n2 = 15 * np.pi * (3 * y1 - y0) + 15
    n3 = 3 * np.pi * (3 * y0 - 10 * y1) - 8
    return np.asarray(4 / np.pi * (m[0] + n1 * m[1] + n2 * m[2] + n3 * m[3]))


def gradient_shares(aspect: Real, depth: Real, corner: bool = False) -> tuple[Array, Array]:
    """Y1/Y0 at the ends of a and of c of a crack in a plate, from its a/c and a/t.

    It is a fit to solid finite elements, to 0.016, for a/c from 0.25 to 2 and a/t up to 0.8.
    """
    deepest = 0.607 + 0.099 * aspect - 0.248 * depth * np.exp(-2.5 * aspect)
    if corner:
        deepest = deepest - 0.043 * depth * np.sqrt(aspect)
    surface = 0.253 - 0.047 * aspect - 0.194 * (1 - depth) * np.exp(-1.58 * aspect)
    return np.asarray(deepest), np.asarray(surface)
