"""One state of load on a cracked part: so much of each load that its geometry names."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, ClassVar, TypeAlias, get_args

from pydantic import Field, ValidationError, create_model, model_validator
from pydantic_core import core_schema

from fracrel.errors import InputError
from fracrel.settings import Force, Measured, Setting, Settings, Stress
from fracrel.units import factor

from ..samples import Real, Samples

Amounts: TypeAlias = Mapping[str, Real]
"""How much of each load acts, by its name and in its unit."""


class Load(Settings):
    """Membrane and outer-fibre bending stress on the gross section, or a force.

    A geometry with other loads gets a subclass that has those keys too, from `OnTheGeometry`.
    """

    stress: Stress | None = None
    """Membrane stress on the gross section. At a hole, the bypass stress."""
    bending: Stress | None = None
    """Bending stress at the outer fibre. Positive bending pulls the cracked face."""
    force: Force | None = None
    """The force on a specimen, on a pin, or along a pipe."""

    units: ClassVar[Mapping[str, str]] = {"stress": "MPa", "bending": "MPa", "force": "MN"}

    @model_validator(mode="before")
    @classmethod
    def _with_more_keys(cls, given: object) -> object:
        """An object that was made without a geometry's further loads serves for it too."""
        if isinstance(given, Load) and not isinstance(given, cls):
            return {key: getattr(given, key) for key in given.model_fields_set}
        return given

    @property
    def given(self) -> dict[str, Setting]:
        """The loads that are set."""
        given = {}
        for name in self.units:
            key, place = key_and_place(name)
            if (value := getattr(self, key)) is not None:
                given[name] = value[place - 1] if place else value
        return given

    @classmethod
    def one(cls, unit: str) -> "Load":
        """One `unit` of the first load that can be measured in it."""
        for name, own in cls.units.items():
            with suppress(InputError):
                amount: dict[str, Any] = {name: Setting(factor(unit, own))}
                if name in cls.model_fields:
                    return cls.model_construct(**amount)
        raise InputError(f"the geometry has no load in {unit}")

    def __call__(self, x: Samples) -> Amounts:
        return {name: setting(x) for name, setting in self.given.items()}


def superposed(one: Amounts, other: Amounts, times: Real = 1.0) -> Amounts:
    """One state of load, and a multiple of another."""
    return {**one, **{name: one.get(name, 0.0) + times * more for name, more in other.items()}}


class OnTheGeometry:
    """Marks a `Load` whose keys are the loads of the setting `geometry`, which comes before it."""

    @classmethod
    def __get_pydantic_core_schema__(cls, kind: type[Load], _: object) -> core_schema.CoreSchema:
        def build(given: object, info: core_schema.ValidationInfo) -> object:
            geometry = info.data.get("geometry")
            loads = tuple(geometry.loads.items()) if geometry else ()
            try:
                return _taking(kind, loads).model_validate(given, context=info.context)
            except ValidationError as error:
                # The geometry's own fault is reported, and until it is mended no key is known.
                if geometry is None and "unknown key" in str(error):
                    return given
                raise

        return core_schema.with_info_plain_validator_function(build)


@cache
def _taking(base: type[Load], loads: tuple[tuple[str, str], ...]) -> type[Load]:
    """The class with a key for each (name, unit), in itself and in the states of load it holds."""
    if all(Load.units.get(name) == unit for name, unit in loads):
        return base
    fields: dict[str, Any] = {
        key: (_taking(Load, loads) | None, None)
        for key, field in base.model_fields.items()
        if Load in get_args(field.annotation)
    }
    for name, unit in loads:
        key, place = key_and_place(name)
        if key not in Load.units and (key in base.model_fields or hasattr(base, key)):
            raise InputError(f"the geometry names a load '{key}', which has another meaning here")
        amount: Any = Annotated[Setting, Measured(unit)]
        if place:
            amount = Annotated[list[amount], Field(min_length=place, max_length=place)]
        fields[key] = (amount | None, None)
    made = create_model(base.__name__, __base__=base, __module__=__name__, **fields)
    made.units = dict(loads) | {key: unit for key, unit in Load.units.items() if key not in fields}
    # pickle cannot import this class by its name, so it makes the class again.
    made.__reduce__ = lambda load: (_blank, (base, loads), load.__getstate__())  # type: ignore
    return made


def _blank(base: type[Load], loads: tuple[tuple[str, str], ...]) -> Load:
    return object.__new__(_taking(base, loads))


def key_and_place(name: str) -> tuple[str, int]:
    """The load "steps[2]" is the second in the list `steps`. One that is in no list has place 0."""
    key, _, place = name.removesuffix("]").partition("[")
    return key, int(place or 0)
