"""Geometry factors interpolated over a crack's depth, and over its shape."""

import numpy as np
from numpy.typing import ArrayLike

from fracrel.arrays import Array, Mask
from fracrel.errors import InputError


class FactorTable:
    """Columns of factors on a grid: `values` is (depths, k), or (depths, aspects, k).

    The interpolation is cubic, and holds the values at the edge of the grid beyond it. A spline
    is the more accurate for smooth factors; with `smooth` off, the curve over depth alone never
    overshoots its points.
    """

    def __init__(
        self,
        depths: ArrayLike,
        values: ArrayLike,
        aspects: ArrayLike | None = None,
        *,
        smooth: bool = True,
    ) -> None:
        from scipy.interpolate import NdBSpline, PchipInterpolator, make_interp_spline

        given = [depths] if aspects is None else [depths, aspects]
        self._axes = [np.asarray(axis, dtype=float) for axis in given]
        coefficients = np.asarray(values, dtype=float)
        if any(len(axis) < 2 or np.any(np.diff(axis) <= 0) for axis in self._axes):
            raise InputError("a table needs two or more crack sizes, each larger than the last")
        if coefficients.shape[:-1] != tuple(map(len, self._axes)):
            raise InputError("a table needs one factor for each crack size")
        if aspects is None and not smooth:
            curve = PchipInterpolator(self._axes[0], coefficients)
            self._curve, self._surface = curve, None
            return
        knots, degrees = [], []
        for index, axis in enumerate(self._axes):
            spline = make_interp_spline(axis, coefficients, k=min(3, len(axis) - 1), axis=index)
            coefficients = np.moveaxis(spline.c, 0, index)
            knots.append(spline.t)
            degrees.append(spline.k)
        self._surface = NdBSpline(tuple(knots), np.ascontiguousarray(coefficients), tuple(degrees))

    @classmethod
    def from_rows(cls, depths: Array, aspects: Array, values: Array) -> "FactorTable":
        """From a row of `values` for each pair of depth and aspect, in any order."""
        down, row = np.unique(depths, return_inverse=True)
        across, column = np.unique(aspects, return_inverse=True)
        if not len(depths) == len(set(zip(row, column, strict=True))) == len(down) * len(across):
            raise InputError("needs exactly one row for each pair of depth and a/c")
        grid = np.empty((len(down), len(across), values.shape[1]))
        grid[row, column] = values
        return cls(down, grid, across)

    def __call__(self, *point: Array) -> Array:
        """The (k, n) factors at n depths, or at n depths and aspects."""
        held = [np.clip(v, axis[0], axis[-1]) for v, axis in zip(point, self._axes, strict=True)]
        if self._surface is None:
            return np.asarray(self._curve(held[0])).T
        return np.asarray(self._surface(np.stack(np.broadcast_arrays(*held), axis=-1))).T

    def outside(self, *point: Array) -> Mask:
        """Where a point lies beyond the grid by more than rounding."""
        beyond = np.zeros(np.broadcast(*point).shape, dtype=bool)
        for value, axis in zip(point, self._axes, strict=True):
            beyond |= (value < axis[0] * (1 - 1e-6)) | (value > axis[-1] * (1 + 1e-6))
        return beyond
