"""The units of a study's quantities, and the units in which a person is shown them.

Solvers, results and the store keep the solver's units. Only text, tables and figures convert.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING, TypeVar, cast

from .. import units
from ..charts import Chart
from ..errors import InputError

if TYPE_CHECKING:
    from ..inputs import Inputs
    from . import Solver

Value = TypeVar("Value")

_FORCES = {"Pa*m": "N", "MPa*m": "MN", "MPa*mm": "N", "ksi*in": "kip", "psi*in": "lbf"}
_CUSTOMARY = re.compile(r"(?i)\b(in|inch|inches|mils?|thou|ft|[kp]si|kips?|lbf?s?)\b")
_METRIC = re.compile(r"\b([kcmuµμ]?m|(?i:[kmg]?pa)|bar|[kM]?N)\b")
_AXIS = re.compile(r"(?s)(.*) \[(.+)\]")
# Fewer than a unit's factor has, so that a value converted back and forth reads the same.
_DIGITS = 13


@dataclass(frozen=True)
class StudyUnits:
    """The units in which a solver takes its inputs and gives G and its outputs.

    Inputs are shown as they are. All else is shown in `system`, or unconverted if there is none.
    """

    system: str | None = None
    inputs: Mapping[str, str] = field(default_factory=dict)
    outputs: Mapping[str, str] = field(default_factory=dict)
    g: str = ""

    @classmethod
    def of(cls, solver: "Solver", inputs: "Inputs") -> "StudyUnits":
        """For a bound solver, before any output is known."""
        known = {**solver.units_taken(), **inputs.units}
        return cls(
            inputs.system or _evident_system(known.values()), known, g=solver.unit_of_g() or ""
        )

    def with_outputs(self, solver: "Solver", names: Iterable[str]) -> "StudyUnits":
        """These units, and those that the solver states for the named outputs."""
        stated = {name: unit for name in names if (unit := solver.output_unit(name))}
        return replace(self, outputs={**self.outputs, **stated})

    def shown(self, unit: str | None) -> str:
        """The unit in which to show a quantity that is held in `unit`."""
        return _conversion(unit or "", self.system)[0]

    def convert(self, value: Value, unit: str | None) -> Value:
        """A number, from `unit` to the one shown. Words, signs and None pass through."""
        scale = _conversion(unit or "", self.system)[1]
        if scale == 1 or not isinstance(value, float):
            return value
        return cast(Value, float(f"{value * scale:.{_DIGITS}g}"))

    def heading(self, name: str, unit: str | None) -> str:
        """The heading of a column of converted values."""
        return with_unit(name, self.shown(unit))

    def chart(self, chart: Chart) -> Chart:
        """A chart with each axis converted whose label ends in a unit, as "K [MPa√m]" does."""
        (x_label, x_scale), (y_label, y_scale) = map(self._axis, (chart.x_label, chart.y_label))
        labels = [
            replace(each, value=self.convert(each.value, each.unit), unit=self.shown(each.unit))
            for each in chart.labels
        ]
        scaled = chart.scaled(x_scale, y_scale)
        return replace(scaled, x_label=x_label, y_label=y_label, labels=labels)

    def _axis(self, label: str) -> tuple[str, float]:
        if not (parts := _AXIS.fullmatch(label)):
            return label, 1.0
        unit, scale = _conversion(parts[2], self.system)
        return with_unit(parts[1], unit), scale


def with_unit(name: str, unit: str | None) -> str:
    """A column's heading, or an axis's label."""
    return f"{name} [{unit}]" if unit else name


def system_unit(unit: str, system: str) -> str:
    """A system's unit for the dimension of `unit`, with forces and moments by their usual names."""
    own = units.in_system(unit, system)
    if (parts := re.fullmatch(r"(\w+\*(\w+))\^([23])", own)) and parts[1] in _FORCES:
        return _FORCES[parts[1]] + (f"*{parts[2]}" if parts[3] == "3" else "")
    return f"{own}/cycle" if own != unit and re.search(r"/\s*cycles?$", unit) else own


@cache
def _conversion(unit: str, system: str | None) -> tuple[str, float]:
    """The unit to show, and the factor to it. Hours, hertz and watts stay as they are."""
    if not unit or system is None:
        return unit, 1.0
    try:
        shown = system_unit(unit, system)
        scale = units.factor(unit, shown)
    except InputError:  # A solver may name a unit that is only a label.
        return unit, 1.0
    return (unit, 1.0) if scale == 1 or re.search(r"\bs\b", shown) else (shown, scale)


def _evident_system(written: Collection[str]) -> str | None:
    """The system of a study that declares none, but has its inputs in US customary units."""
    text = " ".join(written)
    if _METRIC.search(text) or not _CUSTOMARY.search(text):
        return None
    return "inch-psi" if "psi" in text.lower() and "ksi" not in text.lower() else "inch-ksi"
