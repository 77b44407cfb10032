"""The loads on a batch of cracked parts, each worked out once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..fracture.geometries.base import Geometry
from ..fracture.loads.loading import Loading
from ..fracture.loads.spectrum import Spectrum
from ..fracture.loads.state import Amounts, Load, superposed
from ..fracture.samples import Samples


@dataclass(frozen=True)
class Loads:
    """A `Loading` at samples `x`, as amounts of the geometry's named loads."""

    x: Samples
    loading: Loading
    geometry: Geometry

    @cached_property
    def spectrum(self) -> Spectrum:
        return self.loading.spectrum(self.x)

    @cached_property
    def cyclic(self) -> Amounts:
        """The reference load, which the pattern multiplies."""
        return superposed({}, self.loading.reference(self.x), self.loading.scale(self.x))

    @cached_property
    def static(self) -> Amounts:
        return self._amounts(self.loading.static)

    @cached_property
    def residual(self) -> Amounts:
        return self._amounts(self.loading.residual)

    @cached_property
    def steady(self) -> Amounts:
        """What is added to every cycle."""
        return superposed(self.static, self.residual)

    @cached_property
    def borne(self) -> list[Amounts]:
        """The primary loads: the pattern's extremes that can govern, and the limit load."""
        high, low = self.loading.extremes(self.spectrum)
        extremes = [high, low] if self.steady or np.any(low < 0) else [high]
        loads = [superposed(self.static, self.cyclic, level) for level in extremes]
        return loads if self.loading.limit is None else [*loads, self.loading.limit(self.x)]

    @cached_property
    def acting(self) -> set[str]:
        return self.geometry.acting([*self.borne, self.residual])

    @cached_property
    def two_sided(self) -> bool:
        """Whether a pin bears on both sides of its hole."""
        return any(f"-{name}" in self.acting for name in self.geometry.one_sided)

    def _amounts(self, load: Load | None) -> Amounts:
        return {} if load is None else load(self.x)
