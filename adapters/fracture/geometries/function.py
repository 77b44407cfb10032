"""Geometry factors from the user's function."""

from typing import Annotated

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.settings import Added, Function, Measured, Number, Unit

from ..own_function import apply
from . import Flags, Samples
from .own import OwnGeometry


class FunctionGeometry(OwnGeometry):
    """Y from `function(a)` or `function(a, c)`, with `parameters` as further keywords."""

    kind: str = "function"
    function: Function
    """It gives Y from a, or Y at both tips from a and c."""
    length_unit: Annotated[Unit, Measured("m")] = Unit()
    """The unit in which the function gets the sizes."""
    parameters: dict[str, Number] = {}  # noqa: RUF012
    """Further keywords for the function."""
    bending: bool = False
    """Whether the function also gives Y in bending."""
    sref: Annotated[bool, Added] = False
    """Whether the function also gives σref/σ for each load."""
    valid: tuple[float, float] = (0.0, 1.0)
    """The range of a/section in which the function holds."""

    def _supplies(self, what: str) -> bool:
        return self.bending if what == "bending" else self.sref

    def _columns(self, x: Samples, size: Array) -> Array:
        parameters = {name: setting(x) for name, setting in self.parameters.items()}
        columns = apply(self.function, *size / self.length_unit.scale, **parameters)
        if len(columns) != (wanted := (len(size) + self.sref) * (1 + self.bending)):
            raise InputError(f"the geometry's function gave {len(columns)} factors, not {wanted}")
        return columns

    def outside(self, x: Samples, size: Array) -> Flags:
        depth, (low, high) = np.minimum(size[0] / self.section(x), 1), self.valid
        beyond = (depth < low) | (depth > high)
        return {f"a/section is outside {low:g} to {high:g}, where the function is valid": beyond}

    def describe(self) -> dict[str, str]:
        return self._described("the user's function")
