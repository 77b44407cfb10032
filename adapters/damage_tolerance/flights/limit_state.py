"""G and the life of a part in service, from its chance of failing and one uniform draw."""

import numpy as np
from scipy.special import ndtri

from fracrel.arrays import Array

from ...fracture.samples import Index
from .history import History, Parts
from .programme import DRAW, Programme

_ABOVE_ALL = 12.0  # the values that G takes where there is a chance of failing
_FOR_EVER = 10**15
_HALVINGS = 26  # of the logarithm of the flights, which leaves a millionth of them


def in_service(programme: Programme, parts: Parts) -> tuple[Array, Array]:
    """The life, in cycles, ends in the flight by which the chance of failing reaches the draw."""
    draw = np.clip(parts.first.x[DRAW], 1e-300, 1 - 1e-15)
    history, life = History(parts), np.full(len(draw), np.inf)
    for flight in sorted({programme.target, *programme.schedule, _FOR_EVER}):
        start, left = history.flown, draw - history.failed
        history.fly(flight)
        if len(ending := np.flatnonzero((left > 0) & (history.failed >= draw))):
            life[ending] = _last_flight(history, start, left[ending], ending)
        if flight == programme.target:
            chance = history.failed
        if flight in programme.schedule:
            history.inspect(programme.schedule[flight])
    # Where nothing can fail the part by the target, its life shows a method the way to failure.
    spare = np.log(np.maximum(parts.first.life / programme.target, 1))
    # A quarter brings a normal score to the usual scatter of ln(life).
    g = (ndtri(draw) - ndtri(np.clip(chance, 1e-301, 1 - 1e-16))) / 4
    return np.where(chance > 0, g, _ABOVE_ALL + spare), life * programme.cycles


def _last_flight(history: History, start: int, left: Array, samples: Index) -> Array:
    """The first flight since `start` by which some samples have used the chance that was `left`."""
    cohorts = [
        (each.course(), np.array(each.starts)[:, None], each.weights[:, samples])
        for each in history.at_risk
    ]

    def failed(flight: Array) -> Array:
        return -sum(
            (weights * np.expm1(-course.exposure(flight - starts, samples))).sum(axis=0)
            for course, starts, weights in cohorts
        ) * np.ones(len(samples))

    wanted = left + failed(np.full(len(samples), start))
    low, high = np.zeros(len(samples)), np.full(len(samples), float(history.flown - start))
    for _ in range(_HALVINGS):
        if (high - low <= 1).all():
            break
        middle = np.clip(np.floor(np.sqrt((low + 1) * high)), low, high - 1)
        reached = failed(start + middle) >= wanted
        low, high = np.where(reached, low, middle), np.where(reached, np.maximum(middle, 1), high)
    return np.asarray(start + high)
