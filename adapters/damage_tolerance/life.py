"""The record of one deterministic life."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.errors import SolverError

from ..fracture.samples import masks
from .growth import Growth, ending
from .leaks import Leak


@dataclass(frozen=True)
class Life:
    """One crack from start to end, with no inspections, in m and MPa√m.

    `path` holds the cycles, a, c where there is one, the peak K and, with an assessment, Lr, Kr
    and the margin. Its last point is the critical crack. `at_target` holds the same at the
    target life, if the part lasts that long. `cycles` is infinite if the crack stops growing.
    `sequel` is "leak" or "break", where leak before break is assessed.
    """

    cycles: float
    mode: str
    path: Mapping[str, Array]
    at_target: Mapping[str, float] | None
    warnings: Sequence[str]
    sequel: str | None = None


def life_of(growth: Growth, target: Array, moved: dict[str, Mask], leaks: bool) -> Life:
    """The record of a batch of one. `moved` holds the warnings that its inputs gave."""
    if np.isnan(cycles := float(growth.life[0])):
        raise SolverError("the geometry or the growth law gave no number")
    sample, sequel = growth.crack.x, None
    state = {name: float(value[0]) for name, value in growth.state(target)[0].items()}
    warnings = masks(sample, moved | growth.state(np.full(1, np.inf))[1])
    mode, path = ending(growth.endings()[0]), growth.path()
    if leaks and np.isfinite(cycles):
        leak = Leak(growth)
        sequel = "leak" if leak.margin()[0] > 0 else "break"
        warnings |= masks(sample, leak.warnings(np.array([True])))
    at_target = state if cycles > target[0] else None
    return Life(cycles, mode, path, at_target, tuple(warnings), sequel)
