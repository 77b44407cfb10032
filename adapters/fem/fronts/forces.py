"""The configurational force on each node: the energy released as it moves through the material.

Its work on a virtual advance q of the crack is the domain form of J (Shih, Moran and Nakamura,
1986), with θ the thermal strain, f the body force and t the traction on the surface:

    ∫ (σij ui,k − W δjk) qk,j + (σii θ,k − fi ui,k) qk dV + ∫ (W nk − ti ui,k) qk dS
"""

import numpy as np

from fracrel.arrays import Array, Mask

from ..elements import IN_A_TRIANGLE, gauss
from ..model import Indices, energy_flux
from ..shapes import shape_of
from ..skin import on_face, unit
from .crack import Crack
from .solved import Solved


def configurational_forces(solved: Solved, crack: Crack, moving: Mask) -> Array:
    """(node, 3), which is whole only at the nodes that are `moving`."""
    forces = np.zeros_like(solved.points)
    for cells, reduced in zip(solved.cells, solved.reduced, strict=True):
        near = cells[moving[cells].any(axis=1)]
        if near.size:
            np.add.at(forces, near, _in_volume(solved, near, reduced))
    skin = crack.skin
    touched = np.asarray(moving[skin.nodes].any(axis=1))
    for faces, cells, side in skin.groups(solved.cells, touched):
        keys = zip(skin.block[faces].tolist(), skin.cell[faces].tolist(), strict=True)
        pressures = np.array([solved.pressures.get((*key, side), 0.0) for key in keys])
        np.add.at(forces, cells, _on_surface(solved, cells, side, pressures, crack.sliding[faces]))
    return forces


class _State:
    """Some cells of one kind at the same local points. Arrays start with (cell, point)."""

    def __init__(self, solved: Solved, cells: Indices, at: Array) -> None:
        shape = shape_of(3, cells.shape[1])
        self.values, slopes = shape.values(at), shape.slopes(at)
        jacobian = slopes.swapaxes(1, 2) @ solved.points[cells][:, None]
        self.inverse, self.scale = np.linalg.inv(jacobian), np.linalg.det(jacobian)
        self.slopes = slopes @ self.inverse.swapaxes(-1, -2)
        self.gradient = solved.displacements[cells].swapaxes(1, 2)[:, None] @ self.slopes
        swelling = (solved.swelling[cells] @ self.values.T)[..., None, None] * np.eye(3)
        self.stress = solved.material.stress(self.gradient - swelling)
        self.energy = (self.stress * (self.gradient - swelling)).sum(axis=(-1, -2)) / 2


def _in_volume(solved: Solved, cells: Indices, reduced: bool) -> Array:
    at, weights = _rule(cells.shape[1], reduced)
    state = _State(solved, cells, at)
    heating = np.einsum("cn,cpnk->cpk", solved.swelling[cells], state.slopes)
    source = np.einsum("cpii,cpk->cpk", state.stress, heating)
    source -= np.einsum("cpi,cpik->cpk", state.values @ solved.body_force[cells], state.gradient)
    flux = energy_flux(state.gradient, state.stress, state.energy)
    density = state.slopes @ flux.swapaxes(-1, -2) + state.values[..., None] * source[:, :, None]
    return np.asarray(np.einsum("cpnk,cp->cnk", density, state.scale * weights))


def _on_surface(
    solved: Solved, cells: Indices, side: int, pressures: Array, sliding: Mask
) -> Array:
    square, weights = gauss(3, 2)
    at, local = on_face(cells.shape[1], side, square)
    state = _State(solved, cells, at)
    areas = (state.inverse @ local[..., None])[..., 0] * (state.scale * weights)[..., None]
    normals = unit(areas)
    reaction = np.einsum("cpi,cpij,cpj->cp", normals, state.stress, normals)
    pull = np.where(sliding[:, None], reaction, -pressures[:, None])
    work = pull[..., None] * np.einsum("cpi,cpik->cpk", areas, state.gradient)
    return np.asarray(state.values.T @ (state.energy[..., None] * areas - work))


def _rule(count: int, reduced: bool) -> tuple[Array, Array]:
    """CalculiX's own points, at which the strains are best and the solution is in balance."""
    if count in (4, 10):
        low = (5 - 5**0.5) / 20
        return low + (1 - 4 * low) * np.eye(4)[:, 1:], np.full(4, 1 / 24)
    if count in (6, 15):
        heights, weights = gauss(3, 1)
        return np.c_[np.tile(IN_A_TRIANGLE, (3, 1)), heights.repeat(3)], weights.repeat(3) / 6
    return gauss(2 if reduced else 3, 3)
