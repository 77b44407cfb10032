"""The base of the geometries whose Y comes from a table of finite-element solves."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias, cast

import numpy as np
from pydantic import AfterValidator, Field, PrivateAttr, model_validator

from fracrel import plugins
from fracrel.arrays import Array
from fracrel.errors import InputError, SolverError
from fracrel.settings import Folder, NoEffect
from fracrel.solver import study_folder

from ...fracture.factor_table import FactorTable
from ...fracture.geometries import Flags, Geometry
from ..cracks import REVISION, Crack, ProgramName, refuse_unmeshed
from ..model import Elastic
from .table import Table, tabulate

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

    from ..adapter import CrackAdapter, Solve

COARSE = 0.01


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise InputError("expected the smaller end first, then the larger")
    return ends


_Share: TypeAlias = Annotated[float, Field(ge=0.001, le=0.95)]
_Aspect: TypeAlias = Annotated[float, Field(ge=0.2, le=2)]
Depths: TypeAlias = Annotated[tuple[_Share, _Share], AfterValidator(_rising)]
Aspects: TypeAlias = Annotated[tuple[_Aspect, _Aspect], AfterValidator(_rising)]


class Tabulated(Geometry):
    """The table is solved, or loaded, when a study binds the geometry."""

    code: Literal["calculix", "scikit-fem"] = "calculix"
    """The finite-element code that solves the table."""
    ccx: Annotated[ProgramName, NoEffect] = "ccx"
    """The name or path of the CalculiX program."""
    depths: Depths = (0.01, 0.8)
    """The table's range of a/W, 2a/W or a/t."""
    points: Annotated[int, Field(ge=4, le=50)] = 9
    """The table's points along each range."""
    poisson: Annotated[float, Field(ge=0, lt=0.49)] = Elastic.poisson
    """Poisson's ratio."""
    refined: bool = False
    """A finer mesh, to check convergence, at about five times the cost."""
    folder: Annotated[Folder | None, NoEffect] = None
    """Where tables are stored; by default tables/ in the study folder."""

    _table: Table | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _meshable(self) -> Self:
        refuse_unmeshed(self)
        return self

    @abstractmethod
    def _axes(self) -> list[Array]:
        """The grid."""

    @abstractmethod
    def _model_at(self, *point: float) -> tuple[Crack, float]:
        """The crack at a point of the grid, and what its Y is multiplied by for the table."""

    def prepared(self, inputs: "Inputs") -> Self:
        from ..intensity import intensities
        from ..meshing import model_of

        ready = super().prepared(inputs).model_copy()
        ready.__dict__.pop("_interpolant", None)
        solve, code = self._solver()
        material = Elastic(poisson=self.poisson)

        def factors(*point: float) -> Sequence[float]:
            crack, scale = self._model_at(*point)
            model = model_of(crack, {}, self.refined)
            model = replace(model, loads={name: model.loads[name] for name in self.loads})
            try:
                found = intensities(model, material, solve(model, material))
            except SolverError as error:
                raise SolverError(f"no table of geometry factors: {error}") from None
            ends = [-1, 0][: len(point)]
            k = np.array([each.k[ends] for each in found.values()])
            return list(k.ravel() * scale / np.sqrt(np.pi * crack.a({})))

        axes, study = self._axes(), study_folder()
        about = (
            f"{self._part} under {' and '.join(self._solved_for)}, poisson {self.poisson}, "
            f"{'refined ' * self.refined}mesh {REVISION}, {code}"
        )
        ready._table = tabulate(factors, axes, about, self.folder or (study and study / "tables"))
        return ready

    def fingerprint(self) -> str:
        return self._table.key if self._table else ""

    def describe(self) -> dict[str, str]:
        described = super().describe()
        source = "finite elements"
        if self._table is not None:
            solves, error = self._table.solves, self._table.error
            source = (
                f"Y from {solves} solves by {self.code}; estimated interpolation error {error:.2%}"
            )
        name, *rest = re.split(r" \(\w[^)]+\)", described["geometry"])
        return described | {"geometry": f"{name} ({source}){''.join(rest)}"}

    @property
    def _part(self) -> str:
        """What is solved, apart from the crack's size and shape."""
        return self.kind

    @property
    def _solved_for(self) -> tuple[str, ...]:
        """The loads, in the words that stored tables are known by."""
        return ("tension", "bending") if "bending" in self.loads else ("tension",)

    @property
    def _ready(self) -> Table:
        if self._table is None:
            raise InputError("a finite-element geometry has no table until it is bound to inputs")
        return self._table

    @cached_property
    def _interpolant(self) -> FactorTable:
        return self._ready.interpolant

    def _beyond_table(self, *point: Array) -> Flags:
        return {
            "the crack is outside the finite-element table; widen its depths or aspects": (
                self._interpolant.outside(*point)
            ),
            f"the finite-element table's interpolation error is above {COARSE:.0%}; add points": (
                self._ready.error > COARSE
            ),
        }

    def _solver(self) -> tuple["Solve", str]:
        code = cast("type[CrackAdapter]", plugins.adapter(self.code))
        return code.standalone(self.ccx)
