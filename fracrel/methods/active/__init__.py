"""The default method for an expensive solver."""

from typing import ClassVar

import numpy as np

from fracrel.errors import InputError

from ..interface import Estimate, Method, Problem

_MOST_INPUTS = 40


class Active(Method):
    """Active learning from values and signs, with an interval that covers the surrogate's error."""

    name: ClassVar[str] = "active"

    def default_calls(self, dimension: int, cheap: bool) -> int:
        return 400

    def run(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        from .learner import Learner

        if problem.dimension > _MOST_INPUTS:
            raise InputError(
                f"'active' is meant for up to about 30 random inputs and refuses more than "
                f"{_MOST_INPUTS}; this study has {problem.dimension}. Make the least important "
                "ones constants, or use 'subset', which takes any number but thousands of runs."
            )
        return Learner(problem, rng).learn()
