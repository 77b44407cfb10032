"""The covariance of a limit state: a low-order trend, a smooth part, a rough part and noise."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from fracrel.arrays import Array

from .coordinates import Coordinates
from .fitting import Derivatives, Prior

# Log variances come first among the parameters; then log inverse lengths, then bends.
SMOOTH, ROUGH, TIED, LINEAR, SQUARE, NOISE = range(6)
VARIANCES = 6
_OFFSET = 9.0  # the constant's variance over the others': the boundary lies some 3 units out
_JITTER = 1e-11

# The prior. Lengths vary together, and so do bends: G tends to be a product of inputs, or a sum.
_INVERSE_LENGTH = 0.3  # over all inputs together: G curves little within three standard deviations
_LENGTH_SPREADS = (1.0, 0.7)  # of a log length: its own, and that common to all
_BEND, _BOUNDED_BEND = (0.45, 0.45), (0.95, 0.2)  # mean and spread; bounded inputs act by value
_BEND_COMMON = 0.4
_LOG_VARIANCES, _LOG_INVERSE_LENGTHS, _BENDS = (-30.0, 10.0), (-7.0, 2.0), (-1.0, 2.0)  # the box

Cross: TypeAlias = Callable[[Array, bool], Array]
"""The covariance of points with fixed ones; quicker and a little coarser if they come in bulk."""


def kernel_prior(coordinates: Coordinates, parts: Sequence[tuple[float, float]]) -> Prior:
    """The prior for a function of about unit size, from each part's variance and log spread."""
    d, bounded = coordinates.dimension, coordinates.bounded
    variances, spreads = np.transpose(parts)
    bend, bend_spread = np.where(bounded[:, None], _BOUNDED_BEND, _BEND).T
    mean = np.r_[np.log(variances), np.log(_INVERSE_LENGTH / np.sqrt(coordinates.peers)), bend]
    covariance = np.diag(np.r_[spreads, np.full(d, _LENGTH_SPREADS[0]), bend_spread] ** 2)
    shared = np.zeros((2, len(mean)))
    shared[0, VARIANCES : VARIANCES + d] = _LENGTH_SPREADS[1]
    shared[1, VARIANCES + d :] = np.where(coordinates.towards_log, -1, 1) * _BEND_COMMON * ~bounded
    covariance += shared.T @ shared
    box = [_LOG_VARIANCES, _LOG_INVERSE_LENGTHS, _BENDS]
    lower, upper = np.repeat(box, [VARIANCES, d, len(bounded)], axis=0).T
    lower[VARIANCES + d :][bounded] = 0.0
    return Prior(mean, covariance, lower, upper)


class Kernel:
    """The covariance at one set of parameters, between points that `place` has mapped."""

    def __init__(self, coordinates: Coordinates, parameters: Array) -> None:
        self._coordinates = coordinates
        d = coordinates.dimension
        self._variances = np.exp(parameters[:VARIANCES])
        self._relevance = np.exp(parameters[VARIANCES : VARIANCES + d])
        self._bends = parameters[VARIANCES + d :]
        self._table = coordinates.table(self._bends)
        self._tied = self._variances[TIED] * self._relevance**2
        self._slopes = self._tied + self._variances[LINEAR] / d
        self._squares = self._variances[SQUARE] / d
        self._stationary = float(self._variances[SMOOTH] + self._variances[ROUGH])
        self._constant = _OFFSET * (float(self._slopes.sum()) + self._stationary)
        self.noise = float(self._variances[NOISE]) + _JITTER * (self._constant + self._stationary)

    def place(self, u: Array) -> Array:
        return self._coordinates.place(u, self._table)

    def guess(self, x: Array) -> Array:
        """G before any run: a guide's outline, if there is one."""
        return np.zeros(len(x)) if self._coordinates.outline is None else x[:, -1]

    def __call__(self, x: Array, y: Array) -> Array:
        return self.towards(y)(x, False)

    def towards(self, y: Array) -> Cross:
        """The covariance with fixed points, whose share of the work is done once."""
        d, square = y.shape[1], y * y
        relevance = self._relevance**2
        # Both the squared distance and the trend are linear in (x, x², 1).
        radial, trend = np.empty((2, 2 * d + 1, len(y)))
        radial[:d], radial[d:-1] = (y * relevance).T, -0.5 * relevance[:, None]
        radial[-1] = square @ (-0.5 * relevance)
        trend[:d], trend[d:-1] = (y * self._slopes).T, self._squares * square.T
        trend[-1] = self._constant
        smooth, rough = self._variances[:TIED].tolist()

        def cross(x: Array, bulk: bool) -> Array:
            terms = np.concatenate([x, x * x, np.ones((len(x), 1))], axis=1)
            half = terms @ radial
            # The floor keeps exp away from subnormal numbers, which are slow.
            half.clip(-300.0, 0.0, out=half)
            # The rough part conditions its own matrix well, so it bears single precision.
            distance = half.astype(np.float32 if bulk else float)
            distance *= -6
            np.sqrt(distance, out=distance)
            decay = np.exp(-distance)
            distance += 1
            distance *= decay
            distance *= rough
            covariance: Array = np.exp(half, out=half)
            covariance *= smooth
            covariance += distance
            covariance += terms @ trend
            return covariance

        return cross

    def diagonal(self, x: Array) -> Array:
        square = x * x
        trend: Array = square @ self._slopes + self._squares * np.einsum("ij,ij->i", square, square)
        return trend + (self._constant + self._stationary)

    def derivatives(self, u: Array, shares: Array | float = 1.0) -> list[Derivatives]:
        """Those of the noisy covariance of n points, where `shares` scales each of its entries."""
        x = self.place(u)
        n, d = x.shape
        gauss, distance, decay = self._radial(x)
        smooth, rough, _, linear, _, noise = self._variances
        parts = [
            smooth * (gauss + _OFFSET),
            rough * ((1 + distance) * decay + _OFFSET),
            (x * self._tied) @ x.T + _OFFSET * self._tied.sum(),
            linear * (x @ x.T / d + _OFFSET),
            self._squares * (x * x) @ (x * x).T,
            noise * np.eye(n),
        ]
        flat, one = np.ones((n, n)) * shares, np.ones_like(x)
        radial = -(smooth * gauss + 3 * rough * decay) * shares
        inverse = self._relevance**2
        by_length = [
            (radial, inverse * x * x, one),
            (radial, -inverse * x, x),
            (flat, self._tied * x, x),
            (flat, self._tied * _OFFSET * one, one),
        ]
        bent = self._coordinates.bent
        table = self._coordinates.table(self._bends, derivative=True)
        moved, x, one = self._coordinates.place(u, table)[:, bent], x[:, bent], one[:, bent]
        by_bend = [
            (radial, inverse[bent] * moved * x, one),
            (radial, -inverse[bent] * moved, x),
            (flat, self._slopes[bent] * moved, x),
            (flat, 2 * self._squares * moved * x, x * x),
        ]
        return [np.array(parts) * shares, by_length, by_bend]

    def _radial(self, x: Array) -> tuple[Array, Array, Array]:
        """The Gaussian correlation, and the two factors of the Matérn 3/2 one."""
        x = x * self._relevance
        half = x @ x.T
        own = 0.5 * half.diagonal()
        half = (half - own - own[:, None]).clip(-300.0, 0.0)
        distance = np.sqrt(-6 * half)
        return np.exp(half), distance, np.exp(-distance)
