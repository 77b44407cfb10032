"""The analyst's mesh, from any format that meshio reads, as cards for a deck to include."""

import re
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import PrivateAttr, model_validator

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.settings import File, Settings

from ...fem.model import Indices
from .cards import rows
from .mesh_files import cell_groups, node_groups, read_mesh
from .writing import element_lines, node_lines, template

INCLUDE = "mesh.inp"


class _Kind(NamedTuple):
    nodes: int
    faces: tuple[str, ...]  # the corners of faces S1, S2, ...
    mirrored: tuple[int, ...]  # the order of nodes that turns it inside out


_TRIANGLE, _QUAD = ("01", "12", "20"), ("01", "12", "23", "30")
_TETRA = ("012", "031", "132", "230")
_BRICK = ("0123", "4765", "0451", "1562", "2673", "3740")
_TURNED_BRICK = (4, 5, 6, 7, 0, 1, 2, 3)
_KINDS = {
    "triangle": _Kind(3, _TRIANGLE, (0, 2, 1)),
    "triangle6": _Kind(6, _TRIANGLE, (0, 2, 1, 5, 4, 3)),
    "quad": _Kind(4, _QUAD, (0, 3, 2, 1)),
    "quad8": _Kind(8, _QUAD, (0, 3, 2, 1, 7, 6, 5, 4)),
    "tetra": _Kind(4, _TETRA, (0, 2, 1, 3)),
    "tetra10": _Kind(10, _TETRA, (0, 2, 1, 3, 6, 5, 4, 7, 9, 8)),
    "wedge": _Kind(6, ("012", "345", "0143", "1254", "2035"), (3, 4, 5, 0, 1, 2)),
    "hexahedron": _Kind(8, _BRICK, _TURNED_BRICK),
    "hexahedron20": _Kind(
        20, _BRICK, (*_TURNED_BRICK, *range(12, 16), *range(8, 12), *range(16, 20))
    ),
}
_PLANE = {"stress": "CPS", "strain": "CPE", "axisymmetric": "CAX"}


