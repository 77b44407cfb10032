"""Predictions from the runs that gave a value."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fracrel.arrays import Array, Indices, Mask

from .propagation import propagate
from .values import Values

# Any d + 1 runs fit a plane, so a branch may be offset until further runs have tested it.
_UNTESTED = 0.1  # the offset's standard deviation, in the values' spread
_TESTED = 0.02  # the share of its variance that each test leaves
_INPUTS_PER_TEST = 5  # among more inputs, a test takes more than one run
# Many hard and nearly collinear bounds would keep propagation from settling.
_SLACK = (3e-3, 1e-6)  # a share of the variance, and a least one
_OVERLAP = (0.01, 4.0)  # a branch may cross a run by this, and this many standard deviations
_SURE = 6.0  # a score past which a point's sign is settled
_NEAREST, _SECANT = 3, 0.3  # runs at which the slope is taken, and the distance across each
_NOISE_FREEDOM = 5.0  # residual degrees of freedom that it takes to tell noise from a misfit
_FAINT = 0.005  # standard deviations: noise that shifts the boundary less moves pf by about 2%


class Joint(NamedTuple):
    """A process at n points; `with_value[i, j]` is its covariance with a standardised run at j."""

    mean: Array
    covariance: Array
    with_value: Array


class Projection(NamedTuple):
    """Points, each on the branch that decides it, and the covariance that the runs explain."""

    mean: Array
    variance: Array
    x: Array
    explained: Array
    branch: Indices

    def select(self, rows: Mask) -> "Projection":
        return Projection(*(part[rows] for part in self))  # type: ignore[arg-type]


def remaining(variance: Array, explained: Array) -> Array:
    """The variance that a factor leaves, kept above rounding error."""
    left: Array = np.maximum(
        variance - np.einsum("ij,ij->i", explained, explained), 1e-13 * variance
    )
    return left


class Regression:
    """Each branch goes through its own runs, and stays clear of the other branches' runs."""

    def __init__(self, fit: Values) -> None:
        self.fit, self.parameters = fit, fit.parameters
        self.noise, self.log_evidence = fit.kernel.noise, fit.log_evidence
        labels, self._count = fit.branching.labels, fit.branching.count
        dimension = fit.runs.coordinates.free
        spare = (np.bincount(labels) - dimension - 1) / max(1.0, dimension / _INPUTS_PER_TEST)
        self._untested = _UNTESTED**2 * _TESTED ** np.clip(spare, 0, 20)
        roots, whites, rows = [fit.root], [fit.white], [labels]
        for branch in range(self._count) if self._count > 1 else ():
            own, other = labels == branch, np.flatnonzero(labels != branch)
            explained = fit.root[own] @ fit.covariance[:, other]
            covariance = fit.covariance[np.ix_(other, other)] - explained.T @ explained
            slack = _SLACK[0] * np.abs(covariance.diagonal()) + _SLACK[1] + self._untested[branch]
            covariance.flat[:: len(other) + 1] += slack + self.noise
            clearance = fit.level + fit.white[own] @ explained - fit.y[other]
            sites = propagate(clearance, covariance, fit.branching.sense)
            unexplained = np.eye(len(labels))[other] - explained.T @ fit.root[own]
            roots.append(sites.root @ unexplained[sites.used])
            whites.append(sites.white)
            rows.append(np.full(len(sites.white), branch))
            self.log_evidence += sites.log_evidence
        self._root, self._white = np.vstack(roots), np.concatenate(whites)
        self._rows = np.concatenate(rows)
        self._member = (self._rows[:, None] == np.arange(self._count)).astype(float)
        if self._count > 1:
            # Propagation gives no fair evidence for a division that contradicts the runs.
            means, variances = self._branches(fit.x, fit.covariance @ self._root.T)
            overlap = fit.branching.sense * (fit.y[:, None] - means)
            if not (overlap < _OVERLAP[0] + _OVERLAP[1] * np.sqrt(variances + self.noise)).all():
                self.log_evidence = -np.inf

    @cached_property
    def slope(self) -> float:
        """How steeply the mean passes the runs nearest zero: what turns noise into a distance."""
        near = self.fit.runs.u[np.argsort(np.abs(self.fit.y))[:_NEAREST]]
        steps = _SECANT / 2 * np.eye(near.shape[1])
        ahead, behind = (
            self.marginal((near[:, None] + s).reshape(-1, len(s)))[0] for s in (steps, -steps)
        )
        rises = np.linalg.norm((ahead - behind).reshape(near.shape), axis=1)
        return float(np.median(rises)) / _SECANT + 1e-12

    def evident_noise(self) -> float:
        """The noise's standard deviation at the boundary, in G's unit; 0 unless runs show it."""
        fit, size = self.fit, float(np.sqrt(self.noise))
        shown = self.noise * np.square(fit.root).sum() > _NOISE_FREEDOM
        return size * fit.spread * fit.runs.unit if shown and size > _FAINT * self.slope else 0.0

    def branches(self, u: Array) -> tuple[Array, Array]:
        """Every branch's (n, k) means and variances."""
        return self._branches(*self._explain(u))

    def project(self, u: Array, bulk: bool = False) -> Projection:
        x, explained = self._explain(u, bulk)
        if self._count == 1:
            variance = remaining(self.fit.kernel.diagonal(x), explained) + self._untested
            mean = self.fit.level + explained @ self._white
            return Projection(mean, variance, x, explained, np.zeros(len(u), np.intp))
        means, variances = self._branches(x, explained)
        sense, each = self.fit.branching.sense, np.arange(len(u))
        scores = sense * means / np.sqrt(variances)
        # The branch likeliest to decide the sign or, where that is sure, the one that gives G.
        likeliest, extreme = scores.argmin(axis=1), (sense * means).argmin(axis=1)
        sure = np.minimum(np.abs(scores[each, likeliest]), np.abs(scores[each, extreme])) > _SURE
        branch = np.where(sure, extreme, likeliest)
        explained *= branch[:, None] == self._rows
        return Projection(means[each, branch], variances[each, branch], x, explained, branch)

    def between(self, first: Projection, second: Projection, prior: Array | None = None) -> Array:
        """The covariance that the runs leave of the `prior` one, which is overwritten."""
        covariance = self.fit.kernel(first.x, second.x) if prior is None else prior
        covariance += self._untested[second.branch]
        if self._count > 1:
            covariance *= first.branch[:, None] == second.branch
        covariance -= first.explained @ second.explained.T
        return covariance

    def marginal(self, u: Array) -> tuple[Array, Array]:
        """The mean and variance at each point."""
        return self.project(u, bulk=True)[:2]

    def joint(self, u: Array) -> Joint:
        points = self.project(u)
        covariance = self.between(points, points)
        covariance.flat[:: len(u) + 1] = points.variance
        return Joint(points.mean, covariance, covariance / np.sqrt(points.variance + self.noise))

    def shortfalls(self, u: Array, g: Array) -> Array:
        """How far new values lie below their predictions, in standard deviations."""
        means, variances = self.branches(u)
        y, sense = self.fit.warped(g / self.fit.runs.unit), self.fit.branching.sense
        gaps = (means - y) / np.sqrt(variances + self.noise + self.fit.blur(y))
        shortfalls: Array = sense * (sense * gaps).min(axis=1)
        return shortfalls

    def _explain(self, u: Array, bulk: bool = False) -> tuple[Array, Array]:
        x = self.fit.kernel.place(u)
        return x, self.fit.cross(x, bulk) @ self._root.T

    def _branches(self, x: Array, explained: Array) -> tuple[Array, Array]:
        prior = self.fit.kernel.diagonal(x)[:, None]
        means = self.fit.level + explained @ (self._white[:, None] * self._member)
        return means, np.maximum(
            prior - explained**2 @ self._member, 1e-13 * prior
        ) + self._untested
