"""Growth cycle by cycle, over a stage in which K is a linear function of the crack's sizes."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from fracrel.arrays import Array

from ..fracture.growth import rates, retardation
from ..fracture.growth.rates import cycle, two_sided
from ..fracture.growth.retardation import plastic_zone, wheeler, willenborg

# Rows of `tips`, which has a column for each tip.
SIZE, ZONE_EDGE, PASS_GROWTH, RATE = range(4)
# Places in `clock`.
CYCLES, LEVEL, USED, PASSES, SKIPPED, SKIPPED_AT, PASS_LENGTH = range(7)
NO_RETARDATION, WHEELER, WILLENBORG = range(3)

Rule = tuple[int, float, float, float, float]
"""The model, the yield strength, the constraint, its exponent or shut-off, and its threshold."""

Loop = Callable[[Array, Array, Array, Array, Array, Rule, float, bool, tuple[Any, ...]], None]


def loop_for(formula: Callable[..., Any]) -> Loop:
    """The loop for a growth law: compiled for one of ours, and plain Python for a user's."""
    return _compiled(formula) if formula.__module__ == rates.__name__ else _loop(formula, 0)


@cache
def _compiled(formula: Callable[..., Any]) -> Loop:
    import numba

    compiled: Loop
    loop = _loop(formula, _register_formulas())
    try:
        compiled = numba.njit(cache=True, error_model="numpy")(loop)
    except RuntimeError:  # there is nowhere to keep the machine code
        compiled = numba.njit(error_model="numpy")(loop)
    return compiled


@cache
def _register_formulas() -> int:
    """Let compiled code call the formulas, and return a digest of their text."""
    from numba.extending import register_jitable

    for helper in _at, _end_pass:
        register_jitable(error_model="numpy")(helper)
    digest = hashlib.sha256()
    for module in rates, retardation:
        digest.update(inspect.getsource(module).encode())
        for _, function in inspect.getmembers(module, inspect.isfunction):
            register_jitable(error_model="numpy")(function)
    return int.from_bytes(digest.digest()[:4])


def _loop(formula: Callable[..., Any], edition: int) -> Loop:
    def advance(
        tips: Array,
        clock: Array,
        stop: Array,
        field: Array,
        levels: Array,
        rule: Rule,
        lowest: float,
        tied: bool,
        constants: tuple[Any, ...],
    ) -> None:
        """Run until a size reaches `stop`. The cycles become infinite if growth ends for good.

        `field` holds each K of `Crack.driving` at each tip: its value where all sizes are
        zero, then its slope in each size. `levels` holds each level's peak, valley and count.
        Tips that are `tied` stay in proportion, at the pace of the fastest.
        """
        # numba keys its cache on the closure, and would not notice a change in the formulas.
        _ = edition
        model, strength, constraint, parameter, threshold = rule
        count, level = len(stop), int(clock[LEVEL])
        while True:
            # Equal cycles are taken together while they change the crack too little to matter.
            left = levels[level, 2] - clock[USED]
            together = left
            for tip in range(count):
                size, high, low = tips[SIZE, tip], levels[level, 0], levels[level, 1]
                k, steady = _at(field, 0, tip, tips), _at(field, 1, tip, tips)
                peak, valley = k * high + steady, k * low + steady
                first, second, k_min = max(peak, valley), 0.0, min(peak, valley)
                if len(field) > 2:
                    k_back, steady_back = _at(field, 2, tip, tips), _at(field, 3, tip, tips)
                    first, second, k_min = two_sided(high, low, k, steady, k_back, steady_back)
                rate, slight = 0.0, 2e-5 * size
                for half in range(2 if second > 0 else 1):
                    k_max = second if half else first
                    zone = plastic_zone(k_max, strength, constraint)
                    ahead = tips[ZONE_EDGE, tip] - size
                    factor, relief = 1.0, 0.0
                    if model == NO_RETARDATION or zone >= ahead:
                        tips[ZONE_EDGE, tip] = size + zone
                    elif zone > 0:
                        slight = min(slight, 1e-4 * ahead)
                        if model == WHEELER:
                            factor = wheeler(zone, ahead, parameter)
                        else:
                            relief = willenborg(k_max, zone, ahead, parameter, threshold)
                    dk, r = cycle(k_max - relief, k_min - relief, lowest)
                    rate += factor * formula(dk, r, size, *constants)
                if not rate >= 0:
                    clock[CYCLES] = np.nan
                    return
                tips[RATE, tip] = rate
                if rate * together > slight:
                    together = min(together, max(np.floor(slight / rate), 1.0))
            if tied:
                fastest = 0.0
                for tip in range(count):
                    fastest = max(fastest, tips[RATE, tip] / tips[SIZE, tip])
                for tip in range(count):
                    tips[RATE, tip] = fastest * tips[SIZE, tip]

            for tip in range(count):
                tips[SIZE, tip] += together * tips[RATE, tip]
                tips[PASS_GROWTH, tip] += together * tips[RATE, tip]
            clock[CYCLES] += together
            clock[USED] += together
            if together == left:
                level, clock[USED] = (level + 1) % len(levels), 0.0
                if level == 0:
                    _end_pass(tips, clock, stop)
            if tips[SIZE, 0] >= stop[0] or tips[SIZE, -1] >= stop[-1] or clock[CYCLES] == np.inf:
                clock[LEVEL] = level
                return

    return advance


def _at(field: Array, line: int, tip: int, tips: Array) -> float:
    """One K of the field, at the present sizes."""
    k: float = field[line, tip, 0]
    for other in range(field.shape[2] - 1):
        k += field[line, tip, other + 1] * tips[SIZE, other]
    return k


def _end_pass(tips: Array, clock: Array, stop: Array) -> None:
    """Skip passes that repeat the last one: each starts afresh from its own highest peak."""
    gained, relative, fit = 0.0, 0.0, np.inf
    for tip in range(len(stop)):
        growth = tips[PASS_GROWTH, tip]
        gained += growth
        relative += growth / tips[SIZE, tip]
        if growth > 0:
            fit = min(fit, (stop[tip] - tips[SIZE, tip]) / growth)
    clock[PASSES] += 1
    passes = 0.0
    # The first pass after a start or a skip only settles the plastic zone.
    if clock[PASSES] >= 2 and gained == 0:
        clock[CYCLES] = np.inf
    elif clock[PASSES] >= 2:
        # The last skip took its growth from the pass before it; the trapezoid rule adds this one.
        clock[CYCLES] += clock[SKIPPED] * (min(clock[SKIPPED_AT] / gained, 2.0) - 1) / 2
        if relative < 1e-4 and fit > 0:
            passes = np.floor(min(1e-3 / relative, fit + 1))
            clock[PASSES] = 0.0
        clock[SKIPPED], clock[SKIPPED_AT] = passes * clock[PASS_LENGTH], gained
        clock[CYCLES] += clock[SKIPPED]
    for tip in range(len(stop)):
        tips[SIZE, tip] += passes * tips[PASS_GROWTH, tip]
        tips[ZONE_EDGE, tip] += passes * tips[PASS_GROWTH, tip]
        tips[PASS_GROWTH, tip] = 0.0
