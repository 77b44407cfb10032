"""What holds a plane part. The cracked models keep it, at rest."""

from dataclasses import dataclass

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.errors import InputError

from ...calculix.body import Body
from ...calculix.deck import named, rows
from ...calculix.loads import in_force, members
from ...fem.model import Indices
from ...fem.plane_mesh import PlaneMesh

_NOT_CARRIED = (
    "*TIE",
    "*MPC",
    "*RIGIDBODY",
    "*COUPLING",
    "*DISTRIBUTINGCOUPLING",
    "*CYCLICSYMMETRYMODEL",
    "*PRE-TENSIONSECTION",
    "*SUBMODEL",
)
_RIGID_MOTIONS = 3
_FEWEST_ON_A_MIRROR = 2  # edges


@dataclass(frozen=True, eq=False)
class Supports:
    """By node. Supports that only stop rigid motion do not bear on K, and are left out."""

    held: Mask  # (node, axis), in any node's own axes
    bound: Mask  # held, or in an equation
    cards: str  # the equations and the nodes' own axes
    suffice: bool  # whether they are known to stop all rigid motion

    @classmethod
    def of(cls, body: Body, mesh: PlaneMesh, between: Indices, numbers: Indices) -> "Supports":
        """`between` and `numbers` cover the middle nodes that a linear mesh has been given."""
        analysis = body.analysis
        for card in named(analysis.cards, *_NOT_CARRIED):
            raise card.line.fault(
                f"a crack cannot be inserted in a part with {card.keyword}; use one mesh with "
                "*BOUNDARY and *EQUATION, or put the crack in the deck and ask calculix for KI"
            )
        for other in body.others:
            raise other.line.fault(
                f"a crack cannot be inserted in a part with {other.kind} elements; "
                "put their forces on the part as loads"
            )
        held = np.asarray(_held(body)[between].all(axis=1))
        equations, turned = (named(analysis.model, key) for key in ("*EQUATION", "*TRANSFORM"))
        suffice = not equations and not turned and _stops_motion(mesh, held)
        if not equations and held.sum() <= _RIGID_MOTIONS:
            return cls(held & False, np.zeros(len(held), dtype=bool), "", suffice)
        bound = np.asarray(held.any(axis=1))
        for line in (line for card in equations for line in card.data if line.fields[1:]):
            bound[body.rows(int(node) for node in line.fields[::3] if node.isdecimal())] = True
        cards = [card.text for card in equations]
        for card in turned:
            name = card.options.get("NSET", "")
            within = np.isin(between, body.rows(members(name, analysis.node_sets))).all(axis=1)
            if (nodes := numbers[within & bound]).size:
                cards.insert(0, f"*NSET,NSET={name}\n{rows(nodes)}\n{card.text}")
        return cls(held, bound, "\n".join(cards), suffice)

    def mirror(self, mesh: PlaneMesh, point: Array) -> float:
        """The way from a point to the nearest straight boundary that is held only across itself."""
        edges, nearest = mesh.edges[mesh.boundary], np.inf
        for axis in range(2):
            sliding = (self.held[:, axis] & ~self.held[:, 1 - axis])[edges].all(axis=1)
            level = mesh.points[edges, axis]
            sliding &= np.ptp(level, axis=1) < 1e-3 * mesh.lengths[mesh.boundary]
            if sliding.sum() >= _FEWEST_ON_A_MIRROR:
                nearest = min(nearest, np.abs(level[sliding, 0] - point[axis]).min())
        return float(nearest)


def _held(body: Body) -> Mask:
    first, *rest = (
        {place for place in acting["*BOUNDARY"] if place[1] in ("1", "2")}
        for acting in in_force(body.analysis)
    )
    for step, places in enumerate(rest, 2):
        if places != first and max(len(places), len(first)) > _RIGID_MOTIONS:
            raise InputError(
                f"step {step} holds node {min(places ^ first)[0]} otherwise than step 1, so the "
                "steps cannot be superposed; give every step the same supports"
            )
    held = np.zeros((len(body.points), 2), dtype=bool)
    held[body.rows(node for node, _ in first), [int(axis) - 1 for _, axis in first]] = True
    return held


def _stops_motion(mesh: PlaneMesh, held: Mask) -> bool:
    """Whether the cells hang together by their edges, and cannot slide or turn."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    joined, count = np.flatnonzero(mesh.twin >= 0), len(mesh.first_edge)
    pairs = mesh.edge_cell[joined], mesh.edge_cell[mesh.twin[joined]]
    if connected_components(coo_array((np.ones(len(joined)), pairs), (count, count)))[0] > 1:
        return False
    centred = (mesh.points - mesh.points.mean(axis=0)) / np.ptp(mesh.points)
    slides = [np.broadcast_to(axis, centred.shape) for axis in np.eye(2)]
    motions = np.array([*slides, centred[:, ::-1] * [-1, 1]])[:, held]
    return bool(motions.size and np.linalg.matrix_rank(motions, 1e-6) == _RIGID_MOTIONS)
