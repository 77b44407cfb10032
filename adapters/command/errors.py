"""What goes wrong in starting a program and in reading its output."""

from fracrel.errors import Outage

# Long enough for a file system to come back, and short enough for a misspelt name.
SHORT_PATIENCE = 10.0


class Unreadable(Exception):
    """An output is missing, stale, ambiguous or not a number. The run counts as a crash."""


class CannotStart(Outage):
    """This machine lacks the program, or the means to run it."""

    def __init__(self, reason: str, patience: float = SHORT_PATIENCE) -> None:
        super().__init__(reason, patience)
