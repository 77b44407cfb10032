"""A rising broken line on probability paper."""

from dataclasses import dataclass

import numpy as np

from fracrel.arrays import Array


@dataclass(frozen=True)
class Line:
    """Heights against values or their logarithms. Its first and last pieces go on for ever."""

    heights: Array
    values: Array
    logarithmic: bool = False

    def value(self, height: Array) -> Array:
        place = _along(height, self.heights, self._place(self.values))
        return np.exp(place) if self.logarithmic else place

    def height(self, value: Array) -> Array:
        return _along(self._place(value), self._place(self.values), self.heights)

    def _place(self, value: Array) -> Array:
        return np.log(np.maximum(value, 0)) if self.logarithmic else value


def _along(at: Array, knots: Array, heights: Array) -> Array:
    piece = np.clip(np.searchsorted(knots, at) - 1, 0, len(knots) - 2)
    slopes = np.diff(heights) / np.diff(knots)
    return np.asarray(heights[piece] + slopes[piece] * (at - knots[piece]))
