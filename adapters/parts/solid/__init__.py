"""A surface crack in a solid part, from the stress that the uncracked part has on its plane."""

from .from_deck import SolidDeck
from .from_results import SolidResults

__all__ = ["SolidDeck", "SolidResults"]
