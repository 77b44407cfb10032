"""A formula that is borrowed from another geometry says so wherever it is used."""

import pytest

from fracrel_adapters.sif import Sif

CRACK = {"a": "2 mm", "aspect": 0.5, "thickness": "10 mm"}
PIPE = CRACK | {"kind": "axial-surface", "face": "inside", "inner_radius": "100 mm"}


@pytest.mark.parametrize(
    ("geometry", "borrowed"),
    [(CRACK | {"kind": "surface"}, False), (CRACK | {"kind": "corner"}, True), (PIPE, True)],
)
def test_mk(geometry, borrowed):
    sif = Sif(geometry=geometry | {"toe_to_toe": "20 mm"}, loading={"stress": 100}, toughness=50)
    assert ("unchecked" in sif.describe()["weld toe"]) == borrowed


@pytest.mark.parametrize("bending", [0, 20])
def test_bending_through_a_cylinders_wall(bending):
    sif = Sif(geometry=PIPE, loading={"pressure": 10, "bending": bending}, toughness=50)
    assert any("unchecked" in warning for warning in sif.run({}).warnings) == bool(bending)
