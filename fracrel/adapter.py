"""The base of every adapter: its fields are its settings, and its author writes `run`."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Self, TypeVar

from pydantic import BaseModel

from .errors import InputError
from .reading.validation import Key, Source, dotted, validate
from .settings import Setting, Settings, bare_unit
from .settings.identity import settings_digest
from .solver import Solver

if TYPE_CHECKING:
    from .inputs import Inputs

Found = TypeVar("Found")


class Adapter(Settings, Solver):
    """A solver that a case file can describe."""

    @classmethod
    def lacks(cls) -> str | None:
        """What this machine lacks to run the adapter, and how to get it."""
        return None

    @classmethod
    def from_table(cls, table: Mapping[str, Any], source: Source, key: str) -> "Adapter":
        """The solver that a case file describes under the heading `key`."""
        return validate(cls, table, source, key)

    def bind(self, inputs: "Inputs") -> Self:
        """A copy in which each setting has found its variable, and the scale of its unit."""
        faults: list[str] = []
        bound: Self = _bound(self, (), inputs, faults)
        if faults:
            raise InputError("\n".join(faults))
        return bound

    def fingerprint(self) -> str:
        """A digest of the class, the settings, their units and the contents of their files."""
        return settings_digest(self)

    def units_taken(self) -> Mapping[str, str]:
        """Each variable's unit by the settings that name it, unless they disagree."""
        found: dict[str, set[str]] = {}
        for setting in settings_in(self):
            if setting.variable is not None and (unit := setting.measured.unit):
                own = bare_unit(unit, setting.source)
                found.setdefault(setting.variable, set()).add(own)
        return {name: taken.pop() for name, taken in found.items() if len(taken) == 1}


def settings_in(value: object) -> Iterator[Setting]:
    """Every constant and variable in a group of settings, however deep."""
    return found_in(value, Setting)


def found_in(value: object, kind: type[Found]) -> Iterator[Found]:
    """All of one kind in a group of settings, however deep."""
    if isinstance(value, kind):
        yield value
    if isinstance(value, BaseModel):
        value = [getattr(value, name) for name in type(value).model_fields]
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from found_in(item, kind)


def _bound(value: Any, key: Key, inputs: "Inputs", faults: list[str]) -> Any:
    if isinstance(value, Setting):
        try:
            return value.bind(inputs)
        except InputError as error:
            faults.append(f"{dotted(key)}: {error}")
    elif isinstance(value, BaseModel):
        fields = type(value).model_fields
        copy = value.model_copy()
        # Whatever a cached property holds was worked out before the scales were known.
        copy.__dict__.clear()
        for name, field in fields.items():
            place = (*key, field.alias or name)
            copy.__dict__[name] = _bound(getattr(value, name), place, inputs, faults)
        return copy
    elif isinstance(value, dict):
        return {name: _bound(item, (*key, name), inputs, faults) for name, item in value.items()}
    elif type(value) in (list, tuple):
        return type(value)(_bound(item, (*key, n), inputs, faults) for n, item in enumerate(value))
    return value
