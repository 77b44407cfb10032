"""A solved deck: its tables of results, each placed in its step, and what is doubtful in them."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import Literal

from ...command.errors import Unreadable
from .. import messages
from ..decks.analysis import FILES, Analysis, Step
from ..decks.cards import named
from ..program import Run
from ..results import Block, read_dat, read_frd
from ..results.block import Axes, real
from . import buckling
from .marks import EVERY_NODE, marked_deck
from .quantities import headings


class Solution:
    """Solves the deck. `axes` and `everywhere` say what will be asked, as for `marked_deck`."""

    def __init__(
        self,
        analysis: Analysis,
        run: Run,
        axes: Collection[Axes] = (),
        everywhere: Collection[str] = (),
    ) -> None:
        self.analysis, self.run = analysis, run
        self.notes: list[str] = []
        run.solve(marked_deck(analysis, axes if analysis.has_local_axes else (), everywhere))

    def blocks(self, file: Literal["dat", "frd"], *, confirmed: bool = False) -> list[Block]:
        """A file's tables. To have the buckling factors `confirmed` costs further solves."""
        if file == "frd":
            return self._frd
        blocks = self._placed(self.confirmed_dat) if confirmed else self._dat
        return [block for block in blocks if block.set != EVERY_NODE]

    def end(self, step: Step) -> float | None:
        """The total time at the end of a step, if the .sta file lists its increments."""
        return self._ends.get(step.number)

    def has_true_modes(self, step: Step) -> bool:
        """Whether the modes that it printed belong to the true factors, if it finds buckling."""
        if not step.has("*BUCKLE"):
            return True
        return buckling.agree(
            *(buckling.factors(t, step) for t in (self._printed, self.confirmed_dat))
        )

    def everywhere(self, step: int, result: str) -> list[Block]:
        """A result at every node in each increment of a step, if it was asked for."""
        blocks = (block for block in self._dat if block.set == EVERY_NODE and block.step == step)
        return [block for block in blocks if block.name.lower() in headings(result)]

    def doubt(self, reason: str) -> None:
        """Refuse a result that may be wrong, unless the user accepts the reason."""
        if messages.unaccepted([reason], self.run.program.accepted):
            raise Unreadable(f"{reason}. {messages.HOW_TO_ACCEPT}")

    def warnings(self) -> tuple[str, ...]:
        """Each once, but for those that the user accepts."""
        accepted = self.run.program.accepted
        found = messages.unaccepted(self.notes, accepted) + messages.passed_on(
            self.run.log, accepted
        )
        return tuple(dict.fromkeys(found))

    @cached_property
    def confirmed_dat(self) -> str:
        """The text of the .dat file, with the true buckling factors in place of any wrong ones."""
        text = self._printed
        check = Run(self.run.program, self.run.folder, "job-buckling")
        for place, step in enumerate(s for s in self.analysis.steps if s.has("*BUCKLE")):
            printed = buckling.factors(text, step)
            true = buckling.confirmed(self.analysis, step, printed, check)
            if true is None:
                self.doubt(buckling.UNCONFIRMED)
                continue
            text = buckling.with_factors(text, place, true)
            self.notes += [buckling.REVERSED] if true[0] < 0 else []
        return text

    @cached_property
    def _printed(self) -> str:
        return self.run.read("dat")

    @cached_property
    def _dat(self) -> list[Block]:
        return self._placed(self._printed)

    def _placed(self, text: str) -> list[Block]:
        """A harmonic step prints the real part of each amplitude, and then the imaginary one."""
        blocks = read_dat(text)
        if len(self.analysis.steps) == 1:
            blocks = [block if block.step else replace(block, step=1) for block in blocks]
        for step in (step for step in self.analysis.steps if step.is_harmonic):
            first = min((b.frame for b in blocks if b.step == step.number), default=0)
            blocks = [
                replace(b, frame=b.frame - 1, imaginary=True)
                if b.step == step.number and (b.frame - first) % 2
                else b
                for b in blocks
            ]
        return blocks

    @cached_property
    def _frd(self) -> list[Block]:
        steps = self.analysis.steps
        writing = [s.number for s in steps if s.has("*BUCKLE") and named(s.requests, *FILES)]
        blocks = read_frd(self.run.read("frd"), writing)
        return [replace(b, axes=self._frd_axes(b)) for b in blocks if 0 < b.step <= len(steps)]

    def _frd_axes(self, block: Block) -> Axes | None:
        """The file does not say, but the card that asks for the field does."""
        if not self.analysis.has_local_axes:
            return None
        for card in named(self.analysis.steps[block.step - 1].requests, *FILES):
            labels = (label for line in card.data for label in line.fields)
            asks = any(block.name.lower() in headings(label) for label in labels)
            if asks and card.options.get("GLOBAL") == "NO":
                return "local"
        return "global"

    @cached_property
    def _ends(self) -> dict[int, float]:
        increments = re.findall(r"(?m)^ *(\d+) +\d+ +\d+ +\d+ +(\S+)", self.run.read("sta"))
        return {int(step): real(time) for step, time in increments}
