"""The deck as it is run: with requests added that place each table in the analysis.

A .dat file gives only a rounded time, which steps and modes may share. So each step first prints
an empty set that is named after it. Tables that fracrel needs beside the deck's own follow, each
kind after a mark of its own. None of this changes the solution.
"""

from collections.abc import Collection, Iterator

from ..decks.analysis import PRINTS, Analysis, Step
from ..decks.cards import Card, deck_text, rows
from ..results.block import Axes
from ..results.dat import COPIES, MARK, STEP, WRITTEN

EVERY_NODE = f"{MARK}NODES"

_DIRECTED = {"U", "RF", "V", "S", "E", "ME", "HFL"}
_TIMING = ("FREQUENCY", "TIMEPOINTS")  # These hold for all requests, until they are given again.


def marked_deck(
    analysis: Analysis, axes: Collection[Axes] = (), everywhere: Collection[str] = ()
) -> str:
    """`axes` adds copies of the deck's tables in these, and `everywhere` results at every node."""
    marks = [WRITTEN, *COPIES.values(), *(f"{STEP}{step.number}" for step in analysis.steps)]
    parts = [deck_text(analysis.model), *(f"*NSET,NSET={mark}\n" for mark in marks)]
    if everywhere:
        parts.append(f"*NSET,NSET={EVERY_NODE}\n{rows(analysis.nodes)}\n")
    for step in analysis.steps:
        keywords = [card.keyword for card in step.cards]
        first = next(n for n, keyword in enumerate(keywords) if keyword in (*PRINTS, "*ENDSTEP"))
        parts += [deck_text([step.cards[0].without("NAME"), *step.cards[1:first]])]
        parts += [*_added(step, axes, everywhere), deck_text(step.cards[first:])]
    return "".join(parts)


def _added(step: Step, axes: Collection[Axes], everywhere: Collection[str]) -> Iterator[str]:
    prints = [card.without(*_TIMING) for card in step.requests if card.keyword in PRINTS]
    yield _mark(f"{STEP}{step.number}")
    if everywhere:
        yield f"*NODE PRINT,NSET={EVERY_NODE},GLOBAL=YES\n{rows(everywhere)}\n"
    for system in axes:
        yield _mark(COPIES[system])
        yield from (_copy(card, system) for card in prints)
    yield _mark(WRITTEN)
    # Inherited requests would be ended by these, or be printed before them.
    yield deck_text(card for card in prints if not step.has(card.keyword))


def _mark(name: str) -> str:
    return f"*NODE PRINT,NSET={name}\nU\n"


def _copy(card: Card, axes: Axes) -> str:
    labels = [label for line in card.data for label in line.fields if label in _DIRECTED]
    head = f"{card.without('GLOBAL').line.text.rstrip(',')},GLOBAL="
    return f"{head}{'YES' if axes == 'global' else 'NO'}\n{rows(labels)}\n" if labels else ""
