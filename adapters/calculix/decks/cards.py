"""A CalculiX deck as the solver reads it: blanks dropped, letters raised, includes in place."""

import posixpath
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fracrel.errors import InputError

LONGEST_LINE = 1320
LONGEST_INCLUDE = 132


class Line(NamedTuple):
    file: str
    number: int
    text: str
    written: str  # File names keep their case.

    def reading(self, written: str) -> "Line":
        """Another text in this line's place."""
        return self._replace(text=_plain(written), written=written)

    @property
    def fields(self) -> list[str]:
        return self.text.rstrip(",").split(",")

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.file}, line {self.number}: {cause}")


@dataclass
class Card:
    """A keyword line and the data below it."""

    line: Line
    data: list[Line] = field(default_factory=list)

    @property
    def keyword(self) -> str:
        return self.line.fields[0]

    @property
    def options(self) -> dict[str, str]:
        return dict(option.partition("=")[::2] for option in self.line.fields[1:])

    @property
    def text(self) -> str:
        return "\n".join(line.written for line in (self.line, *self.data))

    def reading(self, head: str, *data: str) -> "Card":
        """Another card in this one's place."""
        return Card(self.line.reading(head), [self.line.reading(line) for line in data])

    def without(self, *options: str) -> "Card":
        """The card, less some of its parameters."""
        keyword, *given = self.line.written.split(",")
        kept = [option for option in given if _plain(option).partition("=")[0] not in options]
        return Card(self.line.reading(",".join([keyword, *kept])), self.data)


def _plain(written: str) -> str:
    return "".join(written.split()).upper()


def deck_text(cards: Iterable[Card]) -> str:
    return "".join(f"{card.text}\n" for card in cards)


def read_cards(name: str, files: Mapping[str, str]) -> list[Card]:
    """The cards of one of the files, which may include the others."""
    cards: list[Card] = []
    for line in _lines(name, files, (name,)):
        if line.text.startswith("*"):
            cards.append(Card(line))
        elif cards:
            cards[-1].data.append(line)
    return cards


def _lines(name: str, files: Mapping[str, str], within: tuple[str, ...]) -> Iterator[Line]:
    for number, written in enumerate(files[name].split("\n"), 1):
        line = Line(name, number, _plain(written), written)
        if len(written) > LONGEST_LINE:
            raise line.fault(f"CalculiX may hang on a line of over {LONGEST_LINE} characters")
        if line.text.startswith("*INCLUDE"):
            other = _included(line, files)
            if other in within:
                raise line.fault(f"'{other}' includes itself")
            yield from _lines(other, files, (*within, other))
        elif line.text and not line.text.startswith("**"):
            yield line


def _included(line: Line, files: Mapping[str, str]) -> str:
    path = line.written.partition("=")[2].strip().strip('"')
    if " " in path or len(path) > LONGEST_INCLUDE:
        raise line.fault(
            f"CalculiX needs an included file's name in {LONGEST_INCLUDE} characters, with no space"
        )
    if (name := posixpath.normpath(path.replace("\\", "/"))) not in files:
        raise line.fault(
            f"the included file '{path}' is not in the run folder; list it under files, "
            "so that it travels with the deck and a change in it is noticed"
        )
    return name


def named(cards: Iterable[Card], *keywords: str) -> list[Card]:
    return [card for card in cards if card.keyword in keywords]


def node_numbers(cards: Iterable[Card]) -> list[int]:
    firsts = (line.text.partition(",")[0] for card in named(cards, "*NODE") for line in card.data)
    return [int(first) for first in firsts if first.isdecimal()]


def node_sets(cards: Sequence[Card]) -> dict[str, list[int]]:
    """Each set's nodes, as often as they are listed. What is malformed is left to the solver."""
    return _sets(cards, "NSET", "*NODE", lambda card: node_numbers([card]))


def element_sets(cards: Sequence[Card]) -> dict[str, list[int]]:
    """Each set's elements, likewise."""
    return _sets(cards, "ELSET", "*ELEMENT", lambda card: [e.number for e in elements([card])])


def _sets(
    cards: Sequence[Card], kind: str, defining: str, numbers: Callable[[Card], list[int]]
) -> dict[str, list[int]]:
    new = {id(card): numbers(card) for card in named(cards, defining)}
    defined = set().union(*new.values())
    sets: dict[str, list[int]] = {}
    for card in named(cards, defining, f"*{kind}"):
        options = card.options
        if kind not in options:
            continue
        members = sets.setdefault(options[kind], [])
        if card.keyword == defining:
            members += new[id(card)]
            continue
        for fields in (line.fields for line in card.data):
            if "GENERATE" not in options:
                for entry in fields:
                    members += [int(entry)] if entry.isdecimal() else sets.get(entry, [])
            elif len(fields) > 1 and all(entry.isdecimal() for entry in fields):
                first, last, step = [*map(int, fields), 1][:3]
                spanned = range(first, min(last, max(defined, default=0)) + 1, step or 1)
                members += filter(defined.__contains__, spanned)
    return sets


def repeated(members: Iterable[int]) -> tuple[int, int] | None:
    """A member that is listed more than once, and how often."""
    return next((top for top in Counter(members).most_common(1) if top[1] > 1), None)


class Element(NamedTuple):
    number: int
    kind: str
    line: Line  # the last of its lines
    nodes: list[int]


def elements(cards: Iterable[Card]) -> Iterator[Element]:
    for card in named(cards, "*ELEMENT"):
        kind = card.options.get("TYPE", "")
        solid = re.search(r"C3D(\d+)", kind)
        entries: list[int] = []
        for line in card.data:
            entries += [int(entry) for entry in line.fields if entry.isdecimal()]
            if len(entries) > (int(solid[1]) if solid else 0):
                yield Element(entries[0], kind, line, entries[1:])
                entries = []


def element_types(cards: Iterable[Card]) -> set[str]:
    return {card.options.get("TYPE", "") for card in named(cards, "*ELEMENT")}


def steps(cards: Iterable[Card]) -> list[list[Card]]:
    """The model's cards, and then those of each step."""
    parts: list[list[Card]] = [[]]
    for card in cards:
        if card.keyword == "*STEP":
            parts.append([])
        parts[-1].append(card)
    return parts


def rows(entries: Iterable[object]) -> str:
    """Entries as data lines, which hold at most sixteen each."""
    texts = list(map(str, entries))
    return ",\n".join(",".join(texts[start : start + 16]) for start in range(0, len(texts), 16))
