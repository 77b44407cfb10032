"""The most probable parameters of a process, by damped Newton steps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeAlias, TypeVar

import numpy as np
from scipy.linalg import lapack
from scipy.special import ndtri

from fracrel.arrays import Array

MEMBERS = 4

# How far to climb.
_THOROUGH_STEPS, _STEPS = 8, 3
_RUNS_PER_TURN = 15  # with so many more runs, a member waits one more step for its turn
_LAG = 0.5  # the log posterior by which a member may trail the best before it restarts
_FAR_BEHIND = 6.0  # likewise, the log evidence
_CATCH_UP_STEPS = 3
_EXTRA_STEPS = 6  # the most that a short climb may add
_STEEP = 4.0  # a gain in log posterior that shows a fit to be far from its top
_LEVEL = 0.25  # twice the gain expected of a step, below which the top is reached

# Damping, after Levenberg and Marquardt.
_TRIES = 5
_BRAKE = 0.02  # of the curvature, which far from the top dwarfs the prior's
_EASE, _TIGHTEN = 3, 6  # factors, after a step that gains and one that does not

Derivatives: TypeAlias = Array | list[tuple[Array, Array, Array]]
"""Of a covariance by k parameters: a (k, n, n) array or, far cheaper among many, a sum of terms.

A term (m, a, b) has a symmetric (n, n) m and (n, k) a and b, and adds mᵢⱼ(aᵢbⱼ + bᵢaⱼ).
"""


class Scored(Protocol):
    """A process conditioned on runs, at one set of parameters."""

    parameters: Array
    log_evidence: float


class Fit(Scored, Protocol):
    def slopes(self) -> tuple[Array, Array]:
        """The log evidence's gradient, and a positive definite stand-in for minus its Hessian."""


F = TypeVar("F", bound=Fit)


@dataclass(frozen=True)
class Prior:
    """A normal prior on parameters, cut to a box. It is level from `reach` above its mean."""

    mean: Array
    covariance: Array
    lower: Array
    upper: Array
    reach: Array | float = np.inf

    @cached_property
    def precision(self) -> Array:
        return np.asarray(np.linalg.inv(self.covariance), float)

    def height(self, fit: Scored, centre: Array) -> float:
        """A fit's log posterior, under this prior moved to `centre`."""
        offset = np.minimum(fit.parameters - centre, self.reach)
        return fit.log_evidence - 0.5 * float(offset @ self.precision @ offset)

    def centres(self, rng: np.random.Generator) -> Array:
        """A draw for each member to move the prior to, stratified over every parameter's range.

        The members then agree where the runs settle a parameter, and differ where they do not.
        """
        strata = ndtri((np.arange(MEMBERS) + 0.5) / MEMBERS)
        draws = rng.permuted(np.tile(strata[:, None], len(self.mean)), axis=0)
        centres: Array = self.mean + draws @ np.linalg.cholesky(self.covariance).T
        return np.clip(centres, self.lower, self.upper)


def inverse_root(matrix: Array) -> Array:
    """The inverse of the lower Cholesky factor, with the least jitter that gives one."""
    for jitter in (0.0, 1e-12, 1e-10, 1e-8, 1e-6, 1e-3, 1.0):
        padded = matrix + np.diag(jitter * matrix.diagonal()) if jitter else matrix
        root, failure = lapack.dpotrf(padded, lower=1, clean=1)
        if not failure:
            inverse: Array = lapack.dtrtri(root, lower=1, overwrite_c=1)[0]
            return inverse
    raise np.linalg.LinAlgError("the covariance is not positive definite")


def evidence_slopes(
    root: Array, weights: Array, derivatives: list[Derivatives], shifts: Array | None = None
) -> tuple[Array, Array]:
    """A Gaussian log density's gradient and average information (Gilmour et al. 1995).

    `root.T @ root` is the precision, and `weights` the precision times the data. `derivatives` are
    those of the covariance; `shifts` are those of the data, by further parameters.
    """
    misfit = np.outer(weights, weights) - root.T @ root
    traces, products = zip(*(_applied(each, misfit, weights) for each in derivatives), strict=True)
    gradient, effects = 0.5 * np.concatenate(traces), np.sqrt(0.5) * np.vstack(products)
    if shifts is not None:
        gradient = np.r_[gradient, -shifts @ weights]
        effects = np.vstack([effects, -shifts])
    whitened = effects @ root.T
    return gradient, whitened @ whitened.T


def _applied(derivatives: Derivatives, misfit: Array, weights: Array) -> tuple[Array, Array]:
    """Each derivative's inner product with `misfit`, and its product with `weights`."""
    if isinstance(derivatives, np.ndarray):
        return derivatives.reshape(len(derivatives), -1) @ misfit.ravel(), derivatives @ weights
    traces = [2 * (a * ((m * misfit) @ b)).sum(axis=0) for m, a, b in derivatives]
    products = [a * ((m * weights) @ b) + b * ((m * weights) @ a) for m, a, b in derivatives]
    return np.sum(traces, axis=0), np.sum(products, axis=0).T


def turns(turn: int, runs: int, thorough: bool) -> int:
    """The steps that a member climbs now. Large fits move little, and take turns."""
    if thorough:
        return _THOROUGH_STEPS
    return _STEPS if turn % (1 + runs // _RUNS_PER_TURN) == 0 else 0


def climb(condition: Callable[[Array], F], start: F, prior: Prior, centre: Array, steps: int) -> F:
    """The fit after `steps` steps uphill, under the prior moved to `centre`.

    A short climb goes on while its steps gain much.
    """
    best, precision = start, prior.precision
    height = prior.height(best, centre)
    damping = gain = 0.0
    for taken in range(steps + _EXTRA_STEPS * (steps < _EXTRA_STEPS)):
        if taken >= steps and gain < _STEEP:
            break
        here = best.parameters
        gradient, information = best.slopes()
        gradient -= precision @ np.where(here - centre < prior.reach, here - centre, 0.0)
        pinned = np.where(gradient > 0, here >= prior.upper, here <= prior.lower)
        gradient[pinned] = 0
        curvature = information + precision + np.diag(1e9 * pinned)
        brake = precision + _BRAKE * np.diag(information.diagonal())
        for _ in range(_TRIES):
            step = np.linalg.solve(curvature + damping * brake, gradient)
            if gradient @ step < _LEVEL:
                return best
            step /= max(1.0, np.abs(step * np.sqrt(precision.diagonal())).max())
            trial = condition(np.clip(here + step, prior.lower, prior.upper))
            reached = prior.height(trial, centre)
            if reached > height:
                best, gain, height, damping = trial, reached - height, reached, damping / _EASE
                break
            damping = _TIGHTEN * damping + _EASE
        else:
            break
    return best


def catch_up(
    fits: Sequence[F],
    condition: Callable[[int, F], Callable[[Array], F]],
    prior: Prior,
    centres: Array,
) -> list[F]:
    """The members, with any that stayed on a lesser hill started again from the best one.

    `condition(k, best)` gives member k's process as a function of its parameters.
    """
    best = max(fits, key=lambda fit: prior.height(fit, prior.mean))
    caught = list(fits)
    for k, centre in enumerate(centres):
        trails = prior.height(fits[k], centre) < prior.height(best, centre) - _LAG
        # Among many parameters, the best fit pays so much under another's prior that it hides.
        if trails or fits[k].log_evidence < best.log_evidence - _FAR_BEHIND:
            own = condition(k, best)
            trial = climb(own, own(best.parameters), prior, centre, _CATCH_UP_STEPS)
            if prior.height(trial, centre) > prior.height(fits[k], centre):
                caught[k] = trial
    return caught