class Mesh(Settings):
    """A mesh file. Its named groups become sets, and `sets` adds nodes by their coordinates."""

    file: File
    """A mesh in a format that meshio reads."""
    plane: Literal["stress", "strain", "axisymmetric"] | None = None
    """What the elements of a 2D mesh stand for."""
    sets: dict[str, dict[Literal["x", "y", "z"], float]] | None = None
    """Further node sets by name, each of the nodes at the given x, y or z."""

    _cards: str = PrivateAttr("")

    @model_validator(mode="after")
    def _convert(self) -> Self:
        if self._cards:
            return self
        if self.file.path.suffix.lower() != ".inp":
            self._cards = self._converted(read_mesh(self.file.path))
        elif self.plane or self.sets:
            raise InputError("an .inp mesh is taken as it is, so plane and sets do not apply")
        else:
            # meshio fails on common element types, and silently empties nested sets.
            self._cards = self.file.text
        return self

    @property
    def cards(self) -> str:
        return self._cards

    def _converted(self, mesh: Any) -> str:
        if not mesh.cells or not np.isfinite(mesh.points).all():
            raise InputError(f"{self.file.name} holds no cells, or a coordinate that is no number")
        points = np.pad(mesh.points.astype(float), ((0, 0), (0, 3 - mesh.points.shape[1])))
        dimension = max(block.dim for block in mesh.cells)
        if dimension == 2 and (self.plane is None or points[:, 2].any()):
            raise InputError(
                f'{self.file.name} is a surface mesh: it must lie in z = 0, with plane = "stress", '
                '"strain" or "axisymmetric"'
            )
        if dimension == 3 and self.plane:
            raise InputError(f"{self.file.name} is a solid mesh, so plane does not apply")

        numbers: dict[frozenset[int], int] = {}
        faces: dict[frozenset[int], tuple[int, int]] = {}
        elements = []
        for block in (block for block in mesh.cells if block.dim == dimension):
            kind = self._kind(block.type)
            first, new = len(numbers) + 1, []
            for cell in _right_handed(block.data, kind, points).tolist():
                # Gmsh repeats a cell for each group that it is in, which would stiffen it.
                if frozenset(cell) not in numbers:
                    numbers[frozenset(cell)] = len(numbers) + 1
                    new.append(cell)
                    for side, corners in enumerate(kind.faces, 1):
                        faces[frozenset(cell[int(c)] for c in corners)] = len(numbers), side
            if new:
                family = _PLANE[self.plane] if self.plane else "C3D"
                elements.append((f"{family}{kind.nodes}", element_lines(np.array(new), first)))

        meshed = [*frozenset().union(*numbers)]
        for block in mesh.cells:
            if 0 < block.dim < dimension and not np.isin(block.data, meshed).all():
                raise InputError(
                    f"{self.file.name} has {block.type} cells that lie on no other cell, and "
                    "shells and beams are not imported; remove them, or give an .inp file"
                )

        nodes = node_groups(mesh)
        members: dict[str, set[int]] = {}
        surfaces: dict[str, set[tuple[int, int]]] = {}
        for name, block, cells in cell_groups(mesh):
            nodes.setdefault(name, set()).update(cells.ravel().tolist())
            if block.dim == dimension:
                members.setdefault(name, set()).update(
                    numbers[frozenset(c)] for c in cells.tolist()
                )
            elif block.dim == dimension - 1:
                count = {"l": 2, "t": 3, "q": 4}[block.type[0]]
                sides = map(frozenset, cells[:, :count].tolist())
                surfaces.setdefault(name, set()).update(faces[s] for s in sides if s in faces)
        for name, place in (self.sets or {}).items():
            nodes[name] = on = _nodes_at(points, place, name)
            surfaces[name] = {face for corners, face in faces.items() if corners <= on}
        names = _set_names(nodes)
        return template(
            "mesh.inp.j2",
            nodes=node_lines(points),
            elements=elements,
            node_sets={names[n]: rows(sorted(i + 1 for i in s)) for n, s in nodes.items() if s},
            element_sets={names[n]: rows(sorted(s)) for n, s in members.items()},
            surfaces={names[n]: sorted(s) for n, s in surfaces.items() if s},
        )

    def _kind(self, name: str) -> _Kind:
        if name not in _KINDS:
            raise InputError(
                f"{self.file.name} holds {name} cells; CalculiX takes {', '.join(_KINDS)}. "
                "In Gmsh, set Mesh.SecondOrderIncomplete = 1"
            )
        return _KINDS[name]


def _right_handed(cells: Indices, kind: _Kind, points: Array) -> Indices:
    """Formats differ in which way round they list a cell's corners."""
    if len(kind.faces[0]) == 2:
        x, y, _ = points[cells[:, : len(kind.faces)]].T
        size = (x * np.roll(y, -1, axis=0) - y * np.roll(x, -1, axis=0)).sum(axis=0)
    else:
        base = len(kind.faces[0])
        size = np.linalg.det(points[cells[:, [1, base - 1, base]]] - points[cells[:, :1]])
    return np.where(size[:, None] < 0, cells[:, kind.mirrored], cells)


def _nodes_at(points: Array, place: Mapping[Any, float], name: str) -> set[int]:
    offsets = points[:, ["xyz".index(axis) for axis in place]] - list(place.values())
    on = np.flatnonzero((np.abs(offsets) <= 1e-6 * np.ptp(points, axis=0).max()).all(axis=1))
    if not on.size:
        raise InputError(f"sets.{name}: no node lies there")
    return set(on.tolist())


def _set_names(groups: Mapping[str, object]) -> dict[str, str]:
    """Names that a deck can hold; no group's name may turn into a card of its own."""
    names: dict[str, str] = {}
    for group in groups:
        name = re.sub(r"\W", "_", group, flags=re.ASCII).upper()
        if name in (*names.values(), "NALL", "EALL") or not 0 < len(name) < 80 or name.isdecimal():
            raise InputError(f"the group {group!r} cannot be the set {name}; rename it")
        names[group] = name
    return names
