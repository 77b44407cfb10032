"""A solver that gives SAFE, whatever G would be, on one side of a threshold."""

import numpy as np

from fracrel.arrays import Array

from .belief import Belief, System, all_fail


class Threshold(System):
    """The part fails where G does and the threshold is passed.

    Once some safe runs give a value and others SAFE, SAFE cannot just mean that G is positive.
    Every run then tells which side of the threshold it is on, and the values need not bend to it.
    """

    def __init__(self, margin: Belief, passed: Belief) -> None:
        super().__init__([margin], all_fail)
        self._margin, self._passed = margin, passed

    def fit(self, u: Array, g: Array, thorough: bool = False) -> None:
        held = np.isposinf(g)
        if held.any() and (g[~held] > 0).any():
            self.parts = [self._margin, self._passed]
            self._passed.fit(u, np.where(held | np.isnan(g), g, -np.inf), thorough)
            g = np.where(held, np.nan, g)
        self._margin.fit(u, g, thorough)
