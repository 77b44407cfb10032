"""A surface crack in the analyst's solid deck, which is solved once without it."""

from collections.abc import Collection, Hashable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Self, TypeAlias, cast

import numpy as np

from fracrel.errors import InputError
from fracrel.reading.validation import about
from fracrel.solver import RunAll

from ...calculix.decks.body import Body
from ...calculix.decks.loads import carried_over, in_force, pressures_on
from ...fracture.geometries import Samples
from ...fracture.samples import one_sample
from ..decks import Filled
from ..source import Coordinate, FromDeck, Where
from ..stored import remembered
from .crack import SolidCrack

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

    from .place import Place
    from .survey import Survey

Vector: TypeAlias = tuple[Coordinate, Coordinate, Coordinate]

_REVISION = 1  # Of what is stored for a part.


class SolidDeck(SolidCrack, FromDeck):
    """The crack starts at `mouth`, runs along `direction`, and opens along `normal`."""

    mouth: Vector
    """The middle of the crack on the surface, in `length_unit`. It need not be a node."""
    direction: Vector
    """Into the material, within 30° of the surface's normal."""
    normal: Vector
    """At right angles to the crack's plane."""

    def vectors(self) -> Sequence[Vector]:
        return self.mouth, self.direction, self.normal

    def prepared(self, inputs: "Inputs") -> Self:
        ready = super().prepared(inputs)
        ready._last, x = None, one_sample(ready._medians)
        with about("geometry"):
            place, half_width = _placed(ready.filled(x), ready.vectors_at(x), self.width is None)
            ready._check_fit(x, place.thickness, half_width)
        return ready

    def set_up(self, run_all: RunAll, loads: Collection[str]) -> None:
        if self.cheap:
            self._wall(one_sample(self._medians))

    def _variant(self, x: Samples) -> Hashable:
        return None if self.cheap else repr(self.known(x))

    def _survey(self, x: Samples) -> "Survey":
        from .survey import survey

        x = one_sample(self._medians) if self.cheap else x
        filled, where, measured = self.filled(x), self.vectors_at(x), self.width is None

        def solve() -> "Survey":
            place, half_width = _placed(filled, where, measured)
            found = survey(place, filled.stresses(), half_width)
            found["pressures"] = _pressures(filled.body, place)
            for step, sentence in carried_over(filled.body.analysis).items():
                found["notes"][step - 1].append(sentence)
            return found

        about = _REVISION, filled.digest, where, measured
        return cast("Survey", remembered("surface-crack", about, solve))


@lru_cache(maxsize=1)  # A case is bound several times over.
def _placed(filled: Filled, where: Where, measured: bool) -> tuple["Place", float]:
    """The crack's place, and the wall's half-width if that is to be `measured`."""
    from .place import Place

    body = filled.body
    if body.is_plane:
        raise InputError(f"{filled.name} is a plane deck, so mouth and direction take two numbers")
    place = Place(body.points, [cells.nodes for cells in body.cells], *where)
    supports = (node for step in in_force(body.analysis) for node, _ in step["*BOUNDARY"])
    held = np.isin(body.numbers, list(supports))
    return place, place.half_width(held) if measured else np.inf


def _pressures(body: Body, place: "Place") -> list[float]:
    """In each step, that on the face at the mouth."""
    skin, face = place.skin, place.face
    element = int(body.cells[skin.block[face]].numbers[skin.cell[face]])
    return [max(p, 0.0) for p in pressures_on(body.analysis, element, skin.side[face] + 1)]
