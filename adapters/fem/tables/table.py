"""Tables of geometry factors: solved on a grid, checked between its points, and stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from fracrel.arrays import Array

from ...fracture.factor_table import FactorTable
from ..sealed import Record, SealedFile, key_of

Factors = Callable[..., Sequence[float]]
"""The columns at one depth, or at one depth and shape."""

_solved: dict[str, "Table"] = {}


@dataclass(frozen=True, eq=False)
class Table:
    """`error` is the worst miss at the check points, as a share of the largest factor there."""

    key: str
    axes: tuple[Array, ...]
    values: Array
    error: float
    solves: int

    @property
    def interpolant(self) -> FactorTable:
        return FactorTable(self.axes[0], self.values, *self.axes[1:])


def tabulate(factors: Factors, axes: Sequence[Array], about: str, folder: Path | None) -> Table:
    """The table, from this process, from the folder, or else by solving.

    `about` must say everything but the grid that the factors depend on.
    """
    grid = [axis.tolist() for axis in axes]
    key = key_of(about, grid)
    file = folder and SealedFile(folder / f"factors-{key}.json", partial(_covered, key))
    if stored := file and file.read():
        values = np.array(stored["values"], dtype=float)
        table = Table(key, tuple(axes), values, stored["error"], stored["solves"])
    else:
        table = _solved.get(key) or _solve(key, factors, axes)
    _solved[key] = table
    if file and not stored:
        record = {"about": about, "axes": grid, "values": table.values.tolist()}
        file.write({**record, "error": table.error, "solves": table.solves}, indent=1)
    return table


def _solve(key: str, factors: Factors, axes: Sequence[Array]) -> Table:
    values = np.array([factors(*point) for point in product(*(axis.tolist() for axis in axes))])
    values = values.reshape(*map(len, axes), -1)
    middles = [((axis[:-1] + axis[1:]) / 2).tolist() for axis in axes]
    if len(axes) > 1:
        # A spline is worst in its end intervals, so a surface is checked in its corner cells.
        middles = [[middle[0], middle[-1]] for middle in middles]
    checks = list(product(*middles))
    solved = np.array([factors(*point) for point in checks])
    guessed = FactorTable(axes[0], values, *axes[1:])(*np.array(checks).T).T
    error = np.abs(guessed - solved).max(axis=1) / np.abs(solved).max(axis=1)
    return Table(key, tuple(axes), values, float(error.max()), values[..., 0].size + len(checks))


def _covered(key: str, record: Record) -> str:
    """Released studies hold seals of exactly this text."""
    return repr((key, record["values"], record["error"], record["solves"]))
