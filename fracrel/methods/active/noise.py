"""How many calls it will take to average the noise in G down to the tolerance."""

import math
from statistics import median

from ..interface import Problem
from .pf_range import PfRange

_STEPS = 12  # forecasts in a row, whose median is believed: one step's doubt is itself noisy
_SPARE_RUNS = (20, 3)  # before then, and this many more for each input, shape passes for noise
_HOPELESS = 2.5  # a study stops if it needs this many budgets; early forecasts run high


class NoiseForecast:
    """Under noise the doubt in pf falls as the root of the number of runs."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._noise = 0.0
        self._needs: list[float] = []
        self._announced = False

    def out_of_reach(self, noise: float, found: PfRange, allowance: float) -> str:
        """Take in a step. The reason to stop, if the budget is far too small; else empty."""
        problem, self._noise = self._problem, noise
        if not noise or not found.low > 0:
            self._needs = []
            return ""
        room = problem.tolerance**2 - allowance**2
        self._needs.append(problem.calls * (math.log(found.high / found.low) / 2) ** 2 / room)
        budget, calls = problem.calls + problem.remaining, self._calls()
        if calls > budget and not self._announced:
            self._announced = True
            problem.transition("averaging", self._sentence())
        return "Noise stopped the study" if calls > _HOPELESS * budget else ""

    def advice(self) -> list[str]:
        """The warning for a study that ends before the noise is averaged out."""
        if self._calls() <= self._problem.calls:
            return []
        return [f"{self._sentence()}. Raise max_calls or the tolerance, or lessen the noise."]

    def _calls(self) -> float:
        """The calls needed in all, or 0 while that cannot be told."""
        settled = self._problem.calls > _SPARE_RUNS[0] + _SPARE_RUNS[1] * self._problem.dimension
        return median(self._needs[-_STEPS:]) if settled and len(self._needs) >= _STEPS else 0.0

    def _sentence(self) -> str:
        return (
            f"G has noise with a standard deviation of {self._noise:.2g}, so this tolerance "
            f"would take about {float(f'{self._calls():.2g}'):,.0f} calls"
        )
