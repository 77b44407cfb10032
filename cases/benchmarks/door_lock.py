"""A stand-in for the door lock of Song et al. (2019), whose geometry is unpublished. In mm.

A push-rod stops with its pin at F. The link FD turns the rocker CDE about E, and the link CB
turns the hook about A, onto the ring. A spring holds every pin against one side of its hole.
Points of the plane are complex numbers.
"""

import numpy as np

A, E, F = -51 + 46j, 0j, 32 + 28j
RING_ARM = 20.0
ALLOWED_DEGREES = 1.3
DRAWING = {"AB": 34.8, "BC": 42.65, "CD": 22.9, "CE": 46.5, "DE": 24.5, "DF": 18.5, "ring": 12.0}


def joint(p, from_p, q, from_q):
    """The point at these distances from p and q, to the left of the line from p to q."""
    span = abs(q - p)
    along = (span**2 + from_p**2 - from_q**2) / (2 * span)
    return p + (along + 1j * np.sqrt(from_p**2 - along**2)) * (q - p) / span


def hook_angle(AB, BC, CD, CE, DE, DF, ring, cA=0, cB=0, cC=0, cD=0, cE=0, cF=0):
    """In radians. cA to cF are the hinges' diametral clearances, so a pin moves by half."""
    a, e = A + cA / 2, E - cE / 2
    d = joint(e, DE, F, DF - (cD + cF) / 2)
    c = joint(e, CE, d, CD)
    b = joint(a, AB, c, BC - (cB + cC) / 2)
    return np.angle(b - a) + ring / 2 / RING_ARM


def g(**sizes):
    """How far the hook may stop short of its drawn position, less how far it does."""
    return ALLOWED_DEGREES - np.degrees(hook_angle(**DRAWING) - hook_angle(**sizes))
