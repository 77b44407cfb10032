"""The value of a parameter at which pf meets a target, from a few reliability studies.

The work is in β, which is close to linear in most parameters. It ends when two trials stand close
to the target on either side, each with its whole interval on that side. So the answer is an
interpolation over a short step, and its interval is where the ends of theirs cross the target.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from scipy.special import ndtri

from ..result import Result
from ..result.wording import amount, probability
from .factors import Range

_MOST_TRIALS = 40
_MOST_UNSETTLED = 3
_FIRST_STEP = 0.15
# In half-widths of a trial's interval: where the last two aim, and how far off they may land.
_AIM, _NEAR = 2.5, 6.0
_SHORTEST = 2e-5


@dataclass(frozen=True)
class Search:
    """The value that meets a target pf, with its 95% interval; NaN where none was found.

    `allowable` is the end of the interval at which pf is the lower. `trials` holds each study.
    """

    value: float
    interval: tuple[float, float]
    allowable: float
    converged: bool
    warnings: Sequence[str]
    trials: Mapping[float, Result] = field(repr=False)
    unit: str = ""

    @property
    def calls(self) -> int:
        """The runs that each trial rests on, added up. A run may serve several."""
        return sum(result.calls for result in self.trials.values())

    @property
    def new_calls(self) -> int:
        """The runs made for this search."""
        return sum(result.new_calls for result in self.trials.values())


@dataclass(frozen=True)
class _Trial:
    """`gap` is β less the target's, and lies between `least` and `most`.

    `width` is the half-width in β that a study as precise as this would have at the target.
    """

    place: float
    gap: float
    least: float
    most: float
    width: float
    result: Result

    @property
    def side(self) -> int:
        """1 if surely safer than the target, -1 if surely not, and otherwise 0."""
        return int(self.least > 0) - int(self.most < 0)

    @property
    def measured(self) -> bool:
        """Whether it gives more than a bound."""
        return math.isfinite(self.least) and math.isfinite(self.most)

    @property
    def near(self) -> bool:
        """Whether it is close enough to the target to interpolate from."""
        return self.measured and abs(self.gap) <= _NEAR * self.width


def find(
    study: Callable[[float], Result],
    values: Range,
    pf: float,
    tolerance: float,
    start: float,
    unit: str = "",
) -> Search:
    """Search the range, from the place `start`, on the premise that pf only rises or only falls."""
    goal = _beta(pf)
    trials: list[_Trial] = []
    place: float | None = start
    while place is not None and len(trials) < _MOST_TRIALS:
        result = study(values.at(place))
        low, high = result.interval
        least, most = _beta(max(high, result.pf)) - goal, _beta(min(low, result.pf)) - goal
        # A study that stopped short gives no scale to close in by, and FORM has none.
        error = math.log(high / low) / 2 if result.converged and low > 0 else tolerance
        width = _beta(pf * math.exp(-max(error, tolerance / 10))) - goal
        trials.append(_Trial(place, _beta(result.pf) - goal, least, most, width, result))
        place = _next(trials)
    trials.sort(key=lambda trial: trial.place)
    return _conclusion(trials, values, pf, unit, finished=place is None)


def _beta(pf: float) -> float:
    return -float(ndtri(min(pf, 1.0)))


def _next(history: list[_Trial]) -> float | None:
    """Where to try next; None if there is nothing more to learn."""
    *before, last = history
    if not before:
        return last.place + (_FIRST_STEP if last.place <= 0.5 else -_FIRST_STEP)
    if sum(not t.result.converged and not t.side for t in history) >= _MOST_UNSETTLED:
        return None
    trials = sorted(history, key=lambda trial: trial.place)
    nearest = sorted((t for t in trials if t.measured), key=lambda trial: abs(trial.gap))
    width = (nearest or history)[0].width
    # At a jump or on a plateau, secants creep; halving does not.
    stalled = len(before) > 1 and abs(last.gap) > max(
        _NEAR * width, min(abs(t.gap) for t in before) / 2
    )
    for side in (1, -1):
        if not any(t.side == side and t.near for t in trials):
            # A trial that is beyond the aim, but not surely on its side, moves the aim further out.
            aim = side * max([_AIM * width, *(2 * side * t.gap for t in nearest if not t.side)])
            place = _placed(trials, aim, _secant(nearest, aim, width), stalled)
            if place is not None:
                return place
    return None


def _secant(nearest: list[_Trial], aim: float, width: float) -> float:
    """Through the best trial, and the next best that differs from it by more than noise."""
    for other in nearest[1:]:
        best = nearest[0]
        if abs(other.gap - best.gap) > width:
            return best.place + (aim - best.gap) * (other.place - best.place) / (
                other.gap - best.gap
            )
    return math.nan


def _placed(trials: list[_Trial], aim: float, guess: float, stalled: bool) -> float | None:
    """The guess, if it suits what the trials show; else a place that must tell something new."""
    for left, right in pairwise(trials):
        if (left.gap > aim) != (right.gap > aim):
            if right.place - left.place < _SHORTEST:
                return None
            inside = left.place + _SHORTEST / 4 < guess < right.place - _SHORTEST / 4
            return guess if inside and not stalled else (left.place + right.place) / 2
    first, last = trials[0].place, trials[-1].place
    if guess < first and first > 0:
        return max(min(guess, first - _SHORTEST), 0.0)
    if guess > last and last < 1:
        return min(max(guess, last + _SHORTEST), 1.0)
    if any(trial.side * aim > 0 for trial in trials):
        return None
    return 1.0 if last < 1 else 0.0 if first > 0 else None


def _conclusion(
    trials: list[_Trial], values: Range, pf: float, unit: str, finished: bool
) -> Search:
    results = {values.at(trial.place): trial.result for trial in trials}
    sure = [trial for trial in trials if trial.side]
    brackets = [(left, right) for left, right in pairwise(sure) if left.side != right.side]
    if not brackets:
        nothing = math.nan
        return Search(
            nothing,
            (nothing, nothing),
            nothing,
            False,
            [_why(trials, values, pf, unit)],
            results,
            unit,
        )
    left, right = brackets[0]
    inside = [trial for trial in trials if left.place <= trial.place <= right.place]
    doubts = []
    if len(brackets) > 1:
        doubts.append("pf crosses the target more than once in this range; this is the first.")
    if not finished:
        doubts.append(f"The search did not close in within {_MOST_TRIALS} trials.")
    if not all(trial.result.converged for trial in inside):
        doubts.append("A study beside this value did not converge.")
    warnings = [*doubts, *(warning for trial in inside for warning in trial.result.warnings)]
    zeros = _zeros(inside, lambda trial: trial.gap)
    edges = [*_zeros(inside, lambda t: t.least), *_zeros(inside, lambda t: t.most)]
    if doubts or not (left.near and right.near):
        edges = [left.place, right.place]
        if right.place - left.place < 2 * _SHORTEST:
            warnings.insert(0, "pf jumps past the target at this value.")
    first, last = values.at(min(edges)), values.at(max(edges))
    return Search(
        values.at(sum(zeros) / len(zeros)),
        (min(first, last), max(first, last)),
        first if left.side > 0 else last,
        not doubts,
        tuple(dict.fromkeys(warnings)),
        results,
        unit,
    )


def _zeros(trials: list[_Trial], height: Callable[[_Trial], float]) -> list[float]:
    """Where the broken line through the trials crosses zero."""
    zeros = []
    for left, right in pairwise(trials):
        start, stop = height(left), height(right)
        if (start > 0) != (stop > 0):
            share = start / (start - stop) if math.isfinite(start - stop) else 0.5
            zeros.append(left.place + share * (right.place - left.place))
    return zeros


def _why(trials: list[_Trial], values: Range, pf: float, unit: str) -> str:
    first, last = (
        f"{probability(t.result.pf)} at {amount(values.at(t.place), unit)}"
        for t in (trials[0], trials[-1])
    )
    if any(not trial.result.converged and not trial.side for trial in trials):
        advice = "The studies near it did not converge; raise max_calls."
    else:
        advice = "Widen the range."
    return f"pf was not seen to cross {probability(pf)}: it is {first} and {last}. {advice}"
