"""Which class `kind = "deck"` means. They load on use."""

from collections.abc import Mapping, Sized

from ..fracture.geometries import Geometry


def deck_class(given: Mapping[str, object]) -> type[Geometry]:
    """By the keys that are given."""
    from .plane.geometry import PlaneDeck
    from .solid import SolidDeck, SolidResults

    if given.keys() & {"results", "field", "components"}:
        return SolidResults
    mouth = given.get("mouth")
    in_space = "normal" in given or (isinstance(mouth, Sized) and len(mouth) == 3)
    return SolidDeck if in_space else PlaneDeck
