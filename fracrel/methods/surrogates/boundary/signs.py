"""Classification on the signs of all runs, with the regression as its trend.

The boundary is the zero of h = regression − cliff. The cliff is a second process, whose size is
fitted: it vanishes where G passes gently through zero, and takes over where the values cannot
place the boundary.
"""

from functools import partial

import numpy as np

from fracrel.arrays import Array, Mask

from .coordinates import Coordinates
from .fitting import Prior, climb, evidence_slopes
from .kernel import LINEAR, NOISE, Kernel, kernel_prior
from .propagation import Sites, propagate
from .regression import Joint, Regression, remaining

# The cliff's variance and its log spread, for each part of the kernel: it is mostly a plane.
_PARTS = ((0.03, 1.5), (3e-4, 2.5), (0.1, 1.5), (0.01, 1.5), (1e-5, 2.5), (1e-9, 3.0))
_COMMON_SPREAD = 4.0  # all parts of the cliff grow and shrink together
# Beside a guide, the cliff is the guide's error. Its variance is this many times larger, is better
# known, and has a floor in its logarithm: a few lucky signs must not make the guide seem exact.
_GUIDED_SIZE, _GUIDED_SPREAD, _GUIDED_FLOOR = 30.0, 1.0, 1.0
_MOST_NOISE = 1e-4  # a variance: signs are taken at their word
_NEAR_ZERO = 0.3  # a smaller value, in the values' spread, holds the cliff below its own size
_SIGN_INFORMATION = 0.5  # signs hold less than the values that stand in for them


def sign_prior(coordinates: Coordinates) -> Prior:
    prior = kernel_prior(coordinates, _PARTS)
    guided = coordinates.outline is not None
    prior.covariance[:NOISE, :NOISE] += (_GUIDED_SPREAD if guided else _COMMON_SPREAD) ** 2
    if guided:
        prior.mean[:NOISE] += np.log(_GUIDED_SIZE)
        prior.lower[LINEAR] = prior.mean[LINEAR] - _GUIDED_FLOOR
    prior.upper[NOISE] = np.log(_MOST_NOISE)
    return prior


class Trend:
    """The runs, their sides (+1 safe, −1 failed), and what the regression says of h there."""

    def __init__(self, regression: Regression | None, u: Array, g: Array, valued: Mask) -> None:
        self.regression, self.u, self.valued = regression, u, valued
        self.sides = np.where(g > 0, 1.0, -1.0)
        self.mean, self.covariance = np.zeros(len(u)), np.zeros((len(u), len(u)))
        self.room = np.full(len(u), np.inf)
        if regression is not None:
            self.runs = regression.project(u)
            self.mean = self.runs.mean.copy()
            self.covariance = regression.between(self.runs, self.runs)
            self.covariance.flat[:: len(u) + 1] = self.runs.variance + regression.noise
            # A run's value already holds its noise, so its sign tells of the cliff alone.
            self.mean[valued] = regression.fit.y
            self.covariance *= np.outer(~valued, ~valued)
            # A value near zero proves the boundary near, whatever the cliff does elsewhere.
            size = np.abs(self.mean[valued]) + 3 * np.sqrt(self.runs.variance[valued])
            self.room[valued] = 2 * size * (1 + (size / _NEAR_ZERO) ** 4)


class Signs:
    """The posterior of h, at one set of the cliff's parameters."""

    def __init__(
        self, coordinates: Coordinates, trend: Trend, start: Sites | None, parameters: Array
    ) -> None:
        self.parameters = parameters
        self._trend = trend
        self._kernel = Kernel(coordinates, parameters)
        x = self._kernel.place(trend.u)
        prior = self._kernel(x, x) + trend.covariance
        prior.flat[:: len(x) + 1] += 1e-9 * prior.diagonal() + self._kernel.noise
        mean = trend.mean if trend.regression else self._kernel.guess(x)
        self.sites = propagate(mean, prior, trend.sides, trend.room, start)
        self.log_evidence = self.sites.log_evidence
        self._x = x[self.sites.used]
        self._cross = self._kernel.towards(self._x)
        if trend.regression is not None:
            self._unvalued = ~trend.valued[self.sites.used]
            self._runs = trend.runs.select(self.sites.used & ~trend.valued)
            self._trend_cross = trend.regression.fit.kernel.towards(self._runs.x)

    def slopes(self) -> tuple[Array, Array]:
        root = self.sites.root
        derivatives = self._kernel.derivatives(self._trend.u[self.sites.used])
        gradient, information = evidence_slopes(root, root.T @ self.sites.white, derivatives)
        return gradient, _SIGN_INFORMATION * information

    def cliff(self, u: Array) -> float:
        """The cliff's typical height at these points, in standard deviations of the values."""
        told = self._cross(self._kernel.place(u), False) @ self.sites.root.T
        return float(np.median(np.abs(told @ self.sites.white)))

    def marginal(self, u: Array) -> tuple[Array, Array]:
        """The mean and variance of h at each point."""
        x, regression = self._kernel.place(u), self._trend.regression
        mean, variance = self._kernel.guess(x), self._kernel.diagonal(x)
        cross = self._cross(x, True)
        if regression is not None:
            points = regression.project(u, bulk=True)
            mean, variance = points.mean, variance + points.variance
            prior = self._trend_cross(points.x, True)
            cross[:, self._unvalued] += regression.between(points, self._runs, prior)
        told = cross @ self.sites.root.T
        return mean + told @ self.sites.white, remaining(variance, told)

    def joint(self, u: Array) -> Joint:
        x, regression = self._kernel.place(u), self._trend.regression
        covariance = self._kernel(x, x)
        told = self._cross(x, False) @ self.sites.root.T
        mean, with_value = self._kernel.guess(x), np.zeros_like(covariance)
        if regression is not None:
            points = regression.project(u)
            mean, own = points.mean, regression.between(points, points)
            own.flat[:: len(u) + 1] = points.variance
            of_value = regression.between(points, self._runs) @ self.sites.root.T[self._unvalued]
            told += of_value
            covariance += own
            with_value = own - told @ of_value.T
            with_value /= np.sqrt(remaining(points.variance, of_value) + regression.noise)
        variance = remaining(covariance.diagonal(), told)
        covariance -= told @ told.T
        covariance.flat[:: len(u) + 1] = variance
        return Joint(mean + told @ self.sites.white, covariance, with_value)


def classifier(
    coordinates: Coordinates, prior: Prior, u: Array, inside: Mask, last: Signs | None, steps: int
) -> Signs:
    """One process that is negative at the runs `inside`, climbed from the `last` such fit."""
    trend = Trend(None, u, np.where(inside, -np.inf, np.inf), np.zeros_like(inside))
    start = Signs(coordinates, trend, None, prior.mean if last is None else last.parameters)
    condition = partial(Signs, coordinates, trend, start.sites)
    return climb(condition, start, prior, prior.mean, steps)
