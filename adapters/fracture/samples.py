"""Many samples at once: their types, and the base of the adapters that take them."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fracrel.adapter import Adapter, settings_in
from fracrel.arrays import Array, Mask
from fracrel.outcomes import Crash, Outcome, Outcomes, Sign
from fracrel.settings import Measured, Setting

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

Real: TypeAlias = Array | float
Index: TypeAlias = NDArray[np.intp]
Samples: TypeAlias = Mapping[str, Array]
Flags: TypeAlias = Mapping[str, Mask | np.bool_ | bool]
"""Warnings, and the samples that each applies to."""

Size: TypeAlias = Annotated[Setting, Measured("m", above=0)]
Strength: TypeAlias = Annotated[Setting, Measured("MPa", above=0)]
Resistance: TypeAlias = Annotated[Setting, Measured("MPa*m^0.5", above=0)]
Threshold: TypeAlias = Annotated[Setting, Measured("MPa*m^0.5", at_least=0)]
Positive: TypeAlias = Annotated[Setting, Measured("", above=0)]

TINY = 1e-30


def take(x: Samples, which: Index | Mask | slice) -> Samples:
    """Some of the samples."""
    return {name: values[which] for name, values in x.items()}


def one_sample(x: Mapping[str, float]) -> Samples:
    """A point as a batch of one."""
    return {name: np.array([value], dtype=float) for name, value in x.items()}


def medians(inputs: "Inputs") -> Samples:
    """The inputs' medians, as a batch of one."""
    return inputs.to_physical(np.zeros((1, inputs.dimension)))


def count(x: Samples) -> int:
    """How many samples there are. A model with no variables has one."""
    return len(next(iter(x.values()))) if x else 1


def rows(x: Samples, *values: Real) -> Array:
    """Constants and arrays as the rows of one array, with a column for each sample."""
    stacked = np.empty((len(values), count(x)))
    for row, value in enumerate(values):
        stacked[row] = value
    return stacked


def masks(x: Samples, flags: Flags) -> dict[str, Mask]:
    """The warnings that apply to some sample, each with a value for every sample."""
    return {text: np.broadcast_to(at, count(x)) for text, at in flags.items() if np.any(at)}


class BatchAdapter(Adapter):
    """An adapter whose one implementation works on batches."""

    @abstractmethod
    def _evaluate(self, x: Samples) -> Outcomes:
        """G for samples that are all physically possible."""

    @property
    def _batch(self) -> int:
        """As many samples as keep the work in the processor's cache."""
        return 4096

    @property
    def cheap(self) -> bool:
        return True

    def run(self, x: Mapping[str, float]) -> Outcome:
        many = self.run_many(one_sample(x))
        g = float(many.g[0])
        return Outcome(
            Crash("G is not a number") if np.isnan(g) else Sign(g) if np.isinf(g) else g,
            {name: float(v[0]) for name, v in many.outputs.items() if not np.isnan(v[0])},
            tuple(warning for warning, applies in many.warnings.items() if applies[0]),
        )

    def run_many(self, x: Samples) -> Outcomes:
        x, moved = self.possible(x)
        size = self._batch
        with np.errstate(all="ignore"):
            starts = range(0, max(count(x), 1), size)
            batches = [self._evaluate(take(x, slice(i, i + size))) for i in starts]
        warnings = {
            warning: np.concatenate(
                [np.broadcast_to(b.warnings.get(warning, False), b.g.shape) for b in batches]
            )
            for warning in dict.fromkeys(w for batch in batches for w in batch.warnings)
        }
        return Outcomes(
            np.concatenate([b.g for b in batches]),
            {
                name: np.concatenate([b.outputs[name] for b in batches])
                for name in batches[0].outputs
            },
            moved | warnings,
        )

    def possible(self, x: Samples) -> tuple[Samples, dict[str, Mask]]:
        """The samples with each impossible value, such as a negative size, moved to its bound."""
        held = {name: np.asarray(values, dtype=float) for name, values in x.items()}
        warnings: dict[str, Mask] = {}
        for name, setting in self._variables:
            value, bounds = held[name] * setting.scale, setting.measured
            allowed = value
            if bounds.above is not None:
                allowed = np.where(value > bounds.above, allowed, _beside(bounds.above, +1))
            if bounds.at_least is not None:
                allowed = np.maximum(allowed, bounds.at_least)
            if bounds.below is not None:
                allowed = np.where(value < bounds.below, allowed, _beside(bounds.below, -1))
            if (moved := (allowed < value) | (allowed > value)).any():
                held[name] = np.where(moved, allowed / setting.scale, held[name])
                warning = f"'{name}' took an impossible value, and the nearest possible was used"
                warnings[warning] = moved | warnings.get(warning, False)
        return held, warnings

    @cached_property
    def _variables(self) -> list[tuple[str, Setting]]:
        return [(setting.variable, setting) for setting in settings_in(self) if setting.variable]


def _beside(bound: float, side: int) -> float:
    return bound + side * max(TINY, 1e-9 * abs(bound))
