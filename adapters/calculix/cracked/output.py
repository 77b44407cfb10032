"""Naming a K among a deck's outputs."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Literal

from pydantic import FiniteFloat, PositiveFloat, PositiveInt

from fracrel.reading.validation import spelled
from fracrel.settings import Settings

from ..decks.body import Body
from ..solutions.solution import Solution
from .acting import Acting


class Intensity(Settings):
    """K at the end of a step. It and `radius` are in the deck's units, such as MPa√mm and mm."""

    step: PositiveInt | str | None = None
    """The step's number or name, if there are several."""
    radius: PositiveFloat | None = None
    """Of the integral's domain, in the deck's unit; by default from the crack's size."""

    @abstractmethod
    def read(self, body: Body, solution: Solution) -> float | list[float]:
        """From a solution that holds the displacements of every node."""


class AtTip(Intensity):
    """KI or KII at the node of a set, in a plane deck."""

    result: Literal["KI", "KII"]
    """The mode of K."""
    tip: str
    """The set that holds the tip's node."""

    def read(self, body: Body, solution: Solution) -> float:
        from .tip import intensities

        k, doubts = intensities(Acting(body, solution, self.step), self.tip, self.radius)
        solution.notes += doubts
        return float(k[("KI", "KII").index(self.result)])


class AlongFront(Intensity):
    """K along the front that a node set holds, in a solid deck, or at its point nearest to `at`."""

    result: Literal["K"]
    """K along a front."""
    front: str
    """The node set of one whole front."""
    at: tuple[FiniteFloat, FiniteFloat, FiniteFloat] | None = None
    """A point: K is taken at the nearest place on the front."""
    pick: Literal["max", "min", "mean", "all"] = "max"
    """Which of the values along the front to take."""

    def read(self, body: Body, solution: Solution) -> float | list[float]:
        from .front import intensities

        found = intensities(Acting(body, solution, self.step), self.front, self.radius, self.at)
        solution.notes += found.notes
        return found.k.tolist() if self.pick == "all" else float(getattr(found.k, self.pick)())


def kind_of(given: Mapping[str, object]) -> type[Intensity] | None:
    """The class of an output's table, if it asks for K."""
    if any(spelled(key, ["front"]) for key in given):
        return AlongFront
    if any(spelled(key, ["tip"]) for key in given) or given.get("result") in ("KI", "KII"):
        return AtTip
    return AlongFront if given.get("result") == "K" else None
