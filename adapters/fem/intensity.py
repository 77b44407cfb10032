"""K from nodal displacements: by a domain J-integral, checked by displacement extrapolation."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import SolverError

from .model import Elastic, Model, energy_flux

GROSS_DISAGREEMENT = 0.1


@dataclass(frozen=True, eq=False)
class Intensity:
    """K at each station for one unit of a load, found both ways."""

    k: Array
    extrapolated: Array
    disagreement: float


def intensities(
    model: Model, material: Elastic, displacements: Mapping[str, Array]
) -> dict[str, Intensity]:
    """K for each load. The first load must open the whole crack.

    J is quadratic in the displacements and has no sign. Its bilinear form between the first load
    and another gives the other's K with a sign, and accurately where it passes through zero.
    """
    if not all(np.isfinite(u).all() and u.any() for u in displacements.values()):
        raise SolverError("the displacements are all zero, or not finite")
    released = _energy_release(model, material, np.array(list(displacements.values())))
    if not (released[0] > 0).all():
        raise SolverError("the J-integral is not positive, so the solution cannot be right")
    ks = released * np.sqrt(material.plane_strain_modulus / released[0])
    found = {}
    for (name, u), k in zip(displacements.items(), ks, strict=True):
        extrapolated = _extrapolated(model, material, u)
        gap = float(np.abs(k - extrapolated)[model.front.plane_strain].max() / np.abs(k).max())
        if not gap <= GROSS_DISAGREEMENT:
            raise SolverError(
                f"K by the J-integral and by displacement extrapolation differ by {gap:.0%} "
                f"under {name}, so neither is trusted"
            )
        found[name] = Intensity(k, extrapolated, gap)
    return found


def _energy_release(model: Model, material: Elastic, u: Array) -> Array:
    """J's bilinear form between the first load and each one, as (load, station).

    The domain form of Shih, Moran and Nakamura (1986).
    """
    front = model.front
    cells = model.cells[front.advance[:, model.cells].any(axis=(0, 2, 3))]
    slopes, volumes = model.element.gradients(model.points[cells])
    gradient = u[:, cells].swapaxes(-1, -2)[:, :, None] @ slopes
    stress = material.stress(gradient)
    energy = (stress[0] * gradient).sum(axis=(-1, -2)) / 2
    flux = (energy_flux(gradient, stress[0], energy) + energy_flux(gradient[0], stress, energy)) / 2
    # The configurational force on each node, which every station's extension then works against.
    forces = np.einsum("lcpij,cpnj,cp->lcni", flux, slopes, volumes, optimize=True)
    half = np.einsum("lcni,scni->ls", forces, front.advance[:, cells])
    return np.asarray(2 * half / front.area)


def _extrapolated(model: Model, material: Elastic, u: Array) -> Array:
    """The apparent K of the crack's opening, carried along a straight line to the tip."""
    front = model.front
    apparent = u[front.face, -1] * np.sqrt(np.pi / (8 * front.distance))
    at_tip = [
        np.polyfit(r / r.max(), k, 1)[1] for r, k in zip(front.distance, apparent, strict=True)
    ]
    return np.multiply(material.plane_strain_modulus, at_tip)
