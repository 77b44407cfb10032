"""A belief about the failure region, from values and signs alike."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fracrel.arrays import Vectorised

from .belief import Belief, System
from .coordinates import Coordinates
from .ensemble import Ensemble
from .guided import Guided
from .jump import Jump
from .named import Named, OneSign
from .steep import SteepMode
from .threshold import Threshold

__all__ = [
    "Belief",
    "Coordinates",
    "Ensemble",
    "Named",
    "OneSign",
    "System",
    "guided_margin",
    "margin",
]


def margin(coordinates: Coordinates, rng: np.random.Generator) -> Belief:
    """The surrogate of one margin: an ensemble, split as G shows itself to be in pieces."""
    return Threshold(_in_pieces(coordinates, rng), Ensemble(coordinates, rng))


def guided_margin(
    outlines: Sequence[Vectorised], coordinates: Coordinates, rng: np.random.Generator
) -> tuple[Belief, Guided]:
    """The same along a guide, and its main part. A threshold may follow another outline."""
    main = Guided(outlines, coordinates, partial(_in_pieces, rng=rng))
    return Threshold(main, Guided(outlines[::-1], coordinates, partial(Ensemble, rng=rng))), main


def _in_pieces(coordinates: Coordinates, rng: np.random.Generator) -> Belief:
    fresh = partial(Ensemble, coordinates, rng)
    return SteepMode(Jump(coordinates, fresh), fresh, rng)
