"""Finding out whether a deck's model is held, which CalculiX never says.

A free body under balanced loads even gets plausible displacements. So the model is solved once
under small, unbalanced forces. If it is held, the elements' forces balance these. If it or any
part of it can move freely, they cannot. The solver does the assembling, so ties, equations, springs
and rigid bodies all count.
"""

import hashlib
import re

import numpy as np

from fracrel.arrays import Array
from fracrel.reading.numbers import as_number

from ..command.errors import Unreadable
from .decks.analysis import SEGMENTS
from .decks.cards import Card, deck_text, elements, named, rows, steps
from .decks.writing import force_lines, template
from .program import Run
from .results import read_dat

UNCONSTRAINED = (
    "the model is unconstrained or only partly constrained: some of it can move without strain, "
    "so CalculiX's displacements are arbitrary. Is a *BOUNDARY missing, or misspelt?"
)
UNCHECKED = "could not check that the model is fully constrained"

_MOST_LOADED = 2000
_FORCE = 1e-6  # Small, so that any material stays linear.
# A spring's force comes from a difference of lengths, so a smaller share of the model is rounding.
_LEAST_MOTION = 1e-10
_STILL = 1e-3  # Of the largest motion: a node that moves less is as good as supported.
_WORK_ERROR, _FORCE_ERROR = 0.05, 1e-3  # As shares. A loose model resists next to nothing.
_NONLINEAR = ("*PLASTIC", "*CYCLICHARDENING", "*CREEP", "*INITIALCONDITIONS")
_STATIC = ("*STATIC", "*VISCO", "*BUCKLE", "*COUPLEDTEMPERATURE-DISPLACEMENT")
# CalculiX loads an axisymmetric model by the whole ring, but reports forces on two degrees of it,
# and the radial ones with the hoop force mixed in.
_WHOLE_RING = np.array([0, SEGMENTS, 0])

_verdicts: dict[str, bool | None] = {}


def is_held(cards: list[Card], run: Run) -> bool | None:
    """None where it cannot be told. Decks that differ only in real numbers share one solve."""
    model, *each = steps(cards)
    if not any(named(step, *_STATIC) for step in each):
        return True
    if named(cards, "*CONTACTPAIR", "*GAP", "*MODELCHANGE", "*SUBMODEL", "*USERELEMENT"):
        return None
    outline = re.sub(r"[-+]?\d*\.\d*(?:[EDed][-+]?\d+)?", "", deck_text(cards))
    key = hashlib.sha256(f"{run.program.accepted}{outline}".encode()).hexdigest()
    if key not in _verdicts:
        held = _probe(model, each, run)
        if held is False:
            return False  # Not kept: each such crash shows its own log.
        _verdicts[key] = held
    return _verdicts[key]


def _probe(
    model: list[Card], each: list[list[Card]], run: Run, force: float = _FORCE
) -> bool | None:
    cells = list(elements(model))
    nodes = np.array(sorted({node for cell in cells for node in cell.nodes} - {0}))
    if not nodes.size:
        return None
    axisymmetric = any(cell.kind.startswith("CAX") for cell in cells)
    forces = np.zeros((len(nodes), 3))
    loaded = forces[:: 1 + len(nodes) // _MOST_LOADED]
    # Multiples of the golden ratio: uneven, and the same every time.
    loaded[:] = force * (0.5 + np.arange(loaded.size).reshape(-1, 3) * 0.6180339887 % 1)
    if axisymmetric:
        forces[:, [0, 2]] = 0
    deck = template(
        "restraint.inp.j2",
        model=[card.text for card in model if card.keyword not in (*_NONLINEAR, "*BOUNDARY")],
        nodes=rows(nodes),
        supports=_supports(model, each),
        forces=force_lines(forces, nodes),
    )
    try:
        run.solve(deck)
        blocks = read_dat(run.read("dat"))
    except Unreadable:
        return None
    if not blocks or len(blocks) % 2:
        return None
    scale = _WHOLE_RING if axisymmetric else 1
    try:
        solved = [
            (u.values, forces[np.searchsorted(nodes, u.numbers)], scale * rf.values)
            for u, rf in zip(blocks[::2], blocks[1::2], strict=True)
        ]
    except Unreadable:
        return False
    if all(_balanced(*step) for step in solved):
        return True
    motion = max(np.abs(moved).max() for moved, _, _ in solved)
    if force == _FORCE and 0 < motion < (least := _LEAST_MOTION * _size(model)):
        return _probe(model, each, run, force * 1e3 * least / motion)
    return False


def _size(model: list[Card]) -> float:
    """The largest coordinate."""
    lines = (line for card in named(model, "*NODE") for line in card.data)
    return max(abs(as_number(entry) or 0) for line in lines for entry in line.fields[1:])


def _balanced(moved: Array, applied: Array, resisted: Array) -> bool:
    """Whether the elements resist the forces, in total work or at most of the nodes that move.

    Either will do: ties and rigid bodies pass forces on to other nodes, and the forces printed
    where unlike elements meet are not whole.
    """
    work = (moved * applied).sum()
    if abs((moved * resisted).sum() - work) <= _WORK_ERROR * work:
        return True
    moving = (np.abs(moved) > _STILL * np.abs(moved).max()) & (applied != 0)
    misses = np.abs(resisted[moving] / applied[moving] - 1)
    return bool(moving.any() and np.median(misses) < _FORCE_ERROR)


def _supports(model: list[Card], each: list[list[Card]]) -> list[list[str]]:
    """The fixed directions in the first static step, and in each one that releases some."""
    found: list[list[str]] = []
    fixed: list[str] = []
    released = True
    for step in (model, *each):
        boundaries = named(step, "*BOUNDARY")
        if boundaries and boundaries[0].options.get("OP") == "NEW":
            fixed, released = [], True
        fixed = fixed + [",".join(line.fields[:3]) for card in boundaries for line in card.data]
        if released and named(step, *_STATIC):
            found.append(fixed)
            released = False
        if any(card.options.get("NLGEOM", "NO") != "NO" for card in named(step, "*STEP")):
            break  # From here on, the supports act on another shape.
    return found
