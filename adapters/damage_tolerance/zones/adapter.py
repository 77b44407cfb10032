"""The adapter's settings, and the limit state of a whole part."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import ConfigDict, InstanceOf, PrivateAttr, ValidationInfo, model_validator
from scipy.special import ndtri

from fracrel.adapter import Adapter, settings_in
from fracrel.arrays import Array
from fracrel.errors import InputError, quoted
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import LogNormal, Uniform
from fracrel.outcomes import Crash, Outcome, Outcomes
from fracrel.reading.validation import about, keys_of, known_keys
from fracrel.settings import File, Measured, Setting, Written
from fracrel.solver import RunAll, Solver
from fracrel.solver.further import Average, Further

from ...fracture.samples import Samples, medians, one_sample, rows
from . import shares
from .anomalies import Anomalies
from .model import ACCURACY, SHARED, SIZE, ZoneModel
from .risk import Risk
from .shares import DRAW
from .table import Zone, read_zones, share_of

if TYPE_CHECKING:
    from fracrel.schema import Schema, Schemas

Speed = Annotated[Setting, Measured("rpm", above=0)]

_SPUN = ("stress", "bending")
_TYPICAL = LogNormal(mean=1e-3, cov=1)  # an anomaly's size in m, as a stand-in
_SURE = 1e-16  # keeps G finite where a part is sure to fail
_NEVER = 1e-30  # and where it never does


class Zones(Adapter):
    """A part's risk from anomalies on an exceedance curve, summed over a table of zones.

    G compares a uniform draw with the part's pf at the shared inputs, both as normal scores.
    """

    model_config = ConfigDict(extra="ignore")

    anomalies: Anomalies
    """How many anomalies the material holds, and of what sizes."""
    geometries: Annotated[dict[str, InstanceOf[ZoneModel]], Written(dict)]
    """Several geometries by name, for the column `geometry` to choose from."""
    zones: Annotated[list[InstanceOf[Zone]], Written(File | list[dict[str, float | str]])]
    """The table of zones: a file, or a list of rows."""
    speed: Speed | None = None
    """The speed of rotation. The columns `stress` and `bending` go as its square."""
    reference_speed: Speed | None = None
    """The speed at which those columns hold."""

    _risk: Risk = PrivateAttr()
    _fixed: Samples | None = PrivateAttr(None)
    """The inputs, if no setting names a random one."""
    _known: tuple[Array, list[str]] | None = PrivateAttr(None)

    @model_validator(mode="before")
    @classmethod
    def _read(cls, data: Any, info: ValidationInfo) -> Any:
        given = known_keys(data, [*keys_of(cls), "geometry", *SHARED])
        shared = {key: given.pop(key) for key in SHARED if key in given}
        if ("geometry" in given) == ("geometries" in given):
            raise InputError("give one geometry, or geometries by name")
        tables = given.get("geometries", {"geometry": given.get("geometry")})
        if not isinstance(tables, Mapping) or not tables:
            raise InputError("geometries: give a table for each, such as [solver.geometries.bore]")
        models = {}
        for name, table in tables.items():
            with about(_place(name)):
                models[name] = ZoneModel.of(table, {"accuracy": ACCURACY} | shared, info.context)
        zones = list(read_zones(given.get("zones"), models, info.context))
        return given | {"geometries": models, "zones": zones}

    @classmethod
    def in_schema(cls, table: "Schema", schemas: "Schemas") -> "Schema":
        from .in_schema import with_shared_keys

        return with_shared_keys(table, schemas)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.speed is None) != (self.reference_speed is None):
            raise InputError("speed and reference_speed go together")
        if self.speed and not any(key in zone.cells for zone in self.zones for key in _SPUN):
            raise InputError("speed scales the columns stress and bending, and neither is in use")
        for name, model in self.geometries.items():
            with about(_place(name)):
                model.check_area(self.anomalies.measure == "area")
            if any(model.target_life.variable in zone.cells for zone in self.zones):
                raise InputError("target_life is the whole part's, so it cannot be a column")
        return self

    def bind(self, inputs: Inputs) -> Self:
        with about("anomalies"):
            population = self.anomalies.population(inputs)
        zones, amounts = [], []
        for zone in self.zones:
            with about(f"zone {quoted(zone.name)}"):
                if both := set(zone.cells) & {*inputs.names, *inputs.constants}:
                    raise InputError(f"{quoted(both.pop())} is a column and a variable; rename one")
                cells = {key: cell.bind(inputs) for key, cell in zone.cells.items()}
                amounts.append(share_of(zone.amount, self.anomalies.per))
            zones.append(zone.model_copy(update={"cells": cells}))
        models = {}
        for name, model in self.geometries.items():
            if alike := [zone for zone in zones if zone.geometry == name]:
                with about(_place(name)):
                    models[name] = model.bind(_with_columns(inputs, model, alike))
        speeds = {key: getattr(self, key) for key in ("speed", "reference_speed")}
        update = {key: speed and speed.bind(inputs) for key, speed in speeds.items()}
        bound = self.model_copy(update=update | {"geometries": models, "zones": zones})
        named = {setting.variable for setting in settings_in(bound)}
        if self.anomalies.variable in named:
            raise InputError(f"no setting may name {quoted(self.anomalies.variable)}")
        counts = np.array(amounts) * population.count
        bound._risk = Risk(zones, models, counts, population, self.anomalies.measure, bound._spin)
        bound._fixed = medians(inputs) if named.isdisjoint(inputs.names) else None
        bound._known = None
        return bound

    def fingerprint(self) -> str:
        population = self._risk.population
        return f"{super().fingerprint()} {population.curve.describe()} {population.scale}"

    @property
    def cheap(self) -> bool:
        return self._fixed is not None

    @property
    def offers_further(self) -> bool:
        return True

    def solve_ahead(self, run_all: RunAll) -> None:
        for model in self.geometries.values():
            model.solve_ahead(run_all)

    def uniforms(self) -> Sequence[str]:
        return (DRAW,)

    def draws_itself(self) -> Sequence[str]:
        return (self.anomalies.variable,)

    def variants(self) -> Mapping[str, Solver]:
        models = self.geometries.items()
        if not any(model.inspections for _, model in models):
            return {}
        plain = {name: model.model_copy(update={"inspections": ()}) for name, model in models}
        return {"without inspections": self.model_copy(update={"geometries": plain})}

    def run(self, x: Mapping[str, float]) -> Outcome:
        many = self.run_many(one_sample(x))
        if np.isnan(g := float(many.g[0])):
            return Outcome(Crash("the geometry or the growth law gave no number in some zone"))
        return Outcome(g, {"failures": float(many.outputs["failures"][0])}, tuple(many.warnings))

    def run_many(self, x: Samples) -> Outcomes:
        if self._fixed is None:
            failures, ranges = self._failures(x, shares.NODES)
        else:
            self._known = failures, ranges = self._known or self._failures(self._fixed, shares.FINE)
        pf = np.clip(-np.expm1(-failures), _NEVER, 1 - _SURE)
        g = ndtri(np.clip(x[DRAW], 10 * _NEVER, 1 - _SURE)) - ndtri(pf)
        warnings = dict.fromkeys(ranges, np.ones(len(g), dtype=bool))
        return Outcomes(g, {"failures": failures + 0 * g}, warnings)

    def further_estimates(self, average: Average) -> Further:
        if self._fixed is None:
            return shares.averaged(self._risk, average)
        return shares.integrated(self._risk, self._fixed)

    def output_unit(self, output: str) -> str | None:
        return ""

    def units_taken(self) -> Mapping[str, str]:
        own = {SIZE, *(key for zone in self.zones for key in zone.cells)}
        return {name: unit for name, unit in super().units_taken().items() if name not in own}

    def describe(self) -> Mapping[str, str]:
        described = {"zones": f"{len(self.zones)}; anomalies fail, and are found, independently"}
        for name, model in self.geometries.items():
            own = dict(model.describe())
            del own["limit state"]
            for key in "geometry", "reference stress":
                if key in own and _place(name):
                    own[f"{name}: {key}"] = own.pop(key)
            described |= own
        return described

    def _failures(self, x: Samples, nodes: int) -> tuple[Array, list[str]]:
        """The expected failures in the whole part, and the ranges of validity that were left."""
        failures, fatal = self._risk.integrated(x, nodes)
        return failures[0].sum(axis=0), self._risk.ranges_left(x, fatal)

    def _spin(self, column: str, x: Samples) -> Array | float:
        if self.speed is None or self.reference_speed is None or column not in _SPUN:
            return 1.0
        return (self.speed(x) / self.reference_speed(x)) ** 2


def _with_columns(inputs: Inputs, model: ZoneModel, zones: Sequence[Zone]) -> Inputs:
    """The inputs, with a stand-in for the anomaly and for each column, over about its range.

    A model binds to these, and takes its ranges from them where it builds a table.
    """
    x = medians(inputs)
    added: dict[str, object] = {SIZE: _TYPICAL}
    for key in zones[0].cells:
        values = rows(x, *(zone.cells[key](x) for zone in zones))
        low, high = float(values.min()), float(values.max())
        added[key] = Uniform(lower=low, upper=high) if low < high else low
    units = {s.variable: s.measured.unit for s in settings_in(model) if s.variable in added}
    variables = {**inputs.distributions, **inputs.constants, **added}
    given = {name: unit for name, unit in units.items() if name and unit}
    return Inputs(variables, inputs.correlation, inputs.units | given)


def _place(geometry: str) -> str:
    return "" if geometry == "geometry" else f"with geometry {quoted(geometry)}"
