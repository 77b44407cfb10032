"""What adapters share that fill in the user's own decks and form G from named outputs."""

import math
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, JsonValue, PrivateAttr

from fracrel.errors import InputError, suggest
from fracrel.reading.expressions import Formula
from fracrel.reading.validation import about
from fracrel.settings import NoEffect
from fracrel.units import check, factor

from .errors import Unreadable
from .files import SideFiles
from .job import Job

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class Templated(Job):
    """Templates and `g` see the variables, in `units` where it names them, and `values`."""

    files: SideFiles = Field(default_factory=dict)
    values: dict[str, JsonValue] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    output_units: Annotated[dict[str, str], NoEffect] = Field(default_factory=dict)
    g: Formula | None = None

    _scales: dict[str, float] = PrivateAttr(default_factory=dict)

    def needs(self) -> Mapping[str, set[str]]:
        """The names that each template uses."""
        return {}

    def output_names(self) -> Collection[str]:
        """What `g` may use beside the inputs."""
        return ()

    def output_unit(self, output: str) -> str | None:
        return self.output_units.get(output) or super().output_unit(output)

    def g_unit(self) -> str | None:
        return (self.g and self.output_units.get(self.g.text.strip())) or super().g_unit()

    def bind(self, inputs: "Inputs") -> Self:
        variables = [*inputs.names, *inputs.constants]
        known = [*variables, *self.values]
        for name in self.values:
            if name in variables:
                raise InputError(f"values: '{name}' is also a variable")
        for name in self.output_names():
            if name in known:
                raise InputError(f"outputs: '{name}' is also an input; give it another name")
        for subject, names in self.needs().items():
            _require(subject, names, known)
        _require("g", self.g.names if self.g else (), [*known, *self.output_names()])
        for name in self.units.keys() & set(self.output_names()):
            raise InputError(f"units: '{name}' is an output; state its unit under output_units")
        _require("units", self.units, variables)
        _require("output_units", self.output_units, list(self.output_names()))
        for name, unit in self.output_units.items():
            with about(f"output_units.{name}"):
                check(unit)
        bound = super().bind(inputs)
        bound._scales = {}
        for name, unit in self.units.items():
            with about(f"units.{name}"):
                if name not in inputs.units:
                    raise InputError(f"the variable has no unit to convert to {unit}")
                bound._scales[name] = factor(inputs.units[name], unit)
        return bound

    def fingerprint(self) -> str:
        return super().fingerprint() + "".join(f" {scale!r}" for scale in self._scales.values())

    def known(self, x: Mapping[str, float]) -> dict[str, object]:
        """The names and values of one run."""
        return {**{name: x[name] * self._scales.get(name, 1.0) for name in x}, **self.values}

    def margin(self, known: Mapping[str, object]) -> float:
        """The value of `g`, from the inputs and outputs."""
        assert self.g is not None
        value: float = self.g(known)
        if math.isnan(value):
            raise Unreadable(f"g = {self.g.text} is undefined for these outputs")
        return value


def _require(subject: str, names: Collection[str], known: list[str]) -> None:
    if unknown := sorted(set(names) - set(known)):
        raise InputError(f"{subject}: unknown name '{unknown[0]}'; {suggest(unknown[0], known)}")
