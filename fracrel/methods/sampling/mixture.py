"""A density for importance sampling: Gaussians placed on a sample of the failure region.

Each centre carries three. One is thin where the failures are, for efficiency. One has unit
variance and one is wider, so that the weights stay bounded where the sample was misleading.
A last, broad one about the origin looks in every other direction.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from fracrel.arrays import Array

from ..surrogates.kernels import squared_distances
from .sampled import resample

_THIN, _UNIT, _WIDE = 0.45, 0.4, 0.15
_FITTED = 3000
_ROWS = 4096


@dataclass(frozen=True)
class Mixture:
    """(k, d) centres with their shares; for each, (d, r) thin axes and r standard deviations.

    The Gaussian about the origin has the share `broad` of the whole, and the deviation `reach`.
    """

    centres: Array
    shares: Array
    thin: Sequence[tuple[Array, Array]]
    reach: float
    broad: float = 0.05

    @classmethod
    def around(cls, centres: Array) -> "Mixture":
        """Equal shares at given points, such as design points."""
        count, dimension = centres.shape
        no_axes = (np.empty((dimension, 0)), np.empty(0))
        reach = math.sqrt(1 + float(np.mean(centres**2)))
        return cls(centres, np.full(count, 1 / count), [no_axes] * count, reach)

    @classmethod
    def blend(cls, parts: Sequence["Mixture"]) -> "Mixture":
        """Several mixtures as one, in equal shares."""
        return cls(
            np.vstack([part.centres for part in parts]),
            np.concatenate([part.shares for part in parts]) / len(parts),
            [axes for part in parts for axes in part.thin],
            max(part.reach for part in parts),
            float(np.mean([part.broad for part in parts])),
        )

    @property
    def _width(self) -> float:
        return 1 + 1.4 / math.sqrt(self.centres.shape[1])

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Independent points."""
        centre = rng.choice(len(self.shares), size, p=self.shares)
        kind = rng.random(size)
        z = rng.standard_normal((size, self.centres.shape[1]))
        z[kind > 1 - _WIDE] *= self._width
        for k, (axes, deviations) in enumerate(self.thin):
            if len(deviations):
                rows = np.flatnonzero((centre == k) & (kind < _THIN))
                z[rows] += (z[rows] @ axes * (deviations - 1)) @ axes.T
        points: Array = z + self.centres[centre]
        rows = np.flatnonzero(rng.random(size) < self.broad)
        points[rows] = self.reach * rng.standard_normal((len(rows), points.shape[1]))
        return points

    def weights(self, u: Array) -> Array:
        """The standard normal density over the mixture's."""
        parts = [self._weights(u[start : start + _ROWS]) for start in range(0, len(u), _ROWS)]
        return np.concatenate(parts) if parts else np.empty(0)

    def _weights(self, u: Array) -> Array:
        squares = squared_distances(self.centres, u)
        thin = -squares / 2
        for k, (axes, deviations) in enumerate(self.thin):
            if len(deviations):
                along = u @ axes - self.centres[k] @ axes
                thin[k] -= along**2 @ (deviations**-2 - 1) / 2 + np.log(deviations).sum()
        # Scaled by the nearest wide Gaussian, which is the last to underflow.
        wide = -squares / (2 * self._width**2)
        top = wide.max(axis=0)
        density = self.shares @ (
            _THIN * np.exp(thin - top)
            + _UNIT * np.exp(-squares / 2 - top)
            + _WIDE * self._width ** -u.shape[1] * np.exp(wide - top)
        )
        energy = np.einsum("ij,ij->i", u, u) / 2
        near = np.log(density) + top + math.log1p(-self.broad)
        far = math.log(self.broad) - u.shape[1] * math.log(self.reach) - energy / self.reach**2
        weights: Array = np.exp(-energy - np.logaddexp(near, far))
        return weights


