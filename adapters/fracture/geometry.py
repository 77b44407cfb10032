"""What growth and assessment ask of a cracked geometry.

`size` has a row for each tip that grows, a or else a and c, and a column for each sample.
"""

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.errors import InputError
from fracrel.settings import Settings

from .loads.state import Load
from .optional import or_else
from .samples import Flags, Real, Samples, Size, one_sample, rows

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

WIDE = 1e6
"""The width of a plate for which none is given, in m."""


class Geometry(Settings):
    """A crack of initial size `a` in a part: its K, reference stress and range of validity."""

    a: Size

    stride: ClassVar[float] = 1.0
    """The most that ln(size) may grow in one step without missing a feature of Y."""

    @abstractmethod
    def limits(self, x: Samples) -> Array:
        """The sizes at which the ligament is gone."""

    @abstractmethod
    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        """Y in tension and in bending at each tip, finite even past the limits."""

    @abstractmethod
    def reference_stress(self, x: Samples, size: Array, membrane: Real, bending: Real) -> Array:
        """The stress that the yield strength divides to give Lr."""

    @abstractmethod
    def describe(self) -> dict[str, str]:
        """The solutions used, under "geometry" and "reference stress"."""

    def outside(self, x: Samples, size: Array) -> Flags:
        """The ranges of validity that the crack has left."""
        return {}

    def outside_in_bending(self, x: Samples, size: Array) -> Flags:
        """The further ranges that matter only under bending."""
        return {}

    def warnings(self, x: Samples, size: Array, bent: Mask) -> Flags:
        """All the ranges left, where `bent` marks the samples under bending."""
        in_bending = self.outside_in_bending(x, size)
        return {**self.outside(x, size), **{text: at & bent for text, at in in_bending.items()}}

    def initial(self, x: Samples) -> Array:
        """The sizes before any growth."""
        return rows(x, self.a(x))

    @property
    def loads(self) -> tuple[str, ...]:
        """The kinds of load for which there is a solution."""
        return ("stress", "bending")

    @property
    def keeps_shape(self) -> bool:
        """Whether c follows a in proportion, whatever K is at its own tip."""
        return False

    def after_breakthrough(self) -> "Geometry | None":
        """The crack of length c that grows on once a has reached its limit, if one does."""
        return None

    def stresses(self, x: Samples, load: Load) -> tuple[Real, Real]:
        """The membrane and bending stress to which the factors refer."""
        return or_else(load.stress, x, 0.0), or_else(load.bending, x, 0.0)

    def intensities(self, x: Samples, size: Array) -> tuple[Array, Array]:
        """K at each tip for a unit membrane stress, and for a unit bending stress."""
        root = np.sqrt(np.pi * size[:1])
        tension, bending = self.factors(x, size)
        return tension * root, bending * root

    def check(self, load: Load, key: str) -> None:
        """Refuse a load for which there is no solution."""
        takes = " or ".join(self.loads)
        if not load.given:
            raise InputError(f"{key}: give its {takes}")
        for kind in load.given:
            if kind not in self.loads:
                raise InputError(f"{key}.{kind}: this geometry has a solution only for {takes}")

    def prepared(self, inputs: "Inputs") -> Self:
        """This geometry ready to run, once its settings are bound to the inputs."""
        unknown = dict.fromkeys(inputs.names, np.nan)
        x = one_sample({**unknown, **inputs.constants})
        size, limits = self.initial(x), self.limits(x)
        for name, value, limit in zip("ac", size[:, 0], limits[:, 0], strict=False):
            if value >= limit:
                raise InputError(
                    f"geometry: the crack does not fit; {name} is {value * 1e3:g} mm, "
                    f"and the ligament is gone at {limit * 1e3:g} mm"
                )
        return self
