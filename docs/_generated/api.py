"""The public names of Python, with their signatures and docstrings."""

import dataclasses
import inspect
import re
from functools import cached_property
from importlib import import_module

from pydantic import BaseModel

import fracrel
from fracrel import methods, plugins
from fracrel.schema.meanings import meanings

from . import keys
from .markdown import paragraphs, prose

_BASES = (
    "fracrel.adapter.Adapter",
    "fracrel.solver.Solver",
    "fracrel.settings.Settings",
    "fracrel.settings.Setting",
    "fracrel.settings.Measured",
    "fracrel.settings.File",
    "fracrel.settings.Function",
    "fracrel.settings.NoEffect",
    "fracrel.settings.Written",
    "fracrel_adapters.fracture.geometries.Geometry",
    "fracrel_adapters.fracture.growth.Law",
)


def api():
    public = {f"fracrel.{name}": getattr(fracrel, name) for name in fracrel.__all__}
    public["fracrel.case.Case"] = import_module("fracrel.case").Case
    named = map(methods.named, methods.NAMES)
    adapters = keys.own_adapters()
    groups = {
        "Functions": {path: each for path, each in public.items() if inspect.isfunction(each)},
        "Classes and signs": {
            path: each
            for path, each in public.items()
            if not (inspect.isfunction(each) or inspect.ismodule(each))
        },
        "Methods": {f"fracrel.methods.{kind.__name__}": kind for kind in named},
        "Adapters": {point.value.replace(":", "."): plugins.load(point) for point in adapters},
        "To extend fracrel": {path: _found(path) for path in _BASES},
    }
    return paragraphs(
        *(
            paragraphs(f"## {title}", *(_entry(path, each) for path, each in group.items()))
            for title, group in groups.items()
        )
    )


def _found(path):
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def _entry(path, value):
    if inspect.isfunction(value):
        return _directive("function", path + _signature(value), _text(value))
    if not inspect.isclass(value):
        return _directive("data", path, _text(type(value)))
    if issubclass(value, BaseModel) and path not in _BASES:
        name = value.__name__
        listed = value.model_fields and name in keys.schema()["definitions"]
        link = f"Its keywords are its [keys in a case file](#keys-{name})." if listed else ""
        return _directive("class", path, paragraphs(_text(value), link), "::::")
    made = "" if path in _BASES or issubclass(value, BaseException) else _signature(value)
    return _directive("class", path + made, paragraphs(_text(value), *_members(value)), "::::")


def _members(kind):
    texts = meanings(kind)
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    for name in dict.fromkeys([*fields, *texts]):
        if not name.startswith("_"):
            yield _directive("attribute", name, prose(texts.get(name)))
    for name, member in vars(kind).items():
        if name.startswith(("_", "model_")) or name in fields:
            continue
        if isinstance(member, property | cached_property):
            yield _directive("property", name, _text(member))
        elif inspect.isroutine(member) and member.__doc__:
            yield _directive("method", name + _signature(getattr(kind, name)), _text(member))


def _signature(function):
    """With names and defaults. The types are for a type checker, and would hide those."""
    parameters = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    return re.sub(r"<[^>]*>", "...", str(inspect.Signature(parameters)))


def _text(value):
    """The docstring, with a list made of lines such as "seed: ..."."""
    return re.sub(r"(?m)^([\w, ]{1,30}):(?= )", _item, prose(inspect.cleandoc(value.__doc__ or "")))


def _item(match):
    names = match[1].split(", ")
    return match[0] if any(" " in n or n[0].isupper() for n in names) else f"- `{match[1]}`:"


def _directive(kind, name, body, fence=":::"):
    return f"{fence}{{py:{kind}}} {name}\n\n{body}\n{fence}"
