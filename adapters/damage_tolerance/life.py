"""The record of one deterministic life."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fracrel.arrays import Array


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
