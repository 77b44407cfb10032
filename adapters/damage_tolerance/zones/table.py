"""The table of zones, from a file or from a list."""

from collections.abc import Iterator, Mapping
from functools import cache
from os import PathLike
from typing import Annotated, Any

from pydantic import InstanceOf, TypeAdapter, ValidationError

from fracrel import units
from fracrel.adapter import settings_in
from fracrel.errors import InputError, quoted
from fracrel.reading.tables import read_table
from fracrel.reading.text import Contents, read
from fracrel.reading.validation import Source, about, choose, explain, spelled, validate
from fracrel.settings import Measured, NoEffect, Setting, Settings

from .anomalies import Amount, Quantity
from .model import ZoneModel

Row = dict[str, Any]

_OWN = {
    "name": "name",
    "zone": "name",
    "geometry": "geometry",
    **dict.fromkeys(("amount", "mass", "volume"), "amount"),
}


class Zone(Settings):
    """One row. `cells` holds the columns that its model names, in the model's units."""

    name: str
    geometry: str
    amount: Amount
    cells: dict[str, Any]
    unread: list[str]
    file: Annotated[InstanceOf[Contents] | None, NoEffect]


def read_zones(
    given: object, models: Mapping[str, ZoneModel], source: Source | None
) -> Iterator[Zone]:
    """Each zone, checked against the model of its geometry."""
    taken = {
        geometry: {each.variable: each.measured for each in settings_in(model) if each.variable}
        for geometry, model in models.items()
    }
    named = {name for measures in taken.values() for name in measures}
    file = (
        read((source or Source()).find(str(given))) if isinstance(given, str | PathLike) else None
    )
    rows = dict(_rows(file or given, named))
    if not rows:
        raise InputError("zones: the table has no rows")
    columns, names = {key for row in rows.values() for key in row} - set(_OWN), set()
    for number, (where, row) in enumerate(rows.items(), 1):
        with about(where):
            if "geometry" not in row and len(models) > 1:
                raise InputError(f"geometry is missing; choose from: {', '.join(models)}")
            geometry = choose(str(row.pop("geometry", next(iter(models)))), models, "geometry")
            if (name := str(row.pop("name", number))) in names:
                raise InputError(f"there is already a zone named {quoted(name)}")
            names.add(name)
            own = {"amount": row.pop("amount")} if "amount" in row else {}
            cells = {
                key: _cell(key, row.get(key), measured, source)
                for key, measured in taken[geometry].items()
                if key in columns
            }
            own |= {"name": name, "geometry": geometry, "cells": cells, "file": file}
            yield validate(Zone, own | {"unread": [key for key in row if key not in named]})


def _rows(given: object, named: set[str]) -> Iterator[tuple[str, Row]]:
    """Where each row stands, and its cells that are not empty."""
    if isinstance(given, Contents):
        table = read_table(given, expect=(*_OWN, *named))
        if not table.names or not all(table.names):
            raise InputError(f"{table.name}: each column needs a heading, such as amount [kg]")
        columns = []
        for place, heading in enumerate(table.names):
            words = _OWN.get(heading.lower()) in ("name", "geometry")
            cells = table.texts(place) if words else table.values(place)
            unit = table.unit(place)
            columns.append([f"{c!r} {unit}" if unit and type(c) is float else c for c in cells])
        for row, values in enumerate(zip(*columns, strict=True)):
            yield table.where(row), _keyed(zip(table.names, values, strict=True), named)
    elif isinstance(given, list | tuple) and all(isinstance(row, Mapping) for row in given):
        for number, each in enumerate(given, 1):
            yield f"zones[{number}]", _keyed(each.items(), named)
    else:
        raise InputError("zones: give a file's name, or a list with a table for each zone")


def _keyed(cells: Any, named: set[str]) -> Row:
    row: Row = {}
    for heading, cell in cells:
        key = _OWN.get(heading.lower()) or spelled(heading, named) or heading
        if key in row:
            raise InputError(f"zones: {quoted(key)} is given twice")
        row[key] = cell
    return {key: cell for key, cell in row.items() if cell not in (None, "")}


def _cell(key: str, given: object, measured: Measured, source: Source | None) -> Setting:
    if given is None:
        raise InputError(f"{key} is missing")
    try:
        return _reader(measured).validate_python(given, context=source)
    except ValidationError as error:
        raise explain(error, given, key) from None


@cache
def _reader(measured: Measured) -> TypeAdapter[Setting]:
    return TypeAdapter(Annotated[Setting, measured])


def share_of(amount: Quantity, per: Quantity) -> float:
    """An amount over the one for which the curve counts anomalies."""
    try:
        return amount.value * units.factor(amount.unit, per.unit) / per.value
    except InputError as error:
        raise InputError(f"amount: {error}, to match anomalies.per") from None
