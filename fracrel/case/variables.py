"""The [variables] and [correlation] tables, as a study's inputs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import units
from ..errors import InputError, quoted
from ..inputs import MAX_INPUTS, Inputs
from ..inputs.data import KINDS
from ..inputs.distributions import FAMILIES, Truncated
from ..inputs.distributions.quantities import BOUNDS, Role, in_one_unit, quantity
from ..reading.validation import Source, about, choose, known_keys, spelled

OTHER_NAMES = {
    "gaussian": "normal",
    "gauss": "normal",
    "truncnorm": "truncated-normal",
    "gumbel-max": "gumbel",
    "fréchet": "frechet",
    "discrete": "table",
}


def build_inputs(
    variables: Mapping[str, Any], correlation: object, system: str | None, folder: Path = Path()
) -> Inputs:
    """Each variable keeps the unit that it was written in. Its data file is in `folder`."""
    if len(variables) > MAX_INPUTS:
        raise InputError(f"variables: {len(variables)} is past the limit of {MAX_INPUTS}")
    values, written, faults = {}, {}, []
    for name, entry in variables.items():
        try:
            values[name], unit = _variable(f"variables.{name}", entry, Source(folder, system))
        except InputError as error:
            faults.append(str(error))
            continue
        if unit:
            written[name] = unit
    if faults:
        raise InputError("\n".join(faults[:10]))
    return Inputs(values, _correlation(correlation), written)


def _variable(key: str, entry: object, source: Source) -> tuple[object, str | None]:
    with about(key):
        if not isinstance(entry, Mapping):
            return quantity(entry)
        written = next((word for word in entry if spelled(word, ["dist"])), None)
        if written is None:
            raise InputError(f"'dist' is missing; choose from: {', '.join([*FAMILIES, *KINDS])}")
        name, given = _name(entry[written]), {k: v for k, v in entry.items() if k != written}
        if name in KINDS:
            from_data = KINDS[name](source, **given)
            return from_data, from_data.unit
        build, roles = _family(name)
        given = known_keys(given, ["unit", *roles])
    numbers, unit = in_one_unit(given, roles, source.system, key)
    with about(key):
        return build(**numbers), unit


def _name(written: object) -> str:
    if isinstance(written, str) and written.lower().startswith("scipy."):
        return f"scipy.{written.rpartition('.')[2]}"
    other = spelled(str(written), OTHER_NAMES)
    names = [*FAMILIES, *KINDS, "constant"]
    return OTHER_NAMES[other] if other else choose(written, names, "distribution")


def _family(name: str) -> tuple[Any, Mapping[str, Role]]:
    """What builds a distribution, and how each of its parameters bears the variable's unit."""
    if name.startswith("scipy."):
        return _scipy_family(name.removeprefix("scipy."))
    if name == "constant":
        return _constant, {"value": "value"}
    return FAMILIES[name], FAMILIES[name].parameters


def _constant(value: float | None = None) -> float:
    if value is None:
        raise InputError("'value' is missing")
    return value


def _scipy_family(name: str) -> tuple[Any, Mapping[str, Role]]:
    from scipy import stats

    kinds = stats.rv_continuous | stats.rv_discrete
    known = {n: d for n, d in vars(stats).items() if isinstance(d, kinds)}
    family = known[choose(name, known, "scipy distribution")]
    shapes = (family.shapes or "").replace(",", " ").split()

    def build(**parameters: float) -> object:
        if missing := [shape for shape in shapes if shape not in parameters]:
            raise InputError(f"'{missing[0]}' is missing")
        cuts = {key: parameters.pop(key) for key in BOUNDS if key in parameters}
        return Truncated(family(**parameters), **cuts) if cuts else family(**parameters)

    roles: dict[str, Role] = {"loc": "value", "scale": "spread", **BOUNDS}
    if isinstance(family, stats.rv_discrete):
        del roles["scale"]
    return build, roles | dict.fromkeys(shapes, "number")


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
