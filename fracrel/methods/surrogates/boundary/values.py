"""The likelihood of the runs that gave a value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from fracrel.arrays import Array, Indices, Mask

from .coordinates import Coordinates
from .fitting import Prior, evidence_slopes, inverse_root
from .kernel import NOISE, Kernel, kernel_prior

_WARP = 3  # the last parameters shape G's scale: skew, tails, and the height of a cliff
_BLUR = -_WARP - 1

# The variance and its log spread for each part of the kernel: a plane, gently curved. Noise starts
# small, since it would excuse a misfit; `Regressors.may_be_noisy` keeps it from being overlooked.
_PARTS = ((0.3, 2.0), (2e-3, 3.0), (1.0, 2.0), (0.1, 2.0), (1e-4, 3.0), (1e-8, 4.0))
_AGAINST_NOISE = 4.0  # the most log odds: with more, fine ripples would stand in for loud noise
# The mean, spread and bounds of the other parameters. G is at first taken as it stands.
_SCALE = (
    (np.log(1e-9), 5.0, -30.0, np.log(0.02)),  # blur: with more, "G is zero, and all is blur" fits
    (0.0, 0.6, -6.0, 6.0),  # skew
    (np.log(0.05), 1.5, -8.0, 4.0),  # tails
    (np.log(0.03), 2.0, -12.0, 2.0),  # the height of a cliff
)
_UNDER_CLIFF = 0.02  # the slope that is left at zero, so that the scale can be inverted


@dataclass(frozen=True)
class Valued:
    """Runs with their values in a unit of G's own size, and whether a cliff may lie below them."""

    coordinates: Coordinates
    u: Array
    g: Array
    cliff: bool
    unit: float = 1.0
    lowered: Mask | None = None
    """The runs beyond a jump, which share an offset."""

    @classmethod
    def scaled(cls, coordinates: Coordinates, u: Array, g: Array, valued: Mask) -> "Valued":
        """The `valued` runs, in a unit that the first of them set."""
        values = g[valued]
        # With a guide, all runs after the first two lie near the boundary.
        first = np.abs(values[: 2 if coordinates.outline else coordinates.dimension + 3])
        unit = float(np.median(first)) or float(np.abs(values).max()) or 1.0
        cliff = bool((g <= 0).any() and (values > 0).all())
        return cls(coordinates, u[valued], values / unit, cliff, unit)


@dataclass(frozen=True)
class Branching:
    """G as the least (sense 1) or greatest (−1) of smooth branches, and each run's branch."""

    labels: Indices
    sense: int = 1

    @classmethod
    def whole(cls, runs: int) -> "Branching":
        return cls(np.zeros(runs, np.intp))

    @cached_property
    def count(self) -> int:
        return int(self.labels.max()) + 1


def value_prior(coordinates: Coordinates) -> Prior:
    kernel = kernel_prior(coordinates, _PARTS)
    mean, spread, lower, upper = np.transpose(_SCALE)
    reach = np.full(len(kernel.mean) + len(mean), np.inf)
    reach[NOISE] = _PARTS[NOISE][1] * np.sqrt(2 * _AGAINST_NOISE)
    return Prior(
        np.r_[kernel.mean, mean],
        block_diag(kernel.covariance, np.diag(spread**2)),
        np.r_[kernel.lower, lower],
        np.r_[kernel.upper, upper],
        reach,
    )


def warp(g: Array, shapes: Array, cliff: bool) -> tuple[Array, Array]:
    """G on (k, 3) other scales, each zero at zero, and their slopes.

    The scale is a shifted asinh: G itself, the logarithm of either R/S or R − S, or one that tames
    both tails. Under a cliff it also flattens the last plunge to zero.
    """
    skew, tails, height = np.sinh(shapes[:, :1]), np.exp(shapes[:, 1:2]), np.exp(shapes[:, 2:])
    slope: Array | float = 1.0
    if cliff:
        slope = 1 - (1 - _UNDER_CLIFF) * (height / (g + height)) ** 2
        g = g * (g + _UNDER_CLIFF * height) / (g + height)
    size = np.hypot(skew, tails)
    y = (np.arcsinh((size**2 * g + skew) / tails) - np.arcsinh(skew / tails)) / size
    return y, slope / np.sqrt((1 + skew * g) ** 2 + (tails * g) ** 2)


def _standardised(runs: Valued, shapes: Array) -> tuple[Array, Array, Array]:
    """The warped values at unit spread, the spread that they had, and the log Jacobians."""
    y, slope = warp(runs.g, shapes, runs.cliff)
    level = y.sum(axis=1, keepdims=True) / len(runs.g)
    spread = np.sqrt(np.square(y - level).sum(axis=1, keepdims=True) / len(runs.g))
    spread += 1e-9 * np.abs(level) + 1e-300
    return y / spread, spread[:, 0], np.log(slope / spread).sum(axis=1)


class Values:
    """A Gaussian process through the warped values of each branch, all with one kernel."""

    def __init__(self, runs: Valued, branching: Branching, parameters: Array) -> None:
        self.runs, self.branching, self.parameters = runs, branching, parameters
        self.kernel = Kernel(runs.coordinates, parameters[:_BLUR])
        self.x = self.kernel.place(runs.u)
        self.cross = self.kernel.towards(self.x)
        self.covariance = self.cross(self.x, False)
        shape = parameters[None, -_WARP:]
        (self.y,), (self.spread,), (jacobian,) = _standardised(runs, shape)
        self.covariance.flat[:: len(self.x) + 1] += self.kernel.noise + self.blur(self.y)
        if runs.lowered is not None:
            self.covariance += np.outer(runs.lowered, runs.lowered)
        self._same = branching.labels[:, None] == branching.labels
        self.root = inverse_root(self.covariance * self._same)
        self.level = float(self.y.mean())
        self.white = self.root @ (self.y - self.level)
        self.log_evidence = float(
            np.log(self.root.diagonal()).sum() - 0.5 * self.white @ self.white + jacobian
        )

    def blur(self, y: Array) -> Array:
        """A variance in proportion to y², so that wild values far from zero bend the fit less."""
        variance: Array = np.exp(self.parameters[_BLUR]) * y * y
        return variance

    def slopes(self) -> tuple[Array, Array]:
        step = 1e-5
        shapes = self.parameters[-_WARP:] + step * np.vstack([np.eye(_WARP), -np.eye(_WARP)])
        y, _, jacobian = _standardised(self.runs, shapes)
        weights = self.root.T @ self.white
        # The scale moves the blur too.
        jacobian += 0.5 * self.blur(y) @ (weights**2 - np.square(self.root).sum(axis=0))
        y -= y.mean(axis=1, keepdims=True)
        derivatives = self.kernel.derivatives(self.runs.u, self._same)
        derivatives.append(np.diag(self.blur(self.y))[None])
        gradient, information = evidence_slopes(
            self.root, weights, derivatives, (y[:_WARP] - y[_WARP:]) / (2 * step)
        )
        gradient[-_WARP:] += (jacobian[:_WARP] - jacobian[_WARP:]) / (2 * step)
        return gradient, information

    def warped(self, g: Array) -> Array:
        """(n, 1) values on this fit's scale."""
        g = np.maximum(g, 0.0) if self.runs.cliff else g
        (y,), _ = warp(g, self.parameters[None, -_WARP:], self.runs.cliff)
        scaled: Array = y[:, None] / self.spread
        return scaled
