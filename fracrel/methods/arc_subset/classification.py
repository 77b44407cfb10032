"""The second phase: a support vector machine places the limit state by the runs' signs."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from fracrel.arrays import Array

from ..sampling import fit_mixture, rare_event
from ..sampling.sampled import resample
from ..surrogates.svm import Separator, jackknifed, simplest
from .runs import Runs, farthest, gaps, on_sphere

_POOL = 8000
_CANDIDATES = 400
_TINY = 1e-300


@dataclass(frozen=True)
class Review:
    """pf on the separator, and how far its logarithm may be out, below and above."""

    pf: float
    below: float
    above: float


class Classification:
    """Algorithm 2 of Chocat et al. (2019), with a measure of the separator's error."""

    def __init__(self, runs: Runs, rng: np.random.Generator) -> None:
        self.runs, self.rng = runs, rng
        self.separator = simplest(runs.points, runs.failed)
        self._earlier: list[Separator] = []
        self._points, self._weights = self._pool()

    def enrich(self, count: int) -> bool:
        """Run points on the separator and fit it again; False if it has no room for any."""
        runs = self.runs
        # Flattened weights carry some candidates out along the separator, for max-min to explore.
        chance = self._weights**0.5 * (self.separator.anchored(self._points) <= 0) + _TINY
        starts = self._points[resample(chance, _CANDIDATES, self.rng)]
        added = runs.add(next_points(self.separator.projected(starts), runs, count))
        self.separator = Separator(runs.points, runs.failed, self.separator.length)
        return len(added) > 0

    def probe(self, pf: float, count: int) -> bool:
        """Run in unvisited directions, beyond the known failures; True if all were safe."""
        runs = self.runs
        radius = 1.1 * max(-float(ndtri(max(pf, 1e-18))), 0.5) + 1
        candidates = on_sphere(radius, runs.problem.dimension, self.rng)
        candidates = candidates[self.separator.distance(candidates) > 0.2]
        far = runs.points[np.linalg.norm(runs.points, axis=1) > radius - 1]
        candidates = candidates[gaps(candidates, far) > radius / 4]
        surprised = runs.add(farthest(candidates, far, count)).any()
        self.separator = simplest(runs.points, runs.failed)
        return not surprised

    def confirm(self, pf: float, count: int) -> bool:
        """Test that no failed run belongs to a region nearer than is thought; True if none does.

        A lone failed run pulls the separator only so far, and leaves its margin narrow.
        """
        runs = self.runs
        radius = max(-float(ndtri(max(pf * runs.problem.tolerance / 2, 1e-18))), 0.5)
        norms = np.linalg.norm(runs.points, axis=1)
        beyond = norms > radius - 1e-9
        on_shell = runs.points[beyond] * (radius / norms[beyond])[:, None]
        candidates, cleared = on_shell[runs.failed[beyond]], on_shell[~runs.failed[beyond]]
        candidates = candidates[self.separator.distance(candidates) > 0.1]
        candidates = candidates[gaps(candidates, cleared) > 0.5]
        if not runs.add(farthest(candidates, cleared, count)).any():
            return True
        self.separator = simplest(runs.points, runs.failed)
        return False

    def review(self) -> Review:
        """Sample the failure region anew, and judge the separator on it.

        The error is the greatest of three: the probability between the margins, the jackknife
        over runs left out, and the change since the last two reviews.
        """
        runs = self.runs
        self.separator = simplest(runs.points, runs.failed, self.separator.length)
        self._points, self._weights = self._pool()
        values = self.separator.anchored(self._points)
        # Far from every run the output sinks into the margin, which says nothing of the boundary.
        near = np.abs(self.separator.distance(self._points)) < 1
        low, centre, high = (self._log_pf(values - margin * near) for margin in (-1, 0, 1))
        parts = jackknifed(runs.points, runs.failed, self.separator)
        shifts = [self._log_pf(part.anchored(self._points)) - centre for part in parts]
        jackknife = math.sqrt(float(np.sum(np.square(shifts)))) if len(parts) > 1 else math.inf
        changes = [
            abs(self._log_pf(past.anchored(self._points)) - centre) for past in self._earlier
        ]
        drift = max(changes) if len(changes) == 2 else math.inf
        self._earlier = [*self._earlier[-1:], self.separator]
        least = max(jackknife, drift)
        return Review(math.exp(centre), max(centre - low, least), max(high - centre, least))

    def _log_pf(self, values: Array) -> float:
        return math.log(min(float(self._weights @ (values <= 0)) + _TINY, 1.0))

    def _pool(self) -> tuple[Array, Array]:
        """Importance samples and their weights, on which separators are compared."""
        dimension, rng = self.runs.problem.dimension, self.rng
        found = rare_event(
            self.separator.anchored, dimension, rng, max_calls=60_000, size=400, tolerance=0.5
        )
        if found.failures:
            mixture = fit_mixture(found.failures.points, rng, found.failures.weights)
        else:
            mixture = fit_mixture(self.runs.points[self.runs.failed], rng)
        points = mixture.draw(_POOL, rng)
        return points, mixture.weights(points) / _POOL


def next_points(candidates: Array, runs: Runs, count: int) -> Array:
    """Of the max-min and generalised max-min points, the likelier to be misclassified.

    On the separator, the distance-based probability of Basudhar and Missoum has lost its term in
    the machine's output. It rises with the imbalance of the distances to either sign alone.
    """
    to_failed = gaps(candidates, runs.points[runs.failed])
    to_safe = gaps(candidates, runs.points[~runs.failed])
    imbalance = np.abs(to_failed / (to_safe + 1e-9) - to_safe / (to_failed + 1e-9))
    energy = np.mean(candidates**2, axis=1) / 2
    gap = np.minimum(to_failed, to_safe)
    chosen: list[int] = []
    while len(chosen) < count and gap.max(initial=0) > 1e-6:
        rivals = int(gap.argmax()), int(np.argmax(gap * np.exp(-energy)))
        chosen.append(max(rivals, key=lambda k: imbalance[k]))
        gap = np.minimum(gap, gaps(candidates, candidates[chosen[-1:]]))
    return candidates[chosen]
