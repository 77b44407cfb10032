"""The runs that most reduce the misclassified share of pf or, under noise, its variance."""

import numpy as np

from fracrel.arrays import Array, Vectorised

from .undecided import Undecided

_OVERLAP = 0.9  # of what one run of a batch will settle, the share that the next leaves alone


def best_runs(undecided: Undecided, count: int, answers: Vectorised) -> Array:
    """`answers` gives the chance that a run at each point would not crash."""
    population, n = undecided.population, len(undecided)
    if n <= count:
        nearest = np.argsort(np.abs(population.scores).min(axis=0))
        return population.points[nearest[:count]]
    stakes = population.stakes[undecided.rows] / undecided.inclusion
    scores, correlations, settled = undecided.outlook
    gains = _variance_of_chance(scores[:, :n, None], settled[:, :n]).mean(axis=0)
    gains *= answers(undecided.candidates)
    fresh = np.ones(len(undecided.candidates))
    chosen: list[int] = []
    for _ in range(count):
        chosen.append(int(np.argmax(fresh * ((stakes * fresh[:n]) @ gains + 1e-300))))
        fresh *= 1 - _OVERLAP * (correlations[:, chosen[-1]] ** 2).mean(axis=0)
        fresh[chosen[-1]] = 0
    return undecided.candidates[chosen]


def averaging_runs(undecided: Undecided, count: int, answers: Vectorised) -> Array:
    """Under noise the boundary never grows sharp. Its errors may stay if they cancel in pf."""
    n = len(undecided)
    if n <= count:
        return best_runs(undecided, count, answers)
    scores, correlations, settled = undecided.outlook
    stakes = undecided.population.stakes[undecided.rows] / undecided.inclusion
    pulls = stakes * np.exp(-0.5 * scores[:, :n] ** 2)
    noises = 1 / settled.diagonal(axis1=1, axis2=2).clip(1e-9, 1 - 1e-9) - 1
    left, worth = correlations.copy(), answers(undecided.candidates)
    chosen: list[int] = []
    for _ in range(count):
        totals = left.diagonal(axis1=1, axis2=2) + noises
        gains = np.einsum("ki,kij->kj", pulls, left[:, :n]) ** 2 / totals
        chosen.append(best := int(np.argmax(worth * (gains.mean(axis=0) + 1e-300))))
        left -= left[:, :, [best]] * left[:, [best]] / totals[:, best, None, None]
        worth[best] = 0
    return undecided.candidates[chosen]


def _variance_of_chance(score: Array, settled: Array) -> Array:
    """How much a point's chance of failure moves when a share of its variance is settled.

    The exact form is a bivariate normal integral; 0.7 and 0.57 fit it to a few percent.
    """
    variance: Array = np.exp(-(score**2) / (1 + 0.7 * settled))
    variance *= settled * (1 + 0.57 * settled * settled * settled) / (2 * np.pi)
    return variance
