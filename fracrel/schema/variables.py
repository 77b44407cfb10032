"""The schemas of [variables] and [correlation], whose keys are parameters and not fields."""

from collections.abc import Mapping

from ..case.variables import OTHER_NAMES
from ..inputs.data import KINDS, FromData
from ..inputs.distributions import FAMILIES, Exponential, Family
from ..inputs.distributions.quantities import Role
from ..settings import File
from .builder import Schema, Schemas, any_of, chosen_by, open_table, table_of
from .meanings import summary

_MEANINGS = {
    "unit": "The variable's unit, for every parameter that states none.",
    "value": "The constant.",
    "mean": "The mean.",
    "std": "The standard deviation.",
    "cov": "The coefficient of variation, std/mean, in place of `std`.",
    "lower": "The least value that it can take.",
    "upper": "The greatest value that it can take.",
    "median": "The median, with `sigma`.",
    "mu": "The mean of the underlying normal distribution.",
    "sigma": "The standard deviation of the underlying normal distribution.",
    "shape": "The shape parameter.",
    "scale": "The scale parameter.",
    "rate": "One over the scale.",
    "location": "The location parameter: where it starts, or a Gumbel distribution's mode.",
    "alpha": "The first shape parameter.",
    "beta": "The second shape parameter.",
    "file": "A table that holds the columns.",
    "sheet": "The sheet, if the file is a workbook.",
    "values": "The variable's values.",
    "edges": "The edges of the bins, one more than there are bins.",
    "probabilities": "The probability of each.",
    "counts": "How often each was seen, in place of `probabilities`.",
    "cumulative": "P(X ≤ value) at each value.",
    "survival": "P(X > value) at each value, in place of `cumulative`.",
    "exceedances": "How often each value is exceeded.",
    "periods": "The flights or years counted. It makes the variable one period's peak.",
    "interpolation": "The axes on which the lines between the rows are straight.",
    "fit": "The family to fit; without it, a line goes through the measurements.",
}
_QUANTITY: Schema = {"type": ["number", "string"], "pattern": r"\d", "title": "quantity"}
_IN_THE_VARIABLES_UNIT = _QUANTITY | {"x-unit": "the variable's"}
_BY_ROLE: Mapping[Role, Schema] = {
    "value": _IN_THE_VARIABLES_UNIT,
    "spread": _IN_THE_VARIABLES_UNIT | {"exclusiveMinimum": 0},
    "rate": _QUANTITY | {"x-unit": "1 / the variable's", "exclusiveMinimum": 0},
    "number": _QUANTITY | {"title": "number"},
}
_COLUMN = any_of({"type": "array", "items": _QUANTITY}, {"type": "string", "title": "column"})


def variables(schemas: Schemas) -> Schema:
    """Each is a constant, or a table with `dist`."""
    tables = {name: _family(family) for name, family in FAMILIES.items()}
    tables |= {name: _from_data(kind, schemas) for name, kind in KINDS.items()}
    tables["constant"] = _table({"value": _QUANTITY}, "A constant.") | {"required": ["value"]}
    choices = []
    for name, table in tables.items():
        others = (other for other, usual in OTHER_NAMES.items() if usual == name)
        choices.append(schemas.define(name, chosen_by(table, "dist", name, *others)))
    each = any_of(_QUANTITY, *choices, open_table("dist", "scipy.NAME", r"^scipy\."))
    return {"type": "object", "additionalProperties": each}


def correlation(schemas: Schemas) -> Schema:
    """Pairs, or a matrix."""
    coefficient = _BY_ROLE["number"] | {"minimum": -1, "maximum": 1}
    pairs = {"type": "object", "additionalProperties": coefficient}
    table = table_of({"matrix": any_of(schemas.of(list[list[float]]), pairs)}, others=pairs)
    return table | {"title": "table"}


def _family(family: type[Family]) -> Schema:
    keys = {key: _BY_ROLE[role] for key, role in family.parameters.items()}
    needs: Schema = {"std": ["mean"], "cov": {"required": ["mean"], "not": {"required": ["std"]}}}
    if family is not Exponential:
        needs["mean"] = any_of({"required": ["std"]}, {"required": ["cov"]})
    return _table(keys, summary(family)) | {"dependencies": needs, "minProperties": 2}


def _from_data(kind: type[FromData], schemas: Schemas) -> Schema:
    columns, numbers, words = kind.takes()
    keys = {
        **dict.fromkeys(columns, _COLUMN),
        "file": schemas.of(File),
        "sheet": schemas.of(str | int),
        **{key: _BY_ROLE[role] for key, role in numbers.items()},
        **{key: {"enum": list(choices)} for key, choices in words.items()},
    }
    return _table(keys, summary(kind))


def _table(keys: Mapping[str, Schema], description: str) -> Schema:
    keys = {**keys, "unit": {"type": "string", "title": "unit"}}
    described = {key: each | {"description": _MEANINGS.get(key, "")} for key, each in keys.items()}
    return table_of(described) | {"description": description}
