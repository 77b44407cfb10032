"""Which class `kind = "deck"` means. They load on use."""

from collections.abc import Mapping

from ..fracture.geometries import Geometry


def deck_class(given: Mapping[str, object]) -> type[Geometry]:
    """By the keys that are given."""
    from .plane.geometry import PlaneDeck

    return PlaneDeck
