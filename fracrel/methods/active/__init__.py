"""The default method for an expensive solver."""

from typing import ClassVar

import numpy as np

from fracrel.errors import InputError

from ..interface import Estimate, Method, Problem

_MOST_INPUTS = 100


class Active(Method):
    """Active learning from values and signs, with an interval that covers the surrogate's error."""

    name: ClassVar[str] = "active"

    def default_calls(self, dimension: int, cheap: bool) -> int:
        return 400

    def run(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        from .learner import Learner

        if problem.dimension > _MOST_INPUTS:
            raise InputError(
                f"'active' takes up to {_MOST_INPUTS} random inputs, of which a few directions "
                f"should matter; this study has {problem.dimension}. Make the least important "
                "ones constants, or use 'subset', which takes any number but thousands of runs."
            )
        return Learner(problem, rng).learn()
