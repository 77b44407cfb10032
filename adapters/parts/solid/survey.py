"""All that a surface crack needs of a solved part, small enough to store, in the mesh's units."""

from typing import TypedDict

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError

from ...fem.shapes import locate
from .place import Place

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")
_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])

_ROWS = 121  # Of the stress along the depth.
_CROWDING = 2.5  # The power that crowds them towards the mouth, where small cracks are.
_NOTABLE = 0.1  # The share of the opening stress at which shear, or a rise beside the mouth, tells.
_BENT = 0.15  # The stress's second difference over two elements; at a hole, 0.25 is 2% in K.
_STEEP = 0.1  # Its change across one linear element, which loses half of that at the surface.
_PRESSED = 0.04  # The stress across a free surface that a fair mesh may show, as a share.
_IDLE = 0.2  # Of a load's largest component: the least scale for its stress on the crack's plane.
_COARSE = (
    "the mesh is too coarse at the mouth for the stress's gradient, so K of a small crack may be "
    "low; use smaller elements there, and quadratic ones"
)


class Survey(TypedDict):
    """Lists hold an entry for each load, but for `depths` and `outline`."""

    half_width: float
    outline: list[list[list[float]]]  # (segment, end, axis), along the surface and the depth
    depths: list[float]  # from the surface to the far side
    stresses: list[list[float]]  # normal to the crack
    sheared_from: list[float]  # the depth a from which the crack is in mixed mode
    higher_from: list[float]  # the half-length c from which the surface's stress is higher
    pressures: list[float]  # on the surface at the mouth, where they are known
    pressed: list[bool]  # whether the stress there looks as if one acts
    notes: list[list[str]]


def survey(place: Place, fields: Array, half_width: float, blurred: bool = False) -> Survey:
    """`fields` is (load, node, component), and is `blurred` if it had one value in each cell."""
    depths = place.thickness * np.linspace(0, 1, _ROWS) ** _CROWDING
    reach = min(half_width, 4 * place.thickness) * np.geomspace(1e-3, 0.99, 30)
    beside = place.surface(np.r_[reach, -reach])
    targets = np.vstack([np.outer(place.start + depths, (0, 1, 0)), beside])
    cells, sampled = locate(place.points, place.blocks, targets)
    tensors = place.axes @ sampled(fields.swapaxes(0, 1))[..., _TENSOR] @ place.axes.T
    path, surface = tensors[:_ROWS], tensors[_ROWS:, :, 2, 2]
    if (missing := ~np.isfinite(path).all(axis=(1, 2, 3))).any():
        raise InputError(f"there is no stress at a depth of {depths[missing][0]:.4g} on the path")

    opening, shear = path[..., 2, 2], np.hypot(path[..., 2, 0], path[..., 2, 1])
    floor = _IDLE * np.abs(path).max(axis=(0, 2, 3))
    scale = np.maximum(np.maximum.accumulate(np.abs(opening)), floor)
    higher = np.abs(surface) - np.abs(opening[0]) > _NOTABLE * scale[0]

    first = _cell(place, cells[0])
    size = min(np.ptp(place.points[first, 1]), place.thickness / 2)
    near = np.array([np.interp([0, size, 2 * size], depths, each) for each in opening.T]).T
    peak = np.maximum(np.abs(near).max(axis=0), floor)
    coarse = np.abs(np.diff(near, 2, axis=0)[0]) > _BENT * peak
    if blurred or len(first) < 10:
        coarse |= np.abs(near[1] - near[0]) > _STEEP * peak
    return Survey(
        half_width=half_width,
        outline=place.drawn.tolist(),
        depths=depths.tolist(),
        stresses=opening.T.tolist(),
        sheared_from=_least(depths, shear > _NOTABLE * scale),
        higher_from=_least(np.abs(beside[:, 0]), higher),
        pressures=[0.0] * len(fields),
        pressed=(-path[0, :, 1, 1] > _PRESSED * peak).tolist(),
        notes=[[f"step {n}: {_COARSE}"] if bad else [] for n, bad in enumerate(coarse, 1)],
    )


def _cell(place: Place, number: int) -> Array:
    """The nodes of a cell that is counted through the blocks."""
    for block in place.blocks:
        if number < len(block):
            break
        number -= len(block)
    return np.asarray(block[number])


def _least(sizes: Array, holds: Array) -> list[float]:
    """For each load, the least size at which something holds (size, load)."""
    return [float(sizes[each].min(initial=np.inf)) for each in holds.T]
