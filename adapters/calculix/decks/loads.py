"""The loads and supports that act in each step, which keeps those of earlier ones until told."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from .analysis import Analysis
from .body import numbers_on
from .cards import Card, Line, named

_FAMILIES = {
    "*CLOAD": "*CLOAD",
    "*DLOAD": "*DLOAD",
    "*DSLOAD": "*DLOAD",
    "*TEMPERATURE": "*TEMPERATURE",
    "*BOUNDARY": "*BOUNDARY",
}


class Applied(NamedTuple):
    """A line of a card, and the step that gives it: 0 for the model."""

    card: Card
    line: Line
    step: int

    @property
    def value(self) -> float:
        place = {"*TEMPERATURE": 1, "*BOUNDARY": 3}.get(self.card.keyword, 2)
        return numbers_on(self.line, 1, place)[0]


Place: TypeAlias = tuple[int, str]
"""A node and its direction, or an element and a label such as P2 or CENTRIF."""

InForce: TypeAlias = dict[str, dict[Place, list[Applied]]]
"""By *CLOAD, *DLOAD, *TEMPERATURE and *BOUNDARY: the lines that act at each place."""


def in_force(analysis: Analysis) -> list[InForce]:
    """For each step. Lines of one step add up, and replace those of earlier steps."""
    acting: InForce = {family: {} for family in _FAMILIES.values()}
    each = []
    for number, cards in enumerate([analysis.model, *(step.cards for step in analysis.steps)]):
        acting = {family: dict(places) for family, places in acting.items()}
        begun = set()
        for card in named(cards, *_FAMILIES):
            places = acting[family := _FAMILIES[card.keyword]]
            if family not in begun and card.options.get("OP") == "NEW":
                places.clear()
            begun.add(family)
            for line in card.data:
                applied = Applied(card, line, number)
                for place in _places(analysis, card, line):
                    earlier = places.get(place, [])
                    places[place] = [*(a for a in earlier if a.step == number), applied]
        each.append(acting)
    return each[1:]


def pressures_on(analysis: Analysis, element: int, face: int) -> list[float]:
    """In each step, that on one face of an element. Faces count from 1."""
    lines = (acting["*DLOAD"].get((element, f"P{face}"), ()) for acting in in_force(analysis))
    return [sum(applied.value for applied in each) for each in lines]


def carried_over(analysis: Analysis) -> dict[int, str]:
    """A sentence for each step in which an earlier step's load still acts."""
    found = {}
    initial = initial_temperatures(analysis)
    for number, acting in enumerate(in_force(analysis), 1):
        kept = {
            (applied.card.keyword, applied.step): None
            for family, places in acting.items()
            for (member, _), lines in places.items()
            for applied in lines
            if 0 < applied.step < number
            and applied.value != (initial.get(member, 0) if family == "*TEMPERATURE" else 0)
        }
        if kept:
            loads = " and ".join(f"the {keyword} of step {step}" for keyword, step in kept)
            found[number] = (
                f"step {number} of the deck also holds {loads}, carried over; "
                "if it is to be one load alone, end the others with OP=NEW"
            )
    return found


def initial_temperatures(analysis: Analysis) -> dict[int, float]:
    """By the node's number."""
    return {
        node: numbers_on(line, 1, 1)[0]
        for card in named(analysis.model, "*INITIALCONDITIONS")
        if card.options.get("TYPE") == "TEMPERATURE"
        for line in card.data
        for node in members(line.fields[0], analysis.node_sets)
    }


def members(entry: str, sets: dict[str, list[int]]) -> list[int]:
    """A number, or the numbers in a set."""
    return [int(entry)] if entry.isdecimal() else sets.get(entry, [])


def surface(analysis: Analysis, name: str) -> Iterator[tuple[int, str]]:
    """Each element with its face, such as "2", or each node with no face."""
    for card in named(analysis.model, "*SURFACE"):
        if card.options.get("NAME") == name:
            of_nodes = card.options.get("TYPE") == "NODE"
            sets = analysis.node_sets if of_nodes else analysis.element_sets
            for line in card.data:
                face = "" if of_nodes else line.fields[-1].removeprefix("S")
                yield from ((member, face) for member in members(line.fields[0], sets))


def _places(analysis: Analysis, card: Card, line: Line) -> list[Place]:
    target, label, *rest = [*line.fields, "", ""]
    if card.keyword == "*DSLOAD":
        return [(element, label + face) for element, face in surface(analysis, target)]
    if card.keyword == "*DLOAD":
        return [(element, label) for element in members(target, analysis.element_sets)]
    labels = [""] if card.keyword == "*TEMPERATURE" else [label]
    if card.keyword == "*BOUNDARY" and label.isdecimal() and rest[0].isdecimal():
        labels = [str(direction) for direction in range(int(label), int(rest[0]) + 1)] or labels
    return [(node, each) for node in members(target, analysis.node_sets) for each in labels]
