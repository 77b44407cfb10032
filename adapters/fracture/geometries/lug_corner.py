"""Quarter-elliptical cracks at the corner of a lug's hole."""

import numpy as np

from fracrel.arrays import Array

from .. import hole_fits
from . import Intensities, Samples, Size
from .at_hole import AtHole, reach
from .hole_corner import ANGLE, tension
from .lug import InLug, Lug


class LugCorner(AtHole, InLug):
    """K is that in an open strip, times a through crack's K in the lug over that in the strip."""

    kind: str = "lug-corner"
    width: Size
    """The lug's full width W."""

    _name, _onward = "at the corner of a lug's hole (Newman–Raju, scaled to the lug)", Lug

    def intensities(self, x: Samples, size: Array) -> Intensities:
        (a, c), r, length = size, self.radius(x), reach(size[1], ANGLE)
        y = tension(a, c, self.thickness(x), r) * self._alone(x, size) * self._fitted_width(x, size)
        through = hole_fits.strip(length, r, self._half_width(x), self.cracks)[0]
        return self._with_pin(x, y * np.sqrt(np.pi * a) / through, length)

    def describe(self) -> dict[str, str]:
        described = super().describe()
        unchecked = "; unchecked for one crack, as the solid models had two" * (self.cracks == 1)
        return described | {"geometry": described["geometry"] + unchecked}
