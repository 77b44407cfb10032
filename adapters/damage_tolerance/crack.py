"""A batch of cracked parts under load: how fast they grow, and how near they are to failing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.settings import Setting

from ..fracture.assessment import fad
from ..fracture.assessment.diagrams import Assessment, Ductile
from ..fracture.geometries.base import Geometry, UnitK, intensity, sides, where_acting
from ..fracture.growth import rates
from ..fracture.growth.laws import Law
from ..fracture.loads.loading import Loading
from ..fracture.loads.spectrum import Order, Spectrum, Thinning
from ..fracture.loads.state import Amounts, Load, superposed
from ..fracture.optional import or_else
from ..fracture.samples import Flags, Index, Real, Samples, count, take

MODES = ("ligament gone", "final size", "plastic collapse", "fracture", "unstable growth")
"""The ways to fail, in the order of `Crack.excesses`. Of several reached, the first is named."""

OVERLOADS = slice(2, None)
"""Those of them that a greater load can bring about."""

_NO_RATIO = (
    "the growth law has no term in R, so residual stress does not speed the growth; use constants "
    'for a high R, or a law such as "walker"'
)
_YIELDED = (
    "the ligament yields (Lr is above 1) and no cut-off ends the life, so linear-elastic K "
    'overstates it; assess on a diagram, such as curve = "option-1"'
)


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

    def intensities(self, size: Array) -> UnitK:
        """K for unit loads, which is the costly part that growth and assessment share."""
        return self.geometry.unit_k(self.x, self._held(size), self._acting)

    def driving(self, unit: UnitK) -> tuple[Array, ...]:
        """K for the reference load, and the steady K that is added to every cycle.

        Where a pin bears on both sides, the two for its other side follow.
        """
        lines: list[Array] = []
        for side in sides(unit) or [unit]:
            k = intensity(side, self.cyclic)
            lines += k, intensity(side, self._steady) if self._steady else np.zeros_like(k)
        return tuple(lines)

    def cycles(self, unit: UnitK, levels: Spectrum) -> tuple[Array, Array]:
        """Kmax and Kmin, as (tips, levels, samples). A pin that bears on both sides may make
        a second cycle of each level, and these follow as further rows of tips."""
        k, steady, *back = (line[:, None] for line in self.driving(unit))
        if back:
            k_max, second, k_min = rates.two_sided(levels.high, levels.low, k, steady, *back)
            return np.concatenate([k_max, second]), np.concatenate([k_min, k_min])
        one, other = k * levels.high, k * levels.low
        if self._steady:
            one, other = one + steady, other + steady
        return np.maximum(one, other), np.minimum(one, other)

    def level_rates(self, size: Array, unit: UnitK) -> Array:
        """da/dN at each tip and level. Tips that move together go at the pace of the fastest."""
        if not (self._steady or self._two_sided) and (k := intensity(unit, self.cyclic)).min() >= 0:
            # R is then the pattern's own, and a law's terms in R are worked out once a level.
            dk, r = k[:, None] * self._pattern[0], self._pattern[1]
        else:
            dk, r = rates.cycle(*self.cycles(unit, self._levels), self.law.lowest)
        sizes = size[:, None]
        if self._two_sided:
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
        growth, whole = rates.sum(axis=0) * self._levels.counts, self.spectrum
        if self.thinning is None:
            return Order.of(whole.in_parts(whole.counts), whole.in_parts(growth))
        return Order.of(whole.in_parts(whole.counts), np.maximum(self.thinning.spread @ growth, 0))

    def points(
        self, size: Array, unit: UnitK, loads: Sequence[Amounts] = ()
    ) -> tuple[Array, Array, Array]:
        """Lr, and Kr and χ at the worst tip, with a row for each load that the part must bear."""
        assert self.assessment is not None
        x, points = self.x, []
        for load in loads or self._borne:
            lr, primary = (
                self.assessment.lr(x, self._reference_stress(size, load)),
                intensity(unit, load),
            )
            kr, chi = primary / self.assessment.toughness(x), 0 * primary
            if self.loading.residual is not None:
                kr, chi = self.assessment.kr(x, lr, primary, intensity(unit, self._residual))
                chi = chi * (kr == kr.max(axis=0))
            points.append((lr, np.maximum(kr.max(axis=0), 0), chi.max(axis=0)))
        lr, kr, chi = np.array(points).transpose(1, 0, 2)
        return lr, kr, chi

    def peak(self, unit: UnitK, loads: Sequence[Amounts] = ()) -> Array:
        """The highest K at any tip under any load, residual stress included."""
        each = (intensity(unit, superposed(load, self._residual)) for load in loads or self._borne)
        return np.asarray(np.max([k.max(axis=0) for k in each], axis=0))

    def instability(self, unit: UnitK, loads: Sequence[Amounts] = ()) -> Array:
        """That K over the one at which the law's rate is infinite; zero if it has none."""
        if self._fracture is None:
            return np.zeros(np.shape(next(iter(unit.values())))[-1])
        return self.peak(unit, loads) / self._fracture

    def excesses(self, size: Array, unit: UnitK, loads: Sequence[Amounts] = ()) -> Array:
        """For each mode, a measure that reaches zero as the part fails in it.

        Here and above, `loads` take the place of those that the part must bear.
        """
        excess = np.full((len(MODES), size.shape[1]), -1.0)
        excess[0] = (size / self.limits).max(axis=0) - 1
        if self.final_size is not None:
            excess[1] = size[0] / self.final_size(self.x) - 1
        if self.final_c is not None:
            excess[1] = np.maximum(excess[1], size[-1] / self.final_c(self.x) - 1)
        excess[4] = self.instability(unit, loads) - 1
        if self.assessment is not None:
            lr, kr, _ = self.points(size, unit, loads)
            lr_max = self.assessment.lr_max(self.x)
            excess[3] = (kr - self.assessment.f(self.x, np.minimum(lr, lr_max))).max(axis=0)
            excess[2] = lr.max(axis=0) / lr_max - 1
        return excess

    def excess(self, size: Array, unit: UnitK) -> Array:
        """The largest of them. Past the ligament's end, the others need not be numbers."""
        excess = self.excesses(size, unit)
        return np.asarray(np.where(excess[0] >= 0, np.fmax.reduce(excess), excess.max(axis=0)))

    def warnings(self, size: Array) -> Flags:
        """The ranges of validity that the crack has left, at this size."""
        unit = self.intensities(size)
        levels = self.spectrum.only(self.thinning.watched) if self.thinning else self.spectrum
        k_max, k_min = self.cycles(unit, levels)
        by_cycle = dict(self.law.outside(self.x, *rates.cycle(k_max, k_min, self.law.lowest)))
        if self.law.compression is None:
            unchosen = (
                "Kmin is negative and growth.compression is not set, so the full range was used"
            )
            by_cycle[unchosen] = (k_min < 0) & (k_max > 0)
        warnings = {text: np.any(at, axis=(0, 1)) for text, at in by_cycle.items()}
        if self.law.ignores_ratio and self.loading.residual is not None:
            warnings[_NO_RATIO] = (intensity(unit, self._residual) > 0).any(axis=0)
        return {**self.ranges(size, unit), **warnings}

    def ranges(self, size: Array, unit: UnitK) -> Flags:
        """Those of them that are not the growth law's."""
        acting = [*self._borne, self._residual]
        warnings = dict(self.geometry.warnings(self.x, self._held(size), acting))
        if self.assessment is not None and self.loading.residual is not None:
            beyond = self.points(size, unit)[2].max(axis=0) > fad.RHO_LIMIT
            text = f"Ks·Lr/Kp is above 4, the limit of the formula for {self.assessment.correction}"
            warnings[text] = beyond
        if isinstance(self.assessment, Ductile):
            warnings |= where_acting(self.x, self.geometry.outside_reference(self.x), self._borne)
        if self.unguarded_yield is not None:
            stress = np.max([self._reference_stress(size, load) for load in self._borne], axis=0)
            warnings[_YIELDED] = stress > self.unguarded_yield(self.x)
        return warnings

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
    def spectrum(self) -> Spectrum:
        return self.loading.spectrum(self.x)

    @cached_property
    def constants(self) -> tuple[Any, ...]:
        return self.law.constants(self.x)

    @cached_property
    def _fracture(self) -> Real | None:
        return self.law.fracture(self.x)

    @cached_property
    def _levels(self) -> Spectrum:
        return self.spectrum.only(self.thinning.kept) if self.thinning else self.spectrum

    @cached_property
    def _pattern(self) -> tuple[Array, Array]:
        high, low = self._levels.high, self._levels.low
        return rates.cycle(np.maximum(high, low), np.minimum(high, low), self.law.lowest)

    @cached_property
    def _shares(self) -> Array:
        weights = self.thinning.weights[:, None] if self.thinning else 1.0
        return np.asarray(weights * self._levels.counts / self.spectrum.counts.sum(axis=0))

    @cached_property
    def cyclic(self) -> Amounts:
        """The reference load, which the pattern multiplies."""
        return superposed({}, self.loading.reference(self.x), self.loading.scale(self.x))

    @cached_property
    def static(self) -> Amounts:
        return self._amounts(self.loading.static)

    @cached_property
    def _residual(self) -> Amounts:
        return self._amounts(self.loading.residual)

    @cached_property
    def _steady(self) -> Amounts:
        return superposed(self.static, self._residual)

    @cached_property
    def _borne(self) -> list[Amounts]:
        """The primary loads: the pattern's extremes that can govern, and the limit load."""
        high, low = self.loading.extremes(self.spectrum)
        extremes = [high, low] if self._steady or np.any(low < 0) else [high]
        loads = [superposed(self.static, self.cyclic, level) for level in extremes]
        return loads if self.loading.limit is None else [*loads, self.loading.limit(self.x)]

    @cached_property
    def _acting(self) -> set[str]:
        return self.geometry.acting([*self._borne, self._residual])

    @cached_property
    def _two_sided(self) -> bool:
        return any(f"-{name}" in self._acting for name in self.geometry.one_sided)

    def _amounts(self, load: Load | None) -> Amounts:
        return {} if load is None else load(self.x)

    def _held(self, size: Array) -> Array:
        return self.geometry.held(size, self.limits)

    def _reference_stress(self, size: Array, load: Amounts) -> Array:
        whole = {**dict.fromkeys(self.geometry.loads, 0.0), **load}
        stress = self.geometry.reference_stress(self.x, self._held(size), whole)
        # A user's geometry may give one value for all, a row, or a negative one in compression.
        return np.maximum(stress, np.zeros(size.shape[1])).reshape(-1)

    def __len__(self) -> int:
        return count(self.x)
