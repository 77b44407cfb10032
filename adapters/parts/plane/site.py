"""The place of a crack in a plane part, and how far it can go."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.errors import InputError

from ...calculix.decks.body import Body
from ...fem.interaction import in_plane_strain
from ...fem.model import Elastic, Indices
from ...fem.plane_mesh import PlaneMesh, axes_along, cross
from ..decks import Filled
from . import boundary
from .supports import Supports

Pair = tuple[float, float]

_ON_THE_BOUNDARY = 0.1  # of an edge's length: a mouth is typed to few digits
_GRAZING = np.radians(10)
_BESIDE = 0.1  # of its size: a cell that comes this near the path is in its way
_CLEARANCE = 1.5  # of its size: how far a tip must stay from the centre of a cell that is kept


@dataclass(frozen=True, eq=False)
class Site:
    """In the deck's units. The mesh is seen from the mouth, with x along the crack's path."""

    mesh: PlaneMesh
    between: Indices  # for each node, as from `PlaneMesh.quadratic`
    numbers: Indices  # of the nodes in a deck
    mouth: Array
    axes: Array
    edge: int  # on which the mouth lies,
    share: float  # so far along
    ligament: float
    severs: bool  # whether a crack through the ligament cuts the part in two
    materials: list[Elastic]  # of each section, as in plane strain at the mouth's thickness
    thicknesses: Array  # of each section, over the mouth's
    sections: Indices  # of each cell
    supports: Supports
    kept: Mask  # the cells that may not be meshed anew
    reach: float  # how far the path is clear of those, of other sections and of the boundary
    obstacle: str
    mirror: float  # the way to a boundary that is held as a plane of symmetry is

    @property
    def own_section(self) -> int:
        return int(self.sections[self.mesh.edge_cell[self.edge]])

    @property
    def is_linear(self) -> bool:
        middle = self.mesh.edges[self.edge, 2]
        return bool(self.between[middle, 0] != middle)

    def in_the_deck(self, points: Array) -> Array:
        """From the crack's axes."""
        return np.asarray(points @ self.axes + self.mouth)


@lru_cache(maxsize=2)
def site_of(filled: Filled, mouth: Pair, direction: Pair | None) -> Site:
    """With no direction, the crack runs squarely into the part."""
    body = filled.body
    mesh, between = _mesh(body)
    added = np.arange(len(between) - len(body.numbers)) + body.numbers[-1] + 1
    numbers = np.concatenate([body.numbers, added])
    supports = Supports.of(body, mesh, between)
    edge, share = _mouth(mesh, np.array(mouth))
    origin, ahead = mesh.along(edge, share), _ahead(mesh, edge, share, direction)
    mirror = supports.mirror(mesh, origin)
    mesh = mesh.seen_from(origin, ahead)
    far_edge, ligament = boundary.way_out(mesh)

    sections = np.concatenate([cells.section for cells in body.cells])
    own = sections[mesh.edge_cell[edge]]
    thicknesses = np.array([s.thickness / body.sections[own].thickness for s in body.sections])
    materials = [
        in_plane_strain(section.modulus * thickness, section.poisson, body.in_plane_strain)
        for section, thickness in zip(body.sections, thicknesses, strict=True)
    ]
    unlike = np.array([material != materials[own] for material in materials])[sections]
    kept = mesh.by_cell(np.add, supports.irreplaceable(mesh)[mesh.edges].sum(axis=1)) > 0
    reach, obstacle = min(
        (ligament, ""),
        (0 if supports.bound[mesh.edges[edge]].any() else _until_near(mesh, kept), "a support"),
        (_until_within(mesh, unlike), "another material or thickness"),
    )
    if reach <= 0:
        raise InputError(
            f"mouth: {obstacle} is at or beside the mouth, so a crack cannot be inserted there; "
            "move it away, or put the crack in the deck and ask calculix for KI"
        )
    return Site(
        mesh=mesh,
        between=between,
        numbers=numbers,
        mouth=origin,
        axes=axes_along(ahead),
        edge=edge,
        share=share,
        ligament=ligament,
        severs=boundary.on_one_loop(mesh, edge, far_edge),
        materials=materials,
        thicknesses=thicknesses,
        sections=sections,
        supports=supports,
        kept=kept,
        reach=reach,
        obstacle=obstacle,
        mirror=mirror,
    )


