"""The course of growing cracks, as a polynomial for each step of each."""

import numpy as np

from fracrel.arrays import Array

from ..fracture.polynomial import polynomial
from ..fracture.roots import crossing
from ..fracture.samples import Index
from .crack import Crack


class Track:
    """Steps as (powers, state, samples) coefficients in the share of the step taken.

    The state is the logarithm of each size, then the cycles. `life` is infinite for a crack that
    stops growing and NaN where the model gave no number; `end` is the size at which it ended.
    """

    def __init__(self, crack: Crack, size: Array, degree: int) -> None:
        self.crack, self.start = crack, size
        self.life, self.end = np.zeros(size.shape[1]), size.copy()
        self._first = np.zeros((degree + 1, len(size) + 1, size.shape[1]))
        self._first[0, :-1] = np.log(size)
        self._steps: list[tuple[Index, Array]] = []

    def add(self, samples: Index, step: Array) -> None:
        """Record a step that some of the samples have taken."""
        self._steps.append((samples, step))

    def close(self) -> "Track":
        """Find where in its last step each crack failed, unless `life` says that it did not."""
        step = self._step_at(np.full_like(self.life, np.inf))

        def excess(share: Array) -> Array:
            size = np.exp(polynomial(share, *step[:, :-1]))
            return self.crack.excess(size, self.crack.intensities(size))

        state = polynomial(crossing(excess, self.life.shape, 1e-8), *step)
        self.end = np.exp(state[:-1])
        self.life = np.where(self.life == 0, np.maximum(state[-1], 0), self.life)
        return self

    def size_at(self, cycles: Array) -> Array:
        """Each crack's size after its own number of cycles, or at its end if that came first."""
        if np.all(cycles >= self.life):
            return self.end
        step = self._step_at(cycles)
        share = crossing(lambda at: polynomial(at, *step[:, -1]) - cycles, self.life.shape, 1e-9)
        return np.where(cycles < self.life, np.exp(polynomial(share, *step[:, :-1])), self.end)

    def path(self, points: int) -> tuple[Array, Array]:
        """The cycles and the sizes of the first crack, at points evenly spread in its growth."""
        steps = [step[..., :1] for samples, step in self._steps if len(samples) and samples[0] == 0]
        within = np.linspace(0, 1, 2 + 4 * points // max(len(steps), 1))
        states = np.hstack([polynomial(within, *step) for step in [self._first[..., :1], *steps]])
        grown = np.maximum.accumulate(states[:-1].sum(axis=0))
        even = np.linspace(grown[0], np.log(self.end[:, 0]).sum(), points if steps else 1)
        *logs, cycles = (np.interp(even, grown, row) for row in states)
        sizes = np.exp(logs)
        sizes[:, -1] = self.end[:, 0]
        return np.append(cycles[:-1], min(self.life[0], cycles[-1] * (1 + 1e-3))), sizes

    def knots(self, shares: Array) -> tuple[Array, Array]:
        """The cycles and the sizes at shares of each crack's growth, with a row for each share."""
        begun, ended = (np.log(size).sum(axis=0) for size in (self.start, self.end))
        grown, columns = begun + shares[:, None] * (ended - begun), np.arange(len(begun))
        steps = np.zeros((*self._first.shape[:2], len(self._steps) + 1, len(begun)))
        steps[:, :, 0], taken = self._first, np.zeros(grown.shape, np.intp)
        for place, (samples, step) in enumerate(self._steps, 1):
            steps[:, :, place, samples], start = step, np.full(len(begun), np.inf)
            start[samples] = step[0, :-1].sum(axis=0)
            taken[grown > start] = place
        # Indexing by the pair would leave each power scattered in memory, and slow to sum.
        step = steps.reshape(*steps.shape[:2], -1).take(taken * len(begun) + columns, axis=-1)
        # The sum of the logarithms is what the steps are taken in, so it is straight along each.
        along = np.nan_to_num(
            (grown - step[0, :-1].sum(axis=0)) / step[1, :-1].sum(axis=0), posinf=0, neginf=0
        )
        state = polynomial(along, *step)
        return state[-1], np.exp(state[:-1])

    def _step_at(self, cycles: Array) -> Array:
        found = self._first.copy()
        for samples, step in self._steps:
            begun = step[0, -1] <= cycles[samples]
            if not begun.all():
                samples, step = samples[begun], step[..., begun]
            found[..., samples] = step
        return found
