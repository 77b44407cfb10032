"""A limit state written as a Python function."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np

from fracrel.adapter import Adapter
from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.outcomes import Answer, Outcome, Outcomes
from fracrel.reading.validation import about
from fracrel.settings import File, Function, NoEffect
from fracrel.solver.functions.by_name import call, check_names

from .unitless import refuse_units

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class Python(Adapter):
    """G from a Python function of the variables by name, in bare numbers."""

    function: Function
    vectorised: Annotated[bool, NoEffect] = False
    files: tuple[File, ...] = ()

    _positional: tuple[str, ...] = ()

    @property
    def cheap(self) -> bool:
        return self.vectorised

    def bind(self, inputs: "Inputs") -> Self:
        refuse_units(inputs, "python")
        bound = super().bind(inputs)
        with about("function"):
            names = [*inputs.names, *inputs.constants]
            bound._positional = check_names(self.function, self.function.name, names)
        if self.vectorised:
            bound._check_vectorised(inputs)
        return bound

    def run(self, x: Mapping[str, float]) -> Answer:
        if self.vectorised:
            one = self.run_many({name: np.array([value]) for name, value in x.items()})
            outputs = {name: np.ravel(values)[0] for name, values in one.outputs.items()}
            warnings = tuple(text for text, mask in one.warnings.items() if np.any(mask))
            return Outcome(float(one.g[0]), outputs, warnings)
        answer: Answer = call(self.function, self._positional, x)
        return answer

    def run_many(self, x: Mapping[str, Array]) -> Outcomes:
        # The function may change its arguments in place.
        answer = call(self.function, self._positional, {n: np.array(v) for n, v in x.items()})
        many = answer if isinstance(answer, Outcomes) else Outcomes(answer)
        g, count = np.asanyarray(many.g), len(next(iter(x.values())))
        if g.shape != (count,) or g.dtype.kind not in "fiuO":
            raise InputError(f"it gave {g.dtype} of shape {g.shape}, not {count} values of G")
        return Outcomes(np.ma.filled(g.astype(float), np.nan), many.outputs, many.warnings)

    def describe(self) -> Mapping[str, str]:
        return {"function": self.function.name}

    def _check_vectorised(self, inputs: "Inputs") -> None:
        """A function that mixes its points, as a forgotten `axis` does, would give a wrong pf."""
        x = inputs.to_physical(np.sin(np.outer([1, 2, 3], 1 + np.arange(inputs.dimension))))
        try:
            together = self.run_many(x).g
            apart = [self.run_many({n: v[[k]] for n, v in x.items()}).g[0] for k in range(3)]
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
