"""From the analyst's templates, mesh and files to the checked cards of one deck."""

from collections.abc import Mapping

from fracrel.errors import InputError

from . import abaqus, traps
from .analysis import Analysis
from .cards import read_cards
from .meshes import INCLUDE


def checked_deck(main: str, texts: Mapping[str, str], has_mesh: bool) -> tuple[Analysis, list[str]]:
    """The deck among the named texts, with a note of what is left out of it."""
    cards, idle = abaqus.translated(read_cards(main, texts))
    traps.check(cards, main)
    if has_mesh and not any(card.line.file == INCLUDE for card in cards):
        raise InputError(f"{main}: add *INCLUDE, INPUT={INCLUDE} to use the mesh")
    notes = [f"left out of the deck, as changing no result: {', '.join(idle)}"] if idle else []
    return Analysis(cards), notes
