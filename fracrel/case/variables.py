"""The [variables] and [correlation] tables, as a study's inputs."""

import math
from collections.abc import Mapping
from typing import Any

from .. import units
from ..errors import InputError, quoted
from ..inputs import MAX_INPUTS, Inputs
from ..inputs.distributions import FAMILIES
from ..reading.validation import about, choose, known_keys, spelled

_OTHER_NAMES = {"gaussian": "normal", "gauss": "normal", "truncnorm": "truncated-normal"}


def build_inputs(variables: Mapping[str, Any], correlation: object, system: str | None) -> Inputs:
    """Each variable keeps the unit that it was written in."""
    if len(variables) > MAX_INPUTS:
        raise InputError(f"variables: {len(variables)} is past the limit of {MAX_INPUTS}")
    values, written, faults = {}, {}, []
    for name, entry in variables.items():
        try:
            values[name], unit = _variable(f"variables.{name}", entry, system)
        except InputError as error:
            faults.append(str(error))
            continue
        if unit:
            written[name] = unit
    if faults:
        raise InputError("\n".join(faults[:10]))
    return Inputs(values, _correlation(correlation), written)


def _variable(key: str, entry: object, system: str | None) -> tuple[object, str | None]:
    if not isinstance(entry, Mapping):
        with about(key):
            value, unit = units.split(entry)
            units.check(unit or "")
        return value, unit
    with about(key):
        written = next((word for word in entry if spelled(word, ["dist"])), None)
        if written is None:
            raise InputError(f"'dist' is missing; choose from: {', '.join(FAMILIES)}")
        build, roles = _family(entry[written])
        given = known_keys(entry, ["dist", "unit", *roles])
    del given["dist"]
    stated = given.pop("unit", None)
    parameters = {}
    for name in (name for name in roles if name in given):
        with about(f"{key}.{name}"):
            open_end = name in ("lower", "upper") and given[name] in (math.inf, -math.inf)
            parameters[name] = (given[name], None) if open_end else units.split(given[name])
            units.check(parameters[name][1] or "")
    with about(f"{key}.unit"):
        unit = _unit(stated, parameters, roles)
    numbers = {}
    for name, (value, own) in parameters.items():
        wanted = {"number": "", "rate": f"1/({unit})" if unit else ""}.get(roles[name], unit or "")
        with about(f"{key}.{name}"):
            if own is None and wanted and stated is None and value and math.isfinite(value):
                if system is None:
                    raise InputError(f"{value:g} has no unit, while the others are in {unit}")
                own = units.in_system(wanted, system)
            numbers[name] = value if own is None else value * units.factor(own, wanted)
    with about(key):
        return build(**numbers), unit


def _unit(
    stated: object, parameters: Mapping[str, tuple[float, str | None]], roles: Mapping[str, str]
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


def _family(name: object) -> tuple[Any, Mapping[str, str]]:
    """What builds a distribution, and how each of its parameters bears the variable's unit."""
    if isinstance(name, str) and name.lower().startswith("scipy."):
        return _scipy_family(name.rpartition(".")[2])
    name = choose(
        _OTHER_NAMES.get(str(name).lower(), name), [*FAMILIES, "constant"], "distribution"
    )
    if name == "constant":
        return _constant, {"value": "value"}
    return FAMILIES[name], FAMILIES[name].parameters


def _constant(value: float | None = None) -> float:
    if value is None:
        raise InputError("'value' is missing")
    return value


def _scipy_family(name: str) -> tuple[Any, Mapping[str, str]]:
    from scipy import stats

    kinds = stats.rv_continuous | stats.rv_discrete
    known = {n: d for n, d in vars(stats).items() if isinstance(d, kinds)}
    family = known[choose(name, known, "scipy distribution")]
    shapes = (family.shapes or "").replace(",", " ").split()

    def build(**parameters: float) -> object:
        if missing := [shape for shape in shapes if shape not in parameters]:
            raise InputError(f"'{missing[0]}' is missing")
        return family(**parameters)

    scale = {"scale": "spread"} if isinstance(family, stats.rv_continuous) else {}
    return build, {"loc": "value", **scale, **dict.fromkeys(shapes, "number")}


def _correlation(table: object) -> Any:
    if table is None:
        return None
    if not isinstance(table, Mapping):
        raise InputError("correlation: expected a table of pairs, such as r.s = 0.7")
    pairs = {}
    for first, others in table.items():
        if spelled(first, ["matrix"]) and isinstance(others, list):
            if len(table) > 1:
                raise InputError("correlation: give pairs or a matrix, not both")
            return others
        if not isinstance(others, Mapping):
            raise InputError(f"correlation: {quoted(first)} is not a pair; write r.s = 0.7")
        for second, value in others.items():
            with about(f"correlation.{first}.{second}"):
                coefficient, unit = units.split(value)
                pairs[first, second] = coefficient * units.factor(unit or "", "")
    return pairs
