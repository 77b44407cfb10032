"""Estimates beside pf that a vectorised solver may offer: means, and ratios of means."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from ..arrays import Array, Mask
from ..charts import Chart

FLOOR = 1e-12
"""Below this, an estimate is only bounded: its interval starts at zero."""

Terms: TypeAlias = Mapping[str, Array | tuple[Array, Array]]
"""By name, values to average, as (figures, samples) and none negative; or a ratio's two sides."""


@dataclass(frozen=True)
class Means:
    """Figures, with 95% intervals that hold all together. `base` is a ratio's denominator."""

    value: Array
    low: Array
    high: Array
    converged: Mask
    base: Array

    def cell(self, index: int) -> dict[str, Any]:
        """One figure, as a row of `Estimates` holds it."""
        return {
            "value": float(self.value[index]),
            "interval": [float(self.low[index]), float(self.high[index])],
            "converged": bool(self.converged[index]),
        }


@dataclass(frozen=True)
class Averaged:
    """The means by name, and some of their samples: E[f] is near `weights` @ f(`x`)."""

    means: Mapping[str, Means]
    x: Mapping[str, Array]
    weights: Array


Average: TypeAlias = Callable[[Callable[[Mapping[str, Array]], Terms]], Averaged]
"""Averages a function of arrays of inputs, each figure to the study's tolerance, however small."""


@dataclass(frozen=True)
class Estimates:
    """A table. A row maps headings to text, plain numbers or `Means.cell`s, and may lack some.

    `shown` picks the rows for the terminal and the report, where all would be too many.
    """

    rows: Sequence[Mapping[str, Any]]
    note: str = ""
    shown: Sequence[int] | None = None


@dataclass(frozen=True)
class Further:
    """What a solver adds to a result: tables by name, figures and warnings."""

    estimates: Mapping[str, Estimates] = field(default_factory=dict)
    charts: Sequence[Chart] = ()
    warnings: Sequence[str] = ()
