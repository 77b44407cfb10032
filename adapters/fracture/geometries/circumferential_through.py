"""A crack around a pipe, right through its wall, and what it shares with one in the surface."""

from typing import ClassVar, Literal

import numpy as np

from fracrel.arrays import Array

from ..assessment.reference_stress import pipe_section
from ..profiles import ROUNDING
from . import Amounts, Flags, Intensities, Real, Samples
from .base import FACES
from .cylinder import Cylinder
from .pierced import Pierced


class Circumferential(Cylinder):
    """A positive moment opens the crack. Closed `ends` turn the pressure into an axial force."""

    ends: Literal["closed", "open"] = "closed"
    """Closed ends turn the pressure into an axial force."""

    plain_loads: ClassVar = {**Cylinder.plain_loads, "force": "MN", "moment": "MN*m"}

    def _axial(self, x: Samples) -> tuple[Real, Real, Real]:
        """The axial stress of a unit pressure, of a unit force and of a unit moment."""
        inner, radius, _ = self.radii(x)
        area = 2 * np.pi * radius * self.thickness(x)
        return np.pi * inner**2 / area * (self.ends == "closed"), 1 / area, 2 / (area * radius)

    def _by_load(self, x: Samples, pulled: Array, turned: Array) -> Intensities:
        """K for the pipe's own loads, from that under a unit Pm and under a unit Pg."""
        pressure, force, moment = self._axial(x)
        return {
            "pressure": (pressure + self._on_faces()) * pulled,
            "force": force * pulled,
            "moment": moment * turned,
        }

    def _primary(self, x: Samples, load: Amounts) -> tuple[Real, Real]:
        """Pm and Pg. Compression closes the crack, but a moment of either sign yields the pipe."""
        pressure, force, moment = self._axial(x)
        membrane = load["stress"] + pressure * load["pressure"] + force * load["force"]
        return np.maximum(membrane, 0), moment * np.abs(load["moment"])


class CircumferentialThrough(Circumferential, Pierced):
    """Of length 2a along the mean radius, after Zahoor (1989)."""

    kind: str = "circumferential-through"

    def room(self, x: Samples) -> tuple[Real]:
        return (np.pi * self.radii(x)[1],)

    def _plain(self, x: Samples, size: Array) -> Intensities:
        root, share = np.sqrt(np.pi * size), size / self.room(x)[0]
        # The fit falls to nothing at R/t = 2, so it is held at the end of its range.
        slender = np.maximum(self.radii(x)[1] / self.thickness(x), 5)
        shell = np.where(slender <= 10, 0.125 * slender - 0.25, 0.4 * slender - 3) ** 0.25
        low, high = shell * share**1.5, shell * share**4.24
        pulled, turned = 1 + 5.3303 * low + 18.773 * high, 1 + 4.5967 * low + 2.6422 * high
        k = pulled * root
        return {**self._by_load(x, k, turned * root), "stress": k, "bending": FACES * root}

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        load = self.linearised(x, load)
        section = pipe_section(size[0] / self.radii(x)[1], 1.0, *self._primary(x, load))
        return np.asarray(section + 2 / 3 * np.abs(load["bending"]))

    def outside(self, x: Samples, size: Array) -> Flags:
        slender = self.radii(x)[1] / self.thickness(x)
        beyond = "{}, the range of Zahoor's formulas".format
        return {
            beyond("R/t is outside 5 to 20"): (slender < 5 - ROUNDING) | (slender > 20 + ROUNDING),
            beyond("the crack is above 0.55 of the circumference"): size[0]
            > 0.55 * self.room(x)[0],
        }

    def describe(self) -> dict[str, str]:
        name = f"circumferential through crack in a pipe with {self.ends} ends (Zahoor)"
        return {"geometry": name, "reference stress": "whole-section"} | self._described()
