"""Newman's factors for cracks at a hole in a finite plate, against the energy release rate."""

import numpy as np
import pytest

from fracrel_adapters.sif import Sif

skfem = pytest.importorskip("skfem")

RADIUS, HALF_WIDTH, HEIGHT, STEP = 1.0, 5.0, 15.0, 0.04


@pytest.fixture(scope="module")
def energy():
    """The strain energy of the whole plate under unit stress, from its upper half, at E = 1."""
    from skfem.models.elasticity import linear_elasticity

    corner = np.arctan2(HEIGHT, HALF_WIDTH)
    side = corner * np.linspace(0, 1, 15) ** 2
    angles = np.concatenate(
        [side, np.linspace(corner, np.pi - corner, 6)[1:-1], np.pi - side[::-1]]
    )
    outward = np.concatenate([np.arange(0, 1.41, STEP), np.geomspace(1.4, 4, 9)[1:]]) / 4
    mesh = skfem.MeshQuad.init_tensor(outward, angles)
    share, angle = mesh.p
    rim = 1 / np.maximum(np.abs(np.cos(angle)) / HALF_WIDTH, np.sin(angle) / HEIGHT)
    distance = RADIUS + share * (rim - RADIUS)
    mesh = skfem.MeshQuad(np.array([distance * np.cos(angle), distance * np.sin(angle)]), mesh.t)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementQuad2()))
    stiffness = linear_elasticity(0.0, 0.5).assemble(basis)
    top = basis.boundary(mesh.facets_satisfying(lambda p: p[1] > HEIGHT - 1e-6))
    force = skfem.LinearForm(lambda v, _: v[1]).assemble(top)
    x, y = basis.doflocs
    vertical = np.isin(np.arange(basis.N), basis.split_indices()[1])

    def solve(a, cracks):
        reach = np.abs(x) if cracks == 2 else np.where(x > 0, x, np.inf)
        held = vertical & (y < 1e-9) & (reach > RADIUS + a - 1e-9)
        held[np.flatnonzero(~vertical)[0]] = True
        return force @ skfem.solve(*skfem.condense(stiffness, force, D=np.flatnonzero(held)))

    return solve


@pytest.mark.parametrize("cracks", [1, 2])
@pytest.mark.parametrize("a", [0.4, 1.2])
def test_k_agrees_with_the_energy_released(energy, a, cracks):
    released = (energy(a + STEP, cracks) - energy(a - STEP, cracks)) / (2 * STEP * cracks)
    hole = {"kind": "hole", "a": a, "radius": RADIUS, "width": 2 * HALF_WIDTH, "cracks": cracks}
    k = Sif(geometry=hole, loading={"stress": 1}, toughness=1).run({}).outputs["K"]
    # The fit for one crack errs on the safe side when the crack is about as long as the radius.
    assert 0.985 < k / released**0.5 < (1.07 if cracks == 1 else 1.015)
