"""A through crack in the middle of a plate."""

from typing import Literal

import numpy as np

from fracrel.arrays import Array

from ..polynomial import polynomial
from ..profiles import ROUNDING, Profile
from . import Amounts, Flags, Intensities, Real, Samples
from .base import FACES
from .profiled import Profiled, averages
from .through import ThroughCrack, secant

_U = (np.polynomial.legendre.leggauss(7)[0][:, None] + 1) / 2
_FROM_MOMENTS = np.linalg.inv(np.vander(_U[:, 0], increasing=True)).T
"""Turns a stress's moments into its weights at the points _U, for any smooth function of u."""


class CentreCrack(Profiled, ThroughCrack):
    """Of length 2a. Bending through the thickness counts in full, on the face that it pulls."""

    solution: Literal["secant", "tada"] = "secant"
    """The formula for the finite width."""

    _spans = 2

    def _plain(self, x: Samples, size: Array) -> Intensities:
        k = np.sqrt(np.pi * size)
        if self.width is not None:
            share = self.share(x, size)
            tada = polynomial(share * share, 1, -0.025, 0.06) if self.solution == "tada" else 1.0
            k = tada * secant(share) * k
        return {"stress": k, "bending": lambda: self._faces * k}

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        if self.profiles:
            # A profile's moment may be about another axis than the bending, and never relieves it.
            whole = self.linearised(x, {**load, "bending": 0.0})
            load = {**whole, "bending": np.abs(whole["bending"]) + np.abs(load["bending"])}
        return super().reference_stress(x, size, load)

    def outside(self, x: Samples, size: Array) -> Flags:
        beyond = (self.share(x, size) > 0.8) & (self.solution == "secant")
        return {"2a/W is above 0.8, the limit of the secant formula for a centre crack": beyond}

    def describe(self) -> dict[str, str]:
        name = f"centre crack ({self.solution})"
        return {"geometry": name, "reference stress": "net-section"} | self._described()

    @property
    def _faces(self) -> Array:
        """The sign of bending at each point of the front."""
        return FACES


class Centre(CentreCrack):
    """Its profiles run along the width, from its middle. Both tips keep pace with the worse."""

    kind: str = "centre"

    _takes_two_sides = True

    def wall(self, x: Samples) -> Real | None:
        return None if self.width is None else self.width(x)

    def _weighted(self, x: Samples, size: Array, profile: Profile, plain: Intensities) -> Array:
        """Tada's K for a pair of forces on the faces, at each tip for each face."""
        sides = (self._along(x, profile, side).tip_moments(size[0], len(_U)) for side in (1, -1))
        right, left = (_FROM_MOMENTS @ moments for moments in sides)
        tip, along = np.pi / 2 * self.share(x, size), 1 - _U * _U
        near = np.sqrt(tip * np.tan(tip) / (np.sin(tip * _U * _U) * np.sin(tip * (1 + along))))
        weights, inner = 2 / np.pi * _U * np.cos(tip * along) * near, np.sqrt(1 - along * along)
        even = (right + left) * (1 + 0.297 * inner * (1 - np.cos(tip)))
        # Fitted to finite elements: Tada's factor would put the odd part up to 21% high.
        edges = 1 - 0.3 * inner * np.sin(tip) ** 2 * np.sqrt(np.cos(tip))
        odd = (right - left) * edges * np.sin(tip * along) / np.sin(tip)
        even, odd = (weights * even).sum(axis=0), (weights * odd).sum(axis=0)
        return np.asarray(np.repeat([even + odd, even - odd], 2, axis=0) * np.sqrt(np.pi * size))

    def _outside_weights(self, x: Samples, size: Array) -> Flags:
        text = "2a/W is above 0.8, the range of the weight function"
        return {text: self.share(x, size) > 0.8 + ROUNDING}

    def _resultants(self, x: Samples, profile: Profile) -> tuple[Array, Array]:
        right, left = (averages(self._along(x, profile, side), self._span(x)) for side in (1, -1))
        return (right[0] + left[0]) / 2, 1.5 * (right[1] - left[1])

    @property
    def _faces(self) -> Array:
        return np.tile(FACES, (2, 1)) if self.profiles else FACES
