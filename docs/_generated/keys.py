"""Every key of a case file, from the schema that `fracrel schema` writes."""

import json
import re
from functools import cache

from fracrel import plugins
from fracrel.schema import case_schema

from .markdown import paragraphs, prose, table

_TYPES = {"boolean": "true or false", "string": "text", "object": "table"}
_RANGES = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
_MOST_CHOICES = 9  # more tables than this are not named in a cell
_SOLVERS = ("solver", "guide")


@cache
def schema():
    """Without a plug-in's adapter among the choices, since no page would have its keys."""
    whole = case_schema()[0]
    foreign = plugins.offered("adapters").keys() - {point.name for point in own_adapters()}
    titles = {f'adapter = "{name}"' for name in foreign}
    dropped = {name for name, each in whole["definitions"].items() if each.get("title") in titles}
    for key in _SOLVERS:
        choices = whole["properties"][key]["anyOf"]
        choices[:] = [c for c in choices if not (isinstance(c, dict) and _referred(c) in dropped)]
    whole["definitions"] = {n: each for n, each in whole["definitions"].items() if n not in dropped}
    return whole


def of_the_case():
    """The top of the file, and each table but the solver's."""
    parts = ["## At the top", rows(schema())]
    for key, setting in schema()["properties"].items():
        if key not in _SOLVERS and (names := list(dict.fromkeys(_named_in(setting)))):
            alone = len(names) == 1
            parts.append(f"{target(names[0]) if alone else ''}## `[{key}]`")
            parts += [body(name) if alone else _section(name) for name in names]
    return paragraphs(*parts)


def of_the_solver():
    """Each adapter, and then the tables that their settings hold, under the setting's key."""
    adapters = [point.attr for point in own_adapters()]
    parts = ["## Adapters", *(_section(name) for name in adapters)]
    seen, waiting, groups = {*adapters, *geometries()}, [*adapters, *geometries()], {}
    while waiting:
        for key, setting in keys_of(waiting.pop(0)).items():
            for name in _named_in(setting):
                if name not in seen:
                    seen.add(name)
                    waiting.append(name)
                    groups.setdefault(key, []).append(name)
    for key, names in sorted(groups.items()):
        if len(names) == 1:
            parts += [f"{target(names[0])}## `{key}`", body(names[0])]
        else:
            parts += [f"## `{key}`", *(_section(name) for name in names)]
    return paragraphs(*parts)


def own_adapters():
    """Without those of any plug-in that is installed where the site is built."""
    return [point for point in plugins.offered("adapters").values() if point.dist.name == "fracrel"]


def geometries():
    """The definitions that `kind` chooses among, by name."""
    found = schema()["definitions"].items()
    return {name: each for name, each in found if each.get("title", "").startswith("kind = ")}


def keys_of(name):
    """A definition's keys. Where it has several forms, the first says most of each."""
    found = {}
    for form in _forms(name):
        found |= {key: each for key, each in form.get("properties", {}).items() if key not in found}
    return found


def body(name):
    """A definition's summary and keys."""
    first, *others = _forms(name)
    short = " or ".join(_takes(form) for form in others if "properties" not in form)
    chooser = first.get("title", "").partition(" = ")[0]
    own = {key: each for key, each in keys_of(name).items() if key != chooser}
    return paragraphs(
        prose(first.get("description")),
        short and f"In place of the table: {short}.",
        rows(first | {"properties": own}) if own else "It has no further keys.",
    )


def rows(group):
    """A table of keys."""
    lines = []
    for key, setting in group["properties"].items():
        default = f"`{json.dumps(setting['default'])}`" if "default" in setting else ""
        given = "required" if key in group.get("required", ()) else default
        meaning = prose(setting.get("description"))
        lines.append([f"`{key}`", _takes(setting), _unit(setting), given, meaning])
    return table(["Key", "Type", "Unit", "Default", "Meaning"], lines)


def target(name):
    return f"(keys-{name})=\n"


def _section(name):
    return paragraphs(f"{target(name)}### {_title(name)}", body(name))


def _forms(name):
    definition = schema()["definitions"][name]
    return definition.get("anyOf", [definition])


def _title(name):
    title = _forms(name)[0].get("title")
    return f"`{title}`" if title else re.sub(r"\B[A-Z]", r" \g<0>", name).capitalize()


def _referred(setting):
    """The name of the definition that a setting is, or is a changed copy of."""
    return setting.get("$ref", setting.get("x-like", "")).rpartition("/")[2]


def _inner(setting):
    held = [setting.get("items"), setting.get("additionalProperties"), *setting.get("anyOf", ())]
    return [each for each in held if isinstance(each, dict)]


def _named_in(setting):
    if name := _referred(setting):
        yield name
    else:
        for each in _inner(setting):
            yield from _named_in(each)


def _unit(setting):
    units = [
        setting.get("x-unit"),
        *(map(_unit, _inner(setting)) if "properties" not in setting else ()),
    ]
    unit = next(filter(None, units), "")
    return prose(unit) if "x-unit" in setting else unit


def _takes(setting):
    """What may be written, in words."""
    if name := _referred(setting):
        choice = _forms(name)[0].get("title", "").partition(" = ")[2].partition(" or ")[0]
        return f"[{choice.strip(chr(34)) or 'table'}](#keys-{name})"
    if (
        len(tables := [name for each in setting.get("anyOf", ()) if (name := _referred(each))])
        > _MOST_CHOICES
    ):
        key = _forms(tables[0])[0]["title"].partition(" = ")[0]
        return f"[table with `{key}`](#keys-{tables[0]})"
    if "enum" in setting:
        words = ", ".join(f"`{json.dumps(value)}`" for value in setting["enum"])
    elif "anyOf" in setting:
        choices = list(dict.fromkeys(map(_takes, setting["anyOf"])))
        words = (" or " if len(choices) < 3 else ", ").join(choices)
        if len(choices) == 2 and choices[1] == f"list of {choices[0]}":
            words = f"{choices[0]}, or a list"
    elif "title" in setting:
        words = prose(setting["title"].rpartition(" = ")[2])
    elif "items" in setting:
        size = setting.get("minItems") == setting.get("maxItems", -1) and setting["maxItems"]
        words = f"list of {f'{size} × ' if size else ''}{_takes(setting['items'])}"
    elif setting.get("additionalProperties") and "properties" not in setting:
        words = f"by name: {_takes(setting['additionalProperties'])}"
    else:
        words = _TYPES.get(setting.get("type"), setting.get("type", "any value"))
    limits = [f"{sign} {setting[word]:g}" for word, sign in _RANGES.items() if word in setting]
    return words + (f" ({', '.join(limits)})" if limits else "")
