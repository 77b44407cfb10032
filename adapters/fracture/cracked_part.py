"""The base of the adapters that take a geometry."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from fracrel.adapter import found_in
from fracrel.charts import Chart
from fracrel.outcomes import Outcome
from fracrel.solver import RunAll

from . import sketches
from .geometries import Geometry
from .loads.state import Load
from .samples import BatchAdapter, one_sample

if TYPE_CHECKING:
    from fracrel.schema import Schema, Schemas


class CrackedPart(BatchAdapter):
    """Passes on what a study asks of a solver and only the geometry knows."""

    if TYPE_CHECKING:  # Each adapter declares the setting, in its own place among the others.
        geometry: Geometry

    @classmethod
    def in_schema(cls, table: "Schema", schemas: "Schemas") -> "Schema":
        from .loads.in_schema import with_own_loads

        return with_own_loads(
            table, [key for key in ("loading", "peak") if key in cls.model_fields], schemas
        )

    @property
    def cheap(self) -> bool:
        return self.geometry.cheap

    def solve_ahead(self, run_all: RunAll) -> None:
        given = (each for load in found_in(self, Load) for each in load.given.items())
        self.geometry.set_up(run_all, {name for name, amount in given if amount.value != 0})

    def model_drawings(self, x: Mapping[str, float]) -> Sequence[Chart]:
        return self.geometry.drawings(one_sample(x))

    def charts(self, runs: Mapping[str, tuple[Mapping[str, float], Outcome]]) -> Sequence[Chart]:
        drawn = self.model_drawings(next(iter(runs.values()))[0]) if runs else ()
        return drawn or sketches.of_case(self.geometry, runs)
