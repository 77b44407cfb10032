"""The ensemble's regressions: their parameters, and the branches that they share."""

from functools import partial
from typing import NamedTuple

import numpy as np

from fracrel.arrays import Array

from .branches import MOST_BRANCHES, dissolved, extended, peeled, plunging, relabelled
from .coordinates import Coordinates
from .fitting import MEMBERS, climb, turns
from .kernel import ROUGH, SMOOTH, SQUARE
from .regression import Regression
from .values import Branching, Valued, Values, value_prior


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
        self._g, self._unit = np.empty(0), 1.0
        self.members: list[Regression] = []

    @property
    def branches(self) -> int:
        return self.members[0].fit.branching.count if self.members else 1

    def residuals(self, u: Array, g: Array) -> Array:
        """How far new values lie from each member's prediction, in its standard deviations."""
        return np.array([member.residuals(u, g / self._unit) for member in self.members])

    def fit(self, u: Array, g: Array, censored: bool, thorough: bool, calm: bool) -> None:
        """`calm` says that the last runs came out as predicted, so that less needs revising."""
        known, self._g = self._g, g
        if not len(g) or not np.array_equal(g[: len(known)], known):
            self.members = []
        if not len(g) or (self.members and len(g) == len(known) and not thorough):
            return
        self._turn += 1
        self._pace = len(g) * (2 if calm else 1)
        first = np.abs(g[: self._coordinates.dimension + 3])
        unit = float(np.median(first)) or float(np.abs(g).max()) or 1.0
        runs = Valued(self._coordinates, u, g / unit, censored and bool((g > 0).all()))
        guesses = [Branching(np.zeros(len(g), np.intp))]
        if not self.members:
            fits = [self._climb(runs, guesses[0], centre, centre, 20) for centre in self._centres]
            self.members, thorough = [Regression(fit) for fit in fits], True
        lead = max(self.members, key=partial(self._prior.height, centre=self._prior.mean))
        new = slice(len(lead.fit.y), None)
        guesses = (
            extended(lead, u[new], g[new] / self._unit) if len(g[new]) else [lead.fit.branching]
        )
        self._unit = unit
        branching, start = self._divide(runs, lead, guesses, thorough)
        self._refit(runs, branching, start, thorough)

    def _climb(
        self, runs: Valued, branching: Branching, start: Array, centre: Array, steps: int
    ) -> Values:
        condition = partial(Values, runs, branching)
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
            fresh = self._climb(runs, branching, centres[k], centres[k], 15)
            fits[k] = max(fits[k], fresh, key=partial(prior.height, centre=centres[k]))
        best = max(fits, key=partial(prior.height, centre=prior.mean))
        for k, centre in enumerate(centres):
            if prior.height(fits[k], centre) < prior.height(best, centre):
                fits[k] = self._climb(runs, branching, best.parameters, centre, 4)
        self.members = [Regression(fit) for fit in fits]
