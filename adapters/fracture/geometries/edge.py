"""Through cracks from a plate's edges."""

from typing import ClassVar, Literal

import numpy as np

from fracrel.arrays import Array

from ..assessment.reference_stress import FORMULAS, primary
from ..polynomial import polynomial
from . import Amounts, Flags, Intensities, Samples
from .through import ThroughCrack


class Edge(ThroughCrack):
    """One crack of depth a, with ends free to rotate. Bending is in the plane: σ = 6M/(BW²)."""

    kind: str = "edge"
    solution: Literal["tada", "polynomial"] = "tada"
    reference: Literal["pin-ended", "restrained"] = "pin-ended"

    loads: ClassVar = {"stress": "MPa", "bending": "MPa"}

    def intensities(self, x: Samples, size: Array) -> Intensities:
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

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        return FORMULAS[self.reference](self.share(x, size), *primary(load))

    def outside(self, x: Samples, size: Array) -> Flags:
        beyond = (self.share(x, size) > 0.6) & (self.solution == "polynomial")
        return {"a/W is above 0.6, the limit of the polynomials for an edge crack": beyond}

    def describe(self) -> dict[str, str]:
        return {"geometry": f"edge crack ({self.solution})", "reference stress": self.reference}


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
