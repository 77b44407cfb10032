"""Growth with the cycles in their order, which retardation needs."""

from abc import abstractmethod
from typing import Annotated, Literal, TypeAlias

import numpy as np
from pydantic import Field

from fracrel.arrays import Array
from fracrel.settings import Measured, Setting, Settings

from ..fracture.samples import Positive, Real, Samples, Strength, Threshold
from . import cycle_loop
from .crack import Crack
from .cycle_loop import CYCLES, LEVEL, PASS_LENGTH, SIZE, USED, Rule
from .track import Track

_STAGE = 0.01
_LAST_STAGE = 5e-4


class Retardation(Settings):
    """Slower growth inside an overload's plastic zone, of length (K/σy)²/(constraint·π)."""

    yield_strength: Strength
    """The yield strength σy, for the plastic zone."""
    constraint: Positive = Setting(2.0)
    """The zone's constraint factor: 2 in plane stress, and 6 in plane strain."""

    @abstractmethod
    def rule(self, x: Samples) -> Rule:
        """The model as the loop takes it, for one sample."""

    def _rule(self, x: Samples, model: int, parameter: Real, threshold: Real) -> Rule:
        values = self.yield_strength(x), self.constraint(x), parameter, threshold
        strength, constraint, parameter, threshold = (np.asarray(v).item() for v in values)
        return model, strength, constraint, float(parameter), float(threshold)


class Wheeler(Retardation):
    """Wheeler's factor on the rate."""

    model: Literal["wheeler"] = "wheeler"
    exponent: Annotated[Setting, Measured("", at_least=0)]
    """The exponent of the factor. At 0, nothing is retarded."""

    def rule(self, x: Samples) -> Rule:
        return self._rule(x, cycle_loop.WHEELER, self.exponent(x), 0.0)


class Willenborg(Retardation):
    """`shutoff` is the ratio of overload to peak that stops growth."""

    model: Literal["willenborg"] = "willenborg"
    shutoff: Annotated[Setting, Measured("", above=1)]
    """The ratio of overload to peak that stops growth."""
    threshold: Threshold = Setting(0.0)
    """The threshold of K in the model's factor."""

    def rule(self, x: Samples) -> Rule:
        return self._rule(x, cycle_loop.WILLENBORG, self.shutoff(x), self.threshold(x))


AnyRetardation: TypeAlias = Annotated[Wheeler | Willenborg, Field(discriminator="model")]


def follow_cycles(crack: Crack, size: Array, seen: Array, retardation: Retardation | None) -> Track:
    """Grow a batch of one, which has `seen` some cycles, in stages of 1% of its size."""
    spectrum = crack.loading.spectrum(crack.x, ordered=True)
    levels = np.hstack([spectrum.high, spectrum.low, spectrum.counts])
    rule = (
        retardation.rule(crack.x)
        if retardation
        else (cycle_loop.NO_RETARDATION, 1.0, 1.0, 0.0, 0.0)
    )
    constants = tuple(
        float(np.asarray(v).item()) if isinstance(v, np.ndarray | float) and np.size(v) == 1 else v
        for v in crack.constants
    )
    advance = cycle_loop.loop_for(crack.law.rate)
    # Each point of a front has its own plastic zone, though it may share its size with others.
    points = max(map(len, crack.driving(crack.intensities(size))))
    tied = crack.geometry.keeps_shape or points > len(size)
    tips, clock = np.zeros((4, points)), _clock(levels[:, 2], float(seen[0]))
    tips[SIZE] = size[:, 0]
    track, stage = Track(crack, size, degree=1), _STAGE
    # The sizes as they are, then with each grown by a stage, then with all of them grown.
    pattern = np.column_stack([np.zeros(len(size)), np.eye(len(size)), np.ones(len(size))])

    while True:
        now = tips[SIZE, : len(size)].copy()
        probes = now[:, None] * (1 + stage * pattern)
        unit = crack.intensities(probes)
        excess = crack.excess(probes, unit)
        if not excess[0] < 0:
            track.life[0] = 0 if excess[0] >= 0 else np.nan
            break
        if np.any(excess >= 0) and stage > _LAST_STAGE:
            stage /= 2
            continue
        k = np.array(np.broadcast_arrays(*crack.driving(unit)))
        slopes = (k[..., 1:-1] - k[..., :1]) / (stage * now)
        field = np.concatenate([(k[..., 0] - slopes @ now)[..., None], slopes], axis=-1)
        before = np.append(np.log(now), clock[CYCLES])
        stop = tips[SIZE] * (1 + stage)
        advance(tips, clock, stop, field, levels, rule, crack.law.lowest, tied, constants)
        after = np.append(np.log(tips[SIZE, : len(size)]), clock[CYCLES])
        if not np.isfinite(clock[CYCLES]):
            track.life[0], after[-1] = clock[CYCLES], before[-1] + clock[PASS_LENGTH]
        track.add(np.zeros(1, dtype=np.intp), np.array([before, after - before])[..., None])
        if track.life[0] != 0:
            break
        stage = min(1.2 * stage, _STAGE)
    return track.close()


def _clock(counts: Array, seen: float) -> Array:
    """No cycles yet, at the place in the pass that was reached."""
    clock, ends = np.zeros(7), np.cumsum(counts)
    clock[PASS_LENGTH], within = ends[-1], seen % ends[-1]
    level = int(np.searchsorted(ends, within, side="right"))
    clock[LEVEL], clock[USED] = level, within - (ends[level] - counts[level])
    return clock
