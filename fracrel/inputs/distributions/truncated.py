"""Any distribution, with what lies below or above a bound taken away."""

import math
from copy import copy
from typing import Any

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError

from .base import REACH, Distribution, crossings, moments
from .cut_normal import CutNormal
from .from_scipy import Frozen
from .quantities import BOUNDS, in_one_unit

_FARTHEST_CUT = 25.0  # leaves room for a tail of 1e-150 before the maps end


class Truncated(Distribution):
    """A fracrel or scipy distribution between `lower` and `upper`, scaled to a probability of 1."""

    def __init__(
        self, whole: Any, lower: float | str = -math.inf, upper: float | str = math.inf
    ) -> None:
        self.whole = whole = whole if isinstance(whole, Distribution) else Frozen(whole)
        given = {"lower": lower, "upper": upper, "unit": whole.unit}
        self._bounds, self.unit = in_one_unit(given, BOUNDS)
        if self.unit != whole.unit:
            raise InputError(f"the bounds are in {self.unit}, but the distribution has no unit")
        low, high = self._bounds.values()
        if not low < high:
            raise InputError(f"lower ({low:g}) must be below upper ({high:g})")
        # The cut is made in the normal score, where both tails keep their digits.
        levels, reach = np.array([np.nextafter(low, -math.inf), high]), np.full(2, REACH)
        start, end = crossings(whole, levels, -reach, reach, halvings=60)
        if not max(start, -_FARTHEST_CUT) < min(end, _FARTHEST_CUT):
            raise InputError(f"the distribution has no probability from {low:g} to {high:g}")
        self._score = CutNormal(0.0, 1.0, float(start), float(end))
        first, last = whole.to_physical([start, end - 1e-12]) if whole.discrete else whole.support
        self.support = max(low, float(first)), min(high, float(last))
        self.smooth, self.data_range = whole.smooth, whole.data_range
        self.mean, self.std = moments(self)

    @property
    def discrete(self) -> bool:
        return self.whole.discrete

    def describe(self) -> dict[str, Any]:
        whole = self.whole.describe()
        cuts = {f"{side} cut": at for side, at in self._bounds.items() if math.isfinite(at)}
        return whole | {"dist": f"{whole['dist']}, truncated"} | cuts

    def __repr__(self) -> str:
        return f"Truncated({self.whole!r}, {self._bounds['lower']}, {self._bounds['upper']})"

    def _physical(self, u: Array) -> Array:
        return self.whole.to_physical(self._score.to_physical(u))

    def _standard(self, x: Array) -> Array:
        u = self._score.to_standard(self.whole.to_standard(x))
        low, high = (-math.inf, math.inf) if self.discrete else self.support
        return np.where(x <= low, -np.inf, np.where(x >= high, np.inf, u))


def truncate(whole: Distribution, **bounds: float) -> None:
    """Take away what lies past `lower` or `upper`, as the last step of its construction."""
    low, high = whole.support
    if bounds.get("lower", low) > low or bounds.get("upper", high) < high:
        whole._cut = cut = Truncated(copy(whole), **bounds)
        whole.mean, whole.std, whole.support = cut.mean, cut.std, cut.support
