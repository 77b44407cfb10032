"""The base of the geometries whose factors the user supplies, as a table or as a function."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.settings import Added

from ..assessment.reference_stress import FORMULAS, Reference, part_through, primary, short_of_one
from ..optional import or_else
from . import Amounts, Intensities, Real, Samples, Size
from .base import FACES, WIDE
from .elliptical import Shaped


class OwnGeometry(Shaped):
    """A crack whose ligament is gone when a reaches `section`, a thickness or a width."""

    section: Size
    """The thickness or width at which a leaves no ligament."""
    width: Size | None = None
    """The full width, of which c may take half."""
    faces: Annotated[Literal[1, 2], Added] = 1
    """2 for a crack through the thickness, which bending of either sign opens."""
    reference: Reference | None = None
    """A plate's formula for the reference stress, in place of your own `sref`."""

    plain_loads: ClassVar = {"stress": "MPa", "bending": "MPa"}
    stride = 0.05

    @abstractmethod
    def _columns(self, x: Samples, size: Array) -> Array:
        """Y at each tip for each load in turn, then σref/σ for each load if that is supplied."""

    @abstractmethod
    def _supplies(self, what: Literal["bending", "sref"]) -> bool:
        """Whether there are factors for bending, or for the reference stress."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.width is not None and self._tips == 1:
            raise InputError("width goes with c, length or aspect; a has its room in section")
        if self.faces == 2 and self._tips == 2:
            raise InputError("faces = 2 is for a through crack, which has no c, length or aspect")
        if self.reference is not None and self._supplies("sref"):
            raise InputError("the reference stress is supplied as Sref, so leave out reference")
        return self

    @property
    def loads(self) -> dict[str, str]:  # type: ignore[override]
        return {"stress": "MPa"} | ({"bending": "MPa"} if self._supplies("bending") else {})

    def room(self, x: Samples) -> tuple[Real, ...]:
        return (self.section(x), or_else(self.width, x, 2 * WIDE) / 2)[: self._tips]

    def intensities(self, x: Samples, size: Array) -> Intensities:
        k, tips = self._columns(x, size) * np.sqrt(np.pi * size[0]), len(size)
        if not self._supplies("bending"):
            return {"stress": k[:tips]}
        return {"stress": k[:tips], "bending": k[tips : 2 * tips] * FACES[: self.faces]}

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        if self._supplies("sref"):
            # The sum of each load's own is a bound from above, as a yield surface is convex.
            ratios = self._columns(x, size)[-len(self.loads) :]
            return np.asarray(sum(r * s for r, s in zip(ratios, primary(load), strict=False)))
        if len(size) == 2:
            section, half_width = self.room(x)
            return part_through(self._formula, size[0], size[1], section, half_width, load)
        return FORMULAS[self._formula](short_of_one(size[0] / self.section(x)), *primary(load))

    def _described(self, name: str) -> dict[str, str]:
        share = "as a surface crack" if self._tips == 2 else "of a/section"
        stress = "as supplied" if self._supplies("sref") else f"{self._formula}, {share}"
        return {"geometry": name, "reference stress": stress}

    @property
    def _tips(self) -> int:
        return 1 if (self.c or self.length or self.aspect) is None else 2

    @property
    def _formula(self) -> str:
        return self.reference or ("restrained" if self._tips == 2 else "net-section")
