"""K of each step at any size, from the part's own weight functions at a few.

At a solved size, K is the weighted sum of the stress. Between them it is Shen and Glinka's form,
from splines of Y0 and Y1, plus a spline of what that form leaves over at the solved sizes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracrel.arrays import Array

from ...fracture.factor_table import FactorTable
from ...fracture.weight_functions import Tabulated, at_tip
from .site import Site
from .stresses import PathStress, at_depths
from .weights import Weights

TOLERANCE = 0.01
DEEPEST = 0.9  # of the way that the path is clear

_SHALLOWEST = 0.1  # of the cell at the mouth, which a smaller crack takes for a straight edge
_CHECKS = 2
_REFINEMENTS = 2
_STRIDE = 3  # Sizes are at most so many times as far apart as the path is from another boundary.
_FINE = 300  # points of the curve that a study looks K up on
_NEAR_ZERO = 0.25  # Where K passes through zero, an error counts against this of the peak stress.


@dataclass(frozen=True, eq=False)
class Table:
    """In the deck's units. `error` is the worst miss at the check sizes, as a share of K."""

    stress: PathStress
    sizes: Array
    solved: Array  # (size, column): ln Y0, Y1/Y0, then KI and then KII of each step, over K0
    error: float = 0.0

    @property
    def ligament(self) -> float:
        return float(self.stress.depths[-1])

    def __call__(self, a: Array) -> tuple[Array, Array]:
        """KI and KII, each (step, crack)."""
        k = self._curve(_place(self.stress, np.minimum(a, self.ligament * (1 - 1e-9))))
        opening, sliding = np.split(k * np.sqrt(np.pi * a), 2)
        return opening, sliding

    def miss(self, sizes: Array, solved: Array) -> float:
        """How far this table is from further solves."""
        y0, guessed, _ = self._between(sizes)
        true = solved[:, 2 : 2 + len(guessed)].T * np.exp(solved[:, 0])
        passed = self.stress.depths[:, None] <= sizes
        peak = (np.abs(self.stress.tension)[..., None] * passed).max(axis=1)
        floor = np.maximum(_NEAR_ZERO * peak, self.stress.floor[:, None])
        scale = np.maximum(np.abs(true), floor * y0)
        return float((np.abs(guessed - true) / scale).max())

    def _between(self, a: Array) -> tuple[Array, Array, Array]:
        """Y0, and KI and KII over √(πa)."""
        from scipy.interpolate import make_interp_spline

        columns, steps = self.solved.copy(), len(self.stress.tension)
        y0 = np.exp(columns[:, 0])
        columns[:, 2 : 2 + steps] -= (self._form(self.sizes, y0, y0 * columns[:, 1]) / y0).T
        known, wanted = _place(self.stress, self.sizes), _place(self.stress, a)
        spline = make_interp_spline(known, columns, k=min(3, len(known) - 1))
        found = spline(held := np.minimum(wanted, known[-1])).T
        if len(known) > 1:  # Y0 goes on as a power of what is left of the ligament.
            found[0] += (wanted - held) * spline(known[-1], 1)[0]
        y0 = np.exp(found[0])
        left_over, sliding = np.split(found[2:] * y0, 2)
        return y0, self._form(a, y0, y0 * found[1]) + left_over, sliding

    def _form(self, a: Array, y0: Array, y1: Array) -> Array:
        profiles = (Tabulated(self.stress.depths, row) for row in self.stress.tension)
        return np.array([at_tip(profile, a, y0, y1) for profile in profiles])

    @cached_property
    def _curve(self) -> FactorTable:
        ends = np.array([1e-3 * self.sizes[0], (1 - 1e-4) * self.ligament])
        first, last = _place(self.stress, ends)
        places = np.linspace(first, last, _FINE)
        _, *modes = self._between(_size(self.stress, places))
        return FactorTable(places, np.vstack(modes).T, smooth=False)


Solve = Callable[[Array], Sequence[Weights]]


