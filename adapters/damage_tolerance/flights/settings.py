"""The tables `peak`, `repair` and `risk` of a case."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.settings import ONE_OR_MORE, Number, Setting, Settings

from ...fracture.loads.state import Load
from ...fracture.optional import one_of
from ...fracture.samples import Positive, Samples, Size
from ..inspections import AnyInspection

if TYPE_CHECKING:
    from fracrel.schema import Schema, Schemas


_TIMES = {"at", "every", "count"}
Flight = Annotated[int, Field(ge=1)]
Age = Annotated[int, Field(ge=0)]


class Peak(Load):
    """The variable that is a flight's largest load: one of the part's, or a `multiple` of all."""

    multiple: Number | None = None
    """A factor on all of the reference load, in place of one named load."""

    @model_validator(mode="after")
    def _one_variable(self) -> Self:
        if len(self.given) + (self.multiple is not None) != 1:
            raise InputError(
                "give one load, such as stress, or else multiple; the others rise in proportion"
            )
        return self

    @property
    def drawn(self) -> tuple[str | None, Setting]:
        """The load's name, which is None for a multiple, and its setting."""
        return (None, self.multiple) if self.multiple else next(iter(self.given.items()))


class Repair(Settings):
    """A part found cracked goes on with a crack of size `a`, and new values of some variables."""

    a: Size
    """The size of the crack that a repair leaves."""
    aspect: Positive | None = None
    """Its a/c."""
    redraw: Annotated[list[str], ONE_OR_MORE] = []  # noqa: RUF012
    """The variables that a repair draws anew."""


class Finding(Settings):
    """What the inspection `after` some flight found. A `size` was measured with some error."""

    after: Age
    """The flight after which the inspection was done."""
    found: Literal["nothing", "crack"]
    """What it found. A `size` means a crack."""
    size: Size | None = None
    """The measured size of the crack."""
    sigma: Positive | None = None
    """The standard deviation of ln(measured/true)."""
    std: Size | None = None
    """The standard deviation of the measured size, in place of `sigma`."""
    repaired: bool = False
    """Whether the crack was repaired."""

    @model_validator(mode="before")
    @classmethod
    def _a_size_is_a_crack(cls, given: object) -> object:
        return (
            {"found": "crack", **given} if isinstance(given, Mapping) and "size" in given else given
        )

    @classmethod
    def in_schema(cls, table: "Schema", schemas: "Schemas") -> "Schema":
        table["required"].remove("found")
        return table

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.found == "nothing" and (self.size or self.repaired):
            raise InputError("nothing was found, so leave out size and repaired")
        if self.size is None and (self.sigma or self.std):
            raise InputError("sigma and std are errors of measuring, and go with size")
        if self.size is not None and not (self.sigma or self.std):
            raise InputError(
                "give the error of measuring: sigma, that of ln(measured/true), or std, a length"
            )
        one_of(self, "sigma", "std", required=False)
        return self

    def agreement(self, x: Samples, true: Array) -> Array:
        """The density of the measured size, given the true one, over its greatest."""
        if self.size and self.sigma:
            return np.exp(-((np.log(self.size(x) / true) / self.sigma(x)) ** 2) / 2)
        if self.size and self.std:
            return np.exp(-(((self.size(x) - true) / self.std(x)) ** 2) / 2)
        return np.ones_like(true)


class Update(Settings):
    """The record of one part: how many flights it has `survived`, and what was found on the way."""

    name: str | None = None
    """What the results call this part."""
    survived: Age | None = None
    """The flights that it has flown; by default up to its last finding."""
    findings: Annotated[list[Finding], ONE_OR_MORE] = []  # noqa: RUF012
    """What its inspections found."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        times = [finding.after for finding in self.findings]
        if self.survived is None and not times:
            raise InputError("give survived, findings or both")
        if len(set(times)) < len(times):
            raise InputError("findings: give one for each inspection, not several")
        if max(times, default=0) > self.age:
            raise InputError(f"survived must be at least {max(times):,}, that of the last finding")
        return self

    @property
    def age(self) -> int:
        """The flights that the record covers."""
        return max(f.after for f in self.findings) if self.survived is None else self.survived


class Fleet(Settings):
    """So many parts in service at each age, which fly `ahead` more flights or to the target."""

    ages: Annotated[list[Age], ONE_OR_MORE, Field(min_length=1)]
    """The flights that the parts have flown."""
    counts: Annotated[list[Age], ONE_OR_MORE] | None = None
    """How many parts are of each age; by default one."""
    ahead: Flight | None = None
    """How many more flights each will fly; by default up to the target life."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if self.counts is not None and len(self.counts) != len(self.ages):
            raise InputError("give one count for each age")
        return self


class Risk(Settings):
    """What a flight is, and what is asked of its risk. Times here count flights, not cycles."""

    period: Annotated[str, Field(pattern=r"^\w+( \w+)*$")] = "flight"
    """The word for a flight, such as "start" or "year"."""
    cycles: Annotated[float, Field(gt=0)] | None = None
    """The load cycles in one flight."""
    at: Annotated[list[Flight], ONE_OR_MORE] = []  # noqa: RUF012
    """The flights whose risk is to be listed."""
    limit: Annotated[float, Field(ge=1e-11, lt=1)] | None = None
    """The risk allowed in one flight."""
    form: Literal["conditional", "lincoln"] = "conditional"
    """Whether a flight's risk is conditional on survival so far, or is Lincoln's form."""
    updates: Annotated[list[Update], ONE_OR_MORE] = []  # noqa: RUF012
    """The records of single parts, each of which gets its own risk."""
    plan: AnyInspection | None = None
    """An inspection, with no times, to be scheduled so that the risk keeps to `limit`."""
    fleet: Fleet | None = None
    """Parts in service, whose expected failures are wanted."""

    @field_validator("plan", mode="before")
    @classmethod
    def _untimed(cls, given: object) -> object:
        if not isinstance(given, Mapping):
            return given
        if timed := _TIMES & set(given):
            raise InputError(f"the plan finds the times, so leave out {', '.join(sorted(timed))}")
        return {**given, "at": 0}

    @classmethod
    def in_schema(cls, table: "Schema", schemas: "Schemas") -> "Schema":
        table["properties"]["plan"] = schemas.without(table["properties"]["plan"], _TIMES)
        return table

    @model_validator(mode="after")
    def _answerable(self) -> Self:
        if self.plan is not None and self.limit is None:
            raise InputError("plan needs a limit, such as limit = 1e-7")
        if len(self.named_updates) < len(self.updates):
            raise InputError("updates: each needs a name of its own")
        return self

    def unasked(self) -> "Risk":
        """What a flight is, and nothing more."""
        return Risk(period=self.period, cycles=self.cycles)

    @property
    def named_updates(self) -> dict[str, Update]:
        return {each.name or str(place): each for place, each in enumerate(self.updates, 1)}
