"""A limit state written as a formula."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import model_validator

from fracrel.arrays import Array
from fracrel.errors import InputError, suggest
from fracrel.margins import Margins, Rule
from fracrel.outcomes import Answer, Outcomes, as_outcomes
from fracrel.reading.limit_states import Formulas, LimitState

from .variable_units import InBareNumbers

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class Expression(InBareNumbers):
    """G, or a table of named margins, as formulas in the variables, in bare numbers."""

    g: Formulas
    """A formula of the variables, or a table of named margins. Failure is G ≤ 0."""
    fails: str | None = None
    """Which margins fail the part, such as "a and b"; by default any one."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.margin_rule()
        return self

    @property
    def _limit_state(self) -> LimitState:
        return LimitState.of(self.g, self.fails)

    @property
    def cheap(self) -> bool:
        return True

    def bind(self, inputs: "Inputs") -> Self:
        known = [*inputs.names, *inputs.constants]
        for key, formula in self._limit_state.formulas.items():
            for name in formula.names:
                if name not in known:
                    raise InputError(
                        f"{key}: there is no variable '{name}'; {suggest(name, known)}"
                    )
        return self._converting(inputs, self._limit_state.names)

    def as_guide(self, inputs: "Inputs") -> "Inputs":
        return self._guiding(inputs, [*inputs.names, *inputs.constants])

    def margin_rule(self) -> Rule | None:
        return self._limit_state.rule

    def run(self, x: Mapping[str, float]) -> Answer:
        answer: Answer = self._limit_state(self._scales(x))
        return answer

    def run_many(self, x: Mapping[str, Array]) -> Outcomes:
        g, count = self._limit_state(self._scales(x)), len(next(iter(x.values())))
        return as_outcomes(g if isinstance(g, Margins) else np.broadcast_to(g, count), count)

    def describe(self) -> Mapping[str, str]:
        return self._limit_state.describe()
