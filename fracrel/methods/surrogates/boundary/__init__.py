"""A belief about the failure region, from values and signs alike."""

from functools import partial

import numpy as np

from .belief import Belief, System
from .coordinates import Coordinates
from .ensemble import Ensemble
from .jump import Jump
from .steep import SteepMode
from .threshold import Threshold

__all__ = ["Belief", "Coordinates", "Ensemble", "System", "margin"]


def margin(coordinates: Coordinates, rng: np.random.Generator) -> Belief:
    """The surrogate of one margin: an ensemble, split as G shows itself to be in pieces."""
    fresh = partial(Ensemble, coordinates, rng)
    return Threshold(SteepMode(Jump(coordinates, fresh), fresh, rng), fresh())
