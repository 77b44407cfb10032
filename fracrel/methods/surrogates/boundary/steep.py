"""The least of margins in unlike units, such as cycles and MPa.

The margin with the larger numbers is the least only where it has failed, or all but. So it shows
as runs that plunge far below the rest, and is learned apart, on a scale of its own.
"""

from collections.abc import Callable

import numpy as np

from fracrel.arrays import Array, Mask

from .belief import Belief, System, any_fails

_PLUNGE = 5.0  # times the size of the other values; gentler kinks are left to branches
_LATE = 25.0  # likewise, for runs that came too early to be judged; no prediction can vouch
_STRAY = 4.0  # standard deviations below the shown margin, past which a run is not on it
_BACK = 2.0  # and within which it returns; the gap keeps a run from going to and fro
_NEAR = 3.0  # the steep margin's score, below which it could have given a small value

# Scouts.
_CANDIDATES = 400
_SHRINK = (0.3, 1.1)  # factors on each input of a run that plunged
_LIKELY = 0.6  # to fail: a scout that is safe gives no value
_TRIES = 3  # scouts for each value wanted, after which the mode is taken to be a small one


class SteepMode(System):
    """The margin that safe runs show and, once a run has plunged, a steep one beside it."""

    def __init__(
        self, shown: Belief, fresh: Callable[[], Belief], rng: np.random.Generator
    ) -> None:
        super().__init__([shown], any_fails)
        self._shown, self._fresh, self._rng = shown, fresh, rng
        self._scouted = 0
        self._plunged: Mask = np.zeros(0, bool)
        self._judged: set[int] = set()

    def fit(self, u: Array, g: Array, thorough: bool = False) -> None:
        plunged = self._plunged = self._sorted(u, g)
        self._found = u[plunged]
        self._shown.fit(u, np.where(plunged, np.nan, g), thorough)
        if not plunged.any():
            self.parts = [self._shown]
            return
        if len(self.parts) == 1:
            self.parts = [self._shown, self._fresh()]
        # A run on the shown margin leaves the steep one above what is, on its scale, zero.
        self.parts[1].fit(u, np.where(plunged, g, np.where(g > -np.inf, np.inf, np.nan)), thorough)

    def scouts(self, count: int) -> list[Array]:
        """Likelier points of the steep mode, until it has values enough for a plane.

        A mode met once, far out, could begin anywhere between there and the safe runs.
        """
        found, wanted = self._found, self._found.shape[1] + 2
        if not 0 < len(found) < wanted or self._scouted >= _TRIES * wanted:
            return super().scouts(count)
        self._scouted += count
        rng, shape = self._rng, (count, _CANDIDATES, found.shape[1])
        points = rng.choice(found, shape[:2]) * rng.uniform(*_SHRINK, shape)
        points += rng.standard_normal(shape)
        chance = self.parts[1].chance(points.reshape(-1, shape[2])).reshape(shape[:2])
        likely = chance >= np.minimum(chance.max(axis=1, keepdims=True), _LIKELY)
        nearest = np.where(likely, np.linalg.norm(points, axis=2), np.inf).argmin(axis=1)
        return list(points[np.arange(count), nearest])

    def _sorted(self, u: Array, g: Array) -> Mask:
        """Which runs lie on the steep margin."""
        valued, new = np.isfinite(g), np.arange(len(g)) >= len(self._plunged)
        known: Mask = valued & np.r_[self._plunged, np.zeros(new.sum(), bool)]
        rest = g[valued & ~known]
        if not (rest > 0).any():
            return known
        # Where failure is likely, safe values are small and say little of G's size.
        top = max(rest.max(), float(np.median(np.abs(rest))))
        suspect = valued & new & (g < -_PLUNGE * top)
        if known.any() and new.any():
            near = self.parts[1].scores(u[new]).min(axis=0) < _NEAR
            suspect[new] = valued[new] & (near | (g[new] < -top))
        shortfall = np.zeros(len(g))
        if (asked := known | suspect).any():
            shortfall[asked] = self._shown.shortfall(u[asked], g[asked])
        # With no prediction yet, or only one fitted to that very run, the plunge itself decides.
        shortfall[np.isnan(shortfall) & (g < -top)] = np.inf
        self._judged.update(np.flatnonzero(asked).tolist())
        late = list(set(np.flatnonzero(valued & (g < -_LATE * top)).tolist()) - self._judged)
        shortfall[late] = np.inf
        self._judged.update(late)
        plunged: Mask = shortfall > np.where(known | (g < -_PLUNGE * top), _BACK, _STRAY)
        return plunged
