"""The bases of cracks in a cylinder or a pipe. R is the mean radius, and t the thickness."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fracrel.arrays import Array
from fracrel.errors import InputError

from ..assessment.reference_stress import local_share
from ..optional import one_of
from ..profiles import ROUNDING
from ..samples import TINY, medians
from . import Amounts, Flags, Intensities, Real, Samples, Size
from .base import WIDE
from .elliptical import TIPS, Shaped
from .open_crack import OpenCrack
from .pierced import Piercing
from .profiled import Profiled
from .surface import bending_ratio, tension
from .weld_toe import BORROWED

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

_BORES = {
    "inner_radius": (1.0, 0.0),
    "inner_diameter": (0.5, 0.0),
    "mean_radius": (1.0, 0.5),
    "outer_radius": (1.0, 1.0),
    "outer_diameter": (0.5, 1.0),
}
"""Each way to size a cylinder: the share of it that is a radius, and the walls within that."""


class Cylinder(Profiled):
    """Under an inner pressure, which acts too on the faces of a crack that it can enter."""

    thickness: Size
    """The wall's thickness t."""
    inner_radius: Size | None = None
    """Ri. Give one radius or diameter; it stays as given when the wall is random."""
    inner_diameter: Size | None = None
    """2Ri, in place of the other radii and diameters."""
    mean_radius: Size | None = None
    """The radius of the middle of the wall, in place of the others."""
    outer_radius: Size | None = None
    """Ri + t, in place of the others."""
    outer_diameter: Size | None = None
    """2(Ri + t), in place of the others."""
    face_pressure: bool = True
    """Whether the pressure acts on the faces of an inner or a through crack."""

    plain_loads: ClassVar = {"pressure": "MPa", "stress": "MPa", "bending": "MPa"}

    @model_validator(mode="after")
    def _one_bore(self) -> Self:
        one_of(self, *_BORES)
        return self

    def radii(self, x: Samples) -> tuple[Real, Real, Real]:
        """Ri, R and Ro."""
        key = next(key for key in _BORES if getattr(self, key) is not None)
        (share, walls), t = _BORES[key], self.thickness(x)
        inner = np.maximum(getattr(self, key)(x) * share - walls * t, TINY)
        return inner, inner + t / 2, inner + t

    def prepared(self, inputs: "Inputs") -> Self:
        x = medians(inputs)
        if np.any(self.radii(x)[0] <= TINY):
            raise InputError(
                f"geometry: a thickness of {np.max(self.thickness(x)) * 1e3:g} mm leaves the "
                "cylinder no bore; check its radius or diameter"
            )
        return super().prepared(inputs)

    def outside(self, x: Samples, size: Array) -> Flags:
        thick = self.radii(x)[0] < 5 * (1 - ROUNDING) * self.thickness(x)
        return {"Ri/t is below 5, the limit of the formulas for a cylinder": thick}

    def outside_under(self, x: Samples, size: Array) -> Mapping[str, Flags]:
        borrowed = "K for bending through the wall is a flat plate's, and unchecked in a cylinder"
        return {**super().outside_under(x, size), "bending": {borrowed: True}}

    def _on_faces(self) -> float:
        """The share of the pressure that acts on the crack's faces."""
        return float(self.face_pressure)


class InWall(Cylinder, OpenCrack, Shaped, Piercing):
    """A semi-elliptical crack in one `face`, which takes the plate's weight functions."""

    face: Literal["inside", "outside"]
    """The face of the wall that is cracked."""

    finite_past_limits = _needs_c = True
    _toe_caveat = BORROWED

    def outside(self, x: Samples, size: Array) -> Flags:
        return {**super().outside(x, size), **OpenCrack._outside_weights(self, x, size)}

    def _outside_weights(self, x: Samples, size: Array) -> Flags:
        return {}

    def _described(self) -> dict[str, str]:
        onward = {"breakthrough": "goes on as a through crack of the same length"}
        return super()._described() | ({} if self.breakthrough == "fail" else onward)

    def _on_faces(self) -> float:
        return float(self.face_pressure and self.face == "inside")

    def _as_plate(self, x: Samples, size: Array, factor: Real = 1.0) -> Intensities:
        """A multiple of K in a wide plate, under stress and bending."""
        (a, c), t = size, self.thickness(x)
        k = tension(a, c, t, WIDE, TIPS) * (factor * np.sqrt(np.pi * a))
        return {"stress": k, "bending": lambda: bending_ratio(a, c, t, TIPS) * k}

    def _bent(self, x: Samples, size: Array, load: Amounts) -> Array:
        """What bending through the wall adds to the reference stress."""
        left = 1 - local_share(size[0], size[1], self.thickness(x), np.inf)
        return np.asarray(2 / 3 * np.abs(load["bending"]) / left**2)