def fit_mixture(points: Array, rng: np.random.Generator, weights: Array | None = None) -> Mixture:
    """Place centres on failure points, at least one in every separate region, however light."""
    weights = np.ones(len(points)) if weights is None else weights
    points, weights = _thinned(points, weights / weights.sum(), rng)
    dimension = points.shape[1]
    centres = _spread_out(points, min(12 + 3 * dimension, 1 + len(points) // 8))
    shares = np.full(len(centres), 1 / len(centres))
    # With unit variances, expectation-maximisation draws the centres of one region together.
    for sweep in range(12):
        belief = softmax(np.log(shares)[:, None] - squared_distances(centres, points) / 2, axis=0)
        belief = belief * weights + 1e-300
        shares = belief.sum(axis=1)
        centres = belief @ points / shares[:, None]
        centres = _denoised(centres, np.sum((belief / shares[:, None]) ** 2, axis=1))
        if sweep % 3 == 1:
            centres, shares = _merged(centres, shares, len(points))
    thin = [_thin_axes(points - c, b / b.sum()) for c, b in zip(centres, belief, strict=True)]
    shares = 0.85 * shares / shares.sum() + 0.15 / len(shares)
    reach = math.sqrt(max(float(weights @ np.mean(points**2, axis=1)), 1.0))
    local = Mixture(centres, shares, thin, reach)
    broad = replace(local, broad=0.8)
    # Where failure lies all round the origin, no few centres describe it as well.
    gain = weights @ np.log((broad.weights(points) + 1e-300) / (local.weights(points) + 1e-300))
    return local if gain > centres.size * float(weights @ weights) / 2 else broad


def tempered(weights: Array, counting: float = 0.25) -> Array:
    """Flatten importance weights until that share of the sample counts; else a fit chases a few."""
    weights = np.maximum(weights / weights.max(initial=1e-300), 1e-100)
    while weights.sum() ** 2 / (weights @ weights) < len(weights) * counting:
        weights = weights**0.85
    shares: Array = weights / weights.sum()
    return shares


def _thinned(points: Array, weights: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Few enough points to fit quickly, light ones among them."""
    if len(points) <= _FITTED:
        return points, weights
    chance = weights + 0.5 / len(points)
    rows, counts = np.unique(resample(chance, _FITTED, rng), return_counts=True)
    kept = counts * weights[rows] / chance[rows]
    return points[rows], kept / kept.sum()


def _spread_out(points: Array, count: int) -> Array:
    """The most probable point, then each time the point farthest from those chosen."""
    chosen = [int(np.argmin(np.sum(points**2, axis=1)))]
    gap = np.full(len(points), np.inf)
    while len(chosen) < count:
        gap = np.minimum(gap, np.sum((points - points[chosen[-1]]) ** 2, axis=1))
        if gap.max() < 1:
            break
        chosen.append(int(gap.argmax()))
    return points[chosen]


def _denoised(centres: Array, variances: Array) -> Array:
    """Drop the coordinates that are mostly noise, which among many inputs ruins the weights."""
    kept = centres * np.maximum(1 - 4 * variances[:, None] / (centres**2 + 1e-30), 0)
    # A centre placed by one or two points is still the only trace of its region.
    kept = np.where(np.sum(kept**2, axis=1)[:, None] > 1, kept, centres)
    along = np.sum(kept * centres, axis=1) / (np.sum(kept**2, axis=1) + 1e-30)
    denoised: Array = kept * along[:, None]
    return denoised


def _merged(centres: Array, shares: Array, size: int) -> tuple[Array, Array]:
    """Join each centre to a heavier one that is close, or no farther than its own noise."""
    noise = np.minimum(3 * centres.shape[1] / (size * shares + 1e-9), centres.shape[1] / 3)
    squares = squared_distances(centres, centres)
    home = np.arange(len(centres))
    kept: list[int] = []
    for k in np.argsort(-shares):
        if kept and squares[k, kept].min() < 0.7 + noise[k]:
            home[k] = kept[int(squares[k, kept].argmin())]
        else:
            kept.append(int(k))
    members = (home == np.array(kept)[:, None]) * shares
    return members @ centres / members.sum(axis=1)[:, None], members.sum(axis=1)


def _thin_axes(offsets: Array, weights: Array) -> tuple[Array, Array]:
    """The directions in which a cluster is thinner than chance would make it."""
    dimension = offsets.shape[1]
    # Points from Markov chains repeat, so count a third. The edge is Marchenko and Pastur's.
    edge = max(1 - math.sqrt(3 * dimension * float(weights @ weights)), 0.0) ** 2
    if edge < 0.1:
        return np.empty((dimension, 0)), np.empty(0)
    variances, axes = np.linalg.eigh((offsets.T * weights) @ offsets)
    thin = variances < 0.5 * edge
    return axes[:, thin], np.sqrt(np.maximum(1.5 * variances[thin] / edge, 1e-6))
