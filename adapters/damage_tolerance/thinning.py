"""A few levels of a spectrum, weighted so that they grow cracks as all of its levels do.

They are chosen greedily, by non-negative least squares, on the rates that the case's own law gives
to a spread of its own cracks. Nothing is assumed of the law, and any input may be random.
"""

import numpy as np

from fracrel.arrays import Array

from ..fracture.loads.spectrum import Thinning
from ..fracture.roots import crossing
from ..fracture.samples import Index
from .crack import Crack

PILOTS = 1000
"""How many cracks the levels are fitted to: tens for each level that may be kept."""

EXACT = 1e-4
"""An error in a rate or a life that no pf can show."""

_LEVELS_AT_ONE_PERCENT = 20  # a threshold makes steps, which few levels follow only on average
_RAISES = 8  # each by half, on average
_UNSTABLE = 0.9  # nearer the law's own fracture than this, too little life is left to matter


def thinned(crack: Crack, rng: np.random.Generator) -> Thinning | None:
    """The levels that stand for all, for cracks like these. None if none of them grows."""
    growth = np.hstack(list(_pilot_rates(crack, rng) * crack.loads.spectrum.counts))
    total = growth.sum(axis=0)
    if not (grows := (total > 0) & (total < np.inf)).any():
        return None
    shares = (growth[:, grows] / total[grows]).T
    kept, weights, misfit = _chosen(shares)
    parts = crack.loads.spectrum.in_parts(shares.T)
    spread = np.linalg.lstsq(shares[:, kept], parts.T)[0].T
    return Thinning(kept, weights, spread, np.union1d(kept, crack.loads.spectrum.outliers), misfit)


def _pilot_rates(crack: Crack, rng: np.random.Generator) -> Array:
    """The rates as (tips, levels, samples), with each crack somewhere along its life."""
    start = crack.geometry.initial(crack.x)
    room = np.log(np.maximum((crack.ends / start).min(axis=0), 1))

    def excess(share: Array) -> Array:
        size = start * np.exp(share * room)
        return crack.excess(size, crack.intensities(size))

    size = start * np.exp(rng.random(len(crack)) * crossing(excess, room.shape, 1e-2) * room)
    unit = crack.intensities(size)
    rates = crack.level_rates(size, unit)
    # Only a rare crack may pass the threshold, so the others are loaded until they do.
    for _ in range(_RAISES):
        if (idle := ~rates.any(axis=(0, 1))).mean() < 0.5:
            break
        raised = np.where(idle, 1 + rng.random(len(crack)), 1)
        unit = {name: raised * k for name, k in unit.items()}
        rates = crack.level_rates(size, unit)
    return np.asarray(rates * (crack.instability(unit) < _UNSTABLE))


def _chosen(shares: Array) -> tuple[Index, Array, float]:
    """Columns and weights whose sum is near one in every row, and the root mean square misfit."""
    from scipy.optimize import nnls

    whole, sizes = np.ones(len(shares)), np.maximum(np.linalg.norm(shares, axis=0), 1e-300)
    kept, left = np.empty(0, np.intp), whole
    for _ in range(2 * shares.shape[1]):
        kept = np.union1d(kept, np.argmax(left @ shares / sizes))
        weights = (
            nnls(shares[:, kept] / sizes[kept], whole, maxiter=100 * len(kept))[0] / sizes[kept]
        )
        kept, weights = kept[weights > 0], weights[weights > 0]
        left = whole - shares[:, kept] @ weights
        misfit = float(np.sqrt(np.mean(left**2)))
        if misfit < max(EXACT, 0.01 * (len(kept) / _LEVELS_AT_ONE_PERCENT) ** 3):
            break
    return kept, weights, misfit
