"""Cracks at the toe of a weld, whose notch multiplies K by the Mk of Maddox and Andrews (1990)."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError

from . import Intensities, Real, Samples, Size
from .base import worked_out
from .profiled import Profiled

_SKIN = 0.15e-3
"""The depth at which Mk is taken for the end of c, in m."""

BORROWED = "; taken from a surface crack in a flat plate, and unchecked here"


class AtWeldToe(Profiled):
    """A crack that lies at a weld's toe if the length from `toe_to_toe` is given."""

    toe_to_toe: Size | None = None
    """The length L across a weld's attachment. It brings in the toe's factor Mk."""

    _toe_caveat: ClassVar[str] = ""

    def intensities(self, x: Samples, size: Array) -> Intensities:
        k = super().intensities(x, size)
        if self.toe_to_toe is None:
            return k
        t = self._scale(x)
        depths = np.array([size[0], np.minimum(size[0], _SKIN)][: len(size)])
        pulled, bent = magnification(depths / t, self.toe_to_toe(x) / t)
        mk = dict.fromkeys(self.plain_loads, pulled) | {"bending": bent}
        return {name: worked_out(k[name]) * mk.get(name, 1.0) for name in k}

    def check_roles(self, primary: Collection[str], secondary: Collection[str]) -> None:
        super().check_roles(primary, secondary)
        for name, profile in self._profiles.items():
            notch = name in primary if profile.notch is None else profile.notch
            if notch and self.toe_to_toe is not None:
                raise InputError(
                    f"geometry: Mk, from toe_to_toe, and a notch stress in the profile '{name}' "
                    "would count the toe twice; leave one out. Mk multiplies no profile, so if "
                    "this one needs none, set its notch = false"
                )

    def _described(self) -> dict[str, str]:
        toe = {"weld toe": f"Maddox's Mk, for a sharp toe at 45°{self._toe_caveat}"}
        return super()._described() | ({} if self.toe_to_toe is None else toe)


def magnification(z: Array, length: Real) -> tuple[Array, Array]:
    """Mk in tension and in bending. The depth z and the length from toe to toe are over t."""
    short, steep = np.less_equal(length, 2), z**-0.31
    near = z <= np.where(short, 0.05 * length**0.55, 0.073)
    pulled = np.where(
        near,
        np.where(short, 0.51 * length**0.27, 0.615) * steep,
        0.83 * z ** np.where(short, -0.15 * length**0.46, -0.2),
    )
    held = np.minimum(length, 1)
    near = z <= 0.03 * held**0.55
    bent = np.where(near, 0.45 * held**0.21 * steep, 0.68 * z ** (-0.19 * held**0.21))
    return np.maximum(pulled, 1), np.maximum(bent, 1)
