"""Decks as preprocessors for Abaqus write them, put into the words that CalculiX knows.

Only what has one meaning in both is changed. The rest is left for CalculiX to complain of.
"""

from collections.abc import Callable, Iterator

from fracrel.reading.numbers import as_number

from .cards import Card, Line, element_types, named

_FRAMING = ("*PART", "*ENDPART", "*ASSEMBLY", "*ENDASSEMBLY", "*INSTANCE", "*ENDINSTANCE")
_IDLE_CARDS = (*_FRAMING, "*PREPRINT", "*MONITOR", "*PRINT", "*FILEFORMAT", "*ENERGYOUTPUT")
_SETS = {"*NSET": "NSET", "*ELSET": "ELSET", "*SURFACE": "NAME"}
# Parameters that are labels, or that ask for what CalculiX does anyway.
_IDLE_OPTIONS = {
    "*STEP": ("UNSYMM", "EXTRAPOLATION"),
    "*NSET": ("INTERNAL", "INSTANCE", "UNSORTED"),
    "*ELSET": ("INTERNAL", "INSTANCE", "UNSORTED"),
    "*SURFACE": ("INTERNAL",),
    "*NODE": ("SYSTEM=R",),
    "*ORIENTATION": ("DEFINITION=COORDINATES",),
    "*AMPLITUDE": ("DEFINITION=TABULAR", "VALUE=RELATIVE"),
    "*BOUNDARY": ("TYPE=DISPLACEMENT",),
    "*ELASTIC": ("MODULI=LONGTERM",),
    "*FREQUENCY": ("EIGENSOLVER", "NORMALIZATION=MASS", "ACOUSTICCOUPLING", "SIM"),
    "*BUCKLE": ("EIGENSOLVER",),
    "*OUTPUT": ("FIELD", "HISTORY", "VARIABLE", "OP"),
    "*NODEPRINT": ("SUMMARY",),
    "*ELPRINT": ("SUMMARY", "POSITION=INTEGRATIONPOINTS"),
    "*ELFILE": ("DIRECTIONS", "POSITION=NODES", "POSITION=AVERAGEDATNODES"),
}
_REQUESTS = {"*NODEOUTPUT": "*NODE", "*ELEMENTOUTPUT": "*EL", "*CONTACTOUTPUT": "*CONTACT"}
_SUPPORTS = {
    "ENCASTRE": "123456",
    "PINNED": "123",
    "XSYMM": "156",
    "YSYMM": "246",
    "ZSYMM": "345",
    "XASYMM": "234",
    "YASYMM": "135",
    "ZASYMM": "126",
}


def translated(cards: list[Card]) -> tuple[list[Card], list[str]]:
    """The cards for CalculiX, and the names of what was left out as changing no result."""
    if named(cards, "*PART", "*INSTANCE"):
        cards = _one_part(cards)
    kept: list[Card] = []
    idle: list[str] = []
    solid = all(kind.startswith("C") for kind in element_types(cards))
    turns = not solid or bool(named(cards, "*RIGIDBODY", "*COUPLING"))
    history = False
    for card in cards:
        if card.keyword in _IDLE_CARDS or (card.keyword == "*SYSTEM" and not card.data):
            idle.append(card.keyword)
            continue
        if card.keyword == "*OUTPUT":
            history = "HISTORY" in card.options
        elif card.keyword in _REQUESTS:
            card = _request(card, history)
        elif card.keyword == "*STEP":
            card = Card(card.line)  # The line below it is a description.
        elif card.keyword == "*BOUNDARY":
            card = Card(card.line, [new for line in card.data for new in _support(line, turns)])
        known = _IDLE_OPTIONS.get(card.keyword, ())
        given = [
            name for name, value in card.options.items() if {name, f"{name}={value}"} & {*known}
        ]
        idle += [f"{name} on {card.keyword}" for name in given]
        kept.append(card.without(*given))
        if card.keyword == "*OUTPUT" and "FIELD" in given and "VARIABLE" in given:
            kept += _preselected(card, cards)
    return kept, list(dict.fromkeys(idle))


def _request(card: Card, history: bool) -> Card:
    """A field goes to the .frd file, as text, and a history to .dat, with all its components."""
    head = f"{_REQUESTS[card.keyword]} {'PRINT' if history else 'FILE'}"
    labels = (label.rstrip("123456") for line in card.data for label in line.fields)
    whole = dict.fromkeys("S" if label == "MISES" else label for label in labels)
    return card.reading(",".join([head, *card.line.fields[1:]]), *whole)


def _support(line: Line, turns: bool) -> Iterator[Line]:
    """A named kind of support, as its directions."""
    where, kind, *_ = [*line.fields, ""]
    if kind not in _SUPPORTS:
        yield line
        return
    for direction in _SUPPORTS[kind]:
        if turns or direction in "123":
            yield line.reading(f"{where},{direction},{direction}")


def _preselected(card: Card, cards: list[Card]) -> list[Card]:
    nodal, elemental = ("NT", "HFL") if named(cards, "*HEATTRANSFER") else ("U,RF", "S,E")
    return [card.reading("*NODE FILE", nodal), card.reading("*EL FILE", elemental)]


def _one_part(cards: list[Card]) -> list[Card]:
    """CalculiX has no parts, so there may be one, which stays where it was meshed."""
    instances = named(cards, "*INSTANCE")
    for extra in (*named(cards, "*PART")[1:], *instances[1:]):
        raise extra.line.fault(
            "CalculiX has no parts, and would merge the nodes of this one with the first's; "
            "write the deck without parts and assemblies"
        )
    for line in (line for card in instances for line in card.data):
        # The first line is a translation, and the second an axis and the angle to turn about it.
        if any(as_number(entry or "0") != 0 for entry in line.fields[6:] or line.fields):
            raise line.fault(
                "CalculiX would not move this instance; write the deck without parts and assemblies"
            )
    ends = [n for n, card in enumerate(cards) if card.keyword in ("*ENDPART", "*ENDINSTANCE")]
    if not instances or not ends:
        return cards
    part, rest = cards[: ends[-1]], cards[ends[-1] :]
    for card in named(rest, "*NODE", "*ELEMENT"):
        taken = {line.fields[0] for own in named(part, card.keyword) for line in own.data}
        for line in (line for line in card.data if line.fields[0] in taken):
            raise line.fault(
                "CalculiX would take this number for the part's own; "
                "write the deck without parts and assemblies"
            )
    # A name that both use means two sets, so the part's keeps its full name.
    prefix = f"{instances[0].options.get('NAME', '')}."
    shared = _set_names(part) & _set_names(rest)

    def inside(name: str) -> str:
        return prefix + name if name in shared else name

    def outside(name: str) -> str:
        return name if name.removeprefix(prefix) in shared else name.removeprefix(prefix)

    return [_renamed(c, inside) for c in part] + [_renamed(c, outside) for c in rest]


def _set_names(cards: list[Card]) -> set[str]:
    return {card.options.get(_SETS[card.keyword], "") for card in named(cards, *_SETS)}


def _renamed(card: Card, rename: Callable[[str], str]) -> Card:
    def changed(line: Line) -> Line:
        entries = (entry.rpartition("=") for entry in line.text.split(","))
        text = ",".join(key + sign + rename(name) for key, sign, name in entries)
        return line if text == line.text else line.reading(text)

    return Card(changed(card.line), [changed(line) for line in card.data])
