"""A Gaussian vector given only the signs of its entries, by expectation propagation.

See Rasmussen and Williams (2006), section 3.6. All sites are updated at once.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from fracrel.arrays import Array, Mask

from .fitting import inverse_root

_SWEEPS = 40
_SETTLED = 0.03  # standard deviations by which any mean may still move
_NEGLIGIBLE = 1e-3  # a site's precision, relative to the prior's
_SHARE = (0.8, 0.6, 0.15)  # of an update that is taken: at first, its cut on overshoot, its least
_NARROWEST = 0.01  # standard deviations; a narrower interval would make a site singular


@dataclass(frozen=True)
class Sites:
    """The Gaussian observations that stand in for the signs.

    For the `used` entries, `root.T @ root` is their precision and `white` their whitened values.
    """

    precision: Array
    location: Array
    used: Mask
    root: Array
    white: Array
    log_evidence: float


def truncate(lower: Array, width: Array | float = np.inf) -> tuple[Array, Array, Array]:
    """A standard normal cut to an interval: its log mass, its mean, and the variance it loses."""
    lower = np.clip(lower, -40 - np.minimum(width, 1e4), 40)
    upper = lower + np.minimum(width, 2e4)
    near = log_ndtr(np.minimum(upper, -lower))
    log_mass = near + np.log1p(-np.exp(log_ndtr(np.minimum(lower, -upper)) - near))
    below, above = np.exp(-0.5 * np.square([lower, upper]) - log_mass) / np.sqrt(2 * np.pi)
    mean = below - above
    return log_mass, mean, np.clip(mean * mean - lower * below + upper * above, 0.0, 1 - 1e-6)


def propagate(
    centre: Array,
    covariance: Array,
    sides: Array | float,
    room: Array | float = np.inf,
    start: Sites | None = None,
) -> Sites:
    """Condition on 0 < sides * entry < room. `start` may cover the first entries only."""
    prior = covariance.diagonal()
    precision, location = np.zeros((2, len(centre)))
    if start is not None:
        precision[: len(start.used)], location[: len(start.used)] = start.precision, start.location
    share, last = _SHARE[0], np.inf
    for _ in range(_SWEEPS):
        # Signs that were never in doubt say nothing, and are left out of the algebra.
        used = precision * prior > _NEGLIGIBLE
        used[0] = True
        precision = np.where(used, precision, 0.0)
        scale = np.sqrt(precision[used])
        cross = covariance[used]
        balanced = cross[:, used] * scale * scale[:, None]
        balanced.flat[:: len(scale) + 1] += 1
        inverse = inverse_root(balanced)
        root = inverse * scale
        white = root @ (location - centre)[used]
        explained = root @ cross

        # The cavities: each entry's posterior without its own site.
        mean = centre + white @ explained
        variance = np.maximum(prior - np.einsum("ij,ij->j", explained, explained), 1e-14 * prior)
        variance[used] /= np.einsum("ij,ij->j", inverse, inverse)
        mean[used] -= variance[used] * (root.T @ white)
        spread = np.sqrt(variance)
        width = np.maximum(room / spread, _NARROWEST)
        log_mass, shift, shrink = truncate(-sides * mean / spread, width)

        gain, gap = 1 + precision * variance, location - mean
        log_evidence = log_mass.sum() + np.log(inverse.diagonal()).sum() - 0.5 * white @ white
        log_evidence += 0.5 * (np.log(gain) + precision * gap * gap / gain).sum()
        sites = Sites(precision, location, used, root, white, float(log_evidence))
        change = np.abs(precision * gap * spread / gain - sides * shift).max()
        if change < _SETTLED:
            break
        # Correlated sites that all move at once overshoot.
        share, last = (max(_SHARE[1] * share, _SHARE[2]) if change > last else share), change
        wanted = share * shrink / (1 - shrink) / variance
        target = mean + sides * spread * shift / np.maximum(shrink, 1e-300)
        precision = (1 - share) * precision + wanted
        location = location + (target - location) * wanted / np.maximum(precision, 1e-300)
    return sites
