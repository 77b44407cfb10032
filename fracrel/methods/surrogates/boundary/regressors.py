"""The ensemble's regressions: their parameters, and the branches that they share."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fracrel.arrays import Array, Mask

from .branches import MOST_BRANCHES, dissolved, extended, peeled, plunging, relabelled
from .coordinates import Coordinates
from .fitting import MEMBERS, catch_up, climb, turns
from .kernel import NOISE, ROUGH, SMOOTH, SQUARE
from .regression import Regression
from .values import Branching, Valued, Values, value_prior

MOST_NOISE = 0.15


def _cost(branching: Branching) -> float:
    """The log odds against a division. A branch of a run or two is an easy excuse for a misfit."""
    return float((3 + 9 / np.bincount(branching.labels)).sum())


class _Division(NamedTuple):
    height: float
    branching: Branching
    parameters: Array


class Regressors:
    """Keeps the fits from step to step, since one more run moves them little."""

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
        """The best member's log posterior, its division included."""
        if not self.members:
            return -np.inf
        best = max(self._prior.height(member, self._prior.mean) for member in self.members)
        branching = self.members[0].fit.branching
        return best - _cost(branching) + _cost(Branching.whole(len(branching.labels)))

    @property
    def noises(self) -> Array:
        """The (k, 1) variances of the members' noise, each on its member's own scale."""
        return np.array([[member.noise] for member in self.members] or [[0.0]])

    @property
    def noise(self) -> float:
        """The noise's standard deviation at the boundary, in G's unit, if every member sees it."""
        sizes = [member.fit.evident_noise() for member in self.members]
        return float(np.median(sizes)) if sizes and all(sizes) else 0.0

    def shortfalls(self, u: Array, g: Array) -> Array:
        """How far new values lie below each member's prediction, in its standard deviations."""
        return np.array([member.shortfalls(u, g) for member in self.members])

    def fit(self, u: Array, g: Array, valued: Mask, thorough: bool, calm: bool) -> None:
        """`calm` says that the last runs came out as predicted, so that less needs revising."""
        every, (known, self._g) = g, (self._g, g := g[valued])
        if not len(g) or not np.array_equal(g[: len(known)], known):
            self.members = []
        if not len(g) or (self.members and len(g) == len(known) and not thorough):
            return
        self._turn += 1
        self._pace = len(g) * (2 if calm else 1)
        runs = Valued.scaled(self._coordinates, u, every, valued)
        u = runs.u
        upper = self._prior.upper.copy()
        scale = self.members[0].fit.units[0] if self.members else 1.0
        upper[NOISE] = min(2 * np.log(MOST_NOISE / scale), 0.0)
        self._prior = replace(self._prior, upper=upper)
        guesses = [Branching.whole(len(g))]
        if not self.members:
            fits = [self._climb(runs, guesses[0], centre, centre, 20) for centre in self._centres]
            self.members, thorough = [Regression(fit) for fit in fits], True
        lead = max(self.members, key=partial(self._prior.height, centre=self._prior.mean))
        new = slice(len(lead.fit.y), None)
        guesses = (
            extended(lead, u[new], g[new] / lead.fit.runs.unit)
            if len(g[new])
            else [lead.fit.branching]
        )
        branching, start = self._divide(runs, lead, guesses, thorough)
        self._refit(runs, branching, start, thorough)

    def _climb(
        self, runs: Valued, branching: Branching, start: Array, centre: Array, steps: int
    ) -> Values:
        condition = partial(Values, runs, branching)
        start = np.minimum(start, self._prior.upper)
        return climb(condition, condition(start), self._prior, centre, steps)

    def _divide(
        self, runs: Valued, lead: Regression, guesses: list[Branching], thorough: bool
    ) -> tuple[Branching, Array | None]:
        """The likeliest division into branches and, if it is a new one, parameters to suit it."""
        if len(runs.g) < self._coordinates.dimension + 5:
            return guesses[0], None
        search = thorough or self._turn % (2 + self._pace // 15) == 0
        if not search and len(guesses) == 1 and (guesses[0].count == 1 or self._turn % 2):
            return guesses[0], None
        best = _Division(-np.inf, Branching(np.zeros(len(runs.g), np.intp)), self._prior.mean)
        for guess in guesses:
            best = self._better(best, runs, guess, lead.parameters, 2)
        if search or best.height == -np.inf:
            for trial in self._afresh(runs, lead, guesses[0]):
                best = self._better(best, runs, *trial)
        return best.branching, None if best.branching is guesses[0] else best.parameters

    def _afresh(
        self, runs: Valued, lead: Regression, extension: Branching
    ) -> list[tuple[Branching, Array, int]]:
        """Other divisions, each with parameters to start from and the steps to climb."""
        mean = self._prior.mean
        flat = mean.copy()
        flat[[SMOOTH, ROUGH, SQUARE]] -= 5
        planes = peeled(lead.fit.kernel.place(runs.u), runs.g, self._rng)
        trials = [(guess, flat, 8) for guess in planes[:2]]
        trials += [(guess, mean, 8) for guess in plunging(runs.g)]
        if lead.fit.branching.count > 1:
            trials += [(guess, mean, 8) for guess in dissolved(lead, runs, extension)]
            whole = Branching(np.zeros(len(runs.g), np.intp))
            # A wavy G has lengths too short to be reached afresh.
            trials += [(whole, mean, 8), (whole, lead.parameters, 2)]
        return trials

    def _better(
        self, best: _Division, runs: Valued, guess: Branching, start: Array, steps: int
    ) -> _Division:
        """The better of `best` and this guess, once its runs have settled on their branches."""
        mean = self._prior.mean
        for allowed in (steps, 3, 3) if guess.count <= MOST_BRANCHES else ():
            fit = self._climb(runs, guess, start, mean, allowed)
            height = self._prior.height(Regression(fit), mean) - _cost(guess)
            if height > best.height + 0.5:
                best = _Division(height, guess, fit.parameters)
            if guess.count == 1 or -np.inf < height < best.height - 40:
                break
            guess, start = relabelled(fit), fit.parameters
            if np.array_equal(guess.labels, fit.branching.labels):
                break
        return best

    def _refit(
        self, runs: Valued, branching: Branching, start: Array | None, thorough: bool
    ) -> None:
        prior, centres, n = self._prior, self._centres, self._pace
        fits = [
            self._climb(
                runs, branching, member.parameters, centre, turns(self._turn + k, n, thorough)
            )
            if start is None
            else self._climb(runs, branching, start, centre, 5)
            for k, (member, centre) in enumerate(zip(self.members, centres, strict=True))
        ]
        # A warm start can stay on a lesser hill, so members restart in turn, or follow the best.
        if thorough or self._turn % (2 + n // 8) == 0:
            k = self._restarts = (self._restarts + 1) % MEMBERS
            # Noise is found only from above: below the misfit, the evidence is flat in it.
            noisy = centres[k].copy()
            noisy[NOISE] = prior.upper[NOISE] - 2 if k % 2 else noisy[NOISE]
            fresh = self._climb(runs, branching, noisy, centres[k], 15)
            fits[k] = max(fits[k], fresh, key=partial(prior.height, centre=centres[k]))
        fits = catch_up(fits, lambda k, best: partial(Values, runs, branching), prior, centres)
        self.members = [Regression(fit) for fit in fits]
