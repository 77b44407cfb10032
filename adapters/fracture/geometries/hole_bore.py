"""Semi-elliptical cracks in the bore of a hole, half-way through the plate."""

from typing import ClassVar

import numpy as np

from fracrel.arrays import Array

from ..assessment.reference_stress import short_of_one
from . import Intensities, Samples, embedded
from .at_hole import AtHoleInPlate, concentration, reach
from .elliptical import TIPS

_ANGLE = 0.9
"""The share of φ at which Newman and Raju take the hole's stress."""


class HoleBore(AtHoleInPlate):
    """2a along the bore, by c into the plate."""

    kind: str = "hole-bore"

    plain_loads: ClassVar = {"stress": "MPa", "bearing": "MPa", "force": "MN"}
    _name, _spans = "in the bore of a hole", 2

    def intensities(self, x: Samples, size: Array) -> Intensities:
        (a, c), d = size, short_of_one(size[0] / self.room(x)[0])
        g2 = concentration(reach(c, _ANGLE) / self.radius(x), 0.08)
        g3 = 1 + 0.1 * (1 - np.cos(TIPS)) ** 2 * (1 - d) ** 10
        k = self._bypass(x, size, embedded.tension(a, c, d) * g2 * g3)
        return self._with_pin(x, k, reach(c, _ANGLE))