def _mesh(body: Body) -> tuple[PlaneMesh, Indices]:
    if not body.is_plane:
        raise InputError("mouth: the deck is a solid, so give three coordinates")
    mesh, between = PlaneMesh.quadratic(body.points[:, :2], [cells.nodes for cells in body.cells])
    start, end = mesh.points[mesh.edges[:, :2].T] - mesh.points[mesh.edges[0, 0]]
    if (backward := mesh.by_cell(np.add, cross(start, end)) <= 0).any():
        number = body.element_numbers[backward][0]
        raise InputError(f"the nodes of element {number} must go round it anticlockwise")
    return boundary.rounded(mesh, len(body.points)), between


def _mouth(mesh: PlaneMesh, mouth: Array) -> tuple[int, float]:
    edge, share = boundary.nearest(mesh, mesh.boundary, mouth)
    gap = np.linalg.norm((found := mesh.along(edge, share)) - mouth)
    if gap > _ON_THE_BOUNDARY * mesh.lengths[edge]:
        raise InputError(
            f"mouth: {pair(mouth)} is not on the part's boundary, whose nearest point is "
            f"{pair(found)}; it is in the deck's own length unit"
        )
    return boundary.snapped(mesh, edge, share)


def _ahead(mesh: PlaneMesh, edge: int, share: float, direction: Pair | None) -> Array:
    onward, width = boundary.sector(mesh, edge, share)
    inward = np.array([np.cos(onward + width / 2), np.sin(onward + width / 2)])
    if direction is None:
        return inward
    if not np.hypot(*direction):
        raise InputError("direction: it has no length")
    ahead = np.array(direction) / np.hypot(*direction)
    off_centre = np.arccos(np.clip(ahead @ inward, -1, 1))
    if abs(off_centre - width / 2) < _GRAZING:
        raise InputError(
            "direction: the path runs along the part's boundary. If that is a plane of symmetry, "
            "mirror the mesh in it, so that the crack has the part on both sides"
        )
    if off_centre > width / 2 or off_centre + width / 2 > np.pi + _GRAZING / 10:
        how = "leaves the part at once" if off_centre > width / 2 else "turns back on the notch"
        raise InputError(f"direction: the path {how}; straight into the part is {pair(inward)}")
    return np.asarray(ahead)


def _until_within(mesh: PlaneMesh, cells: Mask) -> float:
    """Where the path first comes to one of these cells."""
    corners = mesh.points[mesh.edges[:, 0]]
    low, high = mesh.by_cell(np.minimum, corners), mesh.by_cell(np.maximum, corners)
    margin = _BESIDE * mesh.sizes
    met = cells & (low[:, 1] < margin) & (high[:, 1] > -margin) & (high[:, 0] > 0)
    return float(low[met, 0].min(initial=np.inf))


def _until_near(mesh: PlaneMesh, cells: Mask) -> float:
    """Where a tip first comes so near one of these cells that it would be too stiff."""
    (x, y), clearance = mesh.centres[cells].T, _CLEARANCE * mesh.sizes[cells]
    half = np.sqrt(np.maximum(clearance**2 - y**2, 0))
    return float((x - half)[(half > 0) & (x + half > 0)].min(initial=np.inf))


def pair(point: Array) -> str:
    """A point or a direction, for a message."""
    x, y = np.where(np.abs(point) > 1e-5 * np.abs(point).max(), point, 0)
    return f"[{x:.5g}, {y:.5g}]"
