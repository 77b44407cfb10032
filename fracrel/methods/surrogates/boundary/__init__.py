"""A belief about the failure region, from values and signs alike."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .belief import Belief, System
from .coordinates import Coordinates
from .ensemble import Ensemble
from .guided import Surrogate
from .jump import Jump
from .named import Named, Silent
from .steep import SteepMode
from .threshold import Threshold

__all__ = [
    "Belief",
    "Coordinates",
    "Ensemble",
    "Named",
    "Silent",
    "System",
    "margin",
]


def margin(
    coordinates: Coordinates,
    rng: np.random.Generator,
    guided: Callable[[Surrogate], Belief] | None = None,
) -> Belief:
    """The surrogate of one margin: an ensemble, split as G shows itself to be in pieces.

    `guided` makes each piece follow a guide on its own, since a guide may know only some of them.
    """
    piece = guided or (lambda surrogate: surrogate(coordinates))
    whole = partial(piece, partial(Ensemble, rng=rng))
    shown = piece(lambda own: Jump(own, partial(Ensemble, own, rng)))
    return Threshold(SteepMode(shown, whole, rng), whole())
