"""Tables of geometry factors: solved on a grid, checked between its points, and stored."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from fracrel.arrays import Array
from fracrel.reading.saving import write_text

from ...fracture.factor_table import FactorTable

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
    key = hashlib.sha256(repr((about, grid)).encode()).hexdigest()[:16]
    file = folder / f"factors-{key}.json" if folder else None
    stored = _load(file, key, axes) if file else None
    table = _solved[key] = stored or _solved.get(key) or _solve(key, factors, axes)
    if file and not stored:
        file.parent.mkdir(parents=True, exist_ok=True)
        record = {"format": 1, "about": about, "axes": grid, "values": table.values.tolist()}
        record |= {"error": table.error, "solves": table.solves, "seal": _seal(table)}
        write_text(file, json.dumps(record, indent=1))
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


def _load(file: Path, key: str, axes: Sequence[Array]) -> Table | None:
    """None for a file that is missing, damaged or edited: it is only a saving, so solve again."""
    try:
        record = json.loads(file.read_text(encoding="utf-8-sig"))
        values = np.array(record["values"], dtype=float)
        table = Table(key, tuple(axes), values, record["error"], record["solves"])
        return table if record["seal"] == _seal(table) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _seal(table: Table) -> str:
    held = (table.key, table.values.tolist(), table.error, table.solves)
    return hashlib.sha256(repr(held).encode()).hexdigest()
