"""An elliptical crack in the middle of a plate."""

from typing import Literal

import numpy as np

from fracrel.arrays import Array

from ..assessment.reference_stress import local_share, primary, short_of_one
from ..polynomial import polynomial
from . import Amounts, Intensities, Samples
from .elliptical import TIPS, EllipticalCrack, ellipse, finite_width


class Embedded(EllipticalCrack):
    """2a through the thickness, by 2c."""

    kind: str = "embedded"
    reference: Literal["willoughby-davey", "restrained", "net-section"] = "willoughby-davey"  # type: ignore[assignment]

    _name, _spans = "embedded", (2, 2)

    def intensities(self, x: Samples, size: Array) -> Intensities:
        (a, c), (half_thickness, half_width) = size, self.room(x)
        d = short_of_one(a / half_thickness)
        y = tension(a, c, d) * finite_width(c, d, half_width)
        return {"stress": y * np.sqrt(np.pi * a)}

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        if self.reference != "willoughby-davey":
            return super().reference_stress(x, size, load)
        (a, c), t = size, self.thickness(x)
        share, ligament = local_share(2 * a, c, t, self.room(x)[1]), np.maximum(t / 2 - a, 0)
        d = (1 - share) ** 2 + 4 * ligament * share / t
        return np.asarray(primary(load)[0] * (share + np.sqrt(share**2 + d)) / d)


def tension(a: Array, c: Array, d: Array) -> Array:
    """Y at both ends in a wide plate, where d is a over half the thickness."""
    aspect = a / c
    m1, power = np.sqrt(np.minimum(1 / aspect, 1)), aspect**1.5
    m = polynomial(d * d, m1, 0.05 / (0.11 + power), 0.29 / (0.23 + power))
    g = 1 - d**4 * np.sqrt(2.6 - 2 * d) / (1 + 4 * aspect) * np.abs(np.cos(TIPS))
    return np.asarray(m * g * ellipse(a, c, TIPS))
