"""Reference stresses, from the cracked share of the section and the primary stresses."""

import numpy as np

from fracrel.arrays import Array

from ..samples import Real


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


def local_share(a: Array, c: Array, thickness: Real, width: Real) -> Array:
    """A surface crack's share of the section that reaches one thickness past each of its ends."""
    return np.asarray(a * c / (thickness * np.minimum(c + thickness, width / 2)))


FORMULAS = {
    "net-section": net_section,
    "restrained": restrained,
    "pin-ended": pin_ended,
    "sattari-far": sattari_far,
}
