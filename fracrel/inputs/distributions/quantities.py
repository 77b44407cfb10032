"""A distribution's parameters as users write them, brought to the variable's one unit."""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from fracrel import units
from fracrel.errors import InputError
from fracrel.reading.validation import about

Role: TypeAlias = Literal["value", "spread", "rate", "number"]
"""A parameter's unit: the variable's, that of a difference of two values, its inverse, or none."""

BOUNDS: Mapping[str, Role] = {"lower": "value", "upper": "value"}


class Quantity(NamedTuple):
    """A number or an array, with None for the unit of bare ones."""

    value: Any
    unit: str | None


def quantity(given: object) -> Quantity:
    """From a number, or text such as "20 mm"."""
    value, unit = units.split(given)
    units.check(unit or "")
    return Quantity(value, unit)


def in_one_unit(
    given: Mapping[str, object], roles: Mapping[str, Role], system: str | None = None, key: str = ""
) -> tuple[dict[str, Any], str | None]:
    """The parameters that have roles, as bare numbers, and the variable's unit.

    Among others that have units, a bare number is in the `unit` given, or else in `system`.
    """
    prefix, stated, parameters = key and f"{key}.", given.get("unit"), {}
    for name in (name for name in roles if name in given):
        with about(prefix + name):
            written = given[name]
            if name in BOUNDS and isinstance(written, float) and math.isinf(written):
                written = Quantity(written, None)
            parameters[name] = written if isinstance(written, Quantity) else quantity(written)
    with about(prefix + "unit"):
        unit = _unit(stated, parameters, roles)
    numbers = {}
    for name, (value, own) in parameters.items():
        wanted = {"number": "", "rate": f"1/({unit})" if unit else ""}.get(roles[name], unit or "")
        sized = np.extract(np.isfinite(value) & (value != 0), value)
        with about(prefix + name):
            if own is None and wanted and stated is None and len(sized):
                if system is None:
                    raise InputError(f"{sized[0]:g} has no unit, while the others are in {unit}")
                own = units.in_system(wanted, system)
            numbers[name] = value if own is None else value * units.factor(own, wanted)
    return numbers, unit


def _unit(
    stated: object, parameters: Mapping[str, Quantity], roles: Mapping[str, Role]
) -> str | None:
    """The variable's `unit`, or else that of its first parameter to have one."""
    if stated is not None:
        if not isinstance(stated, str):
            raise InputError('expected a unit, such as "mm"')
        units.check(stated)
        return stated.strip()
    for name, (_, unit) in parameters.items():
        if unit and "mu" in parameters and roles["mu"] == "number" != roles[name]:
            raise InputError("missing; mu is the mean logarithm of a value in that unit")
        if unit and roles[name] == "rate":
            symbol = unit.removeprefix("1").strip().removeprefix("/").strip()
            return symbol if symbol.isalpha() and symbol != unit else f"1/({unit})"
        if unit and roles[name] != "number":
            return unit
    return None
