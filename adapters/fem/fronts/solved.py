"""A cracked solid under one load, as a solver leaves it. Any consistent units will do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fracrel.arrays import Array, Mask

from ..model import Elastic, Indices


@dataclass(frozen=True, eq=False)
class Solved:
    """The material, the swelling and the body force need be right only near the front."""

    points: Array  # (node, 3)
    cells: Sequence[Indices]  # (cell, node) for each kind of cell
    reduced: Sequence[bool]  # for each kind, whether it is a brick of 2 × 2 × 2 points
    material: Elastic
    displacements: Array  # (node, 3)
    swelling: Array  # (node,): the thermal strain
    body_force: Array  # (node, 3): on a unit of volume
    pressures: Mapping[tuple[int, int, int], float]  # by kind of cell, row and side
    held: Mask  # (node, 3); all three for a support in other axes
    barred: Mapping[str, Mask]  # the nodes that J has no term for, by what acts on them
