"""What an adapter's settings are made of: numbers with units, variables, files and tables."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeAlias, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic.fields import FieldInfo
from pydantic_core import core_schema

from .. import units
from ..errors import InputError, quoted, suggest
from ..reading.validation import Source, explain, keys_of, known_keys
from ..solver.functions import Function as Function
from ..solver.functions.own_modules import OURS
from ..solver.units import system_unit
from .files import File as File
from .files import Folder as Folder

if TYPE_CHECKING:
    from ..inputs import Inputs
    from ..schema import Schema, Schemas

Value = TypeVar("Value")

_NUMERIC = (int, float, int | None, float | None)
_DECLARE = 'declare the unit system at the top of the case file, such as units = "mm-MPa"'


class Settings(BaseModel):
    """A group of settings, from keywords in Python or from a table of a case file."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True, defer_build=True
    )

    answers_revision: ClassVar[int] = 1
    """Raised when a change to the class changes its answers, so that old runs are not reused."""

    if not TYPE_CHECKING:

        def __init__(self, /, **settings):
            try:
                super().__init__(**settings)
            except ValidationError as error:
                raise explain(error, settings, type(self).__name__) from None

        # Otherwise pydantic builds nested groups through __init__, and they lose their Source.
        __init__.__pydantic_base_init__ = True

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        # A user's class travels to workers by value, which one that is still unbuilt cannot do.
        if cls.__module__.partition(".")[0] not in OURS:
            cls.model_rebuild(raise_errors=False)

    @classmethod
    def in_schema(cls, table: "Schema", schemas: "Schemas") -> "Schema":
        """What a case file may hold for it, given the JSON Schema of the table of its fields."""
        return table

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or cls.model_config.get("extra") != "forbid":
            return data
        data = known_keys(data, keys_of(cls))
        for name, setting in cls.model_fields.items():
            # pydantic would take true for 1.
            if isinstance(data.get(name), bool) and setting.annotation in _NUMERIC:
                raise InputError(f"{name} should be a number, not {str(data[name]).lower()}")
        return data


class NoEffect:
    """Marks a setting that cannot change G, so that changing it keeps the stored runs."""


class Added:
    """Marks a setting that came after a release: left at its default, it keeps the stored runs."""


@dataclass(frozen=True)
class Written:
    """Marks a setting with the type that a case file holds, where its validator makes another."""

    kind: Any


ONE_OR_MORE = BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])
"""Marks a list for which one item may stand."""


def marked(setting: FieldInfo, mark: type) -> bool:
    """Whether a setting is annotated with `NoEffect` or `Added`."""
    return any(given is mark or isinstance(given, mark) for given in setting.metadata)


def bare_unit(unit: str, source: Source | None) -> str:
    """The unit of a number written with none, for a setting that is measured in `unit`."""
    return system_unit(unit, source.system) if source and source.system else unit


