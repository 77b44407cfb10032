"""The choice among ways to divide the runs into branches, by the evidence for each."""

from functools import partial
from typing import NamedTuple

import numpy as np

from fracrel.arrays import Array

from .branches import peeled, relabelled
from .fitting import Prior, climb
from .kernel import ROUGH, SMOOTH, SQUARE
from .regression import Regression
from .values import Branching, Valued, Values

_MOST_BRANCHES = 12
_COST = (3.0, 9.0)  # log odds against each branch, and more over its runs: a small one is an excuse
_MARGIN = 0.5  # by which a guess must beat the best, so that the division does not flicker
_HOPELESS = 40.0  # a guess this far behind is not relabelled
_FLAT = 5.0  # the log variance by which curvature starts lower, for a guess made of planes
_PLANES = 2  # such guesses tried at a time
# Steps uphill: from the last fit's parameters, from the prior's, and after each relabelling.
_WARM, _COLD, _RELABELLED = 2, 8, (3, 3)


class Division(NamedTuple):
    """Branches, parameters that suit them, and their log posterior."""

    height: float
    branching: Branching
    parameters: Array


def cost(branching: Branching) -> float:
    """The log odds against a division."""
    return float((_COST[0] + _COST[1] / np.bincount(branching.labels)).sum())


def likeliest(
    runs: Valued,
    prior: Prior,
    lead: Regression,
    guesses: list[Branching],
    search: bool,
    rng: np.random.Generator,
) -> Division:
    """The best of `guesses`, which extend the `lead` fit, or with `search` of new ones too."""
    best = Division(-np.inf, Branching.whole(len(runs.g)), prior.mean)
    for guess in guesses:
        best = _better(best, runs, prior, guess, lead.parameters, _WARM)
    if search or best.height == -np.inf:
        for trial in _afresh(runs, prior.mean, lead, rng):
            best = _better(best, runs, prior, *trial)
    return best


def _afresh(
    runs: Valued, mean: Array, lead: Regression, rng: np.random.Generator
) -> list[tuple[Branching, Array, int]]:
    """Other divisions, each with parameters to start from and the steps to climb."""
    flat = mean.copy()
    flat[[SMOOTH, ROUGH, SQUARE]] -= _FLAT
    planes = peeled(lead.fit.kernel.place(runs.u), runs.g, rng)
    trials = [(guess, flat, _COLD) for guess in planes[:_PLANES]]
    if lead.fit.branching.count > 1:
        whole = Branching.whole(len(runs.g))
        # A wavy G has lengths too short to be reached afresh.
        trials += [(whole, mean, _COLD), (whole, lead.parameters, _WARM)]
    return trials


def _better(
    best: Division, runs: Valued, prior: Prior, guess: Branching, start: Array, steps: int
) -> Division:
    """The better of `best` and this guess, once its runs have settled on their branches."""
    for allowed in (steps, *_RELABELLED) if guess.count <= _MOST_BRANCHES else ():
        condition = partial(Values, runs, guess)
        fit = climb(condition, condition(start), prior, prior.mean, allowed)
        height = prior.height(Regression(fit), prior.mean) - cost(guess)
        if height > best.height + _MARGIN:
            best = Division(height, guess, fit.parameters)
        if guess.count == 1 or -np.inf < height < best.height - _HOPELESS:
            break
        guess, start = relabelled(fit), fit.parameters
        if np.array_equal(guess.labels, fit.branching.labels):
            break
    return best
