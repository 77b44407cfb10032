"""The everyday families with no upper bound. A `location` is the lower bound."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy import special

from fracrel.arrays import Array

from .base import by_tails, from_tails
from .family import SHARED, Family
from .quantities import Role

_Parameters = Mapping[str, Role]
SHAPED: _Parameters = {**SHARED, "shape": "number", "scale": "spread", "location": "value"}


def unit_exponential(u: Array) -> Array:
    """The unit exponential variable at u."""
    return np.asarray(-special.log_ndtr(-u))


def from_unit_exponential(hazard: Array) -> Array:
    return np.asarray(-special.ndtri_exp(-hazard))


class Normal(Family):
    """`Normal(mean=, std= or cov=)`."""

    name = "normal"
    parameters = SHARED
    _forms = ""

    def _fit(self, given: Mapping[str, float]) -> None:
        self.mean, self.std = self._moments()

    def _physical(self, u: Array) -> Array:
        return self.mean + self.std * u

    def _standard(self, x: Array) -> Array:
        return (x - self.mean) / self.std


class BoundedBelow(Family):
    """A family that starts at `location`, which is zero unless given."""

    @property
    def _location(self) -> float:
        return self.support[0]

    def _start(self, location: float) -> None:
        self.support = (location, math.inf)

    def _held(self) -> dict[str, float]:
        return {"location": self._location}

    def _fit_moments(self) -> tuple[float, float]:
        """Set the moments; return the mean and the cov of the excess over the location."""
        self.mean, self.std = self._moments("location")
        excess = self._above("mean", self.mean, self._location)
        return excess, self.std / excess


class LogNormal(BoundedBelow):
    """`LogNormal(mean=, std= or cov=)`, or `mu=` or `median=` with `sigma=`, those of ln x."""

    name = "lognormal"
    parameters: ClassVar[_Parameters] = {
        **SHARED,
        "median": "value",
        "mu": "number",
        "sigma": "number",
        "location": "value",
    }
    _forms = ", or sigma with mu or median"

    def _fit(self, given: Mapping[str, float]) -> None:
        self._start(given.get("location", 0.0))
        if self._has("mu", "sigma", optional=("location",)):
            self._scale = math.exp(given["mu"])
        elif self._has("median", "sigma", optional=("location",)):
            self._scale = self._above("median", given["median"], self._location)
        else:
            excess, cov = self._fit_moments()
            self._sigma = math.sqrt(math.log1p(cov**2))
            self._scale = excess / math.hypot(1, cov)
            return
        self._sigma = given["sigma"]
        excess = self._scale * math.exp(self._sigma**2 / 2)
        self.mean = self._location + excess
        self.std = excess * math.sqrt(math.expm1(self._sigma**2))

    def _physical(self, u: Array) -> Array:
        return self._location + self._scale * np.exp(self._sigma * u)

    def _standard(self, x: Array) -> Array:
        return np.log((x - self._location) / self._scale) / self._sigma


class Exponential(BoundedBelow):
    """`Exponential(mean=)`, `scale=` or `rate=`; shifted by `location=`, or by `std=` or `cov=`."""

    name = "exponential"
    parameters: ClassVar[_Parameters] = {
        **SHARED,
        "scale": "spread",
        "rate": "rate",
        "location": "value",
    }
    _forms = ", or one of mean, scale and rate with an optional location"

    def _fit(self, given: Mapping[str, float]) -> None:
        location = given.get("location", 0.0)
        if self._has("mean", optional=("location",)):
            self.std = self._above("mean", given["mean"], location)
        elif self._has("scale", optional=("location",)):
            self.std = given["scale"]
        elif self._has("rate", optional=("location",)):
            self.std = 1 / given["rate"]
        else:
            mean, self.std = self._moments()
            location = mean - self.std
        self._start(location)
        self.mean = location + self.std

    def _held(self) -> dict[str, float]:
        return {}

    def _physical(self, u: Array) -> Array:
        return self._location + self.std * unit_exponential(u)

    def _standard(self, x: Array) -> Array:
        return from_unit_exponential((x - self._location) / self.std)


class Gamma(BoundedBelow):
    """`Gamma(mean=, std= or cov=)` or `Gamma(shape=, scale= or rate=)`, from `location=`."""

    name = "gamma"
    parameters: ClassVar[_Parameters] = {**SHAPED, "rate": "rate"}
    _forms = ", or shape with scale or rate"

    def _fit(self, given: Mapping[str, float]) -> None:
        self._start(given.get("location", 0.0))
        if any(self._has("shape", key, optional=("location",)) for key in ("scale", "rate")):
            self._shape = given["shape"]
            self._scale = given["scale"] if "scale" in given else 1 / given["rate"]
            self.mean = self._location + self._shape * self._scale
            self.std = math.sqrt(self._shape) * self._scale
        else:
            excess, cov = self._fit_moments()
            self._shape, self._scale = cov**-2, excess * cov**2

    def _physical(self, u: Array) -> Array:
        return self._location + self._scale * by_tails(
            u,
            lambda p: special.gammaincinv(self._shape, p),
            lambda p: special.gammainccinv(self._shape, p),
        )

    def _standard(self, x: Array) -> Array:
        y = (x - self._location) / self._scale
        return from_tails(special.gammainc(self._shape, y), special.gammaincc(self._shape, y))
