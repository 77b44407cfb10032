"""Whole lives: growth in real cycles, on through a breakthrough, and the state along the way."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracrel.arrays import Array, Mask

from ..fracture.samples import Index, masks
from .crack import MODES, Crack
from .track import Track
from .validity import ranges_left

Grower = Callable[[Crack, Array, Array], Track]
"""Grows cracks from their sizes, given the cycles that each has already seen."""

ENDINGS = (*MODES, "breakthrough", "none: the crack stops growing")

_LATE = 0.75  # the share of a life at which the spread of growth over a pass is taken again
_ORDER_ERROR = 0.01  # the change in a life that this may make without a warning
_ORDER_MATTERS = (
    "the life is only a few passes of the load, so that their order changes it by over 1%; "
    'set integration = "cycles"'
)


def ending(code: object) -> str:
    """The words for one of `Growth.endings`."""
    return ENDINGS[int(np.asarray(code))]


@dataclass(frozen=True)
class _Phase:
    """Growth in one geometry, of some samples, from the cycle at which each entered it."""

    samples: Index
    begins: Array
    track: Track
    names: Sequence[str]


class Growth:
    """The lives of a batch. `averaged` says that `grow` works at the mean rate of the load."""

    def __init__(
        self, crack: Crack, grow: Grower, averaged: bool, size: Array | None = None
    ) -> None:
        self.crack = crack
        size = crack.geometry.initial(crack.x) if size is None else size
        begins = np.zeros(len(crack))
        first = grow(crack, size, begins)
        self._phases = [_Phase(np.arange(len(crack)), begins, first, ("a", "c")[: len(size)])]
        life = first.life.copy()
        if (onward := crack.geometry.after_breakthrough()) is not None:
            through = np.flatnonzero(first.end[0] >= crack.limits[0])
            if len(through):
                following = replace(crack, geometry=onward).take(through)
                track = grow(following, first.end[1:, through], life[through])
                self._phases.append(_Phase(through, life[through], track, ("c",)))
                life[through] += track.life

        self.life, self._order, self._doubtful = life, None, np.zeros(len(crack), dtype=bool)
        if averaged and crack.loading.levels > 1:
            self._order = crack.order(size)
            self.life = self._order.to_real(life)
            late = crack.order(first.size_at(_LATE * first.life)).to_real(life)
            self._doubtful = np.abs(late - self.life) > _ORDER_ERROR * self.life

    def sizes(self, cycles: Array) -> dict[str, Array]:
        """a, and c if there is one, after some cycles or at failure if that came first."""
        sizes: dict[str, Array] = {}
        for phase, begun, size in self._at(cycles):
            _scatter(sizes, phase.samples[begun], dict(zip(phase.names, size, strict=True)))
        return sizes

    def state(self, cycles: Array) -> tuple[dict[str, Array], dict[str, Mask]]:
        """The same with K and the assessment, and the ranges of validity left on the way."""
        state: dict[str, Array] = {}
        warnings = {_ORDER_MATTERS: self._doubtful}
        for phase, begun, size in self._at(cycles):
            samples, crack = phase.samples[begun], phase.track.crack
            crack = crack if begun.all() else crack.take(begun)
            _scatter(state, samples, _state(crack, size, phase.names))
            for extreme in phase.track.start[:, begun], size:
                for text, applies in masks(crack.x, ranges_left(crack, extreme)).items():
                    warnings.setdefault(text, np.zeros(len(cycles), bool))[samples] |= applies
        return state, warnings

    def endings(self) -> Array:
        """How each life ends, as a position in `ENDINGS`."""
        endings = np.zeros(len(self.life))
        for phase in self._phases:
            crack, size = phase.track.crack, phase.track.end
            failed = crack.excesses(size, crack.intensities(size)) >= 0
            through = (size[0] >= crack.limits[0]) & (len(size) == 2)
            endings[phase.samples] = np.where(through, len(MODES), failed.argmax(axis=0))
        return np.where(self.life == np.inf, len(MODES) + 1, endings)

    def path(self, points: int = 60) -> dict[str, Array]:
        """The cycles and the state from start to end, for a batch of one."""
        parts: list[dict[str, Array]] = []
        for phase in self._phases:
            cycles, size = phase.track.path(points)
            state = _state(phase.track.crack, size, phase.names)
            if parts:
                state["a"] = np.full(len(cycles), parts[0]["a"][-1])
            parts.append({"cycles": phase.begins[0] + cycles} | state)
        path = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        if self._order is not None:
            path["cycles"] = self._order.to_real(path["cycles"])
        return path

    def knots(self, shares: Array) -> Iterator[tuple[Index, Crack, Array, Array]]:
        """Each phase's samples and crack, and the cycles and sizes at shares of its growth."""
        for phase in self._phases:
            cycles, size = phase.track.knots(shares)
            cycles = cycles + phase.begins
            if self._order is not None:
                order = self._order.take(phase.samples)
                cycles = np.array([order.to_real(row) for row in cycles])
            yield phase.samples, phase.track.crack, cycles, size

    def _at(self, cycles: Array) -> Iterator[tuple[_Phase, Mask, Array]]:
        """Each phase, with those of its samples that have entered it, and their sizes."""
        cycles = np.where(cycles >= self.life, np.inf, cycles)
        if self._order is not None:
            cycles = self._order.to_averaged(cycles)
        for phase in self._phases:
            own = cycles[phase.samples] - phase.begins
            if (begun := ~(own < 0)).any():
                yield phase, begun, phase.track.size_at(own)[:, begun]


def _state(crack: Crack, size: Array, names: Sequence[str]) -> dict[str, Array]:
    unit = crack.intensities(size)
    state = dict(zip(names, size, strict=True)) | {"K": crack.peak(unit)}
    if crack.assessment is not None:
        lr, kr, _ = crack.points(size, unit)
        margin = crack.assessment.margin(crack.x, lr, kr)
        worst = margin.argmin(axis=0), np.arange(size.shape[1])
        state |= {"Lr": lr[worst], "Kr": kr[worst], "margin": margin[worst]}
    return state


def _scatter(whole: dict[str, Array], samples: Index, part: dict[str, Array]) -> None:
    """The first phase holds every sample, and later ones overwrite their own."""
    for name, values in part.items():
        whole.setdefault(name, values.copy())[samples] = values
