"""Another code's stresses, from a mesh that meshio reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from fracrel.arrays import Array
from fracrel.errors import InputError, suggest

from ...fem.model import Indices
from .outline import crossed
from .place import Place
from .survey import COMPONENTS

# The nodes to take of each kind of cell. Those inside faces and cells add little to a stress.
_NODES = {
    "tetra": range(4),
    "tetra10": range(10),
    "wedge": range(6),
    "wedge15": range(15),
    "wedge18": range(15),
    "hexahedron": range(8),
    "hexahedron20": range(20),
    "hexahedron27": range(20),
    **dict.fromkeys(("pyramid", "pyramid13", "pyramid14"), (0, 1, 2, 3, 4, 4, 4, 4)),
}
_AXES = str.maketrans("123XYZ", "xyzxyz")


def columns(components: Sequence[str]) -> list[int]:
    """The place among the named components of each of ours."""
    pairs = [name[-2:].translate(_AXES) for name in components]
    plain = ["".join(sorted(pair)) for pair in pairs]
    wanted = ["".join(sorted(pair)) for pair in COMPONENTS]
    if set(plain) != set(wanted) or len(set(pairs)) != len(pairs) or len(pairs) not in (6, 9):
        raise InputError(
            "components: name the field's six or nine columns in their order, each once, "
            'such as ["xx", "yy", "zz", "xy", "yz", "xz"]'
        )
    return [plain.index(pair) for pair in wanted]


def solid_cells(mesh: Any) -> list[Indices]:
    """The blocks of solid cells."""
    solids = [block for block in mesh.cells if block.dim == 3]
    if not solids or not np.isfinite(mesh.points).all():
        raise InputError("it holds no solid cells, or a coordinate that is no number")
    if odd := [block.type for block in solids if block.type not in _NODES]:
        raise InputError(f"it holds {odd[0]} cells; the kinds read are {', '.join(_NODES)}")
    return [block.data[:, [*_NODES[block.type]]].astype(np.intp) for block in solids]


def nodal_stresses(
    mesh: Any, names: Sequence[str], components: Sequence[str], place: Place
) -> tuple[Array, bool]:
    """(field, node, component) near the crack's plane, and whether any was given in cells."""
    fields, in_cells = zip(*(_field(mesh, name, components) for name in names), strict=True)
    each = [_at_nodes(place, f) if cells else f for f, cells in zip(fields, in_cells, strict=True)]
    return np.array(each), any(in_cells)


def _field(mesh: Any, name: str, components: Sequence[str]) -> tuple[Array, bool]:
    """(row, component) in our order, and whether the rows are solid cells, and not points.

    A name with {} in it stands for a field of each component.
    """
    names = [name.replace("{}", each) for each in components] if "{}" in name else [name]
    in_cells = names[0] not in mesh.point_data
    held, parts = mesh.cell_data if in_cells else mesh.point_data, []
    for each in names:
        if each not in held:
            known = [*mesh.point_data, *mesh.cell_data]
            hint = suggest(each, known) if known else "it has none, as meshio reads it"
            raise InputError(f"it has no field '{each}'; {hint}")
        values = held[each]
        if in_cells:
            values = np.concatenate(
                [v for v, b in zip(values, mesh.cells, strict=True) if b.dim == 3]
            )
        parts.append(np.asarray(values, dtype=float).reshape(len(values), -1))
    table = np.hstack(parts)
    if table.shape[1] != len(components):
        raise InputError(
            f"the field '{name}' has {table.shape[1]} column(s), and components names "
            f"{len(components)}; it must be the whole stress tensor, once for each point or cell"
        )
    return table[:, columns(components)], in_cells


def _at_nodes(place: Place, values: Array) -> Array:
    """Values of cells at the nodes near the crack's plane, by a linear fit to the cells round each.

    A plain mean would give the surface the stress of half a cell below it.
    """
    points, blocks = place.points, place.blocks
    wanted = np.unique(np.hstack([cells[crossed(points[cells, 2])].ravel() for cells in blocks]))
    counts = np.concatenate([np.full(len(block), block.shape[1]) for block in blocks])
    nodes = np.concatenate([block.ravel() for block in blocks])
    cells = csr_array(
        (np.ones(len(nodes)), nodes, np.r_[0, counts.cumsum()]), (len(counts), len(points))
    )
    centres = cells @ points / counts[:, None]
    # Two rings of cells, since those at a node of the surface may all lie at one depth.
    patches = (cells.T.tocsr()[wanted] @ cells @ cells.T).tocsr()
    found = np.full((len(points), values.shape[1]), np.nan)
    for row, node in enumerate(wanted):
        span = slice(*patches.indptr[row : row + 2])
        near, weights = patches.indices[span], patches.data[span] / patches.data[span].sum()
        centre, mean = weights @ centres[near], weights @ values[near]
        arms = (centres[near] - centre) * weights[:, None]
        slope = np.linalg.pinv(arms, rcond=1e-4) @ ((values[near] - mean) * weights[:, None])
        found[node] = mean + (points[node] - centre) @ slope
    return found
