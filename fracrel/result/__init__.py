"""The answer of a study, as plain data in the user's names and units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from ..charts import Chart
from ..solver.units import StudyUnits

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Step:
    """The estimate after a number of calls."""

    calls: int
    phase: str
    pf: float | None
    interval: tuple[float, float] | None


@dataclass(frozen=True)
class Transition:
    """A change of phase, when and why."""

    calls: int
    phase: str
    reason: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A failure probability, its 95% interval, and what it rests on."""

    pf: float
    interval: tuple[float, float]
    calls: int
    crashes: int
    converged: bool
    method: str
    seed: int
    new_calls: int
    crash_share: float = 0.0
    noise: float = 0.0
    warnings: Sequence[str] = ()
    history: Sequence[Step] = ()
    transitions: Sequence[Transition] = ()
    design_points: Sequence[Mapping[str, float]] = ()
    region_shares: Sequence[float] = ()
    importance: Mapping[str, float] = field(default_factory=dict)
    sensitivity: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    moments: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    limit_state: Chart | None = None
    model: Mapping[str, str] = field(default_factory=dict)
    outputs: Mapping[str, Mapping[str, float | str]] = field(default_factory=dict)
    output_units: Mapping[str, str] = field(default_factory=dict)
    charts: Sequence[Chart] = ()
    curves: Sequence[Mapping[str, Any]] = ()
    variants: Mapping[str, "Result"] = field(default_factory=dict)
    estimates: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    input_units: Mapping[str, str] = field(default_factory=dict)
    g_unit: str = ""
    unit_system: str | None = None
    beyond_data: Mapping[str, float] = field(default_factory=dict)
    probability_plots: Sequence[Chart] = ()
    margins: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    fails: str | None = None
    guide: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        for item in fields(self):
            if isinstance(value := getattr(self, item.name), list):
                object.__setattr__(self, item.name, tuple(value))

    @property
    def beta(self) -> float:
        """The reliability index, −Φ⁻¹(pf)."""
        return -float(ndtri(self.pf))

    @property
    def study_units(self) -> StudyUnits:
        """The units of its values, with their conversion to those in which they are shown."""
        inputs = {**self.units, **self.input_units}
        return StudyUnits(self.unit_system, inputs, self.output_units, self.g_unit)

    def figures(self) -> dict[str, "Figure"]:
        """The report's plots as matplotlib figures, by title."""
        from .plots import all_charts

        figures: dict[str, Figure] = {}
        for chart in all_charts(self):
            repeat = f" ({len(figures) + 1})" if chart.title in figures else ""
            figures[chart.title + repeat] = chart.figure()
        return figures

    def to_dict(self) -> dict[str, Any]:
        """Every field, as strict JSON holds it: "inf", "-inf" and "nan" are text."""
        return {item.name: _plain(getattr(self, item.name)) for item in fields(self)}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """The inverse of `to_dict`. Keys that it does not know are passed over."""
        known = {item.name: data[item.name] for item in fields(cls) if item.name in data}
        return cls(
            **{
                name: _READERS[name](value) if name in _READERS and value is not None else value
                for name, value in known.items()
            }
        )

    def __repr__(self) -> str:
        low, high = self.interval
        warnings = f", warnings={len(self.warnings)}" if self.warnings else ""
        return (
            f"Result(pf={self.pf:.3g}, interval=({low:.3g}, {high:.3g}), beta={self.beta:.2f}, "
            f"calls={self.calls}, crashes={self.crashes}, converged={self.converged}{warnings})"
        )

    def _repr_html_(self) -> str:
        from .notebook import as_html

        return as_html(self)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if is_dataclass(value):
        return {item.name: _plain(getattr(value, item.name)) for item in fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    return value


def _numbers(data: Any) -> Any:
    """Nested data whose leaves are all numbers or None."""
    if isinstance(data, Mapping):
        return {key: _numbers(item) for key, item in data.items()}
    if isinstance(data, list | tuple):
        return tuple(map(_numbers, data))
    return None if data is None else float(data)


_NUMERIC = ("pf", "interval", "crash_share", "design_points", "importance", "sensitivity")
_READERS: dict[str, Any] = {
    **dict.fromkeys((*_NUMERIC, "region_shares", "moments"), _numbers),
    "history": lambda steps: [
        Step(s["calls"], s["phase"], _numbers(s["pf"]), _numbers(s["interval"])) for s in steps
    ],
    "transitions": lambda changes: [Transition(**change) for change in changes],
    "outputs": lambda runs: {
        label: {name: float(v) if v in ("inf", "-inf", "nan") else v for name, v in run.items()}
        for label, run in runs.items()
    },
    "margins": lambda margins: {
        name: {**margin, "interval": tuple(margin["interval"])} for name, margin in margins.items()
    },
    "limit_state": Chart.from_dict,
    **dict.fromkeys(("charts", "probability_plots"), lambda many: list(map(Chart.from_dict, many))),
    "variants": lambda variants: {label: Result.from_dict(v) for label, v in variants.items()},
}
