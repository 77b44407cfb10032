"""The Kriging equations for given length scales, and the search for the likeliest ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from fracrel.arrays import Array

from .kernels import Kernel, squared_distances

# The nugget is fitted too. It stays at its floor for a smooth G, and rises where close points
# disagree, as a solver's noise makes them; otherwise they would collapse the length scales.
_NUGGETS = (1e-11, 1e-3)
# Length scales, in units of the points' spread.
_LENGTHS = (0.02, 500.0)
# A wide prior on each ln ℓ settles those that a few points leave undetermined.
_PRIOR_STD = 2.0


@dataclass(frozen=True)
class Solution:
    """Generalised least squares for y = Fβ + a process of correlation R = LLᵀ."""

    nugget: float
    whitener: Array  # L⁻¹
    basis: Array  # Q, where L⁻¹F = QT
    trend_whitener: Array  # T⁻¹
    coefficients: Array  # β
    weights: Array  # R⁻¹(y − Fβ)
    variance: float
    deviance: float  # −2 ln(restricted likelihood), less a constant

    @cached_property
    def _projected(self) -> Array:
        return self.whitener - self.basis @ (self.basis.T @ self.whitener)

    def precision(self, columns: slice = slice(None)) -> Array:
        """R⁻¹ with the trend projected out."""
        return self._projected.T @ self._projected[:, columns]

    @property
    def precision_diagonal(self) -> Array:
        squares: Array = np.einsum("ij,ij->j", self._projected, self._projected)
        return np.maximum(squares, 1e-300)


def solve(correlation: Array, trend: Array, y: Array, nugget: float) -> Solution:
    """Solve the equations, raising the nugget if rounding leaves R indefinite."""
    n, terms = trend.shape
    while True:
        lower, failed = lapack.dpotrf(correlation + nugget * np.eye(n), lower=1)
        if not failed:
            break
        nugget *= 10
    whitener = lapack.dtrtri(lower, lower=1)[0]
    basis, triangle = np.linalg.qr(whitener @ trend)
    trend_whitener = np.asarray(lapack.dtrtri(triangle)[0], dtype=float)
    white = whitener @ y
    explained = basis.T @ white
    residual = white - basis @ explained
    freedom = max(n - terms, 1)
    variance = max(float(residual @ residual) / freedom, 1e-20)
    volume = np.log(np.diag(lower)).sum() + np.log(np.abs(np.diag(triangle))).sum()
    return Solution(
        nugget=nugget,
        whitener=whitener,
        basis=basis,
        trend_whitener=trend_whitener,
        coefficients=trend_whitener @ explained,
        weights=whitener.T @ residual,
        variance=variance,
        deviance=float(freedom * np.log(variance) + 2 * volume),
    )


def deviance(logs: Array, x: Array, trend: Array, y: Array, kernel: Kernel) -> tuple[float, Array]:
    """−2 ln(posterior) and its gradient, at `logs` = (ln ℓ₁ … ln ℓ_d, ln nugget)."""
    scaled = x / np.exp(logs[:-1])
    r2 = squared_distances(scaled, scaled)
    solution = solve(kernel.value(r2.copy()), trend, y, float(np.exp(logs[-1])))
    pull = solution.precision() - np.outer(solution.weights, solution.weights / solution.variance)
    by_nugget = np.trace(pull) * solution.nugget
    np.fill_diagonal(pull, 0.0)
    pull *= kernel.slope(r2)
    by_length = 2 * (pull.sum(axis=0) @ scaled**2 - (scaled * (pull @ scaled)).sum(axis=0))
    surprise = (logs[:-1] - _typical_log_length(x)) / _PRIOR_STD
    gradient = np.append(by_length + 2 * surprise / _PRIOR_STD, by_nugget)
    return solution.deviance + float(surprise @ surprise), gradient


def likeliest(
    x: Array, trend: Array, y: Array, kernel: Kernel, start: Array | None
) -> tuple[Array, float]:
    """Length scales and nugget for points of unit spread, from `start` or from a coarse scan."""
    n, dimension = x.shape
    bounds = np.log([_LENGTHS] * dimension + [_NUGGETS])
    r2 = squared_distances(x, x)
    typical = np.exp(_typical_log_length(x))

    def scan(nugget: float) -> tuple[float, Array]:
        lengths = typical * np.array([0.05, 0.15, 0.4, 1.0, 3.0])
        scores = [solve(kernel.value(r2 / ell**2), trend, y, nugget).deviance for ell in lengths]
        best = int(np.argmin(scores))
        return scores[best], np.log([lengths[best]] * dimension + [nugget])

    if start is None:
        starts = [scan(nugget)[1] for nugget in (1e-10, 1e-5)]
    else:
        starts = [start]
        # An earlier optimum can turn into a poor local one as points are added.
        if n < 40 or n % 5 == 0:
            score, fresh = min((scan(1e-10), scan(1e-5)), key=lambda found: found[0])
            if n % 5 == 0 or score < deviance(start, x, trend, y, kernel)[0]:
                starts.append(fresh)

    def per_point(logs: Array) -> tuple[float, Array]:
        # L-BFGS-B's first step is the gradient itself, so it must be of order one.
        value, gradient = deviance(logs, x, trend, y, kernel)
        return value / n, gradient / n

    options = {"maxfun": 40 + 2 * dimension, "maxls": 5, "ftol": 1e-5, "gtol": 0.05 / n}
    searches = (
        minimize(per_point, logs, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        for logs in np.clip(starts, *bounds.T)
    )
    best = min(searches, key=lambda search: search.fun).x
    return np.exp(best[:-1]), float(np.exp(best[-1]))


def _typical_log_length(x: Array) -> float:
    return float(np.log(2 * np.sqrt(x.shape[1])))
