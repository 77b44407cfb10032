"""The families of extreme values. A `location` is the lower bound, except Gumbel's: its mode."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError

from .family import SHARED, Family
from .quantities import Role
from .unbounded import SHAPED, BoundedBelow, from_unit_exponential, unit_exponential


class Gumbel(Family):
    """Largest values: `Gumbel(mean=, std= or cov=)` or `Gumbel(location=, scale=)`."""

    name = "gumbel"
    parameters: ClassVar[Mapping[str, Role]] = {**SHARED, "location": "value", "scale": "spread"}
    _forms = ", or location and scale"
    _side: ClassVar[int] = 1

    def _fit(self, given: Mapping[str, float]) -> None:
        spread, shift = math.pi / math.sqrt(6), self._side * np.euler_gamma
        if self._has("location", "scale"):
            self._mode, self._scale = given["location"], given["scale"]
            self.mean, self.std = self._mode + shift * self._scale, spread * self._scale
        else:
            self.mean, self.std = self._moments()
            self._scale = self.std / spread
            self._mode = self.mean - shift * self._scale

    def _physical(self, u: Array) -> Array:
        return np.asarray(self._mode - self._scale * np.log(unit_exponential(-u)))

    def _standard(self, x: Array) -> Array:
        return -from_unit_exponential(np.exp((self._mode - x) / self._scale))


class GumbelMin(Gumbel):
    """Smallest values: `GumbelMin(mean=, std= or cov=)` or `GumbelMin(location=, scale=)`."""

    name = "gumbel-min"
    _side = -1

    def _physical(self, u: Array) -> Array:
        return np.asarray(self._mode + self._scale * np.log(unit_exponential(u)))

    def _standard(self, x: Array) -> Array:
        return from_unit_exponential(np.exp((x - self._mode) / self._scale))


def _weibull_cov(shape: float) -> float:
    return math.sqrt(math.expm1(math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)))


class Weibull(BoundedBelow):
    """`Weibull(mean=, std= or cov=)` or `Weibull(shape=, scale=)`; `location=` is the third."""

    name = "weibull"
    parameters = SHAPED
    _forms = ", or shape and scale"

    def _fit(self, given: Mapping[str, float]) -> None:
        self._start(given.get("location", 0.0))
        if self._has("shape", "scale", optional=("location",)):
            self._shape, self._scale = given["shape"], given["scale"]
            excess = self._scale * math.gamma(1 + 1 / self._shape)
            self.mean, self.std = self._location + excess, excess * _weibull_cov(self._shape)
            return
        from scipy.optimize import brentq

        excess, cov = self._fit_moments()
        if not 1e-5 <= cov <= 1e5:
            raise InputError(f"cov of a weibull distribution must be 1e-5 to 1e5, not {cov:g}")
        self._shape = float(brentq(lambda k: _weibull_cov(k) - cov, 0.02, 1e6, xtol=1e-14))
        self._scale = excess / math.gamma(1 + 1 / self._shape)

    def _physical(self, u: Array) -> Array:
        return self._location + self._scale * unit_exponential(u) ** (1 / self._shape)

    def _standard(self, x: Array) -> Array:
        return from_unit_exponential(((x - self._location) / self._scale) ** self._shape)


class Frechet(BoundedBelow):
    """`Frechet(mean=, std= or cov=)` or `Frechet(shape=, scale=)`, from `location=`."""

    name = "frechet"
    parameters = SHAPED
    _forms = ", or shape and scale"
    _heavy = True

    def _fit(self, given: Mapping[str, float]) -> None:
        # It is Weibull's formula with a negative shape.
        self._start(given.get("location", 0.0))
        if self._has("shape", "scale", optional=("location",)):
            shape = self._shape = given["shape"]
            self._scale = given["scale"]
            excess = self._scale * math.gamma(1 - 1 / shape) if shape > 1 else math.inf
            self.mean = self._location + excess
            self.std = excess * _weibull_cov(-shape) if shape > 2 else math.inf
            return
        from scipy.optimize import brentq

        excess, cov = self._fit_moments()
        if not 1e-5 <= cov <= 100:
            raise InputError(f"cov of a frechet distribution must be 1e-5 to 100, not {cov:g}")
        self._shape = float(brentq(lambda k: _weibull_cov(-k) - cov, 2 + 1e-9, 1e6, xtol=1e-14))
        self._scale = excess / math.gamma(1 - 1 / self._shape)

    def _physical(self, u: Array) -> Array:
        return self._location + self._scale * unit_exponential(-u) ** (-1 / self._shape)

    def _standard(self, x: Array) -> Array:
        return -from_unit_exponential(((x - self._location) / self._scale) ** -self._shape)
