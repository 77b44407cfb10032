"""What holds a plane part. The cracked models keep it, at rest."""

from dataclasses import dataclass, replace

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.errors import InputError

from ...calculix.decks.body import Body
from ...calculix.decks.cards import Card, deck_text, named, rows
from ...calculix.decks.loads import in_force, members
from ...fem.model import Indices
from ...fem.plane_mesh import PlaneMesh, cross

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
_STRAIGHT = 1e-3


@dataclass(frozen=True, eq=False)
class Supports:
    """By node. Supports that only stop rigid motion do not bear on K, and are left out."""

    held: Mask  # (node, axis), in any node's own axes
    joined: Mask  # by an equation
    equations: str
    turned: list[tuple[Card, Mask]]  # each *TRANSFORM, and its nodes
    suffice: bool  # whether they are known to stop all rigid motion

    @classmethod
    def of(cls, body: Body, mesh: PlaneMesh, between: Indices) -> "Supports":
        """`between` covers the middle nodes that a linear mesh has been given."""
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
        held, joined = np.asarray(_held(body)[between].all(axis=1)), np.zeros(len(between), bool)
        equations, turned = (named(analysis.model, key) for key in ("*EQUATION", "*TRANSFORM"))
        suffice = not equations and not turned and _stops_motion(mesh, held)
        if not equations and held.sum() <= _RIGID_MOTIONS:
            return cls(held & False, joined, "", [], suffice)
        for line in (line for card in equations for line in card.data if line.fields[1:]):
            joined[body.rows(int(node) for node in line.fields[::3] if node.isdecimal())] = True
        sets = (members(card.options.get("NSET", ""), analysis.node_sets) for card in turned)
        within = (np.asarray(np.isin(between, body.rows(nodes)).all(axis=1)) for nodes in sets)
        text = deck_text(equations)
        return cls(held, joined, text, list(zip(turned, within, strict=True)), suffice)

    @property
    def bound(self) -> Mask:
        return np.asarray(self.held.any(axis=1) | self.joined)

    def irreplaceable(self, mesh: PlaneMesh) -> Mask:
        """The nodes that would lose their support if the boundary were divided anew."""
        start, end, middle = mesh.edges[mesh.boundary].T
        lost = np.asarray(self.held.any(axis=1))
        lost[start] = False
        lost[middle] = (self.held[middle] & ~(self.held[start] & self.held[end])).any(axis=1)
        return lost | self.joined

    def handed_on(self, heirs: Indices, edges: Indices, count: int) -> "Supports":
        """For so many nodes, of which the heirs are held as the whole of their old edges are."""

        def grown(old: Mask) -> Mask:
            new = np.zeros((count, *old.shape[1:]), dtype=bool)
            new[: len(old)], new[heirs] = old, old[edges].all(axis=1)
            return new

        turned = [(card, grown(nodes)) for card, nodes in self.turned]
        joined = np.pad(self.joined, (0, count - len(self.joined)))
        return replace(self, held=grown(self.held), joined=joined, turned=turned)

    def cards(self, numbers: Indices) -> str:
        """The equations, and the nodes' own axes where they matter."""
        sets = ((card, numbers[nodes & self.bound]) for card, nodes in self.turned)
        each = (f"*NSET,NSET={c.options['NSET']}\n{rows(n)}\n{c.text}\n" for c, n in sets if n.size)
        return "".join(each) + self.equations

    def mirror(self, mesh: PlaneMesh, point: Array) -> float:
        """The way from a point to the nearest straight boundary that is held only across itself."""
        edges = mesh.edges[mesh.boundary]
        start, end, middle = mesh.points[edges.T]
        length = mesh.lengths[mesh.boundary]
        along = (end - start) / length[:, None]
        held = np.asarray(self.held[edges].all(axis=1))
        across = (np.abs(along) * held).sum(axis=1) < _STRAIGHT
        for _, nodes in self.turned:  # Their axes are taken to be set so for this purpose.
            across |= nodes[edges[:, 2]]
        straight = np.abs(cross(along, middle - start)) < _STRAIGHT * length
        sliding = (held.sum(axis=1) == 1) & across & straight
        return float(np.abs(cross(along, point - start))[sliding].min(initial=np.inf))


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
