"""A margin learned along a guide's outline, for as long as the runs bear the guide out."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from fracrel.arrays import Array, Vectorised

from .belief import Belief, System, any_fails
from .coordinates import Coordinates

Surrogate: TypeAlias = Callable[[Coordinates], Belief]

_FEWEST = 4  # runs, before a guide is judged
# A useless guide orders half of the pairs, and one 10% off nearly all. Until a run has failed less
# is asked, since a G with a cliff says little of its boundary.
_STAYS, _STAYS_EARLY, _RETURNS = 0.85, 0.6, 0.95
_FORGIVING = 10  # of so many runs the worst is left out: a probe may fail too far out to matter
_BETTER = 0.3  # another outline takes over if it gets only this share as many pairs wrong


class Guided(System):
    """The surrogate along the outline that agrees with the runs, or a plain one while none does."""

    def __init__(
        self,
        outlines: Sequence[Vectorised],
        coordinates: Coordinates,
        surrogate: Surrogate,
    ) -> None:
        self._outlines, self._plain = outlines, surrogate(coordinates)
        self._along = [surrogate(coordinates.along(outline)) for outline in outlines]
        super().__init__(self._along[:1], any_fails)
        self._chosen = 0
        self.fitted, self.followed = False, True
        self.agreement = 1.0

    def fit(self, u: Array, g: Array, thorough: bool = False) -> None:
        told, self.fitted = ~np.isnan(g), True
        if told.sum() >= _FEWEST:
            wrong = [_disagreement(outline(u[told]), g[told]) for outline in self._outlines]
            if min(wrong) < _BETTER * wrong[self._chosen]:
                self._chosen = int(np.argmin(wrong))
            self.agreement = 1 - wrong[self._chosen]
            least = (_STAYS if (g <= 0).any() else _STAYS_EARLY) if self.followed else _RETURNS
            self.followed = self.agreement >= least
        self.parts = [self._along[self._chosen] if self.followed else self._plain]
        self.parts[0].fit(u, g, thorough)


def _disagreement(guide: Array, g: Array) -> float:
    """The share of pairs of runs in the wrong order, each weighed by its gap in the guide.

    Runs crowd on the boundary, where not even a good guide could order them.
    """
    if (g <= 0).any() and not np.isfinite(g[g <= 0]).any():
        g = np.sign(g)  # The boundary may be a cliff.
    gaps = (guide[:, None] - guide) * (g[:, None] > g)
    if len(g) >= _FORGIVING:
        wrong = np.minimum(gaps, 0.0)
        worst = (wrong.sum(axis=0) + wrong.sum(axis=1)).argmin()
        gaps[worst] = gaps[:, worst] = 0
    return float(-gaps[gaps < 0].sum() / np.abs(gaps).sum()) if gaps.any() else 0.0
