"""Static fracture by finite elements, whichever code solves the model."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Self, TypeAlias

import numpy as np
from pydantic import model_validator

from fracrel import plugins
from fracrel.adapter import Adapter
from fracrel.arrays import Array
from fracrel.charts import Chart, Series
from fracrel.errors import InputError
from fracrel.outcomes import FAILED, Crash, Outcome, Output
from fracrel.settings import Folder, Measured, NoEffect, Setting
from fracrel.solver import Solver

from ..fracture import sketches
from ..fracture.geometries.centre import Centre
from ..fracture.geometries.surface import Surface
from ..fracture.loads.state import Load
from ..fracture.outputs import FRACTURE_ONLY, UNITS
from ..fracture.samples import Resistance, Strength, one_sample
from .cracks import REVISION, AnyCrack, Crack, refuse_unmeshed, unverified
from .export import elastic_fields, write_vtu
from .intensity import intensities
from .meshing import model_of
from .model import Elastic, Model

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

Solve: TypeAlias = Callable[[Model, Elastic], Mapping[str, Array]]
"""A code: the displacements (node, axis) under each of a model's loads."""

Poisson: TypeAlias = Annotated[Setting, Measured("", at_least=0, below=0.49)]


class CrackAdapter(Adapter):
    """G = toughness − the largest K along the crack front, in MPa√m."""

    geometry: AnyCrack | None = None
    """A built-in cracked part, which is meshed for each run."""
    loading: Load | None = None
    """The loads on the built-in part."""
    toughness: Resistance | None = None
    """The K at which the built-in part breaks."""
    modulus: Strength = Setting(Elastic.modulus)
    """Young's modulus. K does not depend on it."""
    poisson: Poisson = Setting(Elastic.poisson)
    """Poisson's ratio. K depends on it in 3D only."""
    refined: bool = False
    """A finer mesh, to check convergence, at about five times the cost."""
    vtu: Annotated[Folder | None, NoEffect] = None
    """A folder that gets the mesh, displacement and stress of each new run."""

    @classmethod
    @abstractmethod
    def standalone(cls, program: str) -> tuple[Solve, str]:
        """The code for solves outside any study's runs, and what identifies it."""

    @model_validator(mode="after")
    def _solvable(self) -> Self:
        if self.geometry is None:
            return self
        if self.loading is None or self.toughness is None:
            raise InputError("a geometry needs a loading and a toughness")
        refuse_unmeshed(self.geometry)
        self.geometry.check(self.loading, "loading")
        if self.geometry.width is None and not isinstance(self.geometry, Surface):
            raise InputError("geometry.width: missing; a mesh needs it")
        if isinstance(self.geometry, Centre) and self.loading.bending is not None:
            raise InputError("loading.bending: a plane model cannot bend through its thickness")
        return self

    def bind(self, inputs: "Inputs") -> Self:
        bound = super().bind(inputs)
        if bound.geometry is not None:
            bound.geometry.prepared(inputs)
        return bound

    def fingerprint(self) -> str:
        return f"{super().fingerprint()} mesh {REVISION}"

    def handbook_model(self) -> Solver | None:
        if self.geometry is None:
            return None
        shared = {key: getattr(self, key) for key in ("geometry", "loading", "toughness")}
        return plugins.adapter("sif")(**shared)

    def unit_of_g(self) -> str | None:
        return super().unit_of_g() if self.geometry is None else UNITS["K"]

    def output_unit(self, output: str) -> str | None:
        return super().output_unit(output) if self.geometry is None else UNITS.get(output)

    def charts(self, runs: Mapping[str, tuple[Mapping[str, float], Outcome]]) -> Sequence[Chart]:
        series = []
        for label, (_, outcome) in runs.items():
            angle, k = outcome.outputs.get("angle"), outcome.outputs.get("K_front")
            if isinstance(angle, list | tuple) and isinstance(k, list | tuple):
                series.append(Series(label, angle, k))
        sketch = sketches.of_case(self.geometry, runs) if self.geometry else []
        if not series:
            return sketch
        x_label = "angle on the ellipse, from the surface (0°) to the deepest point (90°)"
        caption = "By the J-integral. G is the toughness less the largest value."
        front = Chart("K along the crack front", x_label, "K [MPa√m]", series, caption=caption)
        return [front, *sketch]

    def _method(self) -> dict[str, str]:
        assert self.geometry is not None
        elements = "3D bricks" if isinstance(self.geometry, Surface) else "plane-strain triangles"
        mesh = "refined mesh" if self.refined else "mesh"
        return {
            "geometry": f"{self.geometry.kind}, a {mesh} of quadratic {elements}",
            "K": "domain J-integral, checked by displacement extrapolation",
            **FRACTURE_ONLY,
        }

    def _assess(self, x: Mapping[str, float], solve: Solve) -> Outcome:
        crack, sample = self.geometry, one_sample(x)
        assert crack is not None and self.loading is not None and self.toughness is not None
        size = crack.initial(sample)
        if (size <= 0).any():
            warning = "a crack size was not positive, and was taken as no crack"
            return Outcome(self.toughness(x), {"K": 0.0}, (warning,))
        if impossible := self._impossible(crack, x):
            return Outcome(Crash(f"no model can be made: {impossible}"))
        if (size >= crack.limits(sample)).any():
            return Outcome(FAILED)

        # The first load opens the whole crack, and so gives the others' K a sign.
        given = {name: setting(x) for name, setting in self.loading.given.items() if setting(x)}
        amounts = {next(iter(crack.loads)): 0.0} | given
        material = Elastic(self.modulus(x), self.poisson(x))
        model = model_of(crack, x, self.refined)
        model = replace(model, loads={name: model.loads[name] for name in amounts})
        displacements = solve(model, material)
        found = intensities(model, material, displacements)
        k = np.sum([amounts[name] * found[name].k for name in amounts], axis=0)

        outputs: dict[str, Output] = {"K": float(k.max())}
        if len(k) > 1:
            outputs |= {"K_a": float(k[-1]), "K_c": float(k[0]), "K_front": k.tolist()}
            outputs["angle"] = model.front.angle.tolist()
        outputs["disagreement"] = max(each.disagreement for each in found.values())
        if self.vtu is not None:
            moved = np.sum([amounts[name] * displacements[name] for name in amounts], axis=0)
            cells = {model.element.name: model.cells}
            fields = elastic_fields(model, material, moved)
            outputs["vtu"] = write_vtu(self.vtu, x, model.points, cells, fields)
        warnings = [text for text, at in unverified(crack, sample, size).items() if np.any(at)]
        if k.min() < 0:
            warnings.append(
                "K is negative on the crack front; contact of the faces is not modelled"
            )
        return Outcome(self.toughness(x) - float(k.max()), outputs, tuple(warnings))

    def _impossible(self, crack: Crack, x: Mapping[str, float]) -> str | None:
        """A variable's value that no part can have, such as a negative width."""
        for name, setting in [*crack, ("modulus", self.modulus), ("poisson", self.poisson)]:
            try:
                if isinstance(setting, Setting):
                    setting.measured.check(setting(x))
            except InputError as error:
                return f"{name} {error}"
        return None
