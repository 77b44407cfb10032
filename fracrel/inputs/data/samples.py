"""Measurements as an input: a family fitted to them, or a line drawn through them."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from scipy.special import log_ndtr, ndtri

from fracrel.arrays import Array
from fracrel.errors import InputError

from ..distributions import FAMILIES, Distribution, Family
from ..distributions.quantities import BOUNDS, Role
from ..distributions.truncated import Truncated
from .base import FromData
from .columns import Columns
from .line import Line

_FEWEST = 3
# Each of these is a scipy family of location and scale, in x or in ln(x − location).
_OF_X = {"normal": "norm", "gumbel": "gumbel_r", "gumbel-min": "gumbel_l"}
_OF_LOG = {"lognormal": "norm", "weibull": "gumbel_l", "frechet": "gumbel_r"}
# Anderson and Darling's statistic passes these in about 1 sample of 100 from the right family.
_MISFIT, _MISFIT_OF_EXPONENTIAL = 1.05, 2.0


class Samples(FromData):
    """`Samples(values= or file=, fit=)`: the named family, fitted by maximum likelihood.

    `location=` fixes its lower bound. With no `fit`, the measurements are joined on normal
    probability paper, or on lognormal paper if all are positive.
    """

    name = "samples"
    _columns = (("values",),)
    _numbers: ClassVar[Mapping[str, Role]] = {**BOUNDS, "location": "value"}
    _words: ClassVar = {"fit": (*_OF_X, *_OF_LOG, "gamma", "exponential")}

    fitted: Family | None = None
    """The fitted distribution, before any cut at `lower` or `upper`."""

    def points(self) -> tuple[Array, Array]:
        """The measurements in order, and the normal score that each has by Blom's formula."""
        count = len(self._values)
        return self._values, ndtri((np.arange(count) + 0.625) / (count + 0.25))

    @property
    def whole(self) -> Distribution:
        """This distribution before any cut at `lower` or `upper`."""
        return self._cut.whole if isinstance(self._cut, Truncated) else self

    @property
    def misfits(self) -> bool:
        """Whether the measurements are unlikely to come from the fitted family."""
        if self.fitted is None:
            return False
        u, count = self.fitted.to_standard(self._values), len(self._values)
        statistic = -count - (2 * np.arange(count) + 1) @ (log_ndtr(u) + log_ndtr(-u[::-1])) / count
        return bool(
            statistic > (_MISFIT_OF_EXPONENTIAL if self.fitted.name == "exponential" else _MISFIT)
        )

    def _build(self, columns: Columns, options: Mapping[str, Any]) -> None:
        self._values = np.sort(columns.numbers["values"])
        if len(np.unique(self._values)) < _FEWEST:
            raise InputError(f"at least {_FEWEST} different values are needed")
        self.data_range = float(self._values[0]), float(self._values[-1])
        family, location = options.get("fit"), options.get("location", 0.0)
        if family is None or family in _OF_X:
            if "location" in options:
                raise InputError("location goes only with the fit of a family that starts there")
        else:
            rule = f"must be above the location ({location:g}) for a {family} fit"
            columns.require("values", columns.numbers["values"] > location, rule)
        if family is None:
            self._line = _through(*self.points())
            self.support = 0.0 if self._line.logarithmic else -math.inf, math.inf
            self._described["interpolation"] = "lognormal" if self._line.logarithmic else "normal"
            return
        found = {k: float(f"{v:.12g}") for k, v in _fit(family, self._values, location).items()}
        self.fitted = FAMILIES[family](**found)
        self.support, self.smooth = self.fitted.support, True
        self._described |= found

    def _physical(self, u: Array) -> Array:
        return self.fitted.to_physical(u) if self.fitted else self._line.value(u)

    def _standard(self, x: Array) -> Array:
        return self.fitted.to_standard(x) if self.fitted else self._line.height(x)


def _fit(family: str, values: Array, location: float) -> dict[str, float]:
    """The family's own parameters, by maximum likelihood."""
    from scipy import stats

    excess = values - location
    if family == "exponential":
        return {"scale": excess.mean(), "location": location}
    if family == "gamma":
        shape, _, scale = stats.gamma.fit(excess, floc=0)
        return {"shape": shape, "scale": scale, "location": location}
    y = values if family in _OF_X else np.log(excess)
    # Standardised, since scipy's searches depend on the unit.
    centre, spread = getattr(stats, (_OF_X | _OF_LOG)[family]).fit((y - y.mean()) / y.std())
    centre, spread = y.mean() + centre * y.std(), spread * y.std()
    if family == "normal":
        return {"mean": centre, "std": spread}
    if family in _OF_X:
        return {"location": centre, "scale": spread}
    if family == "lognormal":
        return {"median": location + math.exp(centre), "sigma": spread, "location": location}
    return {"shape": 1 / spread, "scale": math.exp(centre), "location": location}


def _through(values: Array, scores: Array) -> Line:
    """The line through the measurements, going on at the mean slope of each outer half."""
    logarithmic = values[0] > 0
    distinct, group, counts = np.unique(values, return_inverse=True, return_counts=True)
    scores = np.bincount(group, scores) / counts
    # The last two measurements alone would give any slope at all.
    chords = [0, len(distinct) // 2, -1]
    ends = scores[[0, -1]] + [-1, 1]
    first, last = Line(scores[chords], distinct[chords], logarithmic).value(ends)
    return Line(np.r_[ends[0], scores, ends[1]], np.r_[first, distinct, last], logarithmic)
