"""A semi-elliptical crack along a cylinder, inside or outside."""

import numpy as np

from fracrel.arrays import Array

from ..assessment.reference_stress import short_of_one
from ..weight_functions import Smooth
from . import Amounts, Geometry, Intensities, Real, Samples
from .axial_through import BURST, AxialThrough, folias, hoop_stress
from .base import WIDE, worked_out
from .cylinder import InWall

_LAME_DEGREE = 4
"""A polynomial of this degree follows the hoop stress closely even at Ri = t."""


class AxialSurface(InWall):
    """Of depth a and length 2c, under the hoop stress of Lamé."""

    kind: str = "axial-surface"

    def room(self, x: Samples) -> tuple[Real, Real]:
        return self.thickness(x), WIDE

    def _plain(self, x: Samples, size: Array) -> Intensities:
        inside, (inner, _, outer) = self.face == "inside", self.radii(x)
        mouth = inner if inside else -outer
        # The plate's K is up to 23% too low for a crack outside, which bulging opens.
        plate = self._as_plate(x, size, 1.0 if inside else np.sqrt(self._bulging(x, size)))
        k, even = worked_out(plate["stress"]), inner**2 / (outer**2 - inner**2)
        varying = Smooth(lambda depth: (outer / (mouth + depth)) ** 2, _LAME_DEGREE)
        pressed = (even + self._on_faces()) * k + even * self._under(varying, x, size, k)
        return {"pressure": pressed, **plate}

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        load = self.linearised(x, load)
        bulged = BURST * self._bulging(x, size) * hoop_stress(self, x, load)
        return np.asarray(bulged + self._bent(x, size, load))

    def through_wall(self) -> Geometry:
        return AxialThrough.in_place_of(self)

    def describe(self) -> dict[str, str]:
        name = f"axial crack {self.face} a cylinder (weight functions){self._fixed}"
        return {"geometry": name, "reference stress": "1.2·Ms·Pm, after Folias"} | self._described()

    def _bulging(self, x: Samples, size: Array) -> Array:
        """Ms."""
        t = self.thickness(x)
        d = short_of_one(size[0] / t)
        return np.asarray((1 - d / folias(size[1], self.radii(x)[1], t)) / (1 - d))
