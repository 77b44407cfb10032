"""From the type of a setting to the schema of what a case file may hold for it.

Where a validator takes something else than the type says, one of three things tells it:
the mark `Written`; a mark's own `schema_of(kind, schemas)`; or `Settings.in_schema`.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeAlias, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from .. import plugins
from ..errors import FracrelError
from ..reading.expressions import Formula
from ..settings import ONE_OR_MORE, File, Function, Measured, Setting, Settings, Unit, Written
from .meanings import meanings, summary

Schema: TypeAlias = dict[str, Any]

_PLAIN: Mapping[object, Schema] = {
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": "number"},
    str: {"type": "string"},
    Path: {"type": "string", "title": "path"},
    File: {"type": "string", "title": "file"},
    Formula: {"type": ["string", "number"], "title": "formula"},
    Function: {"type": "string", "title": '"script.py:function"', "pattern": ":"},
}
_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}
_LENGTHS = {"min_length": "minItems", "max_length": "maxItems"}


class Schemas:
    """Builds schemas, and keeps the one definition of each table that they refer to."""

    def __init__(self, definitions: Mapping[str, Schema] | None = None) -> None:
        self.definitions = dict(definitions or {})
        self.faults: list[str] = []
        self._known: dict[object, Schema] = {}

    def of(self, kind: Any, marks: Sequence[Any] = ()) -> Schema:
        """The schema of a type, under the marks that annotate it."""
        if get_origin(kind) is Annotated:
            return self.of(kind.__origin__, [*kind.__metadata__, *marks])
        marks = [*marks, *(inner for mark in marks for inner in getattr(mark, "metadata", ()))]
        for mark in marks:
            if hasattr(mark, "schema_of"):
                return dict(mark.schema_of(kind, self))
            if isinstance(mark, Measured):
                return _measured(mark, kind)
            if isinstance(mark, Written):
                kind = mark.kind
        tag = next((t for m in marks if isinstance(t := getattr(m, "discriminator", 0), str)), None)
        schema = self._bare(kind, tag) | _limits(marks)
        return any_of(schema["items"], schema) if ONE_OR_MORE in marks else schema

    def table(self, model: type[BaseModel], key: str = "", *names: str) -> Schema:
        """A reference to a group of settings, which `key` selects if it holds one of `names`."""
        if (model, key, names) not in self._known:
            self._known[model, key, names] = reference = self.define(model.__name__, {})
            table = self.fields(model)
            if key:
                table = chosen_by(table, key, *names)
            amended = model.in_schema(table, self) if issubclass(model, Settings) else table
            self.resolved(reference).update(amended)
        return dict(self._known[model, key, names])

    def fields(self, model: type[BaseModel]) -> Schema:
        """The table of a class's fields, each with its meaning and its default."""
        texts, keys, required = meanings(model), {}, []
        for name, field in model.model_fields.items():
            key = field.alias or name
            schema = self.of(field.annotation, [field])
            keys[key] = schema | _default(field, schema.get("x-unit"))
            if text := field.description or texts.get(name):
                keys[key]["description"] = text
            if field.is_required():
                required.append(key)
        return table_of(keys, required) | {"description": summary(model)}

    def plug_ins(self, group: str, key: str, base: type[BaseModel]) -> list[Schema]:
        """A table for each class that packages offer in a group, and one for a user's script."""
        found = []
        for name in plugins.offered(group):
            try:
                found.append(self.table(plugins.find(group, name, base), key, name))
            except FracrelError as error:
                self.faults.append(str(error))
                found.append(chosen_by({"type": "object"}, key, name))
        return [*found, open_table(key, "script.py:Class", ":")]

    def define(self, name: str, schema: Schema) -> Schema:
        """Keep a schema among the definitions, and give a reference to it."""
        while name in self.definitions:
            name += "_"
        self.definitions[name] = schema
        return {"$ref": f"#/definitions/{name}"}

    def resolved(self, schema: Schema) -> Schema:
        """What a reference stands for."""
        return self.definitions[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema

    def edited(self, schema: Schema, edit: Callable[[Schema], Schema]) -> Schema:
        """A copy in which each table that the schema allows has been through `edit`."""
        if "$ref" in schema:
            own = {key: value for key, value in schema.items() if key != "$ref"}
            return self.edited(self.resolved(schema), edit) | own | {"x-like": schema["$ref"]}
        if "anyOf" in schema:
            return schema | {"anyOf": [self.edited(each, edit) for each in schema["anyOf"]]}
        return edit(schema) if "properties" in schema else schema

    def without(self, schema: Schema, keys: Collection[str]) -> Schema:
        """A copy whose tables lack some keys."""

        def shortened(table: Schema) -> Schema:
            kept = {key: each for key, each in table["properties"].items() if key not in keys}
            return table | {
                "properties": kept,
                "required": [key for key in table["required"] if key in kept],
            }

        return self.edited(schema, shortened)

    def partial(self, schema: Schema) -> Schema:
        """A copy whose tables, however deep, may lack any key."""

        def loosened(table: Schema) -> Schema:
            keys = {key: self.partial(each) for key, each in table["properties"].items()}
            return table | {"properties": keys, "required": []}

        copy = self.edited(schema, loosened)
        # Without the key that chooses among tables, there is no telling which is meant.
        if tests := [each["x-when"] for each in copy.get("anyOf", ()) if "x-when" in each]:
            unchosen = {"type": "object", "not": {"required": tests[0]["required"][:1]}}
            copy["anyOf"] = [*copy["anyOf"], unchosen]
        return copy

    def _bare(self, kind: Any, tag: str | None) -> Schema:
        origin, parts = get_origin(kind) or kind, get_args(kind)
        if origin is Annotated:
            return self.of(kind)
        if origin in (Union, UnionType):
            members = [part for part in parts if part is not NoneType]
            return any_of(*(self._bare(member, tag) for member in members))
        if origin is Literal:
            return {"enum": list(parts)}
        if not isinstance(origin, type) or origin in _PLAIN:
            return dict(_PLAIN.get(origin, {}))
        if issubclass(origin, BaseModel):
            names = get_args(origin.model_fields[tag].annotation) if tag else ()
            return self.table(origin, tag or "", *names)
        if issubclass(origin, Mapping):
            keys, values = map(self.of, parts or (str, Any))
            named = {"propertyNames": keys} if "enum" in keys else {}
            return {"type": "object", "additionalProperties": values, **named}
        if origin is tuple and parts and ... not in parts:
            size = {"minItems": len(parts), "maxItems": len(parts)}
            return {"type": "array", "items": any_of(*map(self.of, parts)), **size}
        if issubclass(origin, Sequence | set | frozenset):
            return {"type": "array", "items": self.of(parts[0] if parts else Any)}
        return {}


def any_of(*choices: Schema) -> Schema:
    """One flat list of the different choices."""
    flat: list[Schema] = []
    for choice in choices:
        nested = choice["anyOf"] if choice.keys() == {"anyOf"} else [choice]
        flat += [each for each in nested if each not in flat]
    return dict(flat[0]) if len(flat) == 1 else {"anyOf": flat}


def table_of(
    keys: Mapping[str, Schema], required: Iterable[str] = (), others: Schema | bool = False
) -> Schema:
    """A table of these keys. `others` is the schema of any further key."""
    return {
        "type": "object",
        "properties": dict(keys),
        "required": list(required),
        "additionalProperties": others,
    }


def chosen_by(table: Schema, key: str, *names: str) -> Schema:
    """The table as one of several, which `key` selects."""
    choice = {"enum": list(names), "description": table.get("description", "")}
    others = {name: each for name, each in table.get("properties", {}).items() if name != key}
    return table | {
        "title": f"{key} = " + " or ".join(f'"{name}"' for name in names),
        "properties": {key: choice, **others},
        "required": list(dict.fromkeys([key, *table.get("required", ())])),
        "x-when": when(key, {"enum": list(names)}),
    }


def open_table(key: str, example: str, pattern: str) -> Schema:
    """A table of any keys, which is chosen where `key` matches a pattern."""
    test = when(key, {"type": "string", "pattern": pattern})
    return test | {"title": f'{key} = "{example}"', "x-when": test}


def when(key: str, value: Schema) -> Schema:
    """The test for a table whose `key` holds such a value."""
    return {"type": "object", "properties": {key: value}, "required": [key]}


def _measured(measured: Measured, kind: object) -> Schema:
    unit = {"x-unit": measured.unit} if measured.unit else {}
    if kind is Unit:
        return {"type": "string", "title": "unit", **unit}
    bounds = {"gt": measured.above, "ge": measured.at_least, "lt": measured.below}
    # A bare number is in the case's system of units, where only a bound of zero is the same.
    kept = {_BOUNDS[k]: at for k, at in bounds.items() if at == 0 or not (at is None or unit)}
    title = "quantity or variable" if unit else "number or variable"
    return {"type": ["number", "string"], "title": title, **unit, **kept}


def _limits(marks: Iterable[object]) -> Schema:
    words = {**_BOUNDS, **_LENGTHS, "pattern": "pattern"}
    given = ((word, getattr(mark, name, None)) for mark in marks for name, word in words.items())
    return {word: limit for word, limit in given if isinstance(limit, int | float | str)}


def _default(field: FieldInfo, unit: str | None) -> Schema:
    value = field.default
    if isinstance(value, Setting):
        value = f"{value.value:g} {unit}" if unit and value.value else value.value
    values = list(value) if isinstance(value, list | tuple) else [value]
    if not values or not all(isinstance(each, str | int | float) for each in values):
        return {}
    return {"default": values if isinstance(value, list | tuple) else value}
