"""Points of a distribution function or of an exceedance curve, joined by straight lines."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fracrel.arrays import Array
from fracrel.errors import InputError

from ..distributions.base import from_tails
from ..distributions.quantities import BOUNDS, Role
from .base import FromData
from .columns import Columns
from .frequencies import Bins
from .line import Line


def _rising(columns: Columns, logarithmic: bool) -> tuple[Array, str, Array, int]:
    """The pair of columns, and 1 or -1 as the values rise or fall down the table."""
    values, key, numbers = columns.pair()
    way = 1 if values[-1] >= values[0] else -1
    order = "rise" if way > 0 else "fall"
    columns.require("values", way * np.diff(values) > 0, f"must {order} from row to row")
    if logarithmic:
        columns.require("values", values > 0, "must be positive on a logarithmic scale")
    return values, key, numbers, way


class Cdf(FromData):
    """`Cdf(values=, cumulative= or survival=)`: P(X ≤ value), or P(X > value).

    `interpolation` names the paper on which the points are joined by straight lines.
    """

    name = "cdf"
    _columns = (("values",), ("cumulative", "survival"))
    _words: ClassVar = {"interpolation": ("normal", "lognormal", "linear")}

    def _build(self, columns: Columns, options: Mapping[str, Any]) -> None:
        values, key, given, way = _rising(columns, logarithmic=False)
        columns.require(key, (given >= 0) & (given <= 1), "must be a probability, from 0 to 1")
        below, above = (given, 1 - given) if key == "cumulative" else (1 - given, given)
        scores = from_tails(below, above)
        closed = (below == 0).any() and (above == 0).any()
        paper = options.get("interpolation", "linear" if closed else "normal")
        self._described["interpolation"] = paper
        rule = "must rise with the values (P(X > value) is survival)"
        if key == "survival":
            rule = "must fall as the values rise (P(X ≤ value) is cumulative)"
        flat = (scores[1:] == scores[:-1]) & (np.isinf(scores[1:]) | (paper == "linear"))
        columns.require(key, (way * np.diff(scores) > 0) | flat, rule)
        inner = np.isfinite(scores)
        if paper == "lognormal":
            columns.require("values", (values > 0) | ~inner, "must be positive on this paper")
        if not closed and (paper == "linear" or inner.sum() < 2):
            raise InputError(
                f"{key} must reach both 0 and 1, or have two rows between them and an "
                'interpolation other than "linear"'
            )
        values, below, above, scores = np.array([values, below, above, scores])[:, ::way]
        inner = inner[::way]
        self._bins = Bins(values, below, above)
        self._line = None
        if paper != "linear" and inner.sum() >= 2:
            self._line = Line(scores[inner], values[inner], paper == "lognormal")
        low, high = self.data_range = self._bins.support
        least = 0.0 if paper == "lognormal" else -math.inf
        self.support = low if below[0] == 0 else least, high if above[-1] == 0 else math.inf
        # Paper cannot show 0 or 1, so the rows that reach them are joined evenly.
        ends = values[inner][[0, -1]] if self._line else (math.inf, math.inf)
        self._on_paper = (
            ends[0] if below[0] == 0 else least,
            ends[1] if above[-1] == 0 else math.inf,
        )

    def _physical(self, u: Array) -> Array:
        if self._line is None:
            return self._bins.physical(u)
        x, (low, high) = self._line.value(u), self._on_paper
        return np.where((low <= x) & (x <= high), x, self._bins.physical(u))

    def _standard(self, x: Array) -> Array:
        if self._line is None:
            return self._bins.standard(x)
        low, high = self._on_paper
        return np.where((low <= x) & (x <= high), self._line.height(x), self._bins.standard(x))


class Exceedance(FromData):
    """`Exceedance(values=, exceedances=)`: the expected number above each value.

    The input is the size of one event above `lower`, which is the first value unless given.
    With `periods=`, the number of flights or years counted, it is the largest in one period.
    """

    name = "exceedance"
    _columns = (("values",), ("exceedances",))
    _numbers: ClassVar[Mapping[str, Role]] = {**BOUNDS, "periods": "number"}
    _words: ClassVar = {"interpolation": ("log-log", "semi-log")}

    def expected(self, x: ArrayLike) -> Array:
        """The number of events above x, in the amount for which the table counts them."""
        with np.errstate(divide="ignore"):
            return np.asarray(np.exp(-self._line.height(np.asarray(x, dtype=float))))

    def _build(self, columns: Columns, options: Mapping[str, Any]) -> None:
        paper = self._described.setdefault("interpolation", "log-log")
        values, key, counts, way = _rising(columns, logarithmic=paper == "log-log")
        columns.require(key, counts > 0, "must be positive (leave out a row of zero)")
        columns.require(key, way * np.diff(counts) < 0, "must fall as the values rise")
        self._line = Line(-np.log(counts[::way]), values[::way], paper == "log-log")
        self.data_range = float(values.min()), float(values.max())
        floor, self._peak = 0.0 if paper == "log-log" else -math.inf, "periods" in options
        if self._peak:
            if options["periods"] <= 0:
                raise InputError(f"periods must be positive, not {options['periods']:g}")
            self._origin = -math.log(options["periods"])
        else:
            if options.get("lower", math.inf) <= floor:
                raise InputError(f"lower must be above {floor:g}, where the count is infinite")
            floor = options.get("lower", self.data_range[0])
            self._origin = float(self._line.height(np.array(floor)))
        self.support = floor, math.inf

    def _physical(self, u: Array) -> Array:
        # The count is E(floor)·(1 − F) for one event, and −periods·ln F for a peak.
        share = np.log(-special.log_ndtr(u)) if self._peak else special.log_ndtr(-u)
        return self._line.value(self._origin - share)

    def _standard(self, x: Array) -> Array:
        share = self._origin - self._line.height(x)
        u = special.ndtri_exp(-np.exp(share)) if self._peak else -special.ndtri_exp(share)
        return np.asarray(u)
