"""A support vector machine that separates failed runs from safe ones by their signs alone."""

import warnings

import numpy as np

from fracrel.arrays import Array, Mask

from .kernels import squared_distances

_PENALTY = 1e4
_MOST_ITERATIONS = 200_000
_NARROWEST, _WIDEST = 0.35, 32.0
_HAIR = 0.02
_CHUNK = 65_536


class Separator:
    """Negative on the failed side, and ±1 at the margin. Both signs must be among the runs."""

    def __init__(self, points: Array, failed: Mask, length: float) -> None:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.svm import SVC

        self.length, self._points, self._failed = length, points, failed
        gram = self._kernel(points, points)
        # libsvm keeps the kernel in single precision; centring it leaves the digits that matter.
        means = gram.mean(axis=0)
        gram += means.mean() - means - means[:, None]
        machine = SVC(kernel="precomputed", C=_PENALTY, tol=0.02, max_iter=_MOST_ITERATIONS)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            machine.fit(gram, ~failed)
        self._vectors: Array = points[machine.support_]
        self._weights: Array = machine.dual_coef_[0]
        self._offset = float(machine.intercept_[0] - self._weights @ means[machine.support_])

    def __call__(self, u: Array) -> Array:
        size = max(_CHUNK // len(self._vectors), 1)
        values = np.empty(len(u))
        for first in range(0, len(u), size):
            rows = slice(first, first + size)
            values[rows] = self._kernel(u[rows], self._vectors) @ self._weights
        return values + self._offset

    def anchored(self, u: Array) -> Array:
        """The output, but safe wherever a safe run is far nearer than any failed one.

        A smooth kernel swings about where there are no runs, and would invent failures there.
        """
        values = self(u)
        rows = np.flatnonzero(values <= 1)
        for part in np.array_split(rows, 1 + len(rows) * len(self._points) // _CHUNK):
            squares = squared_distances(self._points, u[part])
            to_failed, to_safe = (
                np.sqrt(squares[side].min(axis=0)) for side in (self._failed, ~self._failed)
            )
            values[part[to_failed > 1.5 * to_safe + 0.5]] = np.inf
        return values

    def gradient(self, u: Array) -> Array:
        """At (n, d) points."""
        pull = self._kernel(u, self._vectors) * (self._weights / self.length**2)
        slopes: Array = pull @ self._vectors - pull.sum(axis=1)[:, None] * u
        return slopes

    def distance(self, u: Array) -> Array:
        """The signed distance to the separator, to first order."""
        distances: Array = self(u) / (np.linalg.norm(self.gradient(u), axis=1) + 1e-12)
        return distances

    def projected(self, u: Array) -> Array:
        """Those points that Newton's method can bring on to the separator, moved there."""
        for _ in range(6):
            slopes = self.gradient(u)
            steepness = np.linalg.norm(slopes, axis=1) + 1e-12
            distances = self(u) / steepness
            u = u - slopes * (np.clip(distances, -1, 1) / steepness)[:, None]
        arrived: Array = u[np.abs(distances) < 0.01]
        return arrived

    def _kernel(self, a: Array, b: Array) -> Array:
        """Gaussian, scaled so that a plane costs the same penalty at every width."""
        exponent = np.maximum(squared_distances(a, b) / (-2 * self.length**2), -80)
        values: Array = self.length**2 * np.exp(exponent, out=exponent)
        return values


def simplest(points: Array, failed: Mask, near: float = _WIDEST) -> Separator:
    """The separator of widest kernel that keeps every run out of its margin, to within a hair.

    The search starts a step above the width `near`. Runs are sparse among many inputs and need a
    stiff kernel; among few, a stiff one would overrule them.
    """
    length = min(2 * near, points.shape[1] ** 1.5, _WIDEST)
    while True:
        separator = Separator(points, failed, length)
        steepness = np.linalg.norm(separator.gradient(points), axis=1)
        inside = 1 + separator(points) * np.where(failed, 1, -1)
        length /= 2
        if length < _NARROWEST or np.all(inside < _HAIR * steepness + 0.05):
            return separator


def jackknifed(points: Array, failed: Mask, whole: Separator, folds: int = 5) -> list[Separator]:
    """Separators that each leave out a share of the runs near the whole one, of either sign."""
    near = np.flatnonzero(np.abs(whole.distance(points)) < 0.5)
    fold = np.full(len(points), -1)
    fold[near[np.argsort(failed[near], kind="stable")]] = np.arange(len(near)) % folds
    return [
        Separator(points[kept], failed[kept], whole.length)
        for kept in (fold != k for k in range(folds))
        if not kept.all() and 0 < failed[kept].sum() < kept.sum()
    ]
