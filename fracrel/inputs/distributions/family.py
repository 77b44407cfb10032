"""A named family of distributions, and the checks on parameters that the families share."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from fracrel.arrays import Array
from fracrel.errors import InputError, suggest

from .base import Distribution, is_number
from .quantities import BOUNDS, Role, in_one_unit
from .truncated import truncate

SHARED: Mapping[str, Role] = {"mean": "value", "std": "spread", "cov": "number", **BOUNDS}
"""The parameters that every family takes."""

_POSITIVE = ("std", "cov", "sigma", "scale", "shape", "rate", "alpha", "beta")


class Family(Distribution):
    """A named family, given by its mean with std or cov, or by its native parameters.

    Each is a number, or text with a unit. `lower` and `upper` cut the distribution so given.
    """

    name: ClassVar[str]
    parameters: ClassVar[Mapping[str, Role]]
    _forms: ClassVar[str]
    _has_bounds: ClassVar[bool] = False
    """Whether `lower` and `upper` are its own parameters, and not cuts made afterwards."""
    _heavy: ClassVar[bool] = False
    """Whether its moments may be infinite."""

    def __init__(self, **parameters: float | str) -> None:
        for key in (key for key in parameters if key not in (*self.parameters, "unit")):
            raise InputError(
                f"a {self.name} distribution has no '{key}'; {suggest(key, self.parameters)}"
            )
        if any(isinstance(value, str) for value in parameters.values()):
            parameters, self.unit = in_one_unit(parameters, self.parameters)
        self._given = {key: self._checked(key, value) for key, value in parameters.items()}
        cuts = {k: self._given.pop(k) for k in BOUNDS if k in self._given and not self._has_bounds}
        try:
            self._fit(self._given)
            finite = self._heavy or (math.isfinite(self.mean) and 0 < self.std < math.inf)
        except ArithmeticError:
            finite = False
        if not finite:
            raise InputError(f"{self!r} is too wide or too narrow to compute with")
        truncate(self, **cuts)
        # Only finite bounds are described, so that the description is valid JSON.
        self._given = {k: v for k, v in (self._given | cuts).items() if math.isfinite(v)}

    def describe(self) -> dict[str, Any]:
        return {"dist": self.name} | {
            key: self._given[key] for key in self.parameters if key in self._given
        }

    def drift(self, u: Array) -> tuple[Array, Array]:
        if self.bounds_move or math.isinf(self.std):
            return super().drift(u)
        lower, upper = self.support
        step = 1e-3 * min(self.std, self.mean - lower, upper - self.mean)

        def moved(mean: float, std: float) -> Array:
            neighbour = type(self)(mean=self.mean + mean, std=self.std + std, **self._held())
            return neighbour.to_physical(u) / (2 * step)

        return moved(step, 0) - moved(-step, 0), moved(0, step) - moved(0, -step)

    @property
    def bounds_move(self) -> bool:
        return self._cut is not None or not self._held()

    def __repr__(self) -> str:
        given = ", ".join(f"{key}={value!r}" for key, value in self._given.items())
        unit = f", unit={self.unit!r}" if self.unit else ""
        return f"{type(self).__name__}({given}{unit})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Family):
            return False
        return (self.describe(), self.unit) == (other.describe(), other.unit)

    def __hash__(self) -> int:
        return hash(tuple(self.describe().items()))

    @abstractmethod
    def _fit(self, given: Mapping[str, float]) -> None:
        """Set the moments, the support and the native parameters."""

    def _held(self) -> dict[str, float]:
        """The bounds that stay as they are when the moments change."""
        return {}

    def _checked(self, key: str, value: object) -> float:
        if not is_number(value):
            raise InputError(f"{key} must be a number, not {value!r}")
        number = float(value)
        open_end = key in BOUNDS and self.name not in ("uniform", "beta")
        if math.isnan(number) or (math.isinf(number) and not open_end):
            raise InputError(f"{key} must be finite, not {number}")
        if key in _POSITIVE and number <= 0:
            raise InputError(f"{key} must be positive, not {number:g}")
        return number

    def _has(self, *keys: str, optional: tuple[str, ...] = ()) -> bool:
        """Whether exactly these parameters were given."""
        return set(self._given) - set(optional) == set(keys)

    def _moments(self, *optional: str) -> tuple[float, float]:
        """The given mean and standard deviation, once the native forms are ruled out."""
        given = self._given
        if self._has("mean", "std", optional=optional):
            return given["mean"], given["std"]
        if not self._has("mean", "cov", optional=optional):
            raise InputError(
                f"a {self.name} distribution takes mean with std or cov{self._forms}; "
                f"it was given {', '.join(given) or 'nothing'}"
            )
        if given["mean"] == 0:
            raise InputError("cov means nothing where the mean is zero; give std")
        return given["mean"], given["cov"] * abs(given["mean"])

    def _above(self, key: str, value: float, location: float) -> float:
        """How far a central value lies above the lower bound."""
        if value <= location:
            raise InputError(
                f"{key} of a {self.name} distribution must be above {location:g}, not {value:g}"
            )
        return value - location
