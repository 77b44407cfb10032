"""What meshio would drop from a mesh, or give the wrong way round."""

import sys

import meshio
import numpy as np
import pytest

from fracrel.errors import InputError
from fracrel_adapters.calculix.decks.cards import elements, node_sets, read_cards
from fracrel_adapters.calculix.decks.meshes import Mesh

CORNERS = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], float)
GRIDS = "".join(f"GRID,{n},,{x},{y},{z}\n" for n, (x, y, z) in enumerate(CORNERS, 1))
NASTRAN = f"BEGIN BULK\n{GRIDS}CTETRA,1,1,1,2,3,4\nPSOLID,1,1\nCORD2R,1\nENDDATA\n"


def cards(path):
    return read_cards("mesh", {"mesh": Mesh(file=path).cards})


def test_a_plain_nastran_mesh_is_read(tmp_path):
    (tmp_path / "part.bdf").write_text(NASTRAN)
    assert [nodes for *_, nodes in elements(cards(tmp_path / "part.bdf"))] == [[1, 2, 3, 4]]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("GRID,4,,", "GRID,4,1,", "coordinate system 1"),
        ("PSOLID", "GRDSET,,1\nPSOLID", "GRDSET"),
        ("PSOLID", "RBE2,9,1,123,2\nPSOLID", "RBE2"),
        ("PSOLID", "CONM2,9,1,,5.\nPSOLID", "CONM2"),
        ("PSOLID", "INCLUDE 'more.bdf'\nPSOLID", "INCLUDE"),
        ("PSOLID", "ctetra,2,1,1,2,3,4\nPSOLID", "ctetra"),
        ("PSOLID", "CTRIA3,2,2,1,2,3\nPSHELL,2,1,1.\nPSOLID", "PSHELL"),
        ("PSOLID", "GRID,5,,2.,0.,0.\nCROD,2,2,2,5\nPSOLID", "lie on no other cell"),
    ],
)
def test_a_nastran_mesh_that_would_lose_something_is_refused(tmp_path, old, new, cause):
    (tmp_path / "part.bdf").write_text(NASTRAN.replace(old, new))
    with pytest.raises(InputError, match=cause):
        Mesh(file=tmp_path / "part.bdf")


def test_a_cell_that_is_inside_out_is_turned_with_its_middle_nodes(tmp_path):
    edges = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
    points = np.vstack([CORNERS, CORNERS[edges].mean(axis=1)]) * [1, 1, -1]
    meshio.write(tmp_path / "part.vtu", meshio.Mesh(points, {"tetra10": [[*range(10)]]}))
    ((*_, nodes),) = elements(cards(tmp_path / "part.vtu"))
    places = points[np.array(nodes) - 1]
    assert np.linalg.det(places[1:4] - places[0]) > 0
    assert places[4:] == pytest.approx(places[edges].mean(axis=1))


def test_the_groups_of_a_med_file_become_sets(tmp_path, monkeypatch):
    mesh = meshio.Mesh(
        CORNERS,
        {"tetra": [[0, 1, 2, 3]], "triangle": [[0, 1, 2]]},
        point_data={"point_tags": [0, 0, 0, 1]},
        cell_data={"cell_tags": [[0], [-1]]},
    )
    mesh.point_tags, mesh.cell_tags = {1: ["tip"]}, {-1: ["base"]}
    monkeypatch.setattr(meshio, "read", lambda _: mesh)  # The real one needs h5py.
    (tmp_path / "part.med").write_text("MED")
    sets = node_sets(cards(tmp_path / "part.med"))
    assert (sets["TIP"], sets["BASE"]) == ([4], [1, 2, 3])


def test_a_format_that_needs_a_package_says_which(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    (tmp_path / "part.med").write_text("MED")
    with pytest.raises(InputError, match="pip install h5py"):
        Mesh(file=tmp_path / "part.med")
