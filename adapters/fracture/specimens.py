"""Standard test specimens, loaded by a force. Their stress is the force over B·W."""

from typing import Literal

import numpy as np

from fracrel.arrays import Array

from . import handbook
from .assessment.reference_stress import pin_ended
from .loads.state import Load
from .optional import or_else
from .samples import Flags, Real, Samples, Size
from .through_cracks import ThroughCrack


class Specimen(ThroughCrack):
    """A specimen of width W and thickness B."""

    width: Size
    thickness: Size

    @property
    def loads(self) -> tuple[str, ...]:
        return ("force",)

    def stresses(self, x: Samples, load: Load) -> tuple[Real, Real]:
        return or_else(load.force, x, 0.0) / (self.thickness(x) * self.width(x)), 0.0


class BendSpecimen(Specimen):
    """SE(B): an edge crack in three-point bending, over a span of 4W unless one is given."""

    kind: Literal["bend-specimen"] = "bend-specimen"
    span: Size | None = None

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        share = self.share(x, size)
        return self._slenderness(x) * handbook.bend_specimen(share) / np.sqrt(np.pi * share), 0.0

    def reference_stress(self, x: Samples, size: Array, membrane: Real, bending: Real) -> Array:
        return pin_ended(self.share(x, size), 0.0, 1.5 * self._slenderness(x) * membrane)

    def outside(self, x: Samples, size: Array) -> Flags:
        beyond = np.abs(self._slenderness(x) - 4) > 1
        return {"S/W is outside 3 to 5, and the SE(B) formula is for S/W = 4": beyond}

    def describe(self) -> dict[str, str]:
        return {"geometry": "SE(B) specimen", "reference stress": "ligament in pure bending"}

    def _slenderness(self, x: Samples) -> Real:
        return 4.0 if self.span is None else self.span(x) / self.width(x)


class CompactSpecimen(Specimen):
    """C(T), with a and W measured from the load line."""

    kind: Literal["compact-specimen"] = "compact-specimen"

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        share = self.share(x, size)
        return handbook.compact_specimen(share) / np.sqrt(np.pi * share), 0.0

    def reference_stress(self, x: Samples, size: Array, membrane: Real, bending: Real) -> Array:
        # The load line lies W/2 from the middle of the section.
        return pin_ended(self.share(x, size), membrane, 3 * membrane)

    def outside(self, x: Samples, size: Array) -> Flags:
        return {"a/W is below 0.2, the limit of the C(T) formula": self.share(x, size) < 0.2}

    def describe(self) -> dict[str, str]:
        return {"geometry": "C(T) specimen", "reference stress": "pin-ended, loaded off centre"}
