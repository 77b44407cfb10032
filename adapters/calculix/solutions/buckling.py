"""Buckling factors that can be trusted.

CalculiX seeks factors near 1. It skips those under about a half, and at its default accuracy it
cannot tell large ones apart. So the step is solved again, accurately, under a load that is far
below the factor found, until two solves under different loads agree.
"""

import re
from dataclasses import replace

import numpy as np

from fracrel.arrays import Array
from fracrel.reading.numbers import as_number

from ...command.errors import Unreadable
from ..decks.analysis import FILES, PRINTS, Analysis, Step
from ..decks.cards import Card, Line
from ..program import Run
from ..results import read_dat
from .marks import marked_deck

UNCONFIRMED = (
    "the buckling factors could not be confirmed under a scaled load, and CalculiX skips those "
    "under about 0.5; give the *BUCKLE step forces, pressures or displacements of its own"
)
REVERSED = "the lowest buckling factor is negative: the part buckles under the reversed load"

# The lowest factor that each further solve aims at: far above those skipped, and never the same.
_AIMS = (100, 40, 70, 25, 55)
_AGREEMENT = 1e-3
_ACCURACY = 1e-10
_VECTORS = 20  # Lanczos vectors: with fewer, close modes converge slowly.
# The field that holds the size of a load, by card.
_SIZES = {"*CLOAD": 2, "*DLOAD": 2, "*DSLOAD": 2, "*BOUNDARY": 3}
_TABLE = re.compile(r"(B U C K L I N G   F A C T O R[^\d]*\n)((?: +\d+ +\S+ *\n)+)")


def factors(dat: str, step: Step) -> Array:
    """As a .dat file has them. A mode that was not found is infinite."""
    blocks = [b for b in read_dat(dat) if b.name == "buckling factor" and b.step == step.number]
    if not blocks:
        raise Unreadable(f"CalculiX found no buckling factor in step {step.number}")
    return np.array([as_number(block.text.split()[-1]) or np.inf for block in blocks])


def confirmed(analysis: Analysis, step: Step, printed: Array, run: Run) -> Array | None:
    """The step's true factors, or None if its load cannot be scaled."""
    found: Array = printed
    for aim in _AIMS:
        if not np.isfinite(found[0]):
            break
        scale = float(abs(found[0])) / aim
        run.solve(marked_deck(_scaled(analysis, step, scale, len(printed))))
        before = found
        found = scale * factors(run.read("dat"), step)
        if agree(before[:1], found[:1]):
            return found
    return None


def agree(some: Array, others: Array) -> bool:
    return some.shape == others.shape and np.allclose(some, others, rtol=_AGREEMENT, atol=0)


def with_factors(dat: str, place: int, true: Array) -> str:
    """A .dat file with other factors in one of its tables of them, which count from 0."""
    start, end = list(_TABLE.finditer(dat))[place].span(2)
    return dat[:start] + "".join(f"{n:7d} {f:15.7E}\n" for n, f in enumerate(true, 1)) + dat[end:]


def _scaled(analysis: Analysis, step: Step, scale: float, modes: int) -> Analysis:
    """The deck up to this step, with the step's load scaled, and no output but the factors."""
    vectors = max(4 * modes, min(_VECTORS, len(analysis.nodes)))
    earlier = analysis.model + [c for s in analysis.steps[: step.number - 1] for c in s.cards]
    if "PERTURBATION" not in step.cards[0].options:
        # With no preload, the displacements given earlier are part of the load.
        earlier = [_times(card, scale) if card.keyword == "*BOUNDARY" else card for card in earlier]
    own = [
        card.reading(card.line.written, f"{modes},{_ACCURACY},{vectors}")
        if card.keyword == "*BUCKLE"
        else _times(card, scale)
        for card in step.cards
    ]
    return Analysis([c for c in earlier + own if c.keyword not in (*PRINTS, *FILES)])


def _times(card: Card, scale: float) -> Card:
    place = _SIZES.get(card.keyword)

    def scaled(line: Line) -> Line:
        entries = (
            f"{scale * size:.12e}" if n == place and (size := as_number(entry)) else entry
            for n, entry in enumerate(line.fields)
        )
        return line.reading(",".join(entries))

    return replace(card, data=[scaled(line) for line in card.data]) if place else card
