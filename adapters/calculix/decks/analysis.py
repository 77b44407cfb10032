"""What a deck asks CalculiX to do: its model, its steps, and what each step prints."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...command.errors import Unreadable
from .cards import Card, element_sets, element_types, named, node_numbers, node_sets, steps

SEGMENTS = 180  # An axisymmetric model is solved as two degrees of its ring.

PRINTS = ("*NODEPRINT", "*ELPRINT", "*CONTACTPRINT")
FILES = ("*NODEFILE", "*ELFILE", "*CONTACTFILE")


@dataclass(frozen=True)
class Step:
    """A step's own cards, and the requests for output that hold in it, inherited ones included."""

    number: int
    cards: list[Card]
    requests: list[Card]

    @property
    def name(self) -> str | None:
        return self.cards[0].options.get("NAME", "").strip('"') or None

    def has(self, *keywords: str) -> bool:
        return bool(named(self.cards, *keywords))

    @property
    def finds_modes(self) -> bool:
        return self.has("*FREQUENCY", "*COMPLEXFREQUENCY", "*BUCKLE")

    @property
    def is_harmonic(self) -> bool:
        """Whether its results are complex amplitudes, at frequencies in place of times."""
        cards = named(self.cards, "*STEADYSTATEDYNAMICS")
        return any(card.options.get("HARMONIC") != "NO" for card in cards)


class Analysis:
    """A deck as its model and its steps, which count from 1."""

    def __init__(self, cards: Sequence[Card]) -> None:
        self.cards = list(cards)
        self.model, *each = steps(cards)
        self.steps: list[Step] = []
        requests: list[Card] = []
        for number, own in enumerate(each, 1):
            # A step's first request of a kind ends the earlier steps' requests of that kind.
            new = named(own, *PRINTS, *FILES)
            kinds = {card.keyword for card in new}
            requests = [card for card in requests if card.keyword not in kinds]
            requests += [card for card in new if card.data and card.options.get("FREQUENCY") != "0"]
            self.steps.append(Step(number, own, requests))

    def step(self, which: int | str) -> Step:
        """By its number, or by the NAME on its card."""
        wanted = "".join(which.split()).upper() if isinstance(which, str) else which
        found = [step for step in self.steps if wanted in (step.number, step.name)]
        if len(found) != 1:
            held = (f"{s.number} ({s.name})" if s.name else str(s.number) for s in self.steps)
            many = "several steps" if found else "no step"
            raise Unreadable(f"the deck has {many} {which!r}; its steps are {', '.join(held)}")
        return found[0]

    @cached_property
    def nodes(self) -> list[int]:
        return node_numbers(self.cards)

    @cached_property
    def node_sets(self) -> dict[str, list[int]]:
        return node_sets(self.cards)

    @cached_property
    def element_sets(self) -> dict[str, list[int]]:
        return element_sets(self.cards)

    @cached_property
    def clamped(self) -> list[int]:
        """The nodes that are held against turning, in any step."""
        held: dict[str, set[int]] = {}
        for line in (line for card in named(self.cards, "*BOUNDARY") for line in card.data):
            if span := [int(entry) for entry in line.fields[1:3] if entry.isdecimal()]:
                turns = {4, 5, 6}.intersection(range(span[0], span[-1] + 1))
                held.setdefault(line.fields[0], set()).update(turns)
        places = (place for place, turns in held.items() if turns)
        sets = self.node_sets
        return sorted({n for p in places for n in ([int(p)] if p.isdecimal() else sets.get(p, []))})

    def has_elements(self, *families: str) -> bool:
        """Whether the name of any type of element starts so."""
        return any(kind.startswith(families) for kind in element_types(self.model))

    @property
    def is_axisymmetric(self) -> bool:
        return self.has_elements("CAX")

    @property
    def has_local_axes(self) -> bool:
        """Shells and membranes have their own, unasked."""
        cards = "*TRANSFORM", "*ORIENTATION", "*SHELLSECTION", "*MEMBRANESECTION", "*BEAMSECTION"
        return bool(named(self.model, *cards))