@dataclass(frozen=True)
class Measured:
    """The unit in which an adapter wants a `Setting`, and the range of a constant in that unit."""

    unit: str
    above: float | None = None
    at_least: float | None = None
    below: float | None = None

    def __get_pydantic_core_schema__(self, kind: type, _: object) -> core_schema.CoreSchema:
        build = self._unit if kind is Unit else self._setting
        return core_schema.with_info_plain_validator_function(build)

    def check(self, value: float) -> float:
        """The value, if it is in range."""
        if self.above is not None and not value > self.above:
            bound = f"above {self.above:g}"
        elif self.at_least is not None and not value >= self.at_least:
            bound = f"at least {self.at_least:g}"
        elif self.below is not None and not value < self.below:
            bound = f"below {self.below:g}"
        else:
            return value
        raise InputError(f"must be {bound}, not {value:g} {self.unit}".rstrip())

    def scale(self, unit: str | None, source: Source | None, advice: str) -> float:
        """From a written unit, or from none, to the adapter's."""
        if unit is not None:
            return units.factor(unit, self.unit)
        if source is None or not self.unit:
            return 1.0
        if source.system is None:
            raise InputError(f"{advice}, or {_DECLARE}")
        return units.factor(units.in_system(self.unit, source.system), self.unit)

    def _setting(self, given: object, info: core_schema.ValidationInfo) -> "Setting":
        source = info.context
        if isinstance(given, Setting):
            if given.variable is None:
                return given
            return replace(given, measured=self)
        named = isinstance(given, str) and (
            (source and given in source.names) or not re.match(r"\s*[-+−]?[.,]?\d", given)
        )
        if not named:
            try:
                value, unit = units.split(given)
                written = f"{value:.8g} {unit}" if unit else None
                if value != 0 or unit:
                    advice = (
                        f'{value:g} has no unit; write "{value:g} <unit>" (such as {self.unit})'
                    )
                    value *= self.scale(unit, source, advice)
            except InputError:
                # Crack sizes are commonly named 2a and 2c.
                if not re.fullmatch(r"\d[a-zA-Z](\d|_\w+)?", str(given)):
                    raise
            else:
                return Setting(self.check(value), written=written)
        return Setting(None, str(given), measured=self, source=source)

    def _unit(self, given: object, info: core_schema.ValidationInfo) -> "Unit":
        text = given.text if isinstance(given, Unit) else given
        if not isinstance(text, str | None):
            raise InputError(f'expected a unit, such as "{self.unit}"')
        scale = self.scale(text, info.context, f'missing; give a unit such as "{self.unit}"')
        if text is None:
            system = info.context and info.context.system
            text = units.in_system(self.unit, system) if system else self.unit
        return Unit(text, scale)


@dataclass(frozen=True)
class Setting:
    """A constant or a variable. `Setting(0.0)`, in the adapter's unit, serves as a default."""

    value: float | None
    variable: str | None = None
    scale: float = 1.0
    measured: Measured = field(default=Measured(""), repr=False)
    source: Source | None = field(default=None, repr=False, compare=False)
    written: str | None = field(default=None, repr=False, compare=False)

    def __call__(self, x: Mapping[str, Value]) -> Value | float:
        """The value in the adapter's unit, at one point or at arrays of them."""
        values: Any = self.value if self.variable is None else x[self.variable]
        return values if self.scale == 1 else values * self.scale  # type: ignore[no-any-return]

    def bind(self, inputs: "Inputs") -> "Setting":
        """This setting, with its variable found and the scale from that variable's unit."""
        if (name := self.variable) is None:
            return self
        known = [*inputs.names, *inputs.constants]
        if name not in known:
            raise InputError(f"there is no variable {quoted(name)}; {suggest(name, known)}")
        try:
            advice = f"it has no unit; give its values one, such as {self.measured.unit}"
            scale = self.measured.scale(inputs.units.get(name), self.source, advice)
            if name in inputs.constants:
                self.measured.check(inputs.constants[name] * scale)
        except InputError as error:
            raise InputError(f"variable {quoted(name)}: {error}") from None
        return replace(self, scale=scale)

    def fingerprint(self) -> str:
        if self.value is not None:
            return f"{self.value:.14e}"
        return f"{self.variable!r} * {self.scale!r}"


@dataclass(frozen=True)
class Unit:
    """A setting that names a unit; `scale` is its size in the adapter's unit.

    The default `Unit()` stands for the adapter's unit in Python, and for the unit system's in a
    case file.
    """

    text: str | None = None
    scale: float = 1.0

    def fingerprint(self) -> str:
        return repr(self.scale)


Length: TypeAlias = Annotated[Setting, Measured("m")]
Stress: TypeAlias = Annotated[Setting, Measured("MPa")]
Toughness: TypeAlias = Annotated[Setting, Measured("MPa*m^0.5")]
Force: TypeAlias = Annotated[Setting, Measured("MN")]
Number: TypeAlias = Annotated[Setting, Measured("")]
