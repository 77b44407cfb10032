"""A surface crack in a part whose stresses another code has found."""

import hashlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, ClassVar, Self, TypeAlias

import numpy as np
from pydantic import Field, FiniteFloat, PrivateAttr, model_validator

from fracrel.reading.validation import about
from fracrel.settings import ONE_OR_MORE, File

from ...calculix.decks.mesh_files import read_mesh
from ...fracture.geometries import Samples
from ...fracture.samples import medians
from .crack import SolidCrack

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

    from .survey import Survey

Vector: TypeAlias = tuple[FiniteFloat, FiniteFloat, FiniteFloat]
Names: TypeAlias = Annotated[list[str], Field(min_length=1), ONE_OR_MORE]


class SolidResults(SolidCrack):
    """Each `field` of the `results` is a step's stress, with `components` in the stated order."""

    results: File
    """A file with the uncracked part's mesh and stresses."""
    field: Names
    """The name of the stress field of each step."""
    components: list[str]
    """The order of a field's components, such as "xx", "yy", "zz", "xy", "yz", "xz"."""
    mouth: Vector
    """The middle of the crack on the surface, in `length_unit`. It need not be a node."""
    direction: Vector
    """Into the material, within 30° of the surface's normal."""
    normal: Vector
    """At right angles to the crack's plane."""

    _found: "Survey | None" = PrivateAttr(None)

    plain_loads: ClassVar = {"steps[1]": ""}

    @property
    def loads(self) -> Mapping[str, str]:  # type: ignore[override]
        return {f"steps[{step}]": "" for step in range(1, len(self.field) + 1)}

    @model_validator(mode="after")
    def _read(self) -> Self:
        self._found = self._found or self._surveyed()
        return self

    def prepared(self, inputs: "Inputs") -> Self:
        found = self._survey({})
        with about("geometry"):
            self._check_fit(medians(inputs), found["depths"][-1], found["half_width"])
        ready = self.model_copy()
        ready._last = None
        return ready

    def fingerprint(self) -> str:
        """The file may keep its numbers in another, as XDMF does."""
        found = self._survey({})
        table = np.array([found["depths"], *found["stresses"]], dtype=np.float32)
        return hashlib.sha256(table.tobytes()).hexdigest()

    def _survey(self, x: Samples) -> "Survey":
        assert self._found is not None
        return self._found

    def _surveyed(self) -> "Survey":
        from .place import Place
        from .result_files import columns, nodal_stresses, solid_cells
        from .survey import survey

        columns(self.components)
        mesh = read_mesh(self.results.path)
        with about(self.results.name):
            blocks = solid_cells(mesh)
            place = Place(mesh.points, blocks, self.mouth, self.direction, self.normal)
            fields, blurred = nodal_stresses(mesh, self.field, self.components, place)
            unheld = np.zeros(len(mesh.points), dtype=bool)
            half_width = place.half_width(unheld) if self.width is None else np.inf
            return survey(place, fields, half_width, blurred)
