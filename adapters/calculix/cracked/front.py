"""K along the front of a crack in a solid deck."""

from dataclasses import replace

import numpy as np

from fracrel.arrays import Mask
from fracrel.errors import InputError
from fracrel.reading.validation import about

from ...fem.fronts.solved import Solved
from ...fem.fronts.stations import Stations, along_front
from ...fem.model import Elastic, Indices
from .acting import MOVED_SUPPORT, Acting


def intensities(
    acting: Acting, name: str, radius: float | None, at: tuple[float, ...] | None
) -> Stations:
    """At the stations of the front that a node set holds, or at the one nearest to a point."""
    if acting.body.is_plane:
        raise InputError(
            'the deck is plane, so ask for result = "KI" at a tip, in place of a front'
        )
    nodes = acting.body.node_set(name)
    with about(f"front {name}"):
        found = along_front(_solved(acting, nodes), nodes, radius, np.array(at) if at else None)
    return replace(found, notes=[f"front {name}: {note}" for note in found.notes])


def _solved(acting: Acting, front: Indices) -> Solved:
    body = acting.body
    among = np.hstack([c.section[np.isin(c.nodes, front).any(axis=1)] for c in body.cells])
    if not among.size:
        raise InputError("none of its nodes is in a solid element")
    section = body.sections[among[0]]
    heated = acting.temperature.any()
    force = np.zeros_like(body.points)
    each = [acting.body_force(cells.numbers, body.points[cells.nodes]) for cells in body.cells]
    for cells, own in zip(body.cells, each, strict=True):
        force[cells.nodes] = own
    if (heated and np.isnan(section.expansion)) or (force.any() and np.isnan(section.density)):
        raise InputError("the integral has no term for a property that changes with temperature")

    barred = _disturbed(acting)
    rounding = 1e-9 * np.abs(force).max()
    moved = barred.pop(MOVED_SUPPORT, np.zeros(len(body.points), dtype=bool))
    barred["another material"] = unlike = np.zeros_like(moved)
    barred["the end of a body force"] = uneven = np.zeros_like(moved)
    for cells, own in zip(body.cells, each, strict=True):
        unlike[cells.nodes[cells.section != among[0]]] = True
        uneven[cells.nodes[np.abs(own - force[cells.nodes]).max(axis=2) > rounding]] = True
    places = {
        number: (block, row)
        for block, cells in enumerate(body.cells)
        for row, number in enumerate(cells.numbers.tolist())
    }
    return Solved(
        body.points,
        [cells.nodes for cells in body.cells],
        [cells.kind.endswith("R") for cells in body.cells],
        Elastic(section.modulus, section.poisson),
        acting.displacements,
        acting.temperature * np.nan_to_num(section.expansion),
        force * np.nan_to_num(section.density),
        {(*places[n], face - 1): p for (n, face), p in acting.pressures.items() if n in places},
        acting.held | moved[:, None],
        barred,
    )


def _disturbed(acting: Acting) -> dict[str, Mask]:
    kinds = set(acting.disturbed.values())
    masks = {what: np.zeros(len(acting.body.points), dtype=bool) for what in sorted(kinds)}
    for row, what in acting.disturbed.items():
        masks[what][row] = True
    return masks
