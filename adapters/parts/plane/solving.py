"""From a filled deck to its table, each part of which is solved only if it is stored nowhere."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fracrel.arrays import Array
from fracrel.solver import RunAll

from ...calculix.decks.loads import carried_over, pressures_on
from ..decks import Filled
from ..stored import remembered
from .site import Pair, Site, site_of
from .stresses import PathStress
from .table import Table, at_one_size, tabulate
from .weights import CrackedRuns, Weights

REVISION = 1
"""Raised when a change here changes the tables."""

_PRESSED = 0.05  # of the stress at the mouth; a lesser pressure is the fringe of a pin's


@dataclass(frozen=True, eq=False)
class Solved:
    """A table, and what a study says of its site."""

    table: Table
    severs: bool
    obstacle: str
    mirror: float
    carried: Mapping[int, str]
    pressures: Sequence[float]  # of each step, on the crack's faces


@dataclass(frozen=True)
class Placed:
    """A crack's place in a filled deck."""

    filled: Filled
    mouth: Pair
    direction: Pair | None
    face_pressure: tuple[float, ...] | None

    @property
    def site(self) -> Site:
        return site_of(self.filled, self.mouth, self.direction)

    def stress(self) -> PathStress:
        """By one run of the uncracked deck."""

        def solve() -> PathStress:
            return PathStress.of(self.site, self.filled.stresses(self.site.supports.suffice))

        return PathStress(**self._remembered("stress", (), solve))

    def solved(self, run_all: RunAll, points: int, only: float | None = None) -> Solved:
        """At so many points, or at `only` one size."""
        site, stress = self.site, self.stress()
        pressures = self.face_pressure or self._at_the_mouth(stress)
        stress = replace(stress, tension=stress.tension + np.c_[list(pressures)])

        def weights(sizes: Array) -> Sequence[Weights]:
            runs = CrackedRuns(site, self.filled.program)
            return [Weights.of(run) for run in run_all(runs, [{"a": a} for a in sizes.tolist()])]

        def solve() -> Table:
            if only is None:
                return tabulate(site, stress, weights, points)
            return at_one_size(site, stress, weights, only)

        table = Table(stress, **self._remembered("k", (pressures, points, only), solve))
        carried = carried_over(self.filled.body.analysis)
        return Solved(table, site.severs, site.obstacle, site.mirror, carried, pressures)

    def _at_the_mouth(self, stress: PathStress) -> list[float]:
        """Each step's pressure on the surface there, as a fluid would bring it into the crack."""
        site = self.site
        body, cell = self.filled.body, site.mesh.edge_cell[site.edge]
        face = site.edge - site.mesh.first_edge[cell] + 1
        pressures = pressures_on(body.analysis, int(body.element_numbers[cell]), face)
        least = _PRESSED * np.abs(stress.tension[:, 0])
        return [p if p > floor else 0.0 for p, floor in zip(pressures, least, strict=True)]

    def _remembered(self, name: str, more: object, solve: Callable[[], object]) -> dict[str, Any]:
        """The numbers and arrays of what is solved."""

        def plain() -> dict[str, object]:
            own = vars(solve()).items()
            return {k: np.asarray(v).tolist() for k, v in own if isinstance(v, np.ndarray | float)}

        about = REVISION, self.filled.digest, self.mouth, self.direction, more
        found = remembered(name, about, plain)
        return {key: np.array(v) if isinstance(v, list) else v for key, v in found.items()}
