"""What adapters share that fill in the user's own decks and form G from named outputs."""

import math
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, JsonValue, PrivateAttr, model_validator

from fracrel.errors import InputError, suggest
from fracrel.margins import Margins, Rule
from fracrel.reading.limit_states import Formulas, LimitState
from fracrel.reading.validation import about
from fracrel.settings import NoEffect
from fracrel.units import check

from ..variable_units import Scales
from .errors import Unreadable
from .files import SideFiles
from .job import Job

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class Templated(Job):
    """Templates and `g` see the variables, in `units` where it names them, and `values`."""

    files: SideFiles = Field(default_factory=dict)
    """Files and folders copied as they are into each run's folder."""
    values: dict[str, JsonValue] = Field(default_factory=dict)
    """More names for the templates and `g`: numbers, text or lists."""
    units: dict[str, str] = Field(default_factory=dict)
    """By variable, the unit in which templates and `g` see it; by default its own."""
    output_units: Annotated[dict[str, str], NoEffect] = Field(default_factory=dict)
    """By output, the unit in which the program gives it."""
    g: Formulas | None = None
    """A formula of the outputs, variables and values, or a table of named margins."""
    fails: str | None = None
    """Which margins fail the part, such as "a and b"; by default any one."""

    _scales: Scales = PrivateAttr(default_factory=Scales)

    @model_validator(mode="after")
    def _joins_its_margins(self) -> Self:
        self.margin_rule()
        return self

    @property
    def limit_state(self) -> LimitState:
        return LimitState.of(self.g, self.fails)

    def margin_rule(self) -> Rule | None:
        return self.limit_state.rule

    def needs(self) -> Mapping[str, set[str]]:
        """The names that each template uses."""
        return {}

    def output_names(self) -> Collection[str]:
        """What `g` may use beside the inputs."""
        return ()

    def output_unit(self, output: str) -> str | None:
        if self.margin_rule() and output in self.limit_state.formulas:
            return self._formula_unit(output)
        return self.output_units.get(output) or super().output_unit(output)

    def unit_of_g(self) -> str | None:
        return self._formula_unit("g") or super().unit_of_g()

    def _formula_unit(self, key: str) -> str | None:
        """Known where the formula is one output alone."""
        formula = self.limit_state.formulas.get(key)
        return self.output_units.get(formula.text.strip()) if formula else None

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
        for key, formula in self.limit_state.formulas.items():
            _require(key, formula.names, [*known, *self.output_names()])
        for name in self.units.keys() & set(self.output_names()):
            raise InputError(f"units: '{name}' is an output; state its unit under output_units")
        _require("output_units", self.output_units, list(self.output_names()))
        for name, unit in self.output_units.items():
            with about(f"output_units.{name}"):
                check(unit)
        bound = super().bind(inputs)
        bound._scales = Scales.to(self.units, inputs)
        return bound

    def fingerprint(self) -> str:
        return super().fingerprint() + self._scales.fingerprint()

    def known(self, x: Mapping[str, float]) -> dict[str, object]:
        """The names and values of one run."""
        return {**{name: x[name] * self._scales.get(name, 1.0) for name in x}, **self.values}

    def margin(self, known: Mapping[str, object]) -> float | Margins:
        """The value of `g`, from the inputs and outputs."""
        for key, formula in self.limit_state.formulas.items():
            if math.isnan(formula(known)):
                raise Unreadable(f"{key} = {formula.text} is undefined for these outputs")
        value: float | Margins = self.limit_state(known)
        return value


def _require(subject: str, names: Collection[str], known: list[str]) -> None:
    if unknown := sorted(set(names) - set(known)):
        raise InputError(f"{subject}: unknown name '{unknown[0]}'; {suggest(unknown[0], known)}")
