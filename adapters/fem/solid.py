"""A quarter of a plate with a semi-elliptical surface crack, in twenty-node bricks.

x runs along the surface, y into the wall and z along the load. The tip's section is swept along
the ellipse in planes normal to it; radial planes would put K out by a tenth. From the tube so
made, straight rays run inward to the centre and outward to a rectangle, and a block adds width.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracrel.arrays import Array

from .elements import BRICK, LINE, QUADRILATERAL
from .model import Front, Indices, Model, nodal_forces
from .section import Section, graded, soft_minimum, with_midpoints


@dataclass(frozen=True)
class Sweep:
    """Element counts along the front and across the added width."""

    section: Section
    to_side: int  # elements along the front whose rays end on the rectangle's side
    to_back: int  # and on the back wall
    widening: int

    @property
    def planes(self) -> int:
        return 2 * (self.to_side + self.to_back) + 1

    @cached_property
    def numbers(self) -> tuple[Indices, Indices]:
        """Node numbers in the sweep (plane, section node) and in the block (x, y, z)."""
        section = self.section
        columns, rows = section.shape
        swept = np.arange(self.planes * len(section.row)).reshape(self.planes, -1)
        shape = (2 * self.widening + 1, 2 * self.to_side + 1, rows)
        block = swept.size + np.arange(np.prod(shape)).reshape(shape)
        # Every plane meets on the crack's axis, so the bricks there collapse to wedges.
        swept[:, section.column == 0] = swept[0, section.column == 0]
        rim = np.flatnonzero(section.column == columns - 1)
        block[0][:, section.row[rim]] = swept[: shape[1], rim]
        return swept, block

    @cached_property
    def cells(self) -> Indices:
        swept, block = self.numbers
        i, j, k = (BRICK.nodes.T + 1).astype(int)
        starts = np.arange(0, self.planes - 1, 2)[:, None, None]
        tube = swept[starts + j, self.section.patches[:, i, k]].reshape(-1, 20)
        x, y, z = 2 * np.indices([size // 2 for size in block.shape]).reshape(3, -1, 1)
        return np.vstack([tube, block[x + i, y + j, z + k]])


SWEEP = Sweep(Section(behind=2, ahead=5, above=6, rings=3), to_side=3, to_back=3, widening=2)

_TOP = [4, 5, 6, 7, 12, 13, 14, 15]


def surface_crack(
    a: float, c: float, thickness: float, width: float, length: float, sweep: Sweep = SWEEP
) -> Model:
    """Depth a and half-length c, under "stress" and outer-fibre "bending" that opens it."""
    section, half = sweep.section, width / 2
    box = soft_minimum(a * a / c, c * c / a, thickness - a, half - c, length / 2) / 2
    side = c + soft_minimum(thickness - a + (a + c) / 4, 0.75 * (half - c))
    angle = _angles(a, c, sweep.planes)
    tip = np.column_stack([c * np.cos(angle), a * np.sin(angle)])
    normal = np.column_stack([a * np.cos(angle), c * np.sin(angle)])
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)

    rim = _rim(side, thickness, sweep)
    inner, outer = tip - box * normal, tip + box * normal
    inward = 1 - graded(section.behind, box, np.linalg.norm(inner, axis=1))[:, :0:-1]
    outward = graded(section.ahead, box, np.linalg.norm(rim - outer, axis=1))[:, 1:]
    columns = [
        inward[..., None] * inner[:, None],
        tip[:, None] + section.across(box)[:, None] * normal[:, None],
        outer[:, None] + outward[..., None] * (rim - outer)[:, None],
    ]
    heights = section.heights(box, length / 2)
    across = side + (half - side) * graded(sweep.widening, side, half - side)
    block = np.meshgrid(across, rim[: 2 * sweep.to_side + 1, 1], heights, indexing="ij")
    tube = section.place(np.concatenate(columns, axis=1), heights)
    points = np.vstack([tube.reshape(-1, 3), np.stack(block, axis=-1).reshape(-1, 3)])

    swept = sweep.numbers[0]
    fixed = np.zeros(points.shape, dtype=bool)
    fixed[swept[-1], 0] = True
    fixed[swept[-1, (section.row == 0) & (section.column == section.shape[0] - 1)], 1] = True
    fixed[:, 2] = points[:, 2] == 0
    fixed[swept[:, section.column < section.tip], 2] = False

    faces = sweep.cells[:, _TOP]
    end = faces[(points[faces, 2] > heights[-2]).all(axis=1)]
    tractions = {"stress": np.ones(len(points)), "bending": 1 - 2 * points[:, 1] / thickness}
    loads = {name: nodal_forces(QUADRILATERAL, points, end, t) for name, t in tractions.items()}
    front = _front(sweep, len(points), angle, tip, normal, box)
    return Model(BRICK, points, sweep.cells, fixed, loads, front).compact()


def _angles(a: float, c: float, planes: int) -> Array:
    """Parametric angles of the planes, closer together where the front curves most."""
    even = np.linspace(0, np.pi / 2, planes // 2 + 1)
    return with_midpoints(np.arctan2((a / c) ** 0.25 * np.sin(even), np.cos(even)))


def _rim(side: float, thickness: float, sweep: Sweep) -> Array:
    """Where each plane's outward ray ends."""
    up = np.linspace([side, 0], [side, thickness], 2 * sweep.to_side + 1)
    along = np.linspace([side, thickness], [0, thickness], 2 * sweep.to_back + 1)
    return np.vstack([up, along[1:]])


def _front(sweep: Sweep, nodes: int, angle: Array, tip: Array, normal: Array, box: float) -> Front:
    """One station at each corner node, whose extension falls to nothing at the next ones."""
    section, swept = sweep.section, sweep.numbers[0]
    hats = with_midpoints(np.eye(sweep.planes // 2 + 1))
    advance = np.zeros((len(hats), nodes, 3))
    advance[:, swept, :2] = np.einsum("sp,n,pi->spni", hats, section.plateau, normal)

    edges = np.array([(start, start + 2, start + 1) for start in range(0, sweep.planes - 1, 2)])
    tangent = LINE.slopes[..., 0] @ tip[edges]
    step = LINE.values @ (hats[..., None] * normal)[:, edges]
    area = (step[..., 0] * tangent[..., 1] - step[..., 1] * tangent[..., 0]) @ LINE.weights
    return Front(
        advance=advance,
        area=area.sum(axis=1),
        face=swept[::2, section.face],
        distance=np.tile(box * section.radius[section.face], (len(hats), 1)),
        plane_strain=np.arange(len(hats)) > 0,
        angle=np.degrees(angle[::2]),
    )
