"""K at stations along a front, and what is doubtful in it."""

from dataclasses import dataclass

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError

from ..elements import LINE
from ..model import Indices
from .crack import Crack, spot
from .forces import configurational_forces
from .solved import Solved

MIXED = 0.1  # The share of KI above which shear is worth a warning.
# With a station at every node of tetrahedra, K scatters by a sixth, however fine the mesh.
_EDGES_OF_TETRAHEDRA = 5
_FEWEST_STRETCHES = 4  # A front of few tetrahedra trades some of that scatter for its shape.
_LEAST_RINGS = 1.5  # Of elements in the domain; with one, K is 2% off.
# K's shortfall for each unit of element size over crack size, as measured on round cracks.
_SHORTFALL, _SHORTFALL_AT_QUARTER_POINTS = 0.3, 0.1


@dataclass(frozen=True, eq=False)
class Stations:
    """K is that of J in plane strain, and is negative where the faces are pressed together."""

    k: Array
    notes: list[str]


def along_front(
    solved: Solved, nodes: Indices, radius: float | None = None, at: Array | None = None
) -> Stations:
    """K at stations from one end of the front to the other, or at the place nearest to a point."""
    crack = Crack(solved, nodes)
    line, (side, bounds) = crack.line, crack.sides()
    kinds = [cells.shape[1] for cells in solved.cells if crack.on_front[cells].any()]
    if min(kinds) < 10:
        raise InputError("linear elements make K far too low; use C3D10, C3D15 or C3D20(R) there")
    element = float(np.median(crack.distance[crack.spokes].max(axis=1)))
    size = min(
        crack.distance[crack.skin.nodes[side != 0]].max(initial=element),
        crack.distance[crack.skin.nodes[bounds]].min(initial=np.inf),
    )
    radius = _radius(solved, crack, element, size, radius)

    count = len(line)
    if 10 in kinds:
        count = max(count // _EDGES_OF_TETRAHEDRA, min(count // 3, _FEWEST_STRETCHES), 1)
    span = len(line) / count
    stations = np.linspace(0, len(line), count + 1)[: count if line.closed else None]
    if at is not None:
        stations = line.nearest(at[None])
        if np.linalg.norm(line.at(stations) - at) > max(radius, size / 2):
            raise InputError(f"{spot(at)} is not on it; {spot(line.at(stations)[0])} is nearest")

    near = crack.distance < radius
    plateau = np.clip(2 - 2 * crack.distance / radius, 0, 1)
    forces = configurational_forces(solved, crack, near)
    work = (forces * crack.axes[:, 0]).sum(axis=1) * plateau * (1 + crack.is_half)
    hats = line.hats(stations, span, crack.place[near])
    released = hats @ work[near] / (hats @ _lengths(solved, crack)[near])
    k = np.sqrt(solved.material.plane_strain_modulus * np.abs(released))

    opening, shear = _modes(solved, crack, side, plateau, stations, span)
    notes = []
    if shear.max() > MIXED * np.abs(opening).max():
        notes.append(
            f"KII or KIII is over {MIXED:.0%} of KI; K stands for all three modes together, "
            "and the crack would turn"
        )
    return Stations(np.where(-opening > shear, -k, k), notes + _too_low(crack, element / size))


def _radius(
    solved: Solved, crack: Crack, element: float, size: float, given: float | None
) -> float:
    """Half the room that the crack has, short of anything that J has no term for."""
    # To hold every node in one direction is plane strain, and does no work.
    supported = np.asarray(solved.held[:, ~solved.held.all(axis=0)].any(axis=1))
    supported[crack.skin.nodes[crack.sliding]] = False
    barred = {
        **solved.barred,
        "a support that is no plane of symmetry": supported & ~crack.on_front,
        "the edge of a support, or a crack's front that is not in the set,": crack.other_fronts,
    }
    gaps = {what: np.where(on, crack.distance, np.inf) for what, on in barred.items()}
    what = min(gaps, key=lambda name: gaps[name].min())
    clear, least = float(gaps[what].min()), _LEAST_RINGS * element
    if clear < (given or least):
        cure = f"lower radius to {clear:.3g}" if clear >= least else "refine the mesh, or move it"
        raise InputError(
            f"{what} is at {spot(solved.points[gaps[what].argmin()])}, {clear:.3g} from the "
            f"front, and the integral has no term for it; {cure}"
        )
    if given and given < least:
        raise InputError(f"radius must span elements of {element:.3g}; make it {2 * element:.3g}")
    return given or min(max(size / 2, 2 * element), max(clear / 2, least))


def _lengths(solved: Solved, crack: Crack) -> Array:
    """The area that the crack gains as each node of its front advances by one."""
    edges = crack.line.edges[:, [0, 2, 1]]
    tangents = LINE.slopes[..., 0] @ solved.points[edges]
    across = np.einsum("epi,eni->epn", tangents, crack.axes[edges, 2])
    lengths = np.zeros(len(solved.points))
    np.add.at(lengths, edges, LINE.weights @ (across * LINE.values))
    return lengths


def _modes(
    solved: Solved, crack: Crack, side: Array, plateau: Array, stations: Array, span: float
) -> tuple[Array, Array]:
    """KI, and KII with KIII, at each station, roughly and to a common scale.

    The faces part as the root of the distance behind the front. Their nodes need not match, so
    that is fitted together with the motion that both share.
    """
    parting = np.zeros(len(plateau))
    parting[crack.skin.nodes[side != 0]] = side[side != 0, None]
    rows = np.flatnonzero((plateau > 0) & ((parting != 0) | crack.on_front))
    modes = []
    for hat in crack.line.hats(stations, span, crack.place[rows]):
        nodes, weights = rows[hat > 0], hat[hat > 0, None]
        axes, moved = crack.axes[nodes[weights.argmax()]], solved.displacements[nodes]
        in_plane = (solved.points[nodes] - solved.points[nodes[0]]) @ axes[::2].T
        root = parting[nodes] * np.sqrt(crack.distance[nodes])
        terms = np.c_[root, np.ones(len(nodes)), in_plane[:, : 0 if crack.is_half else 2]]
        modes.append(axes @ np.linalg.lstsq(terms * weights, moved * weights)[0][0])
    sliding, opening, tearing = np.transpose(modes)
    return opening, np.hypot(sliding, tearing * (1 - solved.material.poisson)) * (not crack.is_half)


def _too_low(crack: Crack, coarseness: float) -> list[str]:
    """A mesh is stiffer than the part, most of all where it lacks the front's singularity."""
    reach = crack.distance[crack.spokes]
    singular = np.median(reach[:, 1] / reach.max(axis=1)) < 3 / 8
    low = coarseness * (_SHORTFALL_AT_QUARTER_POINTS if singular else _SHORTFALL)
    if low < 0.01:
        return []
    cure = "" if singular else ", or move the mid-side nodes beside it to the quarter points"
    return [f"K may be about {low:.0%} too low; use smaller elements at the front{cure}"]
