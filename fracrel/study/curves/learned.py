"""An expensive solver's curve: `active` at each level, each starting from all the runs so far."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtri

from fracrel import methods
from fracrel.arrays import Array, Mask

from .curve import Request
from .points import NEARLY_ALL, Point, spaced
from .readings import Readings

_LEVELS = 8
_TRIES = 8
_MOST_EARLIER = 200
_APART = 0.2  # in normal scores: the slope between nearer points is mostly their error


class _AtLevel:
    """The study's problem, with a limit state made from the output."""

    cheap, effort, guide = False, 1.0, None

    def __init__(self, readings: Readings, g: Callable[[Array], Array]) -> None:
        self._readings, self._g, self._study = readings, g, readings.evaluator
        self.dimension, self.tolerance = self._study.dimension, self._study.tolerance
        self.mixing, self.jumps = self._study.mixing, self._study.jumps
        self.on_crash = self._study.on_crash

    @property
    def batch(self) -> int:
        return self._study.batch

    @property
    def calls(self) -> int:
        return self._study.calls

    @property
    def remaining(self) -> int:
        return self._study.remaining

    def marginals(self, z: Array) -> Array:
        return self._study.marginals(z)

    def __call__(self, u: Array) -> Array:
        return self._g(self._readings.stored(u))

    def crashed(self, u: Array) -> Mask:
        return self._readings.crashed(u)

    def margins(self, u: Array) -> None:
        """An output is one margin."""

    def sample(self, u: Array) -> Array:
        return self(u)

    def earlier(self) -> tuple[Array, Array]:
        """If there are too many runs, those nearest the level, and a few others."""
        g = self._g(self._readings.values)
        rank = np.where(np.isinf(g) | (np.arange(len(g)) < 20), 0, np.abs(g))
        rows = np.sort(np.argsort(rank, kind="stable")[:_MOST_EARLIER])
        return self._readings.points[rows], g[rows]

    def progress(
        self, phase: str, pf: float | None = None, interval: tuple[float, float] | None = None
    ) -> None:
        self._study.progress("curve", pf, interval)

    def transition(self, phase: str, reason: str) -> None:
        """A level's phases are not the study's."""


class LearnedCurve:
    method = "active"

    def __init__(self, readings: Readings, request: Request, rng: np.random.Generator) -> None:
        self._readings, self._request, self._rng = readings, request, rng
        self._calls_before = readings.evaluator.calls
        self._found: dict[float, Point] = {}
        readings.recall()
        dimension = readings.evaluator.dimension
        if np.isfinite(readings.values).sum() < dimension + 3:
            axes = 2 * np.vstack([np.eye(dimension), -np.eye(dimension)])
            readings.stored(axes[: readings.evaluator.remaining])
        # Lives spread over decades, and are far nearer to a plane in their logarithm.
        self._side = math.copysign(1, request.scale)
        self._logarithmic = False
        plain = self._plane()
        self._logarithmic = all(self._side * level > 0 for level in request.levels)
        self._logarithmic &= bool(
            np.all(self._side * readings.values[np.isfinite(readings.values)] >= 0)
        )
        self._logarithmic &= self._plane()[2] < plain[2]

    @property
    def calls(self) -> int:
        return self._readings.evaluator.calls - self._calls_before

    def trace(self) -> tuple[list[Point], list[Point]]:
        """pf at the levels, and the levels at the targets."""
        request = self._request
        levels = request.levels
        if not levels:
            first = self._target(request.smallest / 1.3).level
            middle, slope, _ = self._plane()
            top = self._level(middle + slope * _score(NEARLY_ALL))
            levels = spaced(first, self._level(middle), top, _LEVELS, request.span)
        points = [self._at(level) for level in reversed(levels)][::-1]
        return points, [self._target(pf) for pf in request.targets]

    def warnings(self, points: Sequence[Point]) -> list[str]:
        """The solver's warnings, with the number of runs that had each."""
        total = len(self._readings.values)
        counts = self._readings.warnings.items()
        return [f"{text.rstrip('.')} ({count} of {total} runs)." for text, count in counts]

    def _height(self, values: Array | float) -> Array:
        if not self._logarithmic:
            return np.asarray(values)
        with np.errstate(divide="ignore"):
            heights: Array = self._side * np.log(np.maximum(self._side * values, 0))
        return heights

    def _level(self, height: float) -> float:
        if self._logarithmic:
            return self._side * math.exp(min(self._side * height, 700))
        return height

    def _plane(self) -> tuple[float, float, float]:
        """A plane through the runs' heights: its middle, its slope and its relative misfit."""
        heights = self._height(self._readings.values)
        known = np.isfinite(heights)
        if known.sum() < 2 or not heights[known].std():
            return math.nan, math.nan, math.inf
        terms = np.column_stack([np.ones(known.sum()), self._readings.points[known]])
        plane = np.linalg.lstsq(terms, heights[known])[0]
        misfit = (terms @ plane - heights[known]).std() / heights[known].std()
        middle = heights[0] if known[0] else plane[0]
        return float(middle), float(np.linalg.norm(plane[1:])), float(misfit)

    def _at(self, level: float) -> Point:
        if level not in self._found:
            height = self._height(level)
            problem = _AtLevel(self._readings, lambda values: self._height(values) - height)
            found = methods.named("active")().run(problem, self._rng)
            self._found[level] = Point(level, found.pf, found.interval, found.converged)
        return self._found[level]

    def _target(self, pf: float) -> Point:
        """Solve for the level by secants in the plane of height and normal score."""
        goal = _score(pf)
        for _ in range(_TRIES):
            nearest, height, slope = self._secant(goal)
            if nearest and nearest.interval[0] <= pf <= nearest.interval[1]:
                # The curve's interval at this level, carried along its slope to the target.
                at = float(self._height(nearest.level))
                low, high = (
                    self._level(at + slope * (goal - _score(p))) for p in nearest.interval[::-1]
                )
                return Point(self._level(height), pf, (low, high), True)
            if not math.isfinite(height) or (
                self._found and not self._readings.evaluator.remaining
            ):
                break
            self._at(self._level(height))
        return Point(self._level(self._secant(goal)[1]), pf, (-math.inf, math.inf), False)

    def _secant(self, goal: float) -> tuple[Point | None, float, float]:
        """The sound point nearest the goal, the height expected at the goal, and the slope."""
        middle, slope, _ = self._plane()
        sound = [point for point in self._found.values() if point.converged]
        sound.sort(key=lambda point: abs(_score(point.pf) - goal))
        known = [(float(self._height(point.level)), _score(point.pf)) for point in sound]
        (height, score), *others = *known, (middle, 0.0)
        for other, other_score in others:
            apart = other_score - score
            if abs(apart) > _APART and (other - height) * apart > 0:
                slope = (other - height) / apart
                break
        aim = height + slope * (goal - score)
        # Stay short of any level that was too far out to estimate.
        for point in self._found.values():
            lost = float(self._height(point.level))
            if not point.converged and aim - 0.1 * slope <= lost < height:
                aim = (lost + height) / 2
        return (sound[0] if sound else None), aim, slope


def _score(pf: float) -> float:
    return float(ndtri(min(max(pf, 1e-300), 1 - 1e-16)))
