"""One step of a solved deck, as an integral round a crack's tip or front needs it."""

import re
from collections.abc import Iterator

import numpy as np

from fracrel.arrays import Array

from ...command.errors import Unreadable
from ...fem.model import Indices
from ..decks.body import Body, numbers_on
from ..decks.cards import named
from ..decks.linear import refuse_inelastic, refuse_unsteady
from ..decks.loads import Applied, in_force, initial_temperatures, members, surface
from ..solutions.fields import at_nodes
from ..solutions.solution import Solution

MOVED_SUPPORT = "a moved or turned support (*BOUNDARY)"

# Options of a load's card that leave its values as they are written.
_AS_WRITTEN = {"OP"}


class Acting:
    """The displacements, and the loads that the integral has terms for.

    `held` is (node, axis), for supports at rest. `disturbed` names, by a node's row, whatever else
    acts there, which must stay out of the integral's domain.
    """

    def __init__(self, body: Body, solution: Solution, step: int | str | None) -> None:
        analysis = body.analysis
        if step is None and len(analysis.steps) > 1:
            raise Unreadable(f"the deck has {len(analysis.steps)} steps; say which with step")
        number = analysis.step(step or 1).number
        refuse_inelastic(analysis)
        refuse_unsteady(analysis, number)
        self.body, self._loads = body, in_force(analysis)[number - 1]
        self.displacements = at_nodes(body, solution.everywhere(number, "U")[-1])
        self.temperature = np.zeros(len(body.points))  # above the initial one
        if (initial := initial_temperatures(analysis)) and (t := solution.everywhere(number, "NT")):
            self.temperature = at_nodes(body, t[-1])[:, 0]
            self.temperature[body.rows(initial)] -= list(initial.values())
        self.held = np.zeros(body.points.shape, dtype=bool)
        self.pressures: dict[tuple[int, int], float] = {}  # by element number, and face from 1
        self._nodes_of = {
            element: nodes
            for cells in body.cells
            for element, nodes in zip(cells.numbers.tolist(), cells.nodes, strict=True)
        }
        self.disturbed = {int(row): what for rows, what in self._sorted() for row in rows}

    def body_force(self, elements: Indices, points: Array) -> Array:
        """The force on a unit of mass, at points (cell, point, axis) of the numbered elements."""
        force, axes = np.zeros(points.shape), points.shape[-1]
        loaded: dict[tuple[str, int], tuple[Applied, list[int]]] = {}  # the cells of each line
        for cell, element in enumerate(elements.tolist()):
            for label in ("GRAV", "CENTRIF"):
                for applied in self._loads["*DLOAD"].get((element, label), ()):
                    loaded.setdefault((label, id(applied)), (applied, []))[1].append(cell)
        for (label, _), (applied, cells) in loaded.items():
            if label == "GRAV":
                way = np.array(numbers_on(applied.line, 3, 3))
                force[cells] += applied.value * way[:axes] / np.linalg.norm(way)
            else:
                centre, axis = np.reshape(numbers_on(applied.line, 6, 3), (2, 3))
                arm = np.pad(points[cells], ((0, 0), (0, 0), (0, 3 - axes))) - centre
                arm -= (arm @ axis)[..., None] * axis / (axis @ axis)
                force[cells] += applied.value * arm[..., :axes]
        return force

    def _sorted(self) -> Iterator[tuple[Indices, str]]:
        """Note the loads that have terms, and give the nodes of all else."""
        body, analysis = self.body, self.body.analysis
        forced = (n for (n, _), ls in self._loads["*CLOAD"].items() if any(a.value for a in ls))
        yield body.rows(forced), "a point force (*CLOAD)"
        turned = {
            node
            for card in named(analysis.model, "*TRANSFORM")
            for node in members(card.options.get("NSET", ""), analysis.node_sets)
        }
        supports = [(n, d, ls[-1]) for (n, d), ls in self._loads["*BOUNDARY"].items() if d in "123"]
        rows = body.rows(node for node, *_ in supports)
        for row, (node, direction, applied) in zip(rows, supports, strict=True):
            if applied.value or node in turned or applied.card.options.keys() - _AS_WRITTEN:
                yield row[None], MOVED_SUPPORT
            else:
                self.held[row, int(direction) - 1] = True
        for (element, label), lines in self._loads["*DLOAD"].items():
            options = {option for a in lines for option in a.card.options} - _AS_WRITTEN
            if options or not re.fullmatch(r"P\d|GRAV|CENTRIF", label):
                if element in self._nodes_of:
                    yield self._nodes_of[element], f"a *DLOAD ({', '.join([label, *options])})"
            elif label.startswith("P"):
                self.pressures[element, int(label[1])] = sum(a.value for a in lines)
        for other in body.others:
            yield body.rows(filter(None, other.nodes)), f"a {other.kind} element"
        yield from self._joints()

    def _joints(self) -> Iterator[tuple[Indices, str]]:
        body, analysis = self.body, self.body.analysis
        for card in named(analysis.model, "*EQUATION", "*MPC", "*DISTRIBUTINGCOUPLING"):
            stride = {"*EQUATION": 3, "*MPC": 1}.get(card.keyword, 2)
            entries = (e for line in card.data if line.fields[1:] for e in line.fields[::stride])
            nodes = (node for entry in entries for node in members(entry, analysis.node_sets))
            yield body.rows(nodes), f"a constraint ({card.keyword})"
        for card in named(analysis.model, "*RIGIDBODY"):
            yield (
                body.rows(members(card.options.get("NSET", ""), analysis.node_sets)),
                "a rigid body",
            )
            for element in members(card.options.get("ELSET", ""), analysis.element_sets):
                yield self._nodes_of.get(element, body.rows(())), "a rigid body"
        for card in named(
            analysis.model, "*CONTACTPAIR", "*TIE", "*COUPLING", "*PRE-TENSIONSECTION"
        ):
            what = "contact" if card.keyword == "*CONTACTPAIR" else f"a {card.keyword}"
            names = [card.options.get("SURFACE", ""), *(n for d in card.data for n in d.fields)]
            for member, face in (each for name in names for each in surface(analysis, name)):
                yield (
                    self._nodes_of.get(member, body.rows(())) if face else body.rows([member]),
                    what,
                )
