"""The headings that the tables of ask, tell and export share."""

from collections.abc import Iterable


def own_column(name: str, taken: Iterable[str]) -> str:
    """A column of ours, such as g, gives way to an input of that name and becomes g_."""
    folded = {other.casefold() for other in taken}
    while name.casefold() in folded:
        name += "_"
    return name
