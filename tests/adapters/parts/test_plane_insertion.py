"""Wherever a crack goes, the new mesh is the old part with a slit."""

import numpy as np
import pytest
from plane_decks import Grid, disk, pulled, steel, step

from fracrel_adapters.calculix.program import Program
from fracrel_adapters.fem.elements import LINE, TRIANGLE
from fracrel_adapters.fem.plane_mesh import PlaneMesh
from fracrel_adapters.parts.decks import Filled
from fracrel_adapters.parts.plane.insertion import with_crack
from fracrel_adapters.parts.plane.site import site_of
from fracrel_adapters.parts.plane.triangles import filling


def perimeter(mesh):
    return LINE.areas(mesh.points[mesh.edges[mesh.boundary]]).sum()


def slender():
    """Cells of up to 60 to 1."""
    grid = Grid(np.geomspace(1, 11, 25) - 1, np.linspace(-30, 30, 11), kind="CPS6")
    return grid.mesh() + steel() + step(pulled(grid))


@pytest.mark.parametrize("deck", [disk("CPS8", 12, 20), disk("CPS3", 40, 12), slender()], ids="qts")
def test_random_cracks(deck, cracks=12):
    rng = np.random.default_rng(3)
    filled = Filled("part", (("part", deck),), False, Program())
    for _ in range(cracks):
        turn, slant = rng.uniform(0, 2 * np.pi), rng.uniform(-1, 1)
        mouth = 25 * np.cos(turn), 25 * np.sin(turn)
        if "CPS6" in deck:
            mouth, turn = (0, rng.uniform(-28, 28)), 0
        site = site_of(filled, mouth, (np.cos(turn + slant), np.sin(turn + slant)))
        a = site.ligament * 0.9 * 10 ** (-4 * rng.uniform() ** 2)
        gone, patch, _, faces, *_ = with_crack(site, a)
        whole = PlaneMesh(patch.points, [site.mesh.blocks[0][~gone], *patch.blocks])
        assert perimeter(whole) == pytest.approx(perimeter(site.mesh) + 2 * a, rel=1e-6)
        assert patch.lengths[faces].sum() == pytest.approx(2 * a)
        assert (TRIANGLE.gradients(patch.points[patch.blocks[0]])[1] > 0).all()
        inner = np.flatnonzero(whole.twin >= 0)
        assert (whole.edges[inner, 2] == whole.edges[whole.twin[inner], 2]).all()


@pytest.mark.parametrize("degrees", [11.4, 11.6, 22.2])
def test_a_mouth_just_beside_a_node(degrees):
    mouth = 25 * np.cos(np.radians(degrees)), 25 * np.sin(np.radians(degrees))
    site = site_of(Filled("part", (("part", disk()),), False, Program()), mouth, None)
    for a in 20, 90:
        cracked = with_crack(site, a)
        assert cracked.patch.lengths[cracked.faces].sum() == pytest.approx(2 * a)


def test_an_edge_that_delaunay_would_cross_is_kept():
    points = np.array([(0, 0), (10, 0), (5, 3), (3, 0.1), (4, -0.1), (6, 0.1), (7, -0.2)])
    triangles = filling(points, [(0, 1), (1, 2), (2, 0)], [])
    assert set(triangles.ravel()) == {0, 1, 2, 3, 5}
    assert np.linalg.det(np.diff(points[triangles], axis=1)).sum() / 2 == pytest.approx(15)
