"""Slower growth inside the plastic zone of an overload. These functions can be compiled."""

import math


def plastic_zone(k_max: float, yield_strength: float, constraint: float) -> float:
    """The zone's length; `constraint` is 2 in plane stress and 6 in plane strain."""
    return (max(k_max, 0.0) / yield_strength) ** 2 / (constraint * math.pi)


def wheeler(zone: float, ahead: float, exponent: float) -> float:
    """Wheeler's (1972) factor on the rate, with the overload's zone ending `ahead` of the tip."""
    return math.pow(zone / ahead, exponent)


def willenborg(k_max: float, zone: float, ahead: float, shutoff: float, threshold: float) -> float:
    """What the generalised Willenborg model takes from both Kmax and Kmin."""
    # The K whose own zone would just reach the edge of the overload's.
    required = k_max * math.sqrt(ahead / zone)
    return max(1 - threshold / k_max, 0.0) / (shutoff - 1) * (required - k_max)
