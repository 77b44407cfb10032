"""Which class `kind = "deck"` means. They load on use."""

from collections.abc import Mapping, Sized

from ..fracture.geometries import Geometry


def deck_classes() -> tuple[type[Geometry], ...]:
    """Those of a plane deck, of a solid one, and of a solid's results."""
    from .plane.geometry import PlaneDeck
    from .solid import SolidDeck, SolidResults

    return PlaneDeck, SolidDeck, SolidResults


def deck_class(given: Mapping[str, object]) -> type[Geometry]:
    """By the keys that are given."""
    plane, solid, results = deck_classes()
    if given.keys() & {"results", "field", "components"}:
        return results
    mouth = given.get("mouth")
    in_space = "normal" in given or (isinstance(mouth, Sized) and len(mouth) == 3)
    return solid if in_space else plane
