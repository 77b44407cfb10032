"""The published Kriging methods, as choices of parts for one loop."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from fracrel.errors import InputError

from ..interface import Estimate, Method, Problem
from ..surrogates.kernels import KernelName
from ..surrogates.kriging import Kriging, Trend
from . import learning, stopping
from .chains import near_limit_state
from .design import first_runs
from .estimators import Estimator, ImportanceSampling, LineSampling, SubsetSimulation
from .loop import MOST_RUNS, Loop, Parts
from .options import LearningOption, StopOption, own_decision, own_scores
from .population import Population
from .state import Learning

_Rule = Callable[..., bool]

_PUBLISHED: dict[str, tuple[Learning, _Rule]] = {
    "u": (learning.least_certain, stopping.all_certain),
    "eff": (learning.expected_feasibility, stopping.feasibility_spent),
    "h": (learning.entropy, stopping.entropy_spent),
    "lf": (learning.probable_mistake, stopping.few_mistakes),
}

# The tolerance is shared out so that the two errors, added in squares, stay within it.
_COV_SHARE, _DOUBT_SHARE = 0.3, 0.75


class _AdaptiveKriging(Method):
    """The options that all the Kriging methods have."""

    learning: LearningOption = None
    """"u", "eff", "h", "lf", or your own function; by default the method's."""
    stop: StopOption = None
    """Your own stopping rule."""
    threshold: float | None = Field(default=None, gt=0)
    """The number in the published stopping rule."""
    cov: float | None = Field(default=None, ge=1e-3, le=0.5)
    """The coefficient of variation to which the model is sampled; 0.3 × tolerance."""
    initial: int | None = Field(default=None, ge=3, le=MOST_RUNS)
    """The number of first runs: the medians and a Latin hypercube."""
    reach: float | None = Field(default=None, ge=1, le=8)
    """The hypercube's half-width in standard normal space."""
    kernel: KernelName = "gaussian"
    """The model's kernel. "matern" suits a G with kinks."""
    trend: Trend = "constant"
    """The model's trend."""

    _estimator: ClassVar[type[Estimator]] = Population
    _own_rule: ClassVar[bool] = False
    """Whether the stopping rule belongs to the method, and not to its learning function."""

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if self.stop and self.threshold is not None:
            raise InputError("threshold belongs to the published rule, which stop replaces")
        return self

    def run(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        size, reach = self._design(problem.dimension)
        parts = self._parts(problem, rng)
        problem.progress("design")
        points, values = first_runs(problem, self.name, size, reach, rng)
        if len(points) < 3:
            return Estimate(
                1.0, (0.0, 1.0), False, ["The calls ran out before a model could be fitted."]
            )
        return Loop(parts, problem, parts.fit(points, values), rng).run()

    def _design(self, dimension: int) -> tuple[int, float]:
        """The first runs' number and box. Among many inputs a wide box is mostly far corners."""
        reach = min(max(9 / math.sqrt(dimension), 2.0), 5.0)
        return self.initial or max(12, dimension + 2), self.reach or reach

    def _published(self, rng: np.random.Generator) -> tuple[Learning, _Rule]:
        """The paper's learning function and stopping rule."""
        return _PUBLISHED["u"]

    def _parts(self, problem: Problem, rng: np.random.Generator) -> Parts:
        score, rule = self._published(rng)
        if isinstance(self.learning, str):
            score = _PUBLISHED[self.learning][0]
            rule = rule if self._own_rule else _PUBLISHED[self.learning][1]
        elif self.learning:
            score = partial(own_scores, self.learning)
        if self.threshold is not None:
            rule = partial(rule, limit=self.threshold)
        cov = self.cov or _COV_SHARE * problem.tolerance
        return Parts(
            name=self.name,
            fit=partial(Kriging, kernel=self.kernel, trend=self.trend),
            learning=score,
            stop=partial(own_decision, self.stop) if self.stop else rule,
            estimator=self._estimator(problem.dimension, cov, rng),
            allowance=_DOUBT_SHARE * problem.tolerance,
            guarded=self.stop is None,
        )


class AkMcs(_AdaptiveKriging):
    """Kriging learned on a Monte Carlo population, which grows as needed (Echard et al. 2011)."""

    name = "ak-mcs"


class AkIs(_AdaptiveKriging):
    """Kriging learned on an importance sample (Echard et al. 2013)."""

    name = "ak-is"
    _estimator = ImportanceSampling


class AkSs(_AdaptiveKriging):
    """Kriging with subset simulation (Huang et al. 2016)."""

    name = "ak-ss"
    _estimator = SubsetSimulation


class AkLs(_AdaptiveKriging):
    """Kriging with line sampling and the entropy learning function (Lv et al. 2015)."""

    name = "ak-ls"
    _estimator = LineSampling

    def _published(self, rng: np.random.Generator) -> tuple[Learning, _Rule]:
        return _PUBLISHED["h"]


class AdvKriging(_AdaptiveKriging):
    """Runs in the most probable region, and a leave-one-out stop (Zhang et al. 2015)."""

    name = "adv-kriging"
    _own_rule = True

    trend: Trend = "linear"
    per_step: int = Field(default=2, ge=1)
    """The runs that each step adds."""

    def _design(self, dimension: int) -> tuple[int, float]:
        return self.initial or 9, super()._design(dimension)[1]

    def _published(self, rng: np.random.Generator) -> tuple[Learning, _Rule]:
        return learning.most_probable_region, stopping.small_residuals

    def _parts(self, problem: Problem, rng: np.random.Generator) -> Parts:
        return replace(super()._parts(problem, rng), per_step=self.per_step)


class AkMcmc(_AdaptiveKriging):
    """Markov-chain candidates and a cross-validated stop; pf comes last (Song et al. 2019)."""

    name = "ak-mcmc"
    _own_rule = True

    reach: float = Field(default=4.0, ge=1, le=8)
    weight: float = Field(default=0.5, ge=0, le=1)
    """Song's α. At 1, learning is by distance × misclassification alone."""

    def _design(self, dimension: int) -> tuple[int, float]:
        return self.initial or math.ceil(6 * math.sqrt(dimension)), self.reach

    def _published(self, rng: np.random.Generator) -> tuple[Learning, _Rule]:
        rule = partial(stopping.cross_validated, reach=self.reach, seed=int(rng.integers(2**63)))
        return partial(learning.composite, weight=self.weight), rule

    def _parts(self, problem: Problem, rng: np.random.Generator) -> Parts:
        propose = partial(near_limit_state, reach=self.reach, rng=rng)
        return replace(super()._parts(problem, rng), propose=propose)
