"""KI and KII at the tip of a crack in a plane deck."""

import numpy as np

from fracrel.arrays import Array, Mask

from ...command.errors import Unreadable
from ...fem.interaction import Domain, in_plane_strain
from ...fem.model import Indices
from ...fem.plane_mesh import PlaneMesh, axes_along
from .acting import Acting

_STRAIGHT = 0.03  # The slope within which a node is on the crack's line.
_REACH = 0.6  # Of the way to the nearest other boundary, where the field is no longer smooth.
_FEWEST_RINGS = 2  # A radius of one element errs by over 2%.
# The largest element at the tip, over that way, for K within about 1.5%: linear, and quadratic.
_COARSE = {True: 0.015, False: 0.2}
_THICK = 3  # CalculiX solves CPS as a slab, which is in plane strain at radii far below its depth.


def intensities(acting: Acting, name: str, radius: float | None) -> tuple[Array, list[str]]:
    """KI and KII at the node of a set, and any doubts of them."""
    body = acting.body
    mesh, between, tip = _mesh(acting, name)
    held: Mask = np.asarray(acting.held[between, :2].all(axis=1))
    ahead, is_half = _direction(mesh, tip, held, name)
    origin, axes = mesh.points[tip], axes_along(ahead)
    mesh = mesh.seen_from(origin, ahead)
    numbers = body.element_numbers
    sections = np.concatenate([cells.section for cells in body.cells])
    at_tip = mesh.edges[:, 0] == tip
    section = body.sections[own := sections[mesh.edge_cell[at_tip][0]]]

    x, y = mesh.points.T
    distance, in_line = np.hypot(x, y), np.abs(y) <= _STRAIGHT * np.abs(x)
    free = mesh.edges[mesh.boundary]
    behind = _on_the_faces(mesh, (in_line & (x <= 0))[free].all(axis=1) & ~held[free[:, 2]].any(1))
    mirror = (in_line & (x >= 0) & (np.abs(held @ np.abs(axes[1])) > 0.999)) & is_half
    mirror &= held.sum(axis=1) == 1
    faces, others = mesh.boundary[behind], free[~behind & ~mirror[free].all(axis=1)]
    if is_half and tip in others:
        raise Unreadable(f"no crack ends at {name}: the edge ahead is no plane of symmetry")
    clear = min(distance[others].min(initial=np.inf), distance[mesh.edges[faces]].max(initial=0))
    obstacles = dict.fromkeys(np.flatnonzero(held.any(axis=1) & ~mirror).tolist(), "a support")
    unlike = mesh.edges[sections[mesh.edge_cell] != own].ravel().tolist()
    obstacles |= dict.fromkeys(unlike, "another material or thickness") | acting.disturbed
    pressure = np.zeros(len(mesh.edges))
    first = dict(zip(numbers.tolist(), mesh.first_edge.tolist(), strict=True))
    for (element, face), value in acting.pressures.items():
        if element in first:
            pressure[first[element] + face - 1] = value
    inner = np.setdiff1d(np.flatnonzero(pressure), faces)
    obstacles |= dict.fromkeys(mesh.edges[inner].ravel().tolist(), "a pressure off the faces")
    size = float(mesh.lengths[at_tip].max())
    radius = _radius(radius, clear, size, distance, obstacles, name)

    strain = body.in_plane_strain
    domain = Domain(mesh, in_plane_strain(section.modulus, section.poisson, strain), radius)
    moved = acting.displacements[between, :2].mean(axis=1) @ axes.T
    k = np.einsum("mni,ni->m", domain.of_displacements(), moved - moved[tip])
    on = domain.faces(faces)
    k -= np.einsum("mepi,epi,e->m", on.weights, on.normals, pressure[faces])

    def force(cells: Indices, points: Array) -> Array:
        pull = acting.body_force(numbers[cells], points @ axes + origin) @ axes.T
        return pull * section.density if pull.any() else pull

    k += domain.body(force)
    if acting.temperature.any():
        rise = acting.temperature[between].mean(axis=1)
        k += domain.thermal(section.expansion * (1 + section.poisson * strain) * rise)
    if np.isnan(k).any():
        raise Unreadable("the integral has no term for an expansion or density that varies")
    doubts = []
    if size > _COARSE[len(between) > len(body.points)] * clear:
        doubts.append(
            f"the mesh is coarse at {name}, so K may be low; use small quadratic elements"
        )
    if not strain and section.thickness > _THICK * radius:
        doubts.append(f"CalculiX solves CPS as a slab, so K at {name} may be low; make it thinner")
    return (k * [2, 0] if is_half else k), doubts


