"""A limit state written as a Python function."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.outcomes import Answer, Outcomes, as_outcomes, one_run
from fracrel.reading.validation import about
from fracrel.settings import File, Function, NoEffect
from fracrel.solver.functions.by_name import call, check_names, taken

from .variable_units import InBareNumbers

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class Python(InBareNumbers):
    """G from a Python function of the variables by name, in bare numbers."""

    function: Function
    """It takes the variables by name, and gives a number, FAILED or SAFE."""
    vectorised: Annotated[bool, NoEffect] = False
    """Whether it takes and gives arrays, and affords millions of points."""
    files: tuple[File, ...] = ()
    """Data files that it reads, so that a change in them is noticed."""

    _positional: tuple[str, ...] = ()

    @property
    def cheap(self) -> bool:
        return self.vectorised

    def bind(self, inputs: "Inputs") -> Self:
        names = [*inputs.names, *inputs.constants]
        bound = self._converting(inputs, names)
        with about("function"):
            bound._positional = check_names(self.function, self.function.name, names)
        if self.vectorised:
            bound._check_vectorised(inputs)
        return bound

    def run(self, x: Mapping[str, float]) -> Answer:
        if self.vectorised:
            return one_run(self.run_many({name: np.array([value]) for name, value in x.items()}))
        answer: Answer = call(self.function, self._positional, self._scales(x))
        return answer

    def run_many(self, x: Mapping[str, Array]) -> Outcomes:
        # The function may change its arguments in place.
        copies = {name: np.array(values) for name, values in self._scales(x).items()}
        answer = call(self.function, self._positional, copies)
        return as_outcomes(answer, len(next(iter(x.values()))))

    def as_guide(self, inputs: "Inputs") -> "Inputs":
        return self._guiding(inputs, taken(self.function, [*inputs.names, *inputs.constants]))

    def describe(self) -> Mapping[str, str]:
        return {"function": self.function.name}

    def _check_vectorised(self, inputs: "Inputs") -> None:
        """A function that mixes its points, as a forgotten `axis` does, would give a wrong pf."""
        x = inputs.to_physical(np.sin(np.outer([1, 2, 3], 1 + np.arange(inputs.dimension))))

        def values(rows: list[int]) -> Array:
            many = self.run_many({name: column[rows] for name, column in x.items()})
            return np.array(
                [many.outputs[key] for key in many.rule.outputs] if many.rule else many.g
            )

        try:
            together, apart = values([0, 1, 2]), np.hstack([values([k]) for k in range(3)])
        except (InputError, TypeError, ValueError) as error:
            raise InputError(
                f"vectorised: {self.function.name}() does not work on arrays: {error}"
            ) from None
        except Exception:  # an ordinary crash, which the study reports
            return
        if not np.allclose(together, apart, rtol=1e-4, atol=0, equal_nan=True):
            raise InputError(
                f"vectorised: {self.function.name}() gives other values for points together than "
                "for each alone"
            )
