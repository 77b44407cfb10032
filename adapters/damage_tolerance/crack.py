"""A batch of cracked parts under load: how fast they grow, and how near they are to failing."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.settings import Setting

from ..fracture.assessment import fad
from ..fracture.assessment.diagrams import Assessment
from ..fracture.geometry import Geometry
from ..fracture.growth import rates
from ..fracture.growth.laws import Law
from ..fracture.loads.loading import Loading
from ..fracture.loads.spectrum import Spectrum
from ..fracture.loads.state import Load
from ..fracture.optional import or_else
from ..fracture.samples import Flags, Index, Real, Samples, count, rows, take

MODES = ("ligament gone", "final size", "plastic collapse", "fracture", "unstable growth")
"""The ways to fail, in the order of `Crack.excesses`. Of several reached, the first is named."""

Stresses = tuple[Real, Real]
"""Membrane and bending."""

Intensities = tuple[Array, Array]
"""K at each tip for a unit of each."""


@dataclass(frozen=True)
class Crack:
    """The model for samples `x`. Sizes and K have a row for each tip."""

    x: Samples
    geometry: Geometry
    law: Law
    loading: Loading
    assessment: Assessment | None
    final_size: Setting | None

    def take(self, which: Index | Mask) -> "Crack":
        """The same for some of the samples."""
        return replace(self, x=take(self.x, which))

    def intensities(self, size: Array) -> Intensities:
        """K for unit stresses, which is the costly part that growth and assessment share."""
        return self.geometry.intensities(self.x, size)

    def driving(self, unit: Intensities) -> tuple[Array, Real]:
        """K for the reference load, and the steady K that is added to every cycle."""
        return _k(unit, self._cyclic), _k(unit, self._steady) if self._has_steady else 0.0

    def cycles(self, unit: Intensities) -> tuple[Array, Array]:
        """Kmax and Kmin, as (tips, levels, samples)."""
        k, steady = self.driving(unit)
        one, other = k[:, None] * self.spectrum.high, k[:, None] * self.spectrum.low
        if isinstance(steady, np.ndarray):
            one, other = one + steady[:, None], other + steady[:, None]
        return np.maximum(one, other), np.minimum(one, other)

    def level_rates(self, size: Array, unit: Intensities) -> Array:
        """da/dN at each tip and level."""
        if not self._has_steady and (k := _k(unit, self._cyclic)).min() >= 0:
            # R is then the pattern's own, and a law's terms in R are worked out once a level.
            dk, r = k[:, None] * self._pattern[0], self._pattern[1]
        else:
            dk, r = rates.cycle(*self.cycles(unit), self.law.lowest)
        return np.asarray(type(self.law).formula(dk, r, size[:, None], *self.constants))

    def growth(self, size: Array, unit: Intensities) -> Array:
        """The mean of d ln(size)/dN over a pass."""
        levels = self.level_rates(size, unit)
        mean = levels[:, 0] if levels.shape[1] == 1 else (levels * self._shares).sum(axis=1)
        return (mean / size)[[0] * len(size)] if self.geometry.keeps_shape else mean / size

    def points(self, size: Array, unit: Intensities) -> tuple[Array, Array, Array]:
        """Lr, Kr and χ, with a row for each load that the part must bear."""
        assert self.assessment is not None
        x, points = self.x, []
        for membrane, bending in self._borne:
            # Compression closes the crack, but bending in either sense yields the section.
            stress = self.geometry.reference_stress(
                x, size, np.maximum(membrane, 0), np.abs(bending)
            )
            lr, primary = self.assessment.lr(x, stress), _k(unit, (membrane, bending))
            kr, chi = primary / self.assessment.toughness(x), 0 * primary
            if self.loading.residual is not None:
                secondary = _k(unit, self._residual)
                chi = np.where(primary > 0, secondary * lr / primary, 0)
                kr = kr + secondary / self.assessment.toughness(x) + fad.rho(lr, chi)
            points.append((lr, np.maximum(kr.max(axis=0), 0), chi.max(axis=0)))
        lr, kr, chi = np.array(points).transpose(1, 0, 2)
        return lr, kr, chi

    def peak(self, unit: Intensities) -> Array:
        """The highest K at any tip under any load, residual stress included."""
        loads = (_k(unit, _sum(load, self._residual)) for load in self._borne)
        return np.asarray(np.max([k.max(axis=0) for k in loads], axis=0))

    def instability(self, unit: Intensities) -> Array:
        """That K over the one at which the law's rate is infinite; zero if it has none."""
        if self._fracture is None:
            return np.zeros(unit[0].shape[-1])
        return self.peak(unit) / self._fracture

    def excesses(self, size: Array, unit: Intensities) -> Array:
        """For each mode, a measure that reaches zero as the part fails in it."""
        excess = np.full((len(MODES), size.shape[1]), -1.0)
        excess[0] = (size / self.limits).max(axis=0) - 1
        if self.final_size is not None:
            excess[1] = size[0] / self.final_size(self.x) - 1
        excess[4] = self.instability(unit) - 1
        if self.assessment is not None:
            lr, kr, _ = self.points(size, unit)
            lr_max = self.assessment.lr_max(self.x)
            excess[3] = (kr - self.assessment.f(self.x, np.minimum(lr, lr_max))).max(axis=0)
            excess[2] = lr.max(axis=0) / lr_max - 1
        return excess

    def excess(self, size: Array, unit: Intensities) -> Array:
        """The largest of them. Past the ligament's end, the others need not be numbers."""
        excess = self.excesses(size, unit)
        return np.asarray(np.where(excess[0] >= 0, np.fmax.reduce(excess), excess.max(axis=0)))

    def warnings(self, size: Array) -> Flags:
        """The ranges of validity that the crack has left, at this size."""
        unit = self.intensities(size)
        k_max, k_min = self.cycles(unit)
        by_cycle = dict(self.law.outside(self.x, *rates.cycle(k_max, k_min, self.law.lowest)))
        if self.law.compression is None:
            unchosen = (
                "Kmin is negative and growth.compression is not set, so the full range was used"
            )
            by_cycle[unchosen] = (k_min < 0) & (k_max > 0)
        bent = np.any(rows(self.x, *(b for _, b in [*self._borne, self._residual])) != 0, axis=0)
        warnings = {text: np.any(at, axis=(0, 1)) for text, at in by_cycle.items()}
        if self.assessment is not None and self.loading.residual is not None:
            beyond = self.points(size, unit)[2].max(axis=0) > fad.RHO_LIMIT
            warnings["Ks·Lr/Kp is above 4, the limit of the formula for ρ"] = beyond
        return {**self.geometry.warnings(self.x, size, bent), **warnings}

    @cached_property
    def limits(self) -> Array:
        return self.geometry.limits(self.x)

    @cached_property
    def ends(self) -> Array:
        """The sizes past which there is nothing to integrate."""
        ends = self.limits.copy()
        ends[0] = np.minimum(ends[0], or_else(self.final_size, self.x, np.inf))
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
    def _pattern(self) -> tuple[Array, Array]:
        high, low = self.spectrum.high, self.spectrum.low
        return rates.cycle(np.maximum(high, low), np.minimum(high, low), self.law.lowest)

    @cached_property
    def _shares(self) -> Array:
        return np.asarray(self.spectrum.counts / self.spectrum.counts.sum(axis=0))

    @cached_property
    def _cyclic(self) -> Stresses:
        return _times(self.loading.scale(self.x), self._stresses(self.loading.reference))

    @cached_property
    def _residual(self) -> Stresses:
        return self._stresses(self.loading.residual)

    @cached_property
    def _steady(self) -> Stresses:
        return _sum(self._stresses(self.loading.static), self._residual)

    @cached_property
    def _has_steady(self) -> bool:
        return self.loading.static is not None or self.loading.residual is not None

    @cached_property
    def _borne(self) -> list[Stresses]:
        """The primary loads: the pattern's extremes that can govern, and the limit load."""
        high, low = self.loading.extremes(self.spectrum)
        extremes = [high, low] if self._has_steady or np.any(low < 0) else [high]
        static = self._stresses(self.loading.static)
        loads = [_sum(_times(level, self._cyclic), static) for level in extremes]
        return loads if self.loading.limit is None else [*loads, self._stresses(self.loading.limit)]

    def _stresses(self, load: Load | None) -> Stresses:
        return (0.0, 0.0) if load is None else self.geometry.stresses(self.x, load)

    def __len__(self) -> int:
        return count(self.x)


def _k(unit: Intensities, stresses: Stresses) -> Array:
    return unit[0] * stresses[0] + unit[1] * stresses[1]


def _sum(one: Stresses, other: Stresses) -> Stresses:
    return one[0] + other[0], one[1] + other[1]


def _times(factor: Real, stresses: Stresses) -> Stresses:
    return factor * stresses[0], factor * stresses[1]
