"""The `sif` adapter."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from pydantic import model_validator

from fracrel.outcomes import Outcomes

from .catalogue import AnyGeometry
from .fracture.cracked_part import CrackedPart
from .fracture.geometries.base import intensity
from .fracture.loads.state import Load, OnTheGeometry
from .fracture.outputs import FRACTURE_ONLY, UNITS
from .fracture.samples import Resistance, Samples, masks

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

_UNUSED = ("reference stress", "breakthrough")  # by a crack that neither yields nor grows


class Sif(CrackedPart):
    """Static fracture from a handbook formula: G = toughness − K, in MPa√m."""

    geometry: AnyGeometry
    """The part and its crack."""
    loading: Annotated[Load, OnTheGeometry]
    """The loads on the part."""
    toughness: Resistance
    """The K at which the part breaks."""

    answers_revision = 2

    @model_validator(mode="after")
    def _solvable(self) -> Self:
        self.geometry.check(self.loading, "loading")
        self.geometry.check_roles(self.loading.given, ())
        return self

    def bind(self, inputs: "Inputs") -> Self:
        bound = super().bind(inputs)
        return bound.model_copy(update={"geometry": bound.geometry.standing().prepared(inputs)})

    def unit_of_g(self) -> str | None:
        return UNITS["K"]

    def output_unit(self, output: str) -> str | None:
        return UNITS.get(output)

    def describe(self) -> Mapping[str, str]:
        described = self.geometry.describe().items()
        return {key: text for key, text in described if key not in _UNUSED} | FRACTURE_ONLY

    def _evaluate(self, x: Samples) -> Outcomes:
        geometry, load = self.geometry, self.loading(x)
        size, limits = geometry.initial(x), geometry.limits(x)
        held = geometry.held(size, limits)
        tips = intensity(geometry.unit_k(x, held, geometry.acting([load])), load)
        k, severed = tips.max(axis=0), (size >= limits).any(axis=0)
        outputs = {"K": k} | ({"K_a": tips[0], "K_c": tips[1]} if len(size) == 2 else {})
        return Outcomes(
            np.where(severed, -np.inf, self.toughness(x) - k),
            {name: np.where(severed, np.nan, value) for name, value in outputs.items()},
            masks(x, geometry.warnings(x, held, [load])),
        )
