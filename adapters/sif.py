"""The `sif` adapter."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import model_validator

from fracrel.outcomes import Outcomes

from .catalogue import AnyGeometry
from .fracture.loads.state import Load
from .fracture.outputs import UNITS
from .fracture.samples import BatchAdapter, Resistance, Samples, masks

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class Sif(BatchAdapter):
    """Static fracture from a handbook formula: G = toughness − K, in MPa√m."""

    geometry: AnyGeometry
    loading: Load
    toughness: Resistance

    @model_validator(mode="after")
    def _solvable(self) -> Self:
        self.geometry.check(self.loading, "loading")
        return self

    def bind(self, inputs: "Inputs") -> Self:
        bound = super().bind(inputs)
        return bound.model_copy(update={"geometry": bound.geometry.prepared(inputs)})

    def output_unit(self, output: str) -> str | None:
        return UNITS.get(output)

    def describe(self) -> Mapping[str, str]:
        return {"geometry": self.geometry.describe()["geometry"], "failure mode": "fracture"}

    def _evaluate(self, x: Samples) -> Outcomes:
        size = self.geometry.initial(x)
        membrane, bending = self.geometry.stresses(x, self.loading)
        in_tension, in_bending = self.geometry.intensities(x, size)
        tips = in_tension * membrane + in_bending * bending
        k = tips.max(axis=0)
        severed = (size >= self.geometry.limits(x)).any(axis=0)
        outputs = {"K": k} | ({"K_a": tips[0], "K_c": tips[1]} if len(size) == 2 else {})
        return Outcomes(
            np.where(severed, -np.inf, self.toughness(x) - k),
            {name: np.where(severed, np.nan, value) for name, value in outputs.items()},
            masks(x, self.geometry.warnings(x, size, np.not_equal(bending, 0))),
        )
