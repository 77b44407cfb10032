"""A batch of cracked parts under load: how fast they grow, and how near they are to failing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.settings import Setting

from ..fracture.assessment.diagrams import Assessment
from ..fracture.geometries.base import Geometry, UnitK, intensity, sides
from ..fracture.growth import rates
from ..fracture.growth.base import Law
from ..fracture.loads.loading import Loading
from ..fracture.loads.spectrum import Order, Spectrum, Thinning
from ..fracture.loads.state import Amounts, superposed
from ..fracture.optional import or_else
from ..fracture.samples import Index, Real, Samples, count, take
from .loads import Loads

MODES = ("ligament gone", "final size", "plastic collapse", "fracture", "unstable growth")
"""The ways to fail, in the order of `Crack.excesses`. Of several reached, the first is named."""

OVERLOADS = slice(2, None)
"""Those of them that a greater load can bring about."""


@dataclass(frozen=True)
class Crack:
    """The model for samples `x`. Sizes have a row for each tip, and K those of `UnitK`."""

    x: Samples
    geometry: Geometry
    law: Law
    loading: Loading
    assessment: Assessment | None
    final_size: Setting | None
    final_c: Setting | None
    unguarded_yield: Setting | None
    thinning: Thinning | None = None

    def take(self, which: Index | Mask) -> "Crack":
        """The same for some of the samples."""
        return replace(self, x=take(self.x, which))

    def held(self, size: Array) -> Array:
        """The sizes, kept inside the part."""
        return self.geometry.held(size, self.limits)

    def reference_stress(self, size: Array, load: Amounts) -> Array:
        """Under one load, for each sample."""
        whole = {**dict.fromkeys(self.geometry.loads, 0.0), **load}
        stress = self.geometry.reference_stress(self.x, self.held(size), whole)
        # A user's geometry may give one value for all, a row, or a negative one in compression.
        return np.maximum(stress, np.zeros(size.shape[1])).reshape(-1)

    def intensities(self, size: Array) -> UnitK:
        """K for unit loads, which is the costly part that growth and assessment share."""
        return self.geometry.unit_k(self.x, self.held(size), self.loads.acting)

    def driving(self, unit: UnitK) -> tuple[Array, ...]:
        """K for the reference load, and the steady K that is added to every cycle.

        Where a pin bears on both sides, the two for its other side follow.
        """
        lines: list[Array] = []
        steady = self.loads.steady
        for side in sides(unit) or [unit]:
            k = intensity(side, self.loads.cyclic)
            lines += k, intensity(side, steady) if steady else np.zeros_like(k)
        return tuple(lines)

    def cycles(self, unit: UnitK, levels: Spectrum) -> tuple[Array, Array]:
        """Kmax and Kmin, as (tips, levels, samples). A pin that bears on both sides may make
        a second cycle of each level, and these follow as further rows of tips."""
        k, steady, *back = (line[:, None] for line in self.driving(unit))
        if back:
            k_max, second, k_min = rates.two_sided(levels.high, levels.low, k, steady, *back)
            return np.concatenate([k_max, second]), np.concatenate([k_min, k_min])
        one, other = k * levels.high, k * levels.low
        if self.loads.steady:
            one, other = one + steady, other + steady
        return np.maximum(one, other), np.minimum(one, other)

    def level_rates(self, size: Array, unit: UnitK) -> Array:
        """da/dN at each tip and level. Tips that move together go at the pace of the fastest."""
        loads = self.loads
        proportional = not (loads.steady or loads.two_sided)
        if proportional and (k := intensity(unit, loads.cyclic)).min() >= 0:
            # R is then the pattern's own, and a law's terms in R are worked out once a level.
            dk, r = k[:, None] * self._pattern[0], self._pattern[1]
        else:
            dk, r = rates.cycle(*self.cycles(unit, self._levels), self.law.lowest)
        sizes = size[:, None]
        if loads.two_sided:
            halves = zip(np.split(dk, 2), np.split(r, 2), strict=True)
            levels = np.add(*(self.law.rate(*half, sizes, *self.constants) for half in halves))
        else:
            levels = self.law.rate(dk, r, sizes, *self.constants)
        if self.geometry.keeps_shape or len(levels) > len(size):
            return np.asarray((levels / sizes).max(axis=0) * sizes)
        return np.asarray(levels)

    def growth(self, size: Array, unit: UnitK) -> Array:
        """The mean of d ln(size)/dN over a pass."""
        levels = self.level_rates(size, unit)
        return np.asarray(np.einsum("tls,ls->ts", levels, self._shares) / size)

    def order(self, size: Array) -> Order:
        """How growth is spread over a pass, at this size."""
        rates = self.level_rates(size, self.intensities(size)) / size[:, None]
        growth, whole = rates.sum(axis=0) * self._levels.counts, self.loads.spectrum
        if self.thinning is None:
            return Order.of(whole.in_parts(whole.counts), whole.in_parts(growth))
        return Order.of(whole.in_parts(whole.counts), np.maximum(self.thinning.spread @ growth, 0))

    def points(
        self, size: Array, unit: UnitK, borne: Sequence[Amounts] = ()
    ) -> tuple[Array, Array, Array]:
        """Lr, and Kr and χ at the worst tip, with a row for each load that the part must bear."""
        assert self.assessment is not None
        x, points = self.x, []
        for load in borne or self.loads.borne:
            lr = self.assessment.lr(x, self.reference_stress(size, load))
            primary = intensity(unit, load)
            kr, chi = primary / self.assessment.toughness(x), 0 * primary
            if self.loading.residual is not None:
                kr, chi = self.assessment.kr(x, lr, primary, intensity(unit, self.loads.residual))
                chi = chi * (kr == kr.max(axis=0))
            points.append((lr, np.maximum(kr.max(axis=0), 0), chi.max(axis=0)))
        lr, kr, chi = np.array(points).transpose(1, 0, 2)
        return lr, kr, chi

    def peak(self, unit: UnitK, borne: Sequence[Amounts] = ()) -> Array:
        """The highest K at any tip under any load, residual stress included."""
        residual = self.loads.residual
        each = (intensity(unit, superposed(load, residual)) for load in borne or self.loads.borne)
        return np.asarray(np.max([k.max(axis=0) for k in each], axis=0))

    def instability(self, unit: UnitK, borne: Sequence[Amounts] = ()) -> Array:
        """That K over the one at which the law's rate is infinite; zero if it has none."""
        if self._fracture is None:
            return np.zeros(np.shape(next(iter(unit.values())))[-1])
        return self.peak(unit, borne) / self._fracture

    def excesses(self, size: Array, unit: UnitK, borne: Sequence[Amounts] = ()) -> Array:
        """For each mode, a measure that reaches zero as the part fails in it.

        Here and above, `borne` takes the place of the loads that the part must bear.
        """
        excess = np.full((len(MODES), size.shape[1]), -1.0)
        excess[0] = (size / self.limits).max(axis=0) - 1
        if self.final_size is not None:
            excess[1] = size[0] / self.final_size(self.x) - 1
        if self.final_c is not None:
            excess[1] = np.maximum(excess[1], size[-1] / self.final_c(self.x) - 1)
        excess[4] = self.instability(unit, borne) - 1
        if self.assessment is not None:
            lr, kr, _ = self.points(size, unit, borne)
            lr_max = self.assessment.lr_max(self.x)
            excess[3] = (kr - self.assessment.f(self.x, np.minimum(lr, lr_max))).max(axis=0)
            excess[2] = lr.max(axis=0) / lr_max - 1
        return excess

    def excess(self, size: Array, unit: UnitK) -> Array:
        """The largest of them. Past the ligament's end, the others need not be numbers."""
        excess = self.excesses(size, unit)
        return np.asarray(np.where(excess[0] >= 0, np.fmax.reduce(excess), excess.max(axis=0)))

    @cached_property
    def limits(self) -> Array:
        return self.geometry.limits(self.x)

    @cached_property
    def ends(self) -> Array:
        """The sizes past which there is nothing to integrate."""
        ends = self.limits.copy()
        ends[0] = np.minimum(ends[0], or_else(self.final_size, self.x, np.inf))
        if self.final_c is not None:
            ends[-1] = np.minimum(ends[-1], self.final_c(self.x))
        return ends

    @cached_property
    def loads(self) -> Loads:
        return Loads(self.x, self.loading, self.geometry)

    @cached_property
    def constants(self) -> tuple[Any, ...]:
        return self.law.constants(self.x)

    @cached_property
    def _fracture(self) -> Real | None:
        return self.law.fracture(self.x)

    @cached_property
    def _levels(self) -> Spectrum:
        whole = self.loads.spectrum
        return whole.only(self.thinning.kept) if self.thinning else whole

    @cached_property
    def _pattern(self) -> tuple[Array, Array]:
        high, low = self._levels.high, self._levels.low
        return rates.cycle(np.maximum(high, low), np.minimum(high, low), self.law.lowest)

    @cached_property
    def _shares(self) -> Array:
        weights = self.thinning.weights[:, None] if self.thinning else 1.0
        return np.asarray(weights * self._levels.counts / self.loads.spectrum.counts.sum(axis=0))

    def __len__(self) -> int:
        return count(self.x)
