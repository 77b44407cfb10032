"""A limit state written as a formula."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

import numpy as np

from fracrel.adapter import Adapter
from fracrel.arrays import Array
from fracrel.errors import InputError, suggest
from fracrel.outcomes import Answer, Outcomes
from fracrel.reading.expressions import Formula

from .unitless import refuse_units

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class Expression(Adapter):
    """G as a formula in the variables, in bare numbers."""

    g: Formula

    @property
    def cheap(self) -> bool:
        return True

    def bind(self, inputs: "Inputs") -> Self:
        refuse_units(inputs, "expression")
        known = [*inputs.names, *inputs.constants]
        for name in self.g.names:
            if name not in known:
                raise InputError(f"g: there is no variable '{name}'; {suggest(name, known)}")
        return self

    def run(self, x: Mapping[str, float]) -> Answer:
        return float(self.g(x))

    def run_many(self, x: Mapping[str, Array]) -> Outcomes:
        return Outcomes(self.g(x) + np.zeros_like(next(iter(x.values()))))

    def describe(self) -> Mapping[str, str]:
        return {"G": " ".join(self.g.text.split())}
