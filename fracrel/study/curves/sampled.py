"""A cheap solver's curve: one importance sample serves every level."""

import math
from collections.abc import Sequence

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.methods.sampling.sampled import CHUNK, Counted, Sampled
from fracrel.methods.sampling.tail import Tail, tail_mixture

from .curve import Request
from .points import NEARLY_ALL, Point, spaced
from .readings import Readings

_LEVELS = 20
_FOR_HALF = 0.2  # the share of the budget that may go on points that have already converged


class SampledCurve:
    method = "importance"

    def __init__(
        self, readings: Readings, request: Request, budget: int, rng: np.random.Generator
    ) -> None:
        self._readings, self._request, self._rng = readings, request, rng
        self._f = Counted(lambda u: readings.bulk(u)[0], budget)
        self._tolerance = readings.evaluator.tolerance
        self._chunk = int(CHUNK / readings.evaluator.effort)
        self._values: Array = np.empty(0)
        self._weights: Array = np.empty(0)
        self._flagged: dict[str, list[Mask]] = {}

    @property
    def calls(self) -> int:
        return self._f.calls

    def trace(self) -> tuple[list[Point], list[Point]]:
        """pf at the levels, and the levels at the targets."""
        request, evaluator = self._request, self._readings.evaluator
        evaluator.progress("curve")
        deepest = min([*request.targets, 1.0 if request.levels else request.smallest])
        lowest = min(request.levels, default=math.inf)
        self._mixture = tail_mixture(
            self._f, evaluator.dimension, self._rng, deepest, lowest, evaluator.effort
        )
        tail = self._draw()
        levels = request.levels or self._levels(tail)
        while self._f.remaining:
            wanted = [tail.at(level) for level in (*levels, *map(tail.quantile, request.targets))]
            if not any(map(self._worth_more, wanted)):
                break
            evaluator.progress("curve")
            tail = self._draw()
        points = [self._point(level, tail.at(level)) for level in levels]
        return points, [self._target(tail, pf) for pf in request.targets]

    def warnings(self, points: Sequence[Point]) -> list[str]:
        """The solver's warnings, with the largest share of any point's pf that rests on each."""
        sentences = []
        for text, masks in self._flagged.items():
            flagged = np.concatenate(masks)
            values, weights = self._values[flagged], self._weights[flagged] / len(flagged)
            share = max((weights[values <= p.level].sum() / p.pf for p in points), default=0.0)
            if share >= 0.001:
                sentences.append(f"{text.rstrip('.')} (up to {min(share, 1):.1%} of a point's pf).")
        return sentences

    def _worth_more(self, at: Sampled) -> bool:
        """Whether a point needs more samples, and can converge with those that are left."""
        # Samples are cheap, and a reader takes in many points at once, so aim for half at first.
        early = self._f.calls < _FOR_HALF * self._f.max_calls
        if not at.pf or at.within(self._tolerance / (2 if early else 1)):
            return False
        needed = len(self._values) * (2 * at.cov / self._tolerance) ** 2
        return needed < len(self._values) + self._f.remaining

    def _draw(self) -> Tail:
        """A quarter more samples, and at least one chunk."""
        for _ in range(1 + len(self._values) // (4 * self._chunk)):
            if size := min(self._chunk, self._f.remaining):
                u = self._mixture.draw(size, self._rng)
                values, flags = self._readings.bulk(u)
                self._f.calls += size
                for text in dict.fromkeys([*self._flagged, *flags]):
                    masks = self._flagged.setdefault(text, [np.zeros(len(self._values), bool)])
                    masks.append(flags.get(text, np.zeros(size, bool)))
                self._values = np.append(self._values, values)
                self._weights = np.append(self._weights, self._mixture.weights(u))
        return Tail(self._values, self._weights)

    def _levels(self, tail: Tail) -> list[float]:
        finite = tail.values[np.isfinite(tail.values)]
        if not len(finite):
            return spaced(math.nan, math.nan, math.nan, 0, self._request.span)
        # Many runs may share the lowest value, as parts that fail at once do. Start above them.
        shared = max(tail.at(finite[0]).pf, tail.at(-math.inf).pf)
        low = tail.quantile(max(0.8 * self._request.smallest, 1.2 * shared))
        most = tail.at(finite[-1]).pf
        high, top = tail.quantile(min(0.5, 0.9 * most)), tail.quantile(NEARLY_ALL * most)
        low = max(low, finite[min(len(finite) - 1, 100)]) if math.isfinite(low) else finite[0]
        return spaced(low, high, top, _LEVELS, self._request.span)

    def _point(self, level: float, at: Sampled) -> Point:
        return Point(level, at.pf or at.interval[1], at.interval, at.within(self._tolerance))

    def _target(self, tail: Tail, pf: float) -> Point:
        level = tail.quantile(pf)
        at = tail.at(level)
        if not at.pf or not math.isfinite(level):
            return Point(math.nan, pf, (-math.inf, math.inf), False)
        factor = at.pf / at.interval[0]
        # Where pf jumps past the target, no level has it.
        met = at.within(self._tolerance) and at.pf < pf * (1 + self._tolerance)
        return Point(level, pf, (tail.quantile(pf / factor), tail.quantile(pf * factor)), met)
