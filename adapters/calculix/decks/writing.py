"""The parts of a deck that come from arrays, and the shipped templates that they go into."""

from functools import cache
from importlib.resources import files

import numpy as np

from fracrel.arrays import Array, Mask

from ...command.decks import render
from ...fem.model import Indices
from .cards import rows

_REAL = "%.12e"


@cache
def source(name: str) -> str:
    return (files("fracrel_adapters.templates") / name).read_text(encoding="utf-8")


def template(name: str, /, **values: object) -> str:
    return render(source(name), values, name=name)


def node_lines(points: Array, numbers: Indices | None = None) -> str:
    """Nodes numbered from 1, unless they have numbers."""
    numbers = np.arange(len(points)) + 1 if numbers is None else numbers
    return _lines(["%d", *[_REAL] * points.shape[1]], numbers, points)


def element_lines(cells: Indices, first: int = 1) -> str:
    """Elements from the nodes' places in their list."""
    return _lines(["%d"] * (1 + cells.shape[1]), np.arange(len(cells)) + first, cells + 1)


def fixed_lines(fixed: Mask, numbers: Indices | None = None) -> str:
    """A line of node and direction for each entry of (node, axis) that is held."""
    row, axis = np.nonzero(fixed)
    return _lines(["%d", "%d"], row + 1 if numbers is None else numbers[row], axis + 1)


def force_lines(forces: Array, numbers: Indices | None = None) -> str:
    """A line of node, direction and value for each entry of (node, axis) that is not zero."""
    row, axis = np.nonzero(forces)
    nodes = row + 1 if numbers is None else numbers[row]
    return _lines(["%d", "%d", _REAL], nodes, axis + 1, forces[row, axis])


def _lines(formats: list[str], *columns: Array | Indices) -> str:
    """One formatting of the whole table, which takes a third of the time of a template's loop."""
    table = np.column_stack(columns)
    return "\n".join([rows(formats)] * len(table)) % tuple(table.ravel().tolist())
