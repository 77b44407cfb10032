"""The loads in the schema of a case file, where they depend on the geometry's `kind`."""

from collections.abc import Mapping
from typing import Annotated, Any

from fracrel.schema import Schema, Schemas
from fracrel.settings import Measured, Number, Setting

from .state import Load, key_and_place

_MEANINGS = {
    "bearing": "A pin's bearing stress P/(Dt), in place of its `force`.",
    "pressure": "The pressure inside a cylinder.",
    "moment": "The bending moment on a whole pipe. A positive one opens the crack.",
    "steps": "A factor on each step of the deck.",
}


def load_keys(loads: Mapping[str, str], schemas: Schemas) -> dict[str, Schema]:
    """The key and the schema of each of a geometry's loads."""
    usual, keys = schemas.fields(Load)["properties"], {}
    for name, unit in loads.items():
        key, place = key_and_place(name)
        amount: Any = Annotated[Setting, Measured(unit)]
        text = usual[key]["description"] if key in usual else _MEANINGS.get(key, "")
        keys[key] = schemas.of(list[amount] if place else amount) | {"description": text}
    return keys


def with_own_loads(adapter: Schema, settings: list[str], schemas: Schemas) -> Schema:
    """An adapter's table, whose `settings` offer every geometry's loads and allow only its own."""
    keys = dict(adapter["properties"])
    kinds: dict[str, Schema] = {}
    for geometry in map(schemas.resolved, keys["geometry"]["anyOf"]):
        if "x-loads" in geometry:
            kinds[geometry["properties"]["kind"]["enum"][0]] = geometry["x-loads"]
    offered = {key: load for loads in kinds.values() for key, load in loads.items()}
    state = schemas.table(Load)["$ref"]

    def widened(table: Schema) -> Schema:
        own = table["properties"]
        inner = {k: schemas.edited(own[k], widened) for k in own if own[k].get("$ref") == state}
        # The user names the profiles, and a class in a script names its own loads.
        return table | {
            "properties": {**offered, **own, **inner},
            "additionalProperties": schemas.of(Number),
        }

    def narrowed(setting: Schema, loads: tuple[str, ...]) -> Schema:
        own = schemas.resolved(setting)["properties"]
        inner = {k: narrowed(own[k], loads) for k in own if own[k].get("$ref") == state}
        names = [*loads, *(key for key in own if key not in Load.model_fields)]
        return {"propertyNames": {"enum": names}, "properties": inner}

    rules = []
    for loads in dict.fromkeys(map(tuple, kinds.values())):
        geometry = {
            "properties": {"kind": {"enum": [k for k in kinds if tuple(kinds[k]) == loads]}},
            "required": ["kind"],
            "not": {"required": ["profiles"]},
        }
        rules.append(
            {
                "if": {"properties": {"geometry": geometry}, "required": ["geometry"]},
                "then": {"properties": {key: narrowed(keys[key], loads) for key in settings}},
            }
        )
    keys |= {key: schemas.edited(keys[key], widened) for key in settings}
    return adapter | {"properties": keys, "allOf": rules}
