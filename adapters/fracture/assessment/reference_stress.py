"""Reference stresses, from the cracked share of the section and the primary stresses."""

from typing import Literal, TypeAlias

import numpy as np

from fracrel.arrays import Array

from ..loads.state import Amounts
from ..roots import crossing
from ..samples import TINY, Real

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


def kastner(angle: Array, depth: Array, membrane: Real, moment: Real) -> Array:
    """The ligament of a crack around a pipe, of half-angle `angle` and of `depth` over t."""
    left = 1 - depth
    factor = (np.pi * left + 2 * depth * np.sin(angle)) / (left * (np.pi - angle * depth))
    return np.asarray((membrane + moment) * factor)


def pipe_section(angle: Array, depth: Real, membrane: Real, moment: Real) -> Array:
    """The flow stress at which that pipe's whole section collapses under Pm and Pg."""
    # Even with no crack, the section needs this much.
    least = np.maximum(membrane, np.pi / 4 * moment)
    pulled, turned = membrane / (least + TINY), moment / (least + TINY)

    def excess(share: Array) -> Array:
        used = share * pulled
        neutral = (np.pi - angle * depth - np.pi * used) / 2
        borne = np.where(
            angle + neutral <= np.pi,
            2 * np.sin(neutral) - depth * np.sin(angle),
            (2 - depth) * np.sin(np.pi * (1 - depth - used) / (2 - depth)),
        )
        return np.asarray(np.pi / 2 * share * turned - borne)

    share = crossing(excess, np.broadcast(angle, least).shape)
    return np.asarray(least / np.maximum(share, 1e-12))


def local_share(depth: Array, c: Array, thickness: Real, half_width: Real) -> Array:
    """A crack's share of the section that reaches one thickness past each of its ends."""
    return short_of_one(depth * c / (thickness * np.minimum(c + thickness, half_width)))


def short_of_one(share: Real) -> Array:
    """A cracked share held below one, so that formulas stay finite once the ligament is gone."""
    return np.asarray(np.minimum(share, 1 - 1e-12))
