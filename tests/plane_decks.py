"""Plane decks on a mapped grid, and K that is known for them."""

import numpy as np

import fracrel as fr
from fracrel_adapters.sif import Sif

STEEL = (
    "*MATERIAL, NAME=STEEL\n*ELASTIC\n{modulus}, 0.3\n*DENSITY\n7.85e-9\n*EXPANSION\n1.2e-5\n"
    "*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL\n{thickness}\n"
)
_QUAD = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
# The first triangle has a square's faces 1 and 2, and the second its faces 3 and 4 as 2 and 3.
_TRIANGLES = [
    [(0, 0), (2, 0), (2, 2), (1, 0), (2, 1), (1, 1)],
    [(0, 0), (2, 2), (0, 2), (1, 1), (1, 2), (0, 1)],
]

# One crack at the bore of a disk of radii 25 and 125 mm, by distributed dislocations, in MPa√m:
# at 1000 rad/s, under 50 MPa on the rim, and at a temperature of 100 (r/125)².
DISK_SIZES = [0.5, 1.25, 2.5, 5, 12.5, 25, 50]
DISK_K = np.array(
    [
        [4.418, 6.734, 9.020, 11.668, 15.454, 18.755, 24.103],
        [4.510, 6.877, 9.217, 11.940, 15.917, 19.652, 26.677],
        [5.226, 7.943, 10.585, 13.536, 17.171, 18.764, 16.199],
    ]
)


class Grid:
    """Cells between the lines u and v, placed by a mapping. A closed grid's v goes right round."""

    def __init__(self, u, v, mapping=lambda u, v: (u, v), kind="CPS8", closed=False):
        self.kind, count = kind, int(kind[3])
        u, v = (np.interp(np.arange(2 * len(w) - 1) / 2, range(len(w)), w) for w in (u, v))
        self.points, self.cells, self.faces, number = {}, [], {}, {}
        for i in range(0, len(u) - 1, 2):
            for j in range(0, len(v) - 1, 2):
                for cell in [_QUAD] if count in (4, 8) else _TRIANGLES:
                    places = [(i + di, (j + dj) % (len(v) - closed)) for di, dj in cell[:count]]
                    self.cells.append([number.setdefault(p, len(number) + 1) for p in places])
                    self.points |= {number[p]: mapping(u[p[0]], v[p[1]]) for p in places}

    def nodes(self, where):
        return [node for node, point in self.points.items() if where(*point)]

    def nearest(self, x, y):
        return min(self.points, key=lambda n: np.hypot(*np.subtract(self.points[n], (x, y))))

    def held(self, where, directions):
        return "*BOUNDARY\n" + "".join(f"{node}, {directions}\n" for node in self.nodes(where))

    def pressure(self, where, amount):
        """Lines of *DLOAD for the faces that lie wholly `where`, by the place of their middle."""
        lines, on = [], set(self.nodes(where))
        for element, cell in enumerate(self.cells, 1):
            corners = cell[: 4 if len(cell) in (4, 8) else 3]
            for face, ends in enumerate(zip(corners, np.roll(corners, -1), strict=True), 1):
                if on.issuperset(ends):
                    middle = np.mean([self.points[end] for end in ends], axis=0)
                    lines.append(f"{element}, P{face}, {amount(*middle):.10g}\n")
        return "*DLOAD, OP=NEW\n" + "".join(lines)

    def mesh(self, scale=1.0):
        nodes = (f"{n}, {x * scale:.12e}, {y * scale:.12e}\n" for n, (x, y) in self.points.items())
        cells = (", ".join(map(str, [n, *cell])) + "\n" for n, cell in enumerate(self.cells, 1))
        head = f"*ELEMENT, TYPE={self.kind}, ELSET=EALL\n"
        return "".join(["*NODE, NSET=NALL\n", *nodes, head, *cells])


def steel(modulus=210e3, thickness=0.1):
    return STEEL.format(modulus=modulus, thickness=thickness)


def step(*cards):
    return "*STEP\n*STATIC\n" + "".join(cards) + "*END STEP\n"


def polar(r, angle):
    return r * np.cos(angle), r * np.sin(angle)


def disk_steps(grid):
    heat = "".join(f"{n}, {(x * x + y * y) / 156.25:.8g}\n" for n, (x, y) in grid.points.items())
    return (
        "*INITIAL CONDITIONS, TYPE=TEMPERATURE\nNALL, 0\n"
        + step("*DLOAD\nEALL, CENTRIF, 1e6, 0, 0, 0, 0, 0, 1\n")
        + step(grid.pressure(lambda x, y: np.hypot(x, y) > 124.9, lambda x, y: -50))
        + step("*DLOAD, OP=NEW\n*TEMPERATURE\n", heat)
    )


def disk(kind="CPS8", around=32, across=10):
    angles = np.linspace(0, 2 * np.pi, around + 1)
    grid = Grid(np.geomspace(25, 125, across + 1), angles, polar, kind, closed=True)
    top, left, bottom = grid.nearest(0, 125), grid.nearest(-125, 0), grid.nearest(0, -125)
    return f"{grid.mesh()}{steel()}*BOUNDARY\n{top}, 1\n{left}, 2\n{bottom}, 1\n{disk_steps(grid)}"


def strip_grid(kind="CPS8", across=4):
    """10 wide along x, and 60 long."""
    return Grid(np.linspace(0, 10, across + 1), np.linspace(-30, 30, 3 * across + 1), kind=kind)


def pulled(grid, stress=100):
    return grid.pressure(lambda x, y: abs(y) > 29.9, lambda x, y: -stress)


def strip(kind="CPS8", model="", steps=None, length=1.0, stress=1.0):
    """Under 100 MPa, in units of which a mm is `length` and a MPa is `stress`."""
    grid = strip_grid(kind)
    supports = f"*BOUNDARY\n{grid.nearest(0, -30)}, 1, 2\n{grid.nearest(10, -30)}, 2\n"
    material = steel(210e3 * stress, 0.1 * length)
    return (
        grid.mesh(length)
        + material
        + supports
        + model
        + (steps or step(pulled(grid, 100 * stress)))
    )


def edge_crack(a, width=10.0):
    """K of the strip by Tada's formula, which is good to 0.5%, in MPa√m."""
    angle = np.pi * np.asarray(a) / (2 * width)
    series = 0.752 + 2.02 * np.asarray(a) / width + 0.37 * (1 - np.sin(angle)) ** 3
    return (
        100 * np.sqrt(np.pi * np.asarray(a) * 1e-3 * np.tan(angle) / angle) * series / np.cos(angle)
    )


INPUTS = fr.Inputs({"a": fr.LogNormal(mean=1e-3, cov=0.2)})


def in_deck(folder, text, steps=(1,), inputs=INPUTS, **keys):
    """A bound `sif` for a crack in this deck."""
    (folder / "part.inp").write_text(text)
    geometry = {"kind": "deck", "deck": folder / "part.inp", "a": "a", "mouth": [0, 0]}
    geometry |= {"length_unit": "mm", "stress_unit": "MPa", **keys}
    return Sif(geometry=geometry, loading={"steps": list(steps)}, toughness=60).bind(inputs)


def k_of(sif, sizes):
    """(step, size) for sizes in mm."""
    a = np.array(sizes, dtype=float) * 1e-3
    return np.array(list(sif.geometry.intensities({"a": a}, a[None]).values()))
