"""A JSON Schema of case files, from the same classes that check them.

It is written in draft 7, which TOML editors know. "x-unit" is a setting's unit, "x-loads" holds a
geometry's loads, and "x-like" names the definition of which a table is a changed copy.
"""

from .. import methods, units
from ..adapter import Adapter
from ..campaigns.plan import Plan, Target
from ..case import StudyOptions
from ..study.curves import Curve
from ..workers.cluster import Cluster
from .builder import Schema, Schemas, any_of, table_of
from .pointed import pointed
from .variables import correlation, variables

__all__ = ["Schema", "Schemas", "case_schema", "pointed"]


def case_schema() -> tuple[Schema, list[str]]:
    """The schema, with all that is installed; and why any plug-in's keys had to be left open."""
    schemas = Schemas()
    adapters = schemas.plug_ins("adapters", "adapter", Adapter)
    named = [schemas.table(methods.named(name), "name", name) for name in methods.NAMES]
    keys = {
        "title": (schemas.of(str), "The heading of the summary and the report."),
        "units": ({"enum": list(units.SYSTEMS)}, "The system of units of bare numbers."),
        "variables": (variables(schemas), 'Random inputs, and constants such as `"20 mm"`.'),
        "correlation": (correlation(schemas), "Pearson coefficients: `r.s = 0.7`, or a `matrix`."),
        "solver": (any_of(*adapters), "What gives G. Failure is G ≤ 0."),
        "guide": (
            any_of({"enum": ["formula"]}, *adapters),
            'A cheap model that leads the search; "formula" is the solver\'s handbook model.',
        ),
        "method": (
            any_of({"enum": list(methods.NAMES)}, *named, {"type": "object", "maxProperties": 0})
            | {"default": "auto"},
            "How pf is estimated. A method's name alone will do.",
        ),
        "study": (schemas.of(StudyOptions), "Seed, tolerance, budget, crash policy and workers."),
        "curve": (schemas.of(Curve), "pf against cycles, or against another output."),
        "campaign": (schemas.of(Plan), "What `fracrel campaign` varies."),
        "search": (schemas.of(Target), "The allowable value that `fracrel campaign` looks for."),
        "cluster": (schemas.of(Cluster), "Workers on other machines."),
    }
    described = {key: schema | {"description": text} for key, (schema, text) in keys.items()}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A fracrel case file",
        **table_of(described, ["variables", "solver"]),
        "definitions": schemas.definitions,
    }, schemas.faults