def at_one_size(site: Site, stress: PathStress, solve: Solve, a: float) -> Table:
    """A table that is right for that size alone."""
    sizes = np.array([np.clip(a, _SHALLOWEST**2 * stress.element, DEEPEST * site.reach)])
    return Table(stress, sizes, _solved(stress, solve, sizes))


def tabulate(site: Site, stress: PathStress, solve: Solve, points: int) -> Table:
    """Checked between its sizes, and refined if it misses there. The checks join the table."""
    sizes = _first_sizes(site, stress, points)
    table = Table(stress, sizes, _solved(stress, solve, sizes))
    for refinement in range(_REFINEMENTS + 1):
        middles = _middles(stress, table.sizes)
        if not refinement:
            middles = middles[_doubtful(table)]
        solved = _solved(stress, solve, middles)
        order = np.argsort(sizes := np.concatenate([table.sizes, middles]))
        whole = np.vstack([table.solved, solved])[order]
        table = Table(stress, sizes[order], whole, table.miss(middles, solved))
        if table.error <= TOLERANCE:
            break
    return table


def _first_sizes(site: Site, stress: PathStress, points: int) -> Array:
    """Evenly spread, with more where the path skirts another boundary or section."""
    from scipy.spatial import KDTree

    deepest = DEEPEST * site.reach
    ends = _place(stress, np.array([_SHALLOWEST * min(stress.element, deepest), deepest]))
    sizes = _size(stress, np.linspace(ends[0], ends[1], points))
    mesh = site.mesh
    unlike = site.sections[mesh.edge_cell] != site.own_section
    walls = KDTree(mesh.points[mesh.edges[(mesh.twin < 0) | unlike].ravel()])
    for _ in range(_REFINEMENTS + 1):
        tips = np.linspace(sizes[:-1], sizes[1:], 9)
        gaps = walls.query(np.stack([tips, 0 * tips], axis=-1))[0]
        # The mouth's own edge and the far one are allowed for by the spacing.
        gaps[gaps > np.minimum(tips, site.reach - tips) / 2] = np.inf
        wide = np.diff(sizes) > _STRIDE * gaps.min(axis=0)
        sizes = np.union1d(sizes, _middles(stress, sizes)[wide])
    return sizes


def _doubtful(table: Table) -> list[int]:
    """In each half of the table, the interval beside the size that the others foretell worst."""
    sizes, solved = table.sizes, table.solved
    misses = [
        Table(table.stress, np.delete(sizes, n), np.delete(solved, n, 0)).miss(
            sizes[[n]], solved[[n]]
        )
        for n in range(1, len(sizes) - 1)
    ]
    beside = np.convolve([misses[0], *misses, misses[-1]], [1, 1], "valid")
    halves = np.array_split(np.arange(len(beside)), _CHECKS)
    return [int(half[beside[half].argmax()]) for half in halves]


def _solved(stress: PathStress, solve: Solve, sizes: Array) -> Array:
    found = []
    for a, weights in zip(sizes, solve(sizes), strict=True):
        tension, shear = (
            at_depths(stress.depths, s, weights.depths) for s in (stress.tension, stress.shear)
        )
        k = weights.of_tension @ tension.T + weights.of_shear @ shear.T
        k0, k1 = weights.of_tension[0].sum(), weights.of_tension[0] @ weights.depths / a
        found.append([np.log(k0 / np.sqrt(np.pi * a)), k1 / k0, *k.ravel() / k0])
    return np.array(found)


def _place(stress: PathStress, a: Array) -> Array:
    """A measure of size in which Y0 is nearly straight, from no crack to no ligament."""
    return np.asarray(np.log((a + stress.element) / (stress.depths[-1] - a)))


def _size(stress: PathStress, place: Array) -> Array:
    return np.asarray((stress.depths[-1] * np.exp(place) - stress.element) / (1 + np.exp(place)))


def _middles(stress: PathStress, sizes: Array) -> Array:
    places = _place(stress, sizes)
    return _size(stress, (places[:-1] + places[1:]) / 2)
