"""Finding a crack's plane, its faces and the room round its front from the mesh alone."""

import numpy as np
from scipy.spatial import KDTree

from fracrel.arrays import Array, Mask
from fracrel.errors import InputError

from ..model import Indices
from ..skin import Skin, unit
from .line import Line
from .solved import Solved

_PARALLEL = np.cos(np.radians(20))  # Faces that are further apart make a notch, with no K.
_PRINTED = 2e-5  # The share of a displacement that is lost in printing it.
_COINCIDENT = 1e-4  # Of the least distance between the front's nodes.


class Crack:
    """The crack whose front has the given nodes, in a whole body or on a plane of symmetry.

    Every node of the mesh gets its nearest `place` on the front, its `offset` and `distance` from
    there, and the `axes` there: ahead of the front, normal to the crack, and along the front.
    """

    def __init__(self, solved: Solved, nodes: Indices) -> None:
        points = solved.points
        welded = _welded(points, nodes)
        self.skin = skin = Skin.of([welded[cells] for cells in solved.cells])
        self.normals = skin.normals(points)
        self.sliding = _sliding(solved, skin, self.normals)

        edges, faces = skin.edges()
        turn, held = np.prod(self.normals[faces], axis=1).sum(axis=1), self.sliding[faces]
        sharp = (turn < -_PARALLEL) | ((turn > _PARALLEL) & (held[:, 0] != held[:, 1]))
        own = sharp & np.isin(edges[:, ::2], welded[nodes]).all(axis=1)
        if (stray := ~np.isin(welded[nodes], edges[own])).any():
            raise InputError(
                f"its node at {spot(points[nodes[stray][0]])} is on no crack's front. That is "
                "where two free faces meet, each with its own nodes, or where the support of a "
                "plane of symmetry ends, with the front's own nodes held"
            )
        self.line = Line(points, edges[own])
        self.other_fronts = np.isin(np.arange(len(points)), edges[sharp & ~own])
        faces = faces[own][self.line.order]
        self.is_half = bool(self.sliding[faces].any())
        if self.is_half:
            _check_ligament(solved, skin.nodes[faces[self.sliding[faces]]])

        self.place = self.line.nearest(points)
        self.offset = points - self.line.at(self.place)
        self.on_front = np.isin(welded, self.line.edges)
        self.distance = np.linalg.norm(self.offset, axis=1) * ~self.on_front
        self.axes = self._axes(points, faces)
        # The edges of the surface that lead away from the front.
        self.spokes = edges[self.on_front[edges[:, 0]] != self.on_front[edges[:, 2]]]

    def sides(self) -> tuple[Array, Mask]:
        """For each face of the skin: 1 or -1 on the crack's upper or lower face and 0 elsewhere,
        and whether it bounds the ligament or the crack, unlike a face at which the front ends."""
        corners = self.skin.nodes[:, :4]
        axes = self.axes[corners[np.arange(len(corners)), self.distance[corners].argmin(axis=1)]]
        ahead, above, _ = np.einsum("fij,fj->if", axes, self.offset[corners].mean(axis=1))
        _, up, along = np.einsum("fij,fj->if", axes, self.normals)
        level = (np.abs(up) > _PARALLEL) & (np.abs(above) < np.abs(ahead) / 2)
        cracked = level & (ahead < 0) & ~self.sliding
        return -np.sign(up) * cracked, ~level & (np.abs(along) < 1 / 2)

    def _axes(self, points: Array, faces: Indices) -> Array:
        """The crack's plane is taken from the two faces at each edge of the front."""
        edges, line = self.line.edges, self.line
        normals = self.normals[faces]
        centres = points[self.skin.nodes[faces, :4]].mean(axis=2)
        inward = centres - points[edges[:, ::2]].mean(axis=1)[:, None]
        ahead = (inward * np.where(self.sliding[faces], 1, -1)[..., None]).sum(axis=1)
        rough = np.cross(points[edges[:, 2]] - points[edges[:, 0]], ahead)
        weights = np.sign(np.einsum("efi,ei->ef", normals, rough))
        if self.is_half:
            weights *= self.sliding[faces]
        plane = np.einsum("ef,efi->ie", weights, normals)
        middles, period = np.arange(len(line)) + 0.5, len(line) if line.closed else None
        up = np.column_stack([np.interp(self.place, middles, n, period=period) for n in plane])
        along = line.tangents(self.place)
        ahead = unit(np.cross(up, along))
        return np.stack([ahead, np.cross(along, ahead), along], axis=1)


def spot(point: Array) -> str:
    """A point, for a message."""
    return f"({', '.join(f'{value + 0.0:.5g}' for value in point)})"


def _welded(points: Array, nodes: Indices) -> Indices:
    """Each node's row, but one row for all that collapsed bricks have at a point of the front."""
    places, first = np.unique(points[nodes], axis=0, return_index=True)
    if len(places) < 2:
        raise InputError("its nodes are at one point, and a solid's crack has a line of them")
    tree = KDTree(places)
    reach = _COINCIDENT * tree.query(places, k=2)[0][:, 1].min()
    gaps, nearest = tree.query(points, distance_upper_bound=reach)
    rows = np.arange(len(points))
    rows[np.isfinite(gaps)] = nodes[first][nearest[np.isfinite(gaps)]]
    return rows


def _sliding(solved: Solved, skin: Skin, normals: Array) -> Mask:
    """The faces that are held in their own plane, in whatever axes the supports are given."""
    moved = solved.displacements[skin.nodes]
    spread = np.ptp(np.einsum("fni,fi->fn", moved, normals), axis=1)
    flat = spread <= _PRINTED * np.abs(moved).max(axis=(1, 2))
    held = np.asarray(solved.held.any(axis=1))
    return np.asarray(held[skin.nodes].all(axis=1) & flat)


def _check_ligament(solved: Solved, nodes: Indices) -> None:
    if not np.ptp(solved.displacements[nodes.ravel()], axis=0).any():
        raise InputError(
            "the ligament is held in every direction, which is no plane of symmetry; "
            "hold it only along its normal"
        )
