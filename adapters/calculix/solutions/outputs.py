"""Naming one number among CalculiX's results."""

from collections.abc import Callable
from typing import Literal, Self

import numpy as np
from pydantic import NonNegativeInt, PositiveInt, model_validator

from fracrel.arrays import Array
from fracrel.errors import InputError, suggest
from fracrel.settings import Settings

from ...command.errors import Unreadable
from ..results import Block
from ..results.block import Axes
from ..results.dat import OF_MODES
from . import quantities
from .frames import chosen_frames
from .misprints import correction
from .solution import Solution

_PICKS: dict[str, Callable[[Array], float]] = {
    "only": np.max,
    "min": np.min,
    "max": np.max,
    "max-abs": lambda values: np.abs(values).max(),
    "sum": np.sum,
    "mean": np.mean,
}
_SAME = 1e-6  # Values that differ by a smaller share are one, to the digits printed.


class Result(Settings):
    """A result, narrowed by step, place and component until one number is left."""

    result: str
    """A label such as "U" or "S", or the heading of any printed table."""
    file: Literal["dat", "frd"] = "dat"
    """"dat" for what the PRINT cards write, or "frd" for the FILE cards."""
    component: PositiveInt | str | None = None
    """A number from 1, or a name such as "y", "xx", "magnitude" or "mises"."""
    node: PositiveInt | None = None
    """The node's number."""
    element: PositiveInt | None = None
    """The element's number."""
    set: str | None = None
    """The set or surface printed in .dat, or a node set of the deck in .frd."""
    step: PositiveInt | str | None = None
    """The step's number or name."""
    time: float | Literal["all"] | None = None
    """An increment by its total time, or "all" for `pick` to choose among."""
    mode: PositiveInt | None = None
    """The mode's number."""
    nodal_diameter: NonNegativeInt | None = None
    """With cyclic symmetry, the nodal diameter of the modes."""
    part: Literal["real", "imaginary", "amplitude"] | None = None
    """Which part of a complex result."""
    axes: Axes | None = None
    """The axes of the components, where the deck has local ones."""
    pick: Literal["only", "min", "max", "max-abs", "sum", "mean"] = "only"
    """Which of several values to take. With "only", they must agree."""

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.node and self.element:
            raise InputError("give a node or an element, not both")
        if self.element and self.file == "frd":
            raise InputError("a .frd file holds results at nodes only; read an element from dat")
        if self.time is not None and self.is_of_modes:
            raise InputError("modes have no time; choose one with step and mode")
        if self.nodal_diameter is not None and not self.is_of_modes:
            raise InputError("nodal_diameter needs a mode")
        if self.part == "amplitude" and self.component and quantities.is_invariant(self.component):
            raise InputError(f"{self.component} has no amplitude; name a direction")
        return self

    @property
    def headings(self) -> tuple[str, ...]:
        return quantities.headings(self.result)

    @property
    def is_of_modes(self) -> bool:
        return self.mode is not None or self.headings[0] in OF_MODES

    @property
    def wanted_axes(self) -> Axes | None:
        """None where any will do. CalculiX would add up a total from each node's own axes."""
        if self.axes is None and quantities.is_invariant(self.component):
            return "global" if "total force" in self.headings else None
        return self.axes or "global"

    def read(self, solution: Solution) -> float:
        blocks = solution.blocks(self.file, confirmed="buckling factor" in self.headings)
        found = [block for block in blocks if block.name.lower() in self.headings]
        if not found:
            raise Unreadable(self._missing(blocks))
        each = [self._in_frame(frame, solution) for frame in chosen_frames(self, found, solution)]
        values = np.concatenate(each)
        if self.pick == "only" and not _same(values, values[:1]):
            which = "a mode" if found[0].name in OF_MODES else "a node or an element"
            which += " and a nodal_diameter" if found[-1].nodal_diameter is not None else ""
            raise Unreadable(
                f"there are {values.size} values, from {values.min():g} to {values.max():g}; "
                f'name {which}, or say which with pick, such as "max"'
            )
        return float(_PICKS[self.pick](values))

    def _missing(self, blocks: list[Block]) -> str:
        held = ", ".join(dict.fromkeys(block.name for block in blocks)) or "nothing"
        cure = "*NODE FILE, *EL FILE or *CONTACT FILE"
        if self.headings[0] in OF_MODES:
            cure = "a *BUCKLE or *FREQUENCY step, and read it from the .dat file"
        elif self.file == "dat":
            cure = "*NODE PRINT, *EL PRINT, *SECTION PRINT or *CONTACT PRINT"
        return (
            f"the .{self.file} file has no {self.result}; it holds {held}. Ask for it with {cure}"
        )

    def _in_frame(self, frame: list[Block], solution: Solution) -> Array:
        real, imaginary = ([b for b in frame if b.imaginary == kind] for kind in (False, True))
        if bool(imaginary) != bool(self.part):
            raise Unreadable(
                f'{self.result} is complex there; set part to "amplitude", "real" or "imaginary"'
                if imaginary
                else f"{self.result} is not complex there, so part does not apply"
            )
        if self.part == "amplitude":
            return np.hypot(self._in_axes(real, solution), self._in_axes(imaginary, solution))
        return self._in_axes(imaginary if self.part == "imaginary" else real, solution)

    def _in_axes(self, tables: list[Block], solution: Solution) -> Array:
        """A direction by name is global. One by number is as printed, like the deck's own."""
        wanted = self.wanted_axes
        as_number = self.axes is None and str(self.component).isdecimal()
        printed = [block for block in tables if block.axes is None or self.file == "frd"]
        values = self._values(printed, solution)
        if turned := [block for block in tables if wanted and block.axes == wanted]:
            others = self._values(turned, solution)
            if self.axes is None and self.component and not _same(values, others):
                solution.notes.append(
                    f"the deck prints {self.result} in local axes, and component {self.component} "
                    f"was read in {'those' if as_number else 'global ones'}; say which with axes"
                )
            return values if as_number else others
        if wanted and printed[0].axes and printed[0].values.shape[1] > 1:
            raise Unreadable(
                f"the .frd file has {self.result} in {printed[0].axes} axes; set axes to that, "
                f"or write GLOBAL={'YES' if wanted == 'global' else 'NO'} on its card"
            )
        return values

    def _values(self, tables: list[Block], solution: Solution) -> Array:
        block = self._table(tables)
        rows = np.ones(len(block.numbers), dtype=bool)
        if block.set and not block.by_element and block.numbers.all():
            # A generated set also prints zeros for the numbers that no node has.
            rows = np.isin(block.numbers, solution.analysis.nodes)
        if self.file == "frd" and self.set:
            sets = solution.analysis.node_sets
            if self.set.upper() not in sets:
                raise Unreadable(f"the deck has no node set {self.set}; {suggest(self.set, sets)}")
            if not np.isin(sets[self.set.upper()], block.numbers).all():
                raise Unreadable(f"{block.name} is not given at every node of {self.set}")
            rows = np.isin(block.numbers, sets[self.set.upper()])
        if number := self.node or self.element:
            rows &= block.numbers == number
        if not rows.any():
            raise Unreadable(f"{block.name} has no value there")
        return quantities.column(block, self.component)[rows] * correction(
            block, self.component, solution
        )

    def _table(self, found: list[Block]) -> Block:
        if self.file == "dat" and self.set:
            printed = [block.set or "" for block in found]
            found = [block for block in found if block.set == self.set.upper()]
            if not found:
                hint = suggest(self.set, printed)
                raise Unreadable(f"{self.result} is not printed for set {self.set}; {hint}")
        if number := self.node or self.element:
            found = [b for b in found if b.by_element == bool(self.element) and number in b.numbers]
            if not found:
                place = "node" if self.node else "element"
                raise Unreadable(f"{self.result} is not given for {place} {number}")
        elif len(among := {block.set or "" for block in found}) > 1:
            raise Unreadable(f"{self.result} is printed for {', '.join(sorted(among))}; name a set")
        elif len({block.text for block in found}) > 1:
            raise Unreadable(f"{self.result} is printed twice for one set, with other values")
        return found[0]


def _same(some: Array, others: Array) -> bool:
    return bool(np.abs(some - others).max() <= _SAME * np.abs(some).max())
