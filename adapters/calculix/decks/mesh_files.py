"""Reading a mesh with meshio, and refusing a file of which it would drop a part."""

import io
import re
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from fracrel.errors import InputError

from ...fem.model import Indices

_NASTRAN = (".bdf", ".fem", ".nas")
_NASTRAN_CELLS = r"C(?:TETRA|PENTA|HEXA|TRIA[36R]|TRA?I?AX6|QUAD[48R]|BAR|BEAM|ROD)\b(?!\*)"
# Entries that shape the model, and that meshio or the import passes over.
_NASTRAN_LOST = re.compile(
    rf"(?m)^(?!{_NASTRAN_CELLS}|GRID\b|(?i:CORD))"
    r"(?i:C[A-Z]\w+\*?|GRID|GRDSET|INCLUDE|RB[AE]\w*|RROD|RSPLINE|MPC|PBAR\w*|PBEAM\w*|PROD)"
)


def read_mesh(path: Path) -> Any:
    import meshio

    # meshio prints its failures, and may then end the interpreter.
    said = io.StringIO()
    try:
        with redirect_stdout(said), redirect_stderr(said):
            mesh = meshio.read(path)
    except ModuleNotFoundError as error:
        raise InputError(
            f"meshio needs {error.name} to read {path.name}; run 'pip install {error.name}', "
            "or install fracrel's meshes extra"
        ) from None
    except (Exception, SystemExit) as error:
        cause = " ".join(said.getvalue().split()) if isinstance(error, SystemExit) else repr(error)
        raise InputError(f"meshio cannot read {path.name}: {cause}") from None
    warnings = " ".join(said.getvalue().split())
    if re.search(r"cannot handle|Unsupported|Unknown geomtype|doesn't know \w+ type", warnings):
        raise InputError(f"meshio would leave out part of {path.name}: {warnings}")
    if path.suffix.lower() in _NASTRAN:
        _check_nastran(path, mesh)
    return mesh


def _check_nastran(path: Path, mesh: Any) -> None:
    if systems := sorted(set(mesh.point_data.get("nastran:ref", ())) - {0}):
        raise InputError(
            f"{path.name} gives nodes in the local coordinate system {systems[0]} (CP on GRID), "
            "which meshio takes for the basic one; export the nodes in the basic system"
        )
    bulk = path.read_text(errors="replace").partition("BEGIN BULK")[2].partition("\nENDDATA")[0]
    solid = any(block.dim == 3 for block in mesh.cells)
    if lost := _NASTRAN_LOST.search(bulk) or (solid and re.search(r"(?m)^P(?:SHELL|COMP)", bulk)):
        raise InputError(
            f"{path.name} has {lost[0]} entries, which would be left out of the model; "
            "export one file of nodes and continuum elements in small fields, or an .inp file"
        )


def node_groups(mesh: Any) -> dict[str, set[int]]:
    """The nodes of each named group of nodes."""
    groups = {name: set(members.tolist()) for name, members in mesh.point_sets.items()}
    for family, names in getattr(mesh, "point_tags", {}).items():
        members = np.flatnonzero(mesh.point_data.get("point_tags") == family).tolist()
        for name in names:
            groups.setdefault(name, set()).update(members)
    return groups


def cell_groups(mesh: Any) -> Iterator[tuple[str, Any, Indices]]:
    """Each named group's cells, block by block."""
    for name, chosen in mesh.cell_sets.items():
        for block, places in zip(mesh.cells, chosen, strict=False):
            if not name.startswith("gmsh:") and places is not None and len(places):
                yield name, block, block.data[places]
    # Gmsh's older format gives tags in place of sets.
    for block, tags in zip(mesh.cells, mesh.cell_data.get("gmsh:physical", ()), strict=False):
        for name, (tag, dimension) in mesh.field_data.items():
            if dimension == block.dim and (tags == tag).any():
                yield name, block, block.data[tags == tag]
    # MED gives each cell a family, which may be in several groups.
    for block, tags in zip(mesh.cells, mesh.cell_data.get("cell_tags", ()), strict=False):
        for family, names in getattr(mesh, "cell_tags", {}).items():
            if (tags == family).any():
                yield from ((name, block, block.data[tags == family]) for name in names)
