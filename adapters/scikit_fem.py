"""The `scikit-fem` adapter: plane cracks with nothing installed but by pip."""

from collections.abc import Mapping
from importlib.metadata import version
from importlib.util import find_spec
from typing import TYPE_CHECKING, Self

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.outcomes import Outcome

from .fem.adapter import CrackAdapter, Solve
from .fem.cracks import AnyPlaneCrack
from .fem.model import Elastic, Model

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class ScikitFem(CrackAdapter):
    """Edge, centre and bend-specimen cracks by scikit-fem: G = toughness − K, in MPa√m."""

    geometry: AnyPlaneCrack

    @classmethod
    def lacks(cls) -> str | None:
        if find_spec("skfem") is None:
            return "scikit-fem is not installed; install it with 'pip install scikit-fem'"
        return None

    @classmethod
    def standalone(cls, program: str) -> tuple[Solve, str]:
        return solve, identity()

    def bind(self, inputs: "Inputs") -> Self:
        identity()
        return super().bind(inputs)

    def fingerprint(self) -> str:
        return f"{super().fingerprint()} {identity()}"

    def describe(self) -> Mapping[str, str]:
        return {"code": identity(), **self._method()}

    def run(self, x: Mapping[str, float]) -> Outcome:
        return self._assess(x, solve)


def identity() -> str:
    if lack := ScikitFem.lacks():
        raise InputError(lack)
    return f"scikit-fem {version('scikit-fem')}"


def solve(model: Model, material: Elastic) -> dict[str, Array]:
    """The displacements of a plane model under each of its loads."""
    import skfem
    from scipy.sparse.linalg import splu
    from skfem.models.elasticity import lame_parameters, linear_elasticity

    model.check()
    mesh = skfem.MeshTri2(np.ascontiguousarray(model.points.T), np.ascontiguousarray(model.cells.T))
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()), intorder=2)
    form = linear_elasticity(*lame_parameters(material.modulus, material.poisson))
    stiffness = form.assemble(basis)
    # scikit-fem renumbers the nodes, but keeps the cells and the order within each.
    unknowns = np.empty(model.points.shape, dtype=np.intp)
    unknowns[model.cells] = basis.element_dofs.T.reshape(*model.cells.shape, 2)
    free = unknowns[~model.fixed]
    factors = splu(stiffness[free][:, free].tocsc())
    displacements = {name: np.zeros_like(forces) for name, forces in model.loads.items()}
    for name, forces in model.loads.items():
        displacements[name][~model.fixed] = factors.solve(forces[~model.fixed])
    return displacements
