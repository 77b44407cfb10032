"""Inspections whose probability of detection goes by the crack's area."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.reading.tables import read_table
from fracrel.settings import Measured, Setting

from ...fracture.samples import Samples
from ..inspections import (
    AnyInspection,
    ExponentialPod,
    Inspection,
    LogLogisticPod,
    LogNormalPod,
    TablePod,
)

Area: TypeAlias = Annotated[Setting, Measured("m^2", above=0)]


class ByArea(Inspection):
    """Every size in the curve is an area."""

    measure: Literal["area"] = "area"  # type: ignore[assignment]
    smallest: Annotated[Setting, Measured("m^2", at_least=0)] = Setting(0.0)

    def measured(self, sizes: Mapping[str, Array]) -> Array:
        return sizes["area"]


class LogNormalByArea(ByArea, LogNormalPod):
    """A lognormal curve against the crack's area."""

    a50: Area
    a90: Area


class LogLogisticByArea(ByArea, LogLogisticPod):
    """A log-logistic curve against the crack's area."""

    a50: Area


class ExponentialByArea(ByArea, ExponentialPod):
    """An exponential curve against the crack's area."""

    mean: Area


class TableByArea(ByArea, TablePod):
    """Straight against ln(area) between points."""

    sizes: list[Area] | None = None

    @model_validator(mode="after")
    def _positive(self) -> Self:
        if self._points[0][0] <= 0:
            raise InputError("the areas must be above 0; nothing is found below the first")
        return self

    def curve(self, x: Samples, size: Array) -> Array:
        areas, probabilities = self._points
        return np.interp(np.log(size), np.log(areas), probabilities, left=0.0)

    @cached_property
    def _points(self) -> tuple[Array, Array]:
        if self.file is None:
            return super()._points
        table = read_table(self.file, expect=("area", "POD"))
        if table.unit("area") is None:
            raise InputError(f'{table.name}: give the unit in the heading, as in "area [mm^2]"')
        return table.numbers("area", unit="m^2"), table.numbers("POD", unit="")


def _measure(given: Any) -> str:
    measure = given.get("measure") if isinstance(given, Mapping) else getattr(given, "measure", "")
    return "by area" if str(measure).lower() == "area" else "by size"


_AnyByArea: TypeAlias = Annotated[
    LogNormalByArea | LogLogisticByArea | ExponentialByArea | TableByArea,
    Field(discriminator="pod"),
]
ZoneInspection: TypeAlias = Annotated[
    Annotated[AnyInspection, Tag("by size")] | Annotated[_AnyByArea, Tag("by area")],
    Discriminator(_measure),
]
