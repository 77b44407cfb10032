"""A Gaussian mixture to draw candidates from.

It is cruder than the samplers' mixture, and quick enough to refit after every run.
"""

from dataclasses import dataclass

import numpy as np

from fracrel.arrays import Array, Indices

from ..sampling.sampled import thin

_KEPT, _KEPT_EACH = 600, 75  # points that a fit uses, in all or for each component
_FIRST_RADIUS = 6.0  # covers pf down to 1e-9 before anything is known
_WIDENING, _THINNEST = 1.1, 0.4  # on variances, so that the weights stay bounded
_TOO_NOISY = 0.9  # with more relative noise than this, no variance is believed
_TEMPER = 0.6  # on the shares, so that small regions get more than theirs
_WIDE_SHARE = 0.12  # for a wide component that watches for new regions
_LLOYD_STEPS = 4


@dataclass(frozen=True)
class Proposal:
    """Components with (k,) shares, (k, d) means, (k, d, d) principal axes and (k, d) spreads."""

    shares: Array
    means: Array
    axes: Array
    spreads: Array

    @classmethod
    def wide(cls, dimension: int, radius: float = _FIRST_RADIUS) -> "Proposal":
        spreads = np.full((1, dimension), np.sqrt(1 + radius**2 / dimension))
        return cls(np.ones(1), np.zeros((1, dimension)), np.eye(dimension)[None], spreads)

    @classmethod
    def fitted(
        cls, points: Array, weights: Array, components: int, rng: np.random.Generator
    ) -> "Proposal":
        d = points.shape[1]
        chosen, inclusion = thin(weights, max(_KEPT, _KEPT_EACH * components), rng)
        points, weights = points[chosen], weights[chosen] / inclusion
        weights = weights / weights.sum()
        labels = _cluster(points, weights, components, rng)
        member = weights * (labels == np.unique(labels)[:, None])
        shares = member.sum(axis=1)
        member /= shares[:, None]
        means = member @ points
        offsets = points - means[:, None]
        variances, axes = np.linalg.eigh(
            (offsets * member[:, :, None]).transpose(0, 2, 1) @ offsets
        )
        # Only what stands out from sampling noise (Marchenko and Pastur 1967) is believed.
        noise = np.sqrt(d * (member**2).sum(axis=1))[:, None]
        plain = (variances < (1 + noise) ** 2) & (variances > np.maximum(1 - noise, 0) ** 2 - 1e-9)
        variances = np.maximum(_WIDENING * variances, _THINNEST)
        variances[plain | (noise > _TOO_NOISY)] = 1.0
        shares = shares**_TEMPER
        wide = cls.wide(d, float(np.sqrt(max(weights @ (points**2).sum(axis=1) - d, 0.0))))
        return cls(
            np.r_[(1 - _WIDE_SHARE) * shares / shares.sum(), _WIDE_SHARE],
            np.vstack([means, wide.means]),
            np.vstack([axes, wide.axes]),
            np.vstack([np.sqrt(variances), wide.spreads]),
        )

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Points, and the ratio of the standard normal density to this one at each."""
        ends = np.rint(np.cumsum(self.shares) * size).astype(int)
        counts = np.diff(ends, prepend=0)
        points = rng.standard_normal((size, self.means.shape[1]))
        parts = list(zip(counts, self.means, self.axes, self.spreads, strict=True))
        for end, (count, mean, axes, spread) in zip(ends, parts, strict=True):
            points[end - count : end] = mean + points[end - count : end] @ (axes * spread).T
        own = np.einsum("ij,ij->i", points, points)
        ratio = np.zeros(size)
        for count, mean, axes, spread in parts:
            white = (points - mean) @ (axes / spread)
            exponent = 0.5 * (own - np.einsum("ij,ij->i", white, white)) - np.log(spread).sum()
            ratio += count / size * np.exp(np.clip(exponent, -300, 300))
        return points, 1 / ratio


def _cluster(points: Array, weights: Array, count: int, rng: np.random.Generator) -> Indices:
    """Labels from k-means++ and a few Lloyd steps: a library call costs more than a whole step."""
    centres, gaps = [], np.ones(len(points))
    for _ in range(count):
        pull = np.cumsum(np.sqrt(weights) * gaps**2)
        centres.append(points[min(np.searchsorted(pull, rng.random() * pull[-1]), len(pull) - 1)])
        fresh = ((points - centres[-1]) ** 2).sum(axis=1)
        gaps = np.minimum(gaps, fresh) if len(centres) > 1 else fresh
    means = np.array(centres)
    for _ in range(_LLOYD_STEPS):
        labels: Indices = np.argmax(points @ means.T - 0.5 * (means**2).sum(axis=1), axis=1)
        member = weights * (labels == np.unique(labels)[:, None])
        means = member @ points / member.sum(axis=1, keepdims=True)
    return labels
