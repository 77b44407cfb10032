"""Errors meant for the user, shown without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class FracrelError(Exception):
    """A study cannot go on; the message says why."""


class InputError(FracrelError, ValueError):
    """A file, setting or argument is wrong; the message names it and the cause."""


class SolverError(FracrelError):
    """The solver crashed where the study cannot do without it."""


class Outage(FracrelError):
    """A run could not be made, for a cause that says nothing of its inputs, such as a licence.

    The run is tried again after growing pauses, for `patience` seconds, and is never stored.
    """

    def __init__(self, reason: str, patience: float = 600.0) -> None:
        super().__init__(reason)
        self.patience = patience


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest choice, or else all of them."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f"did you mean '{by_lower[nearest[0]]}'?"
    return f"choose from: {', '.join(sorted(by_lower.values()))}" if by_lower else "there are none"


def quoted(text: str) -> str:
    """Someone's text, cut to fit a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
