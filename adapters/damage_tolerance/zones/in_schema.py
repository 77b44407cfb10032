"""The adapter's keys in the schema of case files, most of which are those of one zone's model."""

from fracrel.schema import Schema, Schemas

from ...fracture.loads.in_schema import with_own_loads
from .model import ACCURACY, SHARED, ZoneModel


def with_shared_keys(table: Schema, schemas: Schemas) -> Schema:
    """The adapter's own table, with a geometry and the settings that all zones share."""
    model = with_own_loads(schemas.fields(ZoneModel), ["loading"], schemas)
    keys = model["properties"]
    geometry = schemas.edited(
        schemas.without(keys["geometry"], ["a"]),
        lambda one: one | {"properties": one["properties"] | {"outline": keys["outline"]}},
    )
    geometry["description"] = "The geometry of all zones, with no `a`. It may take `outline`."
    keys["accuracy"]["default"] = ACCURACY
    own = table["properties"] | {"geometry": geometry} | {key: keys[key] for key in SHARED}
    own["geometries"]["additionalProperties"] = geometry
    required = sorted({*table["required"], *model["required"]} - {"geometry", "geometries"})
    return table | {"properties": own, "required": required, "allOf": model["allOf"]}
