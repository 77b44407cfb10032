"""The ranges of validity of a geometry, a law and an assessment, as warnings on a crack."""

import numpy as np

from fracrel.arrays import Array

from ..fracture.assessment import fad
from ..fracture.assessment.diagrams import Ductile
from ..fracture.geometries.base import UnitK, intensity, where_acting
from ..fracture.growth import rates
from ..fracture.samples import Flags
from .crack import Crack

_UNCHOSEN = "Kmin is negative and growth.compression is not set, so the full range was used"
_NO_RATIO = (
    "the growth law has no term in R, so residual stress does not speed the growth; use constants "
    'for a high R, or a law such as "walker"'
)
_YIELDED = (
    "the ligament yields (Lr is above 1) and no cut-off ends the life, so linear-elastic K "
    'overstates it; assess on a diagram, such as curve = "option-1"'
)


def ranges_left(crack: Crack, size: Array) -> Flags:
    """The ranges of validity that the crack has left, at this size."""
    unit = crack.intensities(size)
    whole = crack.loads.spectrum
    levels = whole.only(crack.thinning.watched) if crack.thinning else whole
    k_max, k_min = crack.cycles(unit, levels)
    by_cycle = dict(crack.law.outside(crack.x, *rates.cycle(k_max, k_min, crack.law.lowest)))
    if crack.law.compression is None:
        by_cycle[_UNCHOSEN] = (k_min < 0) & (k_max > 0)
    warnings = {text: np.any(at, axis=(0, 1)) for text, at in by_cycle.items()}
    if crack.law.ignores_ratio and crack.loading.residual is not None:
        warnings[_NO_RATIO] = (intensity(unit, crack.loads.residual) > 0).any(axis=0)
    return {**static_ranges_left(crack, size, unit), **warnings}


def static_ranges_left(crack: Crack, size: Array, unit: UnitK) -> Flags:
    """Those of them that are not the growth law's."""
    acting = [*crack.loads.borne, crack.loads.residual]
    warnings = dict(crack.geometry.warnings(crack.x, crack.held(size), acting))
    if crack.assessment is not None and crack.loading.residual is not None:
        beyond = crack.points(size, unit)[2].max(axis=0) > fad.RHO_LIMIT
        text = f"Ks·Lr/Kp is above 4, the limit of the formula for {crack.assessment.correction}"
        warnings[text] = beyond
    if isinstance(crack.assessment, Ductile):
        outside = crack.geometry.outside_reference(crack.x)
        warnings |= where_acting(crack.x, outside, crack.loads.borne)
    if crack.unguarded_yield is not None:
        stress = np.max([crack.reference_stress(size, load) for load in crack.loads.borne], axis=0)
        warnings[_YIELDED] = stress > crack.unguarded_yield(crack.x)
    return warnings
