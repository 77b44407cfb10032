"""What ccx says as it runs, and which of it means that it solved another model."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

HOW_TO_ACCEPT = "If that changes no result, put a phrase of this warning in accept_warnings"

_MESSAGE = r"(?m)^ *\*{kind}.*(?:\n {{3,}}(?!\*WARNING|\*ERROR)\S.*)*"
_UNKNOWN = re.compile("Card image cannot be")
_CARD = re.compile(r"\*WARNING reading [^:]*Card image:")
# After these the solver goes on without something that was written ...
_IGNORED = re.compile(
    r"(?i)Card image|not recognized|does not exist|not (?:yet )?been defined|> n[ke]\b"
)
# ... and after these, though it shows the card, with all that bears on the results.
_HARMLESS = re.compile(
    r"hard behavior is by default|end value in set|unknown solver|stick slope|K must"
    r"|iterative scaling|(?:PRINT|FILE): (?:label not applicable|selection of|\w+ only|OUTPUT=)"
)


def errors(log: str) -> list[str]:
    return _messages("ERROR", log)


def warnings(log: str) -> list[str]:
    """Each with the card that it is about, which ccx gives as a warning of its own."""
    found: list[str] = []
    for message in _messages("WARNING", log):
        if found and _CARD.match(message) and "Card image:" not in found[-1]:
            found[-1] += _CARD.sub(" Card image:", message)
        else:
            found.append(message)
    # The data below an unknown card are no further news.
    return [
        warning
        for before, warning in pairwise(["", *found])
        if not (_UNKNOWN.search(before) and _UNKNOWN.search(warning) and "image: *" not in warning)
    ]


def ignored_input(log: str, accepted: Sequence[str]) -> str | None:
    """The first warning that part of the deck was left out, unless the user accepts it."""
    ignored = (w for w in warnings(log) if _IGNORED.search(w) and not _HARMLESS.search(w))
    return next(iter(unaccepted(ignored, accepted)), None)


def passed_on(log: str, accepted: Sequence[str]) -> list[str]:
    """The warnings for the result, without the numbers that vary from run to run."""
    return [f"CalculiX: {_unnumbered(w)}" for w in unaccepted(warnings(log), accepted)]


def unaccepted(found: Iterable[str], accepted: Sequence[str]) -> list[str]:
    """A phrase may be copied from the log or from a result. Case and blanks do not count."""

    def plain(text: str) -> str:
        return "".join(text.split()).upper()

    def is_accepted(warning: str) -> bool:
        forms = plain(warning), plain(f"CalculiX: {_unnumbered(warning)}")
        return any(plain(phrase) in form for phrase in accepted for form in forms)

    return [warning for warning in found if not is_accepted(warning)]


def _unnumbered(warning: str) -> str:
    return re.sub(r"(?<!\w)[-+]?\.?\d[\d.Ee+-]*", "#", warning)


def _messages(kind: str, log: str) -> list[str]:
    return [" ".join(found.split()) for found in re.findall(_MESSAGE.format(kind=kind), log)]
