"""Standard test specimens, loaded by a force P."""

from typing import ClassVar

import numpy as np

from fracrel.arrays import Array

from ..assessment.reference_stress import pin_ended
from ..polynomial import polynomial
from . import Amounts, Flags, Intensities, Real, Samples, Size
from .through import ThroughCrack


class Specimen(ThroughCrack):
    """A specimen of width W and thickness B."""

    width: Size
    """The width W."""
    thickness: Size
    """The thickness B."""

    loads: ClassVar = {"force": "MN"}

    def _over_section(self, x: Samples, load: Amounts) -> Real:
        return np.maximum(load["force"], 0) / (self.thickness(x) * self.width(x))

    def _per_force(self, x: Samples, f: Array) -> Intensities:
        """K = P·f/(B√W)."""
        return {"force": f / (self.thickness(x) * np.sqrt(self.width(x)))}


class BendSpecimen(Specimen):
    """SE(B): an edge crack in three-point bending, over a span of 4W unless one is given."""

    kind: str = "bend-specimen"
    span: Size | None = None
    """The span S between the supports; 4W by default."""

    def slenderness(self, x: Samples) -> Real:
        """S/W."""
        return 4.0 if self.span is None else self.span(x) / self.width(x)

    def intensities(self, x: Samples, size: Array) -> Intensities:
        share = self.share(x, size)
        fit = 1.99 - share * (1 - share) * polynomial(share, 2.15, -3.93, 2.7)
        f = 1.5 * np.sqrt(share) * fit / ((1 + 2 * share) * (1 - share) ** 1.5)
        return self._per_force(x, self.slenderness(x) * f)

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        bending = 1.5 * self.slenderness(x) * self._over_section(x, load)
        return pin_ended(self.share(x, size), 0.0, bending)

    def outside(self, x: Samples, size: Array) -> Flags:
        beyond = np.abs(self.slenderness(x) - 4) > 1
        return {"S/W is outside 3 to 5, and the SE(B) formula is for S/W = 4": beyond}

    def describe(self) -> dict[str, str]:
        return {"geometry": "SE(B) specimen", "reference stress": "ligament in pure bending"}


class CompactSpecimen(Specimen):
    """C(T), with a and W measured from the load line."""

    kind: str = "compact-specimen"

    def intensities(self, x: Samples, size: Array) -> Intensities:
        share = self.share(x, size)
        fit = polynomial(share, 0.886, 4.64, -13.32, 14.72, -5.6)
        return self._per_force(x, (2 + share) * fit / (1 - share) ** 1.5)

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        # The load line lies W/2 from the middle of the section.
        membrane = self._over_section(x, load)
        return pin_ended(self.share(x, size), membrane, 3 * membrane)

    def outside(self, x: Samples, size: Array) -> Flags:
        return {"a/W is below 0.2, the limit of the C(T) formula": self.share(x, size) < 0.2}

    def describe(self) -> dict[str, str]:
        return {"geometry": "C(T) specimen", "reference stress": "pin-ended, loaded off centre"}
