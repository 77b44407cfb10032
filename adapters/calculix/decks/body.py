"""The continuum of a deck as arrays: its nodes, its cells and what they are made of."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError, suggest
from fracrel.reading.numbers import as_number

from ...fem.model import Indices
from .analysis import Analysis
from .cards import Card, Element, Line, elements, named

_CONTINUUM = re.compile(r"(?:CP[SE](3|4|6|8)|C3D(4|6|8|10|15|20))[RI]?")
_OF_A_LINEAR_MATERIAL = (
    "*ELASTIC",
    "*DENSITY",
    "*EXPANSION",
    "*CONDUCTIVITY",
    "*SPECIFICHEAT",
    "*DAMPING",
)


class Section(NamedTuple):
    """An isotropic material. A property that changes with temperature is NaN."""

    modulus: float
    poisson: float
    density: float
    expansion: float
    thickness: float


class Cells(NamedTuple):
    """The elements of one type."""

    kind: str
    numbers: Indices
    nodes: Indices  # (cell, node), as rows of the body's points
    section: Indices  # each one's place among the body's sections


@dataclass(eq=False)
class Body:
    """`others` are the deck's further elements, such as springs and beams."""

    analysis: Analysis

    def __post_init__(self) -> None:
        lines = [line for card in named(self.analysis.model, "*NODE") for line in card.data]
        table = np.array([numbers_on(line, 4) for line in reversed(lines)]).reshape(-1, 4)
        # Of two definitions of a node, the last holds.
        self.numbers, last = np.unique(table[:, 0].astype(np.intp), return_index=True)
        self.points: Array = table[last, 1:]
        self.others: list[Element] = []
        kinds: dict[str, list[list[int]]] = {}
        for element in elements(self.analysis.model):
            if not (known := _CONTINUUM.fullmatch(element.kind)):
                self.others.append(element)
            elif len(element.nodes) != (count := int(known[1] or known[2])):
                raise element.line.fault(f"a {element.kind} needs {count} nodes on its line")
            else:
                kinds.setdefault(element.kind, []).append([element.number, *element.nodes])
        if self.analysis.is_axisymmetric:
            raise InputError(
                "the elements are axisymmetric (CAX), where a crack would run all round the axis; "
                "model the plane across the axis in CPS or CPE elements, or the solid"
            )
        if not kinds:
            raise InputError("the deck has no plane (CPS, CPE) or solid (C3D) elements")
        self.is_plane = not any(kind.startswith("C3D") for kind in kinds)
        if len({kind[:3] for kind in kinds}) > 1:
            raise InputError(f"the deck mixes {' and '.join(kinds)} elements; use one family")
        self.sections, of_element = self._sections()
        self.cells: list[Cells] = []
        for kind, listed in kinds.items():
            if bare := [cell[0] for cell in listed if cell[0] not in of_element]:
                raise InputError(f"element {bare[0]} is in no *SOLID SECTION")
            section, block = np.array([of_element[cell[0]] for cell in listed]), np.array(listed)
            self.cells.append(Cells(kind, block[:, 0], self.rows(block[:, 1:]), section))

    def rows(self, numbers: Iterable[int] | Indices) -> Indices:
        """Where the nodes of these numbers are among the points."""
        wanted = np.asarray(numbers if isinstance(numbers, np.ndarray) else [*numbers], np.intp)
        if (unknown := wanted[~np.isin(wanted, self.numbers)]).size:
            raise InputError(f"node {unknown[0]} is used, but no *NODE defines it")
        return np.searchsorted(self.numbers, wanted)

    def node_set(self, name: str) -> Indices:
        """The rows of a set's nodes, each once."""
        sets = self.analysis.node_sets
        if name.upper() not in sets:
            raise InputError(f"the deck has no node set {name}; {suggest(name, sets)}")
        return np.unique(self.rows(sets[name.upper()]))

    @property
    def element_numbers(self) -> Indices:
        """Those of the cells, counted through their kinds."""
        return np.concatenate([cells.numbers for cells in self.cells])

    @cached_property
    def in_plane_strain(self) -> bool:
        return self.cells[0].kind.startswith("CPE")

    def _sections(self) -> tuple[list[Section], dict[int, int]]:
        """The unlike sections, and the place among them of each element's, by its number."""
        model = self.analysis.model
        sections: dict[str, Section] = {}
        of_element: dict[int, int] = {}
        for card in named(model, "*SOLIDSECTION"):
            thickness = numbers_on(card.data[0], 1)[0] if card.data and self.is_plane else 1.0
            section = _section(card, model, thickness or 1.0)
            sections.setdefault(repr(section), section)  # By text, since NaN is unlike itself.
            members = self.analysis.element_sets.get(card.options.get("ELSET", ""), ())
            of_element |= dict.fromkeys(members, list(sections).index(repr(section)))
        return list(sections.values()), of_element


def numbers_on(line: Line, count: int, first: int = 0) -> list[float]:
    """So many of a line's entries, with zero for those left blank."""
    entries = [*line.fields[first:], *[""] * count][:count]
    try:
        return [float(entry or 0) for entry in entries]
    except ValueError:
        values = [as_number(entry or "0") for entry in entries]
    if None in values:
        raise line.fault(f"'{entries[values.index(None)]}' is not a number")
    return [value or 0.0 for value in values]


def _section(card: Card, model: list[Card], thickness: float) -> Section:
    name = card.options.get("MATERIAL", "")
    heads = [card for card in named(model, "*MATERIAL") if card.options.get("NAME") == name]
    if not heads:
        raise card.line.fault(f"there is no *MATERIAL named {name}")
    if "NODALTHICKNESS" in card.options:
        raise card.line.fault("K is not found for a nodal thickness; give sections of their own")
    after = model[next(n for n, other in enumerate(model) if other is heads[0]) + 1 :]
    own = list(takewhile(lambda other: other.keyword != "*MATERIAL", after))
    given = {card.keyword: card for card in named(own, *_OF_A_LINEAR_MATERIAL) if card.data}

    def constant(keyword: str, count: int = 1) -> list[float]:
        if keyword not in given:
            return [0.0] * count
        if not given[keyword].options.get("TYPE", "ISO").startswith("ISO"):
            raise given[keyword].line.fault("K is found only for an isotropic material")
        first, *rest = (numbers_on(line, count) for line in given[keyword].data)
        return first if all(row == first for row in rest) else [np.nan] * count

    modulus, poisson = constant("*ELASTIC", 2)
    if not modulus > 0:
        raise heads[0].line.fault(
            f"K needs one modulus for {name}: give *ELASTIC a single line, for the temperature "
            "at the crack"
        )
    return Section(modulus, poisson, constant("*DENSITY")[0], constant("*EXPANSION")[0], thickness)
