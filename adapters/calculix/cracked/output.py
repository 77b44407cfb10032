"""Naming a K among a deck's outputs."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Literal

from pydantic import PositiveFloat, PositiveInt

from fracrel.reading.validation import spelled
from fracrel.settings import Settings

from ..body import Body
from ..solution import Solution
from .acting import Acting


class Intensity(Settings):
    """K at the end of a step. It and `radius` are in the deck's units, such as MPa√mm and mm."""

    step: PositiveInt | str | None = None
    radius: PositiveFloat | None = None

    @abstractmethod
    def read(self, body: Body, solution: Solution) -> float | list[float]:
        """From a solution that holds the displacements of every node."""


class AtTip(Intensity):
    """KI or KII at the node of a set, in a plane deck."""

    result: Literal["KI", "KII"]
    tip: str

    def read(self, body: Body, solution: Solution) -> float:
        from .tip import intensities

        k, doubts = intensities(Acting(body, solution, self.step), self.tip, self.radius)
        solution.notes += doubts
        return float(k[("KI", "KII").index(self.result)])


def kind_of(given: Mapping[str, object]) -> type[Intensity] | None:
    """The class of an output's table, if it asks for K."""
    if any(spelled(key, ["tip"]) for key in given) or given.get("result") in ("KI", "KII"):
        return AtTip
    return None
