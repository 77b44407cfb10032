"""What inspections do to the limit state: a part found cracked is removed before it fails."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from fracrel.arrays import Array

from ..fracture.samples import Flags, Samples, rows
from .growth import Growth
from .inspections import Inspection

DETECTION = "detection draw"
"""The uniform which, if below the probability that several inspections all miss, makes them."""


def inspect(
    inspections: Sequence[Inspection], x: Samples, growth: Growth, target: Array
) -> tuple[Array, Array]:
    """G on life with the inspections, and the life, which is infinite for a part that is removed.

    A part fails in service if, for some inspection or for the target, it fails by that time and
    every earlier inspection has missed. So one that comes too late earns nothing, and yet G has
    no jump where the life passes an inspection, which a surrogate could not follow.
    """
    looks = [(each, time) for each in inspections for time in rows(x, *each.times(x))]
    times = np.array([time for _, time in looks])
    misses = np.array([each.misses(x, growth.sizes(time)) for each, time in looks])
    order = np.argsort(times, axis=0)
    times, misses = (np.take_along_axis(values, order, axis=0) for values in (times, misses))

    deadlines = np.clip(np.vstack([times, target]), 1e-100, target)
    missed = np.cumprod(np.vstack([np.ones_like(target), misses]), axis=0)
    draw = np.clip(x[DETECTION], 1e-300, 1 - 1e-16)
    # A quarter brings a normal score to the usual scatter of ln(life).
    found = (ndtri(draw) - ndtri(np.maximum(missed, 1e-300))) / 4
    g = np.maximum(np.log(growth.life / deadlines), found).min(axis=0)

    in_time = (times < growth.life).sum(axis=0)
    removed = found[in_time, np.arange(len(target))] > 0
    return g, np.where(removed, np.inf, growth.life)


def too_late(inspections: Sequence[Inspection], x: Samples, target: Array) -> Flags:
    """The warning for an inspection that cannot change pf."""
    last = rows(x, 0.0, *(time for each in inspections for time in each.times(x))).max(axis=0)
    return {"an inspection comes after the target life, so it does not lower pf": last > target}
