"""Models of through cracks in six-node triangles, which need no collapsed element."""

from dataclasses import replace

import numpy as np

from fracrel.arrays import Mask

from .elements import LINE, TRIANGLE
from .model import Front, Indices, Model, nodal_forces
from .section import Section, graded, soft_minimum

SECTION = Section(behind=4, ahead=9, above=12, rings=5, side=3)

# Places in a flattened 3 by 3 patch. The second triangle vanishes at the tip.
_TRIANGLES = np.array([[0, 6, 8, 3, 7, 4], [0, 8, 2, 4, 5, 1]])


def edge_crack(a: float, width: float, length: float, section: Section = SECTION) -> Model:
    """A strip whose ends are free to rotate, under "stress" and outer-fibre "bending"."""
    model = _strip(a, width, length / 2, section)
    model.fixed[_node(section, -1, 0), 0] = True
    x, end = model.points[:, 0], _edges(section, section.row == section.shape[1] - 1)
    tractions = {"stress": np.ones_like(x), "bending": 1 - 2 * x / width}
    loads = {name: nodal_forces(LINE, model.points, end, t) for name, t in tractions.items()}
    return replace(model, loads=loads).compact()


def centre_crack(a: float, width: float, length: float, section: Section = SECTION) -> Model:
    """A quarter of a plate with a crack of length 2a, under "stress"."""
    model = edge_crack(a, width / 2, length, section)
    model.fixed[:, 0] = model.points[:, 0] < 1e-9 * a
    return replace(model, loads={"stress": model.loads["stress"]})


def bend_specimen(a: float, width: float, span: float, section: Section = SECTION) -> Model:
    """A beam on two supports, under a central "force" per unit thickness."""
    model = _strip(a, width, span / 2, section)
    model.fixed[_node(section, 0, -1), 0] = True
    force = np.zeros_like(model.points)
    force[_node(section, -1, 0), 0] = -0.5
    return replace(model, loads={"force": force}).compact()


def _strip(a: float, width: float, height: float, section: Section) -> Model:
    """The unloaded mesh, held only across the ligament."""
    box = soft_minimum(a, width - a, height) / 2
    back, ligament = a - box, width - a - box
    columns = np.concatenate(
        [
            back * (1 - graded(section.behind, box, back)[:0:-1]),
            a + section.across(box),
            a + box + ligament * graded(section.ahead, box, ligament)[1:],
        ]
    )
    points = section.place(columns[:, None], section.heights(box, height))
    patches = section.patches.reshape(-1, 9)
    away = patches[patches[:, 0] != 0]
    cells = np.vstack([patches[:, _TRIANGLES[0]], away[:, _TRIANGLES[1]]])
    points[away[:, 4]] = (points[away[:, 0]] + points[away[:, 8]]) / 2
    # A tip triangle's far side is a spoke, so it takes that spoke's quarter point.
    at_tip = np.flatnonzero(patches[:, 0] == 0)
    cells[at_tip, 5] = patches[at_tip, 5]

    fixed = np.zeros(points.shape, dtype=bool)
    fixed[:, 1] = (section.row == 0) & (section.column >= section.tip)
    front = Front(
        advance=np.outer(section.plateau, [1, 0])[None],
        area=np.ones(1),
        face=section.face[None],
        distance=box * section.radius[section.face][None],
        plane_strain=np.ones(1, dtype=bool),
        angle=np.full(1, 90.0),
    )
    return Model(TRIANGLE, points, cells, fixed, {}, front)


def _node(section: Section, column: int, row: int) -> Mask:
    columns, rows = section.shape
    return np.asarray((section.column == column % columns) & (section.row == row % rows))


def _edges(section: Section, on: Mask) -> Indices:
    top = section.patches[:, [0, 2, 1], 2]
    return np.asarray(top[on[top].all(axis=1)])
