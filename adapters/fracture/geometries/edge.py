"""Through cracks from a plate's edges."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fracrel.arrays import Array
from fracrel.errors import InputError

from ..assessment.reference_stress import FORMULAS, primary
from ..polynomial import polynomial
from ..profiles import ROUNDING, Profile
from . import Amounts, Flags, Intensities, Real, Samples
from .through import ThroughCrack
from .weld_toe import AtWeldToe

_FETT = (
    (0.498, 2.4463, 0.07, 1.3187, -3.067),
    (0.54165, -5.0806, 24.3447, -32.7208, 18.1214),
    (-0.19277, 2.55863, -12.6415, 19.763, -10.986),
)
"""Fett's weight function: for u², u⁴ and u⁶, the terms of a polynomial in a/W."""


class Edge(AtWeldToe, ThroughCrack):
    """One crack of depth a, with ends free to rotate. Bending is in the plane: σ = 6M/(BW²)."""

    kind: str = "edge"
    solution: Literal["tada", "polynomial"] = "tada"
    """Tada's formulas, or polynomials that hold up to a/W = 0.6."""
    reference: Literal["pin-ended", "restrained"] = "pin-ended"
    """Lr for ends that are free to turn, or for ends that are held."""

    @model_validator(mode="after")
    def _toe_on_a_wall(self) -> Self:
        if self.toe_to_toe is not None and self.width is None:
            raise InputError("toe_to_toe needs width, the thickness of the plate at the toe")
        return self

    def wall(self, x: Samples) -> Real | None:
        return None if self.width is None else self.width(x)

    def _plain(self, x: Samples, size: Array) -> Intensities:
        share, root = self.share(x, size), np.sqrt(np.pi * size)
        if self.solution == "polynomial":
            pulled = polynomial(share, 1.12, -0.231, 10.55, -21.72, 30.39)
            bent = polynomial(share, 1.122, -1.40, 7.33, -13.08, 14.0)
        else:
            # √(tan θ/θ)/cos θ with θ = πa/2W, in a form that holds at zero.
            tangent = np.sqrt(np.sinc(share / 2) / np.cos(np.pi / 2 * share) ** 3)
            left = 1 - np.sin(np.pi / 2 * share)
            pulled = tangent * (0.752 + 2.02 * share + 0.37 * left**3)
            bent = tangent * (0.923 + 0.199 * left**4)
        return {"stress": pulled * root, "bending": bent * root}

    def _weighted(self, x: Samples, size: Array, profile: Profile, plain: Intensities) -> Array:
        share, moments = self.share(x, size), self._along(x, profile).tip_moments(size[0], 7)
        terms = sum(
            polynomial(share, *row) * m for row, m in zip(_FETT, moments[2::2], strict=True)
        )
        y = 2 * 2**0.5 / np.pi * (moments[0] + terms / (1 - share) ** 1.5)
        return np.asarray(y * np.sqrt(np.pi * size))

    def _outside_weights(self, x: Samples, size: Array) -> Flags:
        text = "a/W is above 0.8, the range of the weight function"
        return {text: self.share(x, size) > 0.8 + ROUNDING}

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        return FORMULAS[self.reference](self.share(x, size), *primary(self.linearised(x, load)))

    def outside(self, x: Samples, size: Array) -> Flags:
        beyond = (self.share(x, size) > 0.6) & (self.solution == "polynomial")
        return {"a/W is above 0.6, the limit of the polynomials for an edge crack": beyond}

    def describe(self) -> dict[str, str]:
        name = f"edge crack ({self.solution})"
        return {"geometry": name, "reference stress": self.reference} | self._described()


class DoubleEdge(ThroughCrack):
    """Two opposite cracks, each of depth a."""

    kind: str = "double-edge"

    _spans = 2

    def intensities(self, x: Samples, size: Array) -> Intensities:
        share = self.share(x, size)
        y = polynomial(share, 1.122, -0.561, -0.205, 0.471, -0.190) / np.sqrt(1 - share)
        return {"stress": y * np.sqrt(np.pi * size)}

    def describe(self) -> dict[str, str]:
        return {"geometry": "double edge crack (tada)", "reference stress": "net-section"}
