"""Inspections, by their curve of the probability of detection (`pod`)."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator
from scipy.special import expit, ndtr, ndtri

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.reading.tables import read_table
from fracrel.settings import ONE_OR_MORE, File, Measured, Setting, Settings

from ..fracture.optional import one_of, or_else
from ..fracture.samples import Positive, Real, Samples, Size

MOST_REPEATS = 1000

_MEASURES = ("a", "2a", "c", "2c")
_SIZES = ("size", "crack size", "flaw size")
_PODS = ("POD", "POD(a)", "probability", "probability of detection")

Time = Annotated[Setting, Measured("", at_least=0)]
Probability = Annotated[Setting, Measured("", at_least=0, below=1 + 1e-9)]


class Inspection(Settings):
    """A look at the part `at` some cycles, and perhaps `every` so many after, `count` in all.

    The curve is a function of the size named by `measure`. A part found cracked is removed.
    """

    at: Annotated[list[Time], ONE_OR_MORE, Field(min_length=1, max_length=MOST_REPEATS)]
    """The cycles at which it is done."""
    every: Positive | None = None
    """The cycles between repeats, after one first time `at`."""
    count: Annotated[int, Field(ge=1, le=MOST_REPEATS)] | None = None
    """How many there are in all, with `every`."""
    measure: Literal["a", "2a", "c", "2c"] = "a"
    """The size of the crack on which detection depends."""
    smallest: Annotated[Setting, Measured("m", at_least=0)] = Setting(0.0)
    """The size below which nothing is found."""
    coverage: Probability = Setting(1.0)
    """The probability that the crack's place is inspected at all."""

    @model_validator(mode="after")
    def _one_schedule(self) -> Self:
        if (self.every is None) != (self.count is None) or (self.every and len(self.at) > 1):
            raise InputError("every and count go together, with one first time as at")
        return self

    @abstractmethod
    def curve(self, x: Samples, size: Array) -> Array:
        """The probability of detection."""

    def times(self, x: Samples) -> Iterator[Real]:
        """The cycles at which it is done."""
        for first in self.at:
            for repeat in range(self.count or 1):
                yield first(x) + repeat * or_else(self.every, x, 0.0)

    def measured(self, sizes: Mapping[str, Array]) -> Array:
        """The size that the curve is a function of."""
        return sizes[self.measure[-1]] * len(self.measure)

    def misses(self, x: Samples, sizes: Mapping[str, Array]) -> Array:
        """The probability that one look misses a crack of these sizes."""
        size = self.measured(sizes)
        found = self.coverage(x) * self.curve(x, size) * (size >= self.smallest(x))
        return np.maximum(1 - found, 0)


class LogNormalPod(Inspection):
    """Cracks of size `a50` are found half the time, and those of size `a90` nine times in ten."""

    pod: Literal["lognormal"] = "lognormal"
    a50: Size
    """The size that is found half the time."""
    a90: Size
    """The size that is found nine times in ten."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if (self.a90.value or np.inf) <= (self.a50.value or 0):
            raise InputError("a90 must be above a50")
        return self

    def curve(self, x: Samples, size: Array) -> Array:
        spread = np.maximum(np.log(self.a90(x) / self.a50(x)), 1e-9) / ndtri(0.9)
        return np.asarray(ndtr(np.log(size / self.a50(x)) / spread))


class LogLogisticPod(Inspection):
    """The odds of detection are (size/a50)^slope."""

    pod: Literal["log-logistic"] = "log-logistic"
    a50: Size
    """The size that is found half the time."""
    slope: Positive
    """The slope of the log odds against ln(size)."""

    def curve(self, x: Samples, size: Array) -> Array:
        return np.asarray(expit(self.slope(x) * np.log(size / self.a50(x))))


class ExponentialPod(Inspection):
    """The probability of a miss falls exponentially with the size."""

    pod: Literal["exponential"] = "exponential"
    mean: Size
    """The growth in size over which it falls by a factor of e."""

    def curve(self, x: Samples, size: Array) -> Array:
        return -np.expm1(-size / self.mean(x))


class TablePod(Inspection):
    """Straight lines between points; nothing is found below the first, and the last holds."""

    pod: Literal["table"] = "table"
    file: File | None = None
    """A table with columns such as `a [mm]` and `POD`."""
    sizes: list[Size] | None = None
    """Rising sizes, in place of a file."""
    probabilities: list[float] | None = None
    """The probability of detection at each of `sizes`."""

    @model_validator(mode="after")
    def _readable(self) -> Self:
        one_of(self, "file", "sizes")
        one_of(self, "file", "probabilities")
        sizes, probabilities = self._points
        if len(sizes) != len(probabilities) or len(sizes) == 0 or not np.all(np.diff(sizes) > 0):
            raise InputError("the sizes must rise, and each needs one probability")
        if probabilities.min() < 0 or probabilities.max() > 1:
            raise InputError("probabilities must lie between 0 and 1; head percentages POD [%]")
        return self

    def curve(self, x: Samples, size: Array) -> Array:
        return np.interp(size, *self._points, left=0.0)

    @cached_property
    def _points(self) -> tuple[Array, Array]:
        if self.file is None:
            if any(size.variable for size in self.sizes or ()):
                raise InputError("the sizes of a table must be constants")
            return np.array([size.value for size in self.sizes or ()]), np.array(self.probabilities)
        table = read_table(self.file, expect=(*_MEASURES, *_SIZES, *_PODS))
        size = table.first_of((self.measure, "a", *_SIZES), "a")
        if size not in table and (other := table.first_of(_MEASURES, "")):
            raise InputError(f'{table.name}: its sizes are {other}, so set measure = "{other}"')
        if table.unit(size) is None:
            raise InputError(f'{table.name}: give the unit in the heading, as in "{size} [mm]"')
        if len(table) == 0:
            raise InputError(f"{table.name}: there are no rows under its header")
        pod = table.first_of(_PODS, "POD")
        return table.numbers(size, unit="m"), table.numbers(pod, unit="")


AnyInspection: TypeAlias = Annotated[
    LogNormalPod | LogLogisticPod | ExponentialPod | TablePod, Field(discriminator="pod")
]
