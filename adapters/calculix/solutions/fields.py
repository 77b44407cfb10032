"""Results at every node of a body."""

import numpy as np

from fracrel.arrays import Array

from ...command.errors import Unreadable
from ..decks.analysis import FILES, PRINTS
from ..decks.body import Body
from ..decks.cards import deck_text
from ..program import Run
from ..results import Block, read_frd

_REQUESTS = (*PRINTS, *FILES, "*SECTIONPRINT", "*OUTPUT", "*ENDSTEP")


def nodal_stresses(body: Body, run: Run) -> Array:
    """Solve the deck for (step, node, component) at each step's end: xx, yy, zz, xy, yz, zx."""
    parts = [deck_text(body.analysis.model)]
    for step in body.analysis.steps:
        cards = [step.cards[0].without("NAME"), *step.cards[1:]]
        parts += [deck_text(card for card in cards if card.keyword not in _REQUESTS)]
        parts += ["*EL FILE\nS,NOE\n*END STEP\n"]
    run.solve("".join(parts))
    last = {block.step: block for block in read_frd(run.read("frd")) if block.name == "STRESS"}
    if silent := [step.number for step in body.analysis.steps if step.number not in last]:
        raise Unreadable(f"CalculiX gave no stresses for step {silent[0]}")
    return np.array([at_nodes(body, last[step.number]) for step in body.analysis.steps])


def at_nodes(body: Body, block: Block) -> Array:
    """A table with a row for each of the body's points. Those of no cell may be left at zero."""
    if not all(np.isin(body.numbers[cells.nodes], block.numbers).all() for cells in body.cells):
        raise Unreadable(f"CalculiX did not give {block.name} at every node")
    known = np.isin(block.numbers, body.numbers)
    values = np.zeros((len(body.numbers), block.values.shape[1]))
    values[body.rows(block.numbers[known])] = block.values[known]
    return values
