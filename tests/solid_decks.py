"""Solid decks on mapped grids, for cracks and stresses whose answers are known. mm, N and MPa."""

from itertools import permutations, product

import numpy as np

from fracrel_adapters.calculix.decks.cards import rows
from fracrel_adapters.calculix.decks.writing import element_lines, node_lines
from fracrel_adapters.fem.shapes import shape_of
from fracrel_adapters.fem.skin import Skin

STEEL = """\
*MATERIAL, NAME=STEEL
*ELASTIC
210000, 0.3
*DENSITY
7.85e-9
*EXPANSION
1.2e-5
*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL
"""


def _pieces(count):
    """The corners of the cells that fill a unit cube."""
    if count in (8, 20):
        return [(shape_of(3, 8).nodes + 1) / 2]
    if count in (6, 15):
        half = shape_of(3, 6).nodes * [1, 1, 0.5] + [0, 0, 0.5]
        return [half, half * [-1, -1, 1] + [1, 1, 0]]
    paths = [np.vstack([[0, 0, 0], np.eye(3)[[*p]].cumsum(0)]) for p in permutations(range(3))]
    return [p if np.linalg.det(p[1:]) > 0 else p[[0, 2, 1, 3]] for p in paths]


class Grid:
    """Cells of one kind between ticks on three axes, which `bend` carries into space.

    Cells below z = 0 get their own nodes where `cut(points)` holds.
    """

    def __init__(self, kind, ticks, bend=lambda *at: at, cut=None):
        self.kind, count = kind, int(kind[3:].rstrip("RI"))
        pieces = _pieces(count)
        weights = shape_of(3, len(pieces[0])).values(shape_of(3, count).nodes)
        origins = np.array(list(product(*(range(len(t) - 1) for t in ticks))))
        index = np.vstack([origins[:, None] + weights @ piece for piece in pieces])
        at = [np.interp(index[..., n], range(len(t)), t) for n, t in enumerate(ticks)]
        places = np.stack(bend(*at), axis=-1).round(9) + 0.0
        below = places[..., 2].mean(axis=1, keepdims=True) < 0
        apart = below & (places[..., 2] == 0) & (cut(*places.T).T if cut else False)
        keys = np.dstack([places, apart]).reshape(-1, 4)
        nodes, cells = np.unique(keys, axis=0, return_inverse=True)
        self.points, self.cells = nodes[:, :3], cells.reshape(-1, count)

    def where(self, test):
        return np.flatnonzero(test(*self.points.T))

    def quarter_points(self, front):
        on = np.isin(np.arange(len(self.points)), self.where(front))
        local = shape_of(3, self.cells.shape[1]).nodes
        meshed = self.points.copy()
        corners = {10: 4, 15: 6, 20: 8}[len(local)]
        for i, j in permutations(range(corners), 2):
            for middle in np.flatnonzero((local == (local[i] + local[j]) / 2).all(axis=1)):
                tip, mid, far = self.cells[on[self.cells[:, i]] & ~on[self.cells[:, j]]][
                    :, [i, middle, j]
                ].T
                a, m, b = meshed[[tip, mid, far]]
                self.points[mid] = m + (a - b) / 4
        return self

    def pressure(self, test, value):
        """Lines of a *DLOAD on the faces whose nodes all pass the test."""
        skin = Skin.of([self.cells])
        on = np.isin(skin.nodes, self.where(test)).all(axis=1)
        faces = zip(skin.cell[on], skin.side[on], strict=True)
        return "\n".join(f"{cell + 1}, P{side + 1}, {value}" for cell, side in faces)

    def temperatures(self, field):
        return "\n".join(f"{n}, {t:.9g}" for n, t in enumerate(field(*self.points.T), 1))

    def model(self, supports, turn=None, **sets):
        points = self.points if turn is None else self.points @ turn.T
        named = (f"*NSET, NSET={n}\n{rows(self.where(test) + 1)}\n" for n, test in sets.items())
        return (
            f"*NODE, NSET=NALL\n{node_lines(points)}\n"
            f"*ELEMENT, TYPE={self.kind}, ELSET=EALL\n{element_lines(self.cells)}\n"
            f"{''.join(named)}{STEEL}*INITIAL CONDITIONS, TYPE=TEMPERATURE\nNALL, 0\n"
            f"*BOUNDARY\n{supports}\n"
        )


def alone(dload="", more=""):
    """A step with no load of an earlier one."""
    return f"*STEP\n*STATIC\n*DLOAD, OP=NEW\n{dload}\n{more}\n*END STEP\n"


def graded(first, length, count):
    """Ticks from 0 to `length`, each cell a fixed multiple of the last."""
    ratio = max(np.roots([first] * (count - 1) + [first - length]).real)
    return np.r_[0, np.cumsum(first * ratio ** np.arange(count - 1)), length]


def polar(r, angle, z):
    return r * np.cos(angle), r * np.sin(angle), z
