"""An adapter's settings as text, so that a study's record says what model it ran."""

from collections.abc import Iterator, Mapping, Sequence
from typing import get_args

from pydantic import BaseModel

from ..reading.validation import Key, dotted, spelled
from ..solver.units import StudyUnits
from . import File, Measured, NoEffect, Setting, Unit, marked

_MOST_ITEMS = 20
_LONGEST = 300


def settings_text(solver: object, units: StudyUnits) -> dict[str, str]:
    """Every setting that can change G, defaults included, by its key in a case file.

    A quantity is in the unit that it was written in, or else in the study's.
    """
    entries = _entries(solver, ()) if isinstance(solver, BaseModel) else ()
    texts = {dotted(key): _text(value, unit, units) for key, value, unit in entries}
    return {
        key: text if len(text) <= _LONGEST else f"{text[:_LONGEST]} …"
        for key, text in texts.items()
        if text
    }


def declared_unit(holder: object, path: Sequence[str]) -> str:
    """The unit that a setting is measured in. The path counts the items of a list from 1."""
    unit = ""
    for part in path:
        if isinstance(holder, BaseModel):
            fields = {f.alias or name: (name, f) for name, f in type(holder).model_fields.items()}
            if (key := spelled(part, fields)) is None:
                return ""
            name, field = fields[key]
            holder, unit = getattr(holder, name), _unit((*field.metadata, field.annotation))
        elif isinstance(holder, list | tuple):
            holder = {str(place): item for place, item in enumerate(holder, 1)}.get(part)
        else:
            holder = holder.get(part) if isinstance(holder, Mapping) else None
    return unit


def _entries(value: object, key: Key, unit: str = "") -> Iterator[tuple[Key, object, str]]:
    if isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            if not marked(field, NoEffect):
                own = _unit((*field.metadata, field.annotation))
                yield from _entries(getattr(value, name), (*key, field.alias or name), own)
    elif isinstance(value, Mapping):
        for name, item in value.items():
            # A report is passed around, and an environment may hold a licence key.
            yield from _entries(
                "(not shown)" if key[-1] == "env" else item, (*key, str(name)), unit
            )
    elif isinstance(value, list | tuple) and any(isinstance(v, BaseModel) for v in value):
        for place, item in enumerate(value[:_MOST_ITEMS]):
            yield from _entries(item, (*key, place))
        if len(value) > _MOST_ITEMS:
            yield key, f"{len(value):,} in all", ""
    elif value is not None:
        yield key, value, unit


def _unit(marks: tuple[object, ...]) -> str:
    """The unit that a field declares, however deep in its annotation."""
    units = (mark.unit if isinstance(mark, Measured) else _unit(get_args(mark)) for mark in marks)
    return next(filter(None, units), "")


def _text(value: object, unit: str, units: StudyUnits) -> str:
    if isinstance(value, Setting):
        if value.variable is not None:
            return f"the input {value.variable}"
        amount = f"{units.convert(value.value, unit):.8g} {units.shown(unit)}"
        return value.written or amount.rstrip()
    if isinstance(value, File):
        return f"{value.name} (SHA-256 {value.fingerprint()[:12]}…)"
    if isinstance(value, Unit):
        return value.text or ""
    if isinstance(value, list | tuple):
        return ", ".join(_text(item, unit, units) for item in value[:_LONGEST])
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | int | float):
        return str(value)
    if named := getattr(value, "text", None) or getattr(value, "name", None):
        return str(named)
    return "" if type(value).__str__ is object.__str__ else str(value)
