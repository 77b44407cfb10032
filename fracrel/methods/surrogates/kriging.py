"""Kriging: a Gaussian process through the runs, with a length scale fitted to each input."""

from collections.abc import Callable, Iterator
from typing import Literal, TypeAlias

import numpy as np
from scipy.linalg import blas

from fracrel.arrays import Array

from .kernels import KERNELS, KernelName, squared_distances
from .kriging_likelihood import likeliest, solve

Trend: TypeAlias = Literal["constant", "linear"]

# Correlations computed at once: 256 kB, which a core's cache holds.
_CHUNK = 32_768


class Kriging:
    """The process fitted to (n, d) points and their n finite values. Call it for its mean.

    `start` is an earlier model, whose length scales begin the search; with `refit=False` they
    are kept. A linear trend falls back to a constant until the points determine it.
    """

    def __init__(
        self,
        points: Array,
        values: Array,
        *,
        kernel: KernelName = "gaussian",
        trend: Trend = "constant",
        start: "Kriging | None" = None,
        refit: bool = True,
    ) -> None:
        self.points, self.values = np.array(points, dtype=float), np.array(values, dtype=float)
        if self.points.ndim != 2 or self.values.shape != (len(points),) or len(points) < 2:
            raise ValueError(
                "Kriging needs (n, d) points and n values, with n at least 2; "
                f"got shapes {self.points.shape} and {self.values.shape}"
            )
        if not (np.isfinite(self.points).all() and np.isfinite(self.values).all()):
            raise ValueError("Kriging needs finite points and values")
        self.kernel, self.trend = kernel, trend
        self._kernel = KERNELS[kernel]
        self._centre = self.points.mean(axis=0)
        self._offset = float(self.values.mean())
        self._scale = float(self.values.std()) or abs(self._offset) or 1.0
        x, y = self.points - self._centre, (self.values - self._offset) / self._scale
        spread = np.where(x.std(axis=0) > 1e-9, x.std(axis=0), 1.0)
        n, dimension = x.shape
        self._linear: bool = bool(
            trend == "linear" and n > dimension + 2 and np.linalg.matrix_rank(x, 1e-6) == dimension
        )
        terms = self._terms(x)

        self.lengths: Array
        self.nugget: float
        if start is not None and not refit:
            self.lengths, self.nugget = start.lengths, start.nugget
        else:
            logs = None if start is None else np.log([*start.lengths / spread, start.nugget])
            lengths, self.nugget = likeliest(x / spread, terms, y, self._kernel, logs)
            self.lengths = lengths * spread
        self._scaled = x / self.lengths
        correlation = self._kernel.value(squared_distances(self._scaled, self._scaled))
        self._solution = solve(correlation, terms, y, self.nugget)

    def __call__(self, u: Array) -> Array:
        """The mean at (m, d) points."""
        mean = np.empty(len(u))
        for rows, terms, correlation in self._chunks(u):
            mean[rows] = self._mean(terms, correlation)
        return mean

    def predict(self, u: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation at (m, d) points.

        The deviation includes the nugget: what the fit takes for noise still decides G's sign.
        """
        solution = self._solution
        mean, share = np.empty(len(u)), np.empty(len(u))
        for rows, terms, correlation in self._chunks(u):
            mean[rows] = self._mean(terms, correlation)
            white = blas.dtrmm(1.0, solution.whitener, correlation.T, lower=1, overwrite_b=1).T
            drift = terms @ solution.trend_whitener - white @ solution.basis
            share[rows] = 1 - np.einsum("ij,ij->i", white, white)
            share[rows] += np.einsum("ij,ij->i", drift, drift)
        return mean, self._scale * np.sqrt(
            solution.variance * (np.maximum(share, 0) + solution.nugget)
        )

    def leave_one_out(self) -> tuple[Array, Array]:
        """The mean and standard deviation at each point, given the others (Dubrule 1983)."""
        diagonal = self._solution.precision_diagonal
        mean = self.values - self._scale * self._solution.weights / diagonal
        return mean, self._scale * np.sqrt(self._solution.variance / diagonal)

    def leave_one_out_mean(self, left_out: slice = slice(None)) -> Callable[[Array], Array]:
        """A function from m points to (m, k) means, one column for each run left out in turn.

        The length scales are kept, so that nothing is refitted.
        """
        solution = self._solution
        errors = (solution.weights / solution.precision_diagonal)[left_out]
        by_term = solution.trend_whitener @ solution.basis.T @ solution.whitener
        weights = solution.weights[:, None] - solution.precision(left_out) * errors
        coefficients = solution.coefficients[:, None] - by_term[:, left_out] * errors

        def means(u: Array) -> Array:
            fitted = np.empty((len(u), len(errors)))
            for rows, terms, correlation in self._chunks(u):
                fitted[rows] = terms @ coefficients + correlation @ weights
            return self._offset + self._scale * fitted

        return means

    def gradient(self, u: Array) -> Array:
        """The mean's (m, d) gradient at (m, d) points."""
        scaled = (u - self._centre) / self.lengths
        pull = self._kernel.slope(squared_distances(scaled, self._scaled)) * self._solution.weights
        slopes: Array = (pull @ self._scaled - pull.sum(axis=1)[:, None] * scaled) / self.lengths
        if self._linear:
            slopes += self._solution.coefficients[1:]
        return self._scale * slopes

    def believing(self, u: Array) -> "Kriging":
        """This model as if runs at `u` had confirmed its mean, for choosing a batch of points."""
        points, values = np.vstack([self.points, u]), np.append(self.values, self(u))
        return Kriging(
            points, values, kernel=self.kernel, trend=self.trend, start=self, refit=False
        )

    def _terms(self, x: Array) -> Array:
        ones = np.ones((len(x), 1))
        return np.hstack([ones, x]) if self._linear else ones

    def _mean(self, terms: Array, correlation: Array) -> Array:
        fitted = terms @ self._solution.coefficients + correlation @ self._solution.weights
        return self._offset + self._scale * fitted

    def _chunks(self, u: Array) -> Iterator[tuple[slice, Array, Array]]:
        size = max(_CHUNK // len(self.points), 256)
        for first in range(0, len(u), size):
            rows = slice(first, first + size)
            x = u[rows] - self._centre
            r2 = squared_distances(x / self.lengths, self._scaled)
            yield rows, self._terms(x), self._kernel.value(r2)
