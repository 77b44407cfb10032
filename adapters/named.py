"""Settings whose class one of their keys names, as `kind` names a geometry."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from inspect import get_annotations
from types import ModuleType
from typing import TYPE_CHECKING, Any

from pydantic_core import core_schema

from fracrel import plugins
from fracrel.errors import InputError
from fracrel.reading.validation import choose, spelled
from fracrel.settings import Settings

if TYPE_CHECKING:
    from fracrel.schema import Schema, Schemas


@dataclass(frozen=True)
class Named:
    """Marks such a setting. The name is that of one of the `built_in` classes or, with a `group`,
    of an entry point in `fracrel.<group>` or of a class in a script. A name among the
    `families` stands for several classes, the `members`, of which a function picks one by the
    other keys."""

    key: str
    built_in: tuple[type[Settings], ...]
    group: str | None = None
    families: tuple[tuple[str, Callable[[Mapping[str, object]], type[Settings]]], ...] = ()
    members: Callable[[], Iterable[type[Settings]]] = tuple

    def schema_of(self, base: Any, schemas: "Schemas") -> "Schema":
        own = [
            schemas.table(kind, self.key, kind.model_fields[self.key].default)
            for kind in (*self.built_in, *self.members())
        ]
        return {"anyOf": own + (schemas.plug_ins(self.group, self.key, base) if self.group else [])}

    def __get_pydantic_core_schema__(self, base: Any, _: object) -> core_schema.CoreSchema:
        known = {kind.model_fields[self.key].default: kind for kind in self.built_in}
        families = dict(self.families)

        def build(given: object, info: core_schema.ValidationInfo) -> object:
            if isinstance(given, base):
                return given
            if not isinstance(given, Mapping):
                raise InputError(f"should be a table of keys and values, not {given!r:.60}")
            written = next((key for key in given if spelled(str(key), [self.key])), None)
            if written is None:
                raise InputError(f"'{self.key}' is missing")
            name = str(given[written])
            if name not in known | families and not (self.group and plugins.names_a_script(name)):
                offered = plugins.offered(self.group) if self.group else ()
                name = choose(name, {*known, *families, *offered}, "choice")
            kind = families[name](given) if name in families else known.get(name)
            kind = kind or plugins.find(self.group or "", name, base, info.context)
            return kind.model_validate({**given, written: name}, context=info.context)

        return core_schema.with_info_plain_validator_function(build)


def named_in(modules: Iterable[ModuleType], base: Any, key: str) -> tuple[type[Settings], ...]:
    """The subclasses in these modules that give themselves a name, as the default of `key`."""
    members: list[Any] = [member for module in modules for member in vars(module).values()]
    return tuple(
        kind
        for kind in dict.fromkeys(member for member in members if type(member) is type(base))
        if issubclass(kind, base) and kind is not base and key in get_annotations(kind)
    )
