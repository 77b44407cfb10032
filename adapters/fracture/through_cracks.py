"""Cracks through the thickness of a plate of full `width`, which is infinite if not given."""

from typing import ClassVar, Literal

import numpy as np

from fracrel.arrays import Array

from . import handbook
from .assessment.reference_stress import FORMULAS, net_section
from .geometry import WIDE, Geometry
from .optional import or_else
from .samples import Flags, Real, Samples, Size, rows


class ThroughCrack(Geometry):
    """A crack that takes `_spans` times its size a from the width."""

    width: Size | None = None

    _spans: ClassVar[int] = 1

    def limits(self, x: Samples) -> Array:
        return rows(x, or_else(self.width, x, WIDE) / self._spans)

    def share(self, x: Samples, size: Array) -> Array:
        """The cracked share of the width."""
        return handbook.short_of_one(size[0] * (self._spans / or_else(self.width, x, WIDE)))

    def reference_stress(self, x: Samples, size: Array, membrane: Real, bending: Real) -> Array:
        return net_section(self.share(x, size), membrane, bending)


class Centre(ThroughCrack):
    """A central crack of length 2a. Bending through the thickness counts in full, as tension."""

    kind: Literal["centre"] = "centre"
    solution: Literal["secant", "tada"] = "secant"

    _spans = 2

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        if self.width is None:
            return 1.0, 1.0
        formula = handbook.centre if self.solution == "secant" else handbook.centre_tada
        y = formula(self.share(x, size))
        return y, y

    def outside(self, x: Samples, size: Array) -> Flags:
        beyond = (self.share(x, size) > 0.8) & (self.solution == "secant")
        return {"2a/W is above 0.8, the limit of the secant formula for a centre crack": beyond}

    def describe(self) -> dict[str, str]:
        return {"geometry": f"centre crack ({self.solution})", "reference stress": "net-section"}


class Edge(ThroughCrack):
    """One edge crack of depth a, under tension and bending in the plate's plane."""

    kind: Literal["edge"] = "edge"
    solution: Literal["tada", "polynomial"] = "tada"
    reference: Literal["pin-ended", "restrained"] = "pin-ended"

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        share = self.share(x, size)
        if self.solution == "tada":
            return handbook.edge_tension(share), handbook.edge_bending(share)
        return handbook.edge_tension_polynomial(share), handbook.edge_bending_polynomial(share)

    def reference_stress(self, x: Samples, size: Array, membrane: Real, bending: Real) -> Array:
        return FORMULAS[self.reference](self.share(x, size), membrane, bending)

    def outside(self, x: Samples, size: Array) -> Flags:
        beyond = (self.share(x, size) > 0.6) & (self.solution == "polynomial")
        return {"a/W is above 0.6, the limit of the polynomials for an edge crack": beyond}

    def describe(self) -> dict[str, str]:
        return {"geometry": f"edge crack ({self.solution})", "reference stress": self.reference}


class DoubleEdge(ThroughCrack):
    """Two opposite edge cracks, each of depth a."""

    kind: Literal["double-edge"] = "double-edge"

    _spans = 2

    @property
    def loads(self) -> tuple[str, ...]:
        return ("stress",)

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        return handbook.double_edge(self.share(x, size)), 0.0

    def describe(self) -> dict[str, str]:
        return {"geometry": "double edge crack (tada)", "reference stress": "net-section"}


class Hole(ThroughCrack):
    """One crack, or two opposite ones, of length a from the edge of a central open hole."""

    kind: Literal["hole"] = "hole"
    radius: Size
    cracks: Literal[1, 2] = 1
    solution: Literal["newman", "bowie"] = "newman"

    @property
    def loads(self) -> tuple[str, ...]:
        return ("stress",)

    def limits(self, x: Samples) -> Array:
        return np.maximum(super().limits(x) / 2 - self.radius(x), 1e-30)

    def share(self, x: Samples, size: Array) -> Array:
        lost = 2 * self.radius(x) + self.cracks * size[0]
        return handbook.short_of_one(lost / or_else(self.width, x, WIDE))

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        a, radius = np.minimum(size, self.limits(x)), self.radius(x)
        formula = handbook.hole_newman if self.solution == "newman" else handbook.hole_bowie
        finite = handbook.hole_width(a, radius, or_else(self.width, x, WIDE) / 2, self.cracks)
        return formula(a / radius, self.cracks) * finite, 0.0

    def outside(self, x: Samples, size: Array) -> Flags:
        a, radius = size[0], self.radius(x)
        return {
            "a/r is above 10, the limit of the Bowie fit for a crack at a hole": (
                (a > 10 * radius) & (self.solution == "bowie")
            ),
            "(r + a)/W is above 0.25, the limit of the width correction for a crack at a hole": (
                a + radius > or_else(self.width, x, WIDE) / 4
            ),
        }

    def describe(self) -> dict[str, str]:
        cracks = "one crack" if self.cracks == 1 else "two cracks"
        return {
            "geometry": f"{cracks} at a hole ({self.solution})",
            "reference stress": "net-section",
        }
