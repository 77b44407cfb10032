"""Reference stresses, from the cracked share of the section and the primary stresses."""

from typing import Literal, TypeAlias

import numpy as np

from fracrel.arrays import Array

from ..loads.state import Amounts
from ..samples import Real

Reference: TypeAlias = Literal["restrained", "pin-ended", "sattari-far", "net-section"]


def primary(load: Amounts) -> tuple[Real, Real]:
    """Pm and Pb. Compression closes the crack, but bending in either sense yields the section."""
    return np.maximum(load["stress"], 0), np.abs(load.get("bending", 0.0))


def net_section(share: Array, membrane: Real, bending: Real) -> Array:
    """The uncracked section's reference stress, spread over what remains of the area."""
    return np.asarray((bending + np.sqrt(bending**2 + 9 * membrane**2)) / (3 * (1 - share)))


def restrained(share: Array, membrane: Real, bending: Real) -> Array:
    """A crack that thins the section in the plane of bending, with rotation restrained."""
    return net_section(share, membrane, bending / (1 - share))


def pin_ended(share: Array, membrane: Real, bending: Real) -> Array:
    """The same with free rotation, so that the membrane stress also bends the ligament."""
    return restrained(share, membrane, bending + 3 * share * membrane)


def sattari_far(share: Array, membrane: Real, bending: Real) -> Array:
    """A surface crack, after Dillström and Sattari-Far."""
    left = 1 - share
    return net_section(share, membrane * left**0.57, bending * left**0.58)


FORMULAS = {
    "net-section": net_section,
    "restrained": restrained,
    "pin-ended": pin_ended,
    "sattari-far": sattari_far,
}


def part_through(
    reference: str, depth: Array, c: Array, thickness: Real, half_width: Real, load: Amounts
) -> Array:
    """An elliptical crack that takes `depth` from the thickness, and c from half the width."""
    if reference == "net-section":
        share = short_of_one(np.pi / 4 * depth * c / (thickness * half_width))
    else:
        # Dillström and Sattari-Far's fit is for a wide plate.
        share = local_share(
            depth, c, thickness, np.inf if reference == "sattari-far" else half_width
        )
    return FORMULAS[reference](share, *primary(load))


def local_share(depth: Array, c: Array, thickness: Real, half_width: Real) -> Array:
    """A crack's share of the section that reaches one thickness past each of its ends."""
    return short_of_one(depth * c / (thickness * np.minimum(c + thickness, half_width)))


def short_of_one(share: Real) -> Array:
    """A cracked share held below one, so that formulas stay finite once the ligament is gone."""
    return np.asarray(np.minimum(share, 1 - 1e-12))
