"""The ensemble's regressions, carried from step to step since one more run moves them little."""

from dataclasses import replace
from functools import partial

import numpy as np

from fracrel.arrays import Array, Mask

from .branches import extended
from .coordinates import Coordinates
from .divisions import cost, likeliest
from .fitting import MEMBERS, catch_up, climb, turns
from .kernel import NOISE
from .regression import Regression
from .values import Branching, Valued, Values, value_prior

_MOST_NOISE = 0.15  # of G's size; with more, the fit could explain ripples away
_NOISY_START = 2.0  # the log variance below that at which a noisy restart begins
_RULED_OUT = 2.0  # the log odds against noise that dismiss it
_SPARE_RUNS = 5  # beyond one for each input, before branches are considered
# Large fits move little, so a task comes round every other step, and a step later for so many runs.
_SEARCH_PACE, _RESTART_PACE = 15, 8
# Steps uphill: in the first fit, in a restart, and under a new division into branches.
_FIRST, _RESTART, _REDIVIDED = 20, 15, 5


class Regressors:
    """A regression for each member of an ensemble, all with the same branches."""

    def __init__(self, coordinates: Coordinates, rng: np.random.Generator) -> None:
        self._coordinates, self._rng = coordinates, rng
        self._prior = value_prior(coordinates)
        self._centres = self._prior.centres(rng)
        self._turn = self._restarts = self._pace = 0
        self._g = np.empty(0)
        self.members: list[Regression] = []

    @property
    def branches(self) -> int:
        return self.members[0].fit.branching.count if self.members else 1

    @property
    def height(self) -> float:
        """The best member's log posterior, less the odds against its extra branches."""
        if not self.members:
            return -np.inf
        lead, whole = self._lead(), Branching.whole(len(self._g))
        return self._prior.height(lead, self._prior.mean) - cost(lead.fit.branching) + cost(whole)

    @property
    def noises(self) -> Array:
        """The (k, 1) variances of the members' noise, each on its member's own scale."""
        return np.array([[member.noise] for member in self.members] or [[0.0]])

    @property
    def noise(self) -> float:
        """The noise's standard deviation at the boundary, in G's unit, if every member sees it."""
        sizes = [member.evident_noise() for member in self.members]
        return float(np.median(sizes)) if sizes and all(sizes) else 0.0

    def may_be_noisy(self, shift: float) -> bool:
        """Whether noise that shifts the boundary this far is neither evident nor ruled out."""
        if not self.members or self.noise:
            return False
        lead = self._lead()
        fit, mean = lead.fit, self._prior.mean
        lower = self._prior.lower.copy()
        lower[NOISE] = min(2 * np.log(shift * lead.slope), self._prior.upper[NOISE])
        # Noise of that size is taken to be as likely beforehand as none.
        centre, prior = np.maximum(mean, lower), replace(self._prior, lower=lower)
        condition = partial(Values, fit.runs, fit.branching)
        noisy = max(
            prior.height(climb(condition, condition(start), prior, centre, _RESTART), centre)
            for start in (centre, np.maximum(fit.parameters, lower))
        )
        return noisy > self._prior.height(fit, mean) - _RULED_OUT

    def shortfalls(self, u: Array, g: Array) -> Array:
        """How far new values lie below each member's prediction, in its standard deviations."""
        return np.array([member.shortfalls(u, g) for member in self.members])

    def fit(self, u: Array, g: Array, valued: Mask, thorough: bool, calm: bool) -> None:
        """`calm` says that the last runs came out as predicted, so that less needs revising."""
        known, self._g = self._g, g[valued]
        n = len(self._g)
        if not n or not np.array_equal(self._g[: len(known)], known):
            self.members = []
        if not n or (self.members and n == len(known) and not thorough):
            return
        self._turn += 1
        self._pace = n * (2 if calm else 1)
        runs = Valued.scaled(self._coordinates, u, g, valued)
        self._cap_noise()
        if not self.members:
            fits = [self._climb(runs, Branching.whole(n), c, c, _FIRST) for c in self._centres]
            self.members, thorough = [Regression(fit) for fit in fits], True
        self._refit(runs, *self._divide(runs, thorough), thorough)

    def _lead(self) -> Regression:
        return max(self.members, key=partial(self._prior.height, centre=self._prior.mean))

    def _due(self, pace: int) -> bool:
        return self._turn % (2 + self._pace // pace) == 0

    def _cap_noise(self) -> None:
        """The kernel's unit is the values' spread, which shrinks as runs crowd to the boundary."""
        spread = self.members[0].fit.spread if self.members else 1.0
        upper = self._prior.upper.copy()
        upper[NOISE] = min(2 * np.log(_MOST_NOISE / spread), 0.0)
        self._prior = replace(self._prior, upper=upper)

    def _climb(
        self, runs: Valued, branching: Branching, start: Array, centre: Array, steps: int
    ) -> Values:
        condition = partial(Values, runs, branching)
        start = np.minimum(start, self._prior.upper)
        return climb(condition, condition(start), self._prior, centre, steps)

    def _divide(self, runs: Valued, thorough: bool) -> tuple[Branching, Array | None]:
        """The likeliest division into branches and, if it is a new one, parameters to suit it."""
        lead = self._lead()
        new, guesses = slice(len(lead.fit.y), None), [lead.fit.branching]
        if len(self._g[new]):
            guesses = extended(lead, runs.u[new], self._g[new] / lead.fit.runs.unit)
        search = thorough or self._due(_SEARCH_PACE)
        settled = not search and len(guesses) == 1 and (guesses[0].count == 1 or self._turn % 2)
        if settled or len(runs.g) < self._coordinates.dimension + _SPARE_RUNS:
            return guesses[0], None
        best = likeliest(runs, self._prior, lead, guesses, search, self._rng)
        return best.branching, None if best.branching is guesses[0] else best.parameters

    def _refit(
        self, runs: Valued, branching: Branching, start: Array | None, thorough: bool
    ) -> None:
        prior, centres, climbed = self._prior, self._centres, partial(self._climb, runs, branching)
        fits = [
            climbed(member.parameters, centre, turns(self._turn + k, self._pace, thorough))
            if start is None
            else climbed(start, centre, _REDIVIDED)
            for k, (member, centre) in enumerate(zip(self.members, centres, strict=True))
        ]
        # A warm start can stay on a lesser hill, so members restart in turn, or follow the best.
        if thorough or self._due(_RESTART_PACE):
            k = self._restarts = (self._restarts + 1) % MEMBERS
            afresh = centres[k].copy()
            # Noise is found only from above: below the misfit the evidence is flat.
            if thorough or k % 2:
                afresh[NOISE] = prior.upper[NOISE] - _NOISY_START
            fresh = climbed(afresh, centres[k], _RESTART)
            fits[k] = max(fits[k], fresh, key=partial(prior.height, centre=centres[k]))
        fits = catch_up(fits, lambda k, best: partial(Values, runs, branching), prior, centres)
        self.members = [Regression(fit) for fit in fits]