def _mesh(acting: Acting, name: str) -> tuple[PlaneMesh, Indices, int]:
    """The mesh, in which a collapsed tip's nodes are one; what each node is between; the tip."""
    body = acting.body
    if not body.is_plane:
        raise Unreadable("a tip is for a plane deck; give the front of a solid's crack as front")
    points, rows = body.points[:, :2], body.node_set(name)
    same: Mask = np.zeros(len(points), dtype=bool)
    if rows.size:
        same = np.hypot(*(points - points[rows[0]]).T) <= 1e-9 * np.ptp(points, axis=0).max()
    if not rows.size or not same[rows].all():
        raise Unreadable(f"the set {name} must hold the node of one tip, but has {len(rows)} nodes")
    blocks = [np.where(same[cells.nodes], rows[0], cells.nodes) for cells in body.cells]
    return *PlaneMesh.quadratic(points, blocks), int(rows[0])


def _direction(mesh: PlaneMesh, tip: int, held: Mask, name: str) -> tuple[Array, bool]:
    """The way ahead, from the two free edges at the tip, and whether this is half of a model."""
    ends = mesh.edges[mesh.boundary, :2]
    beside = ends[:, ::-1][ends == tip]
    ways = mesh.points[beside] - mesh.points[tip]
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    if len(ways) == 2 and np.linalg.norm(ways[0] - ways[1]) < 2 * _STRAIGHT:
        return -ways.sum(axis=0) / np.linalg.norm(ways.sum(axis=0)), False
    supported = held[beside].any(axis=1)
    if len(ways) == 2 and np.linalg.norm(ways.sum(axis=0)) < _STRAIGHT and supported.sum() == 1:
        return ways[supported][0], True
    raise Unreadable(
        f"no crack ends at {name}: two free faces must meet there, or one and a plane of symmetry"
    )


def _on_the_faces(mesh: PlaneMesh, in_line: Mask) -> Mask:
    """Of the boundary's edges in line behind the tip, those that lead to it without a gap."""
    near, far = np.sort(-mesh.points[mesh.edges[mesh.boundary, :2], 0]).T
    length = 0.0
    for edge in sorted(np.flatnonzero(in_line), key=near.__getitem__):
        if near[edge] <= length:
            length = max(length, far[edge])
    along = far - near > mesh.lengths[mesh.boundary] / 2
    return np.asarray(in_line & along & (far <= length))


def _radius(
    given: float | None,
    clear: float,
    size: float,
    distance: Array,
    obstacles: dict[int, str],
    name: str,
) -> float:
    """Unasked, it gives way by up to half to what the integral has no term for."""
    if given is not None and given > clear:
        raise Unreadable(
            f"the radius reaches another boundary or a bend in the crack; keep it below {clear:.4g}"
        )
    radius = given or _REACH * clear
    nearest = min(obstacles, key=distance.__getitem__, default=None)
    if nearest is not None and (gap := float(distance[nearest])) < radius + size:
        if given is None and gap > radius / 2:
            radius = min(radius, 0.8 * gap)
        elif gap < radius:
            raise Unreadable(
                f"{obstacles[nearest]} is {gap:.4g} from {name}, within the radius {radius:.4g}, "
                "and the integral has no term for it; move it away, or give a smaller radius"
            )
    if radius < _FEWEST_RINGS * size:
        raise Unreadable(
            f"the mesh is too coarse at {name}: its elements of {size:.4g} leave fewer than "
            f"{_FEWEST_RINGS} rings within the radius of {radius:.4g}"
        )
    return radius
