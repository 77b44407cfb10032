"""Units as engineers write them. Here are the conversions and the systems."""

import math

from ..errors import InputError
from .quantities import split, ungrouped
from .spelling import size_of
from .symbols import ANGLES, MEANINGS, RADIAN, TURN

__all__ = ["SYSTEMS", "check", "factor", "in_system", "same_size", "split", "ungrouped"]

SYSTEMS = {
    "SI": ("m", "Pa"),
    "m-MPa": ("m", "MPa"),
    "mm-MPa": ("mm", "MPa"),
    "inch-ksi": ("in", "ksi"),
    "inch-psi": ("in", "psi"),
}
"""Consistent unit systems, by their units of length and stress. Time is in seconds."""


def check(unit: str) -> None:
    """Raise InputError unless the text is a unit."""
    size_of(unit)


def factor(from_unit: str, to_unit: str) -> float:
    """What to multiply by to go from one unit to another. The empty text is a pure number."""
    if MEANINGS.get(from_unit, from_unit) == MEANINGS.get(to_unit, to_unit):
        return 1.0
    given, wanted = size_of(from_unit), size_of(to_unit)
    ratio = given.times(wanted, -1)
    if ratio.physical:
        raise InputError(f"wrong dimension: {_kind(from_unit)}, where {_kind(to_unit)} is needed")
    if math.isnan(ratio.scale):
        raise InputError(f"'{from_unit}' is not a multiple of '{to_unit}'; use one of them only")
    # Rounding makes every spelling of a unit give the same number, and so the same fingerprint.
    return float(f"{ratio.scale * _turning(from_unit, to_unit):.14e}")


def same_size(one: float, other: float) -> bool:
    """Whether two of `factor`'s answers differ only by rounding, as two spellings of a unit do."""
    return math.isclose(one, other, rel_tol=1e-9)


def _turning(from_unit: str, to_unit: str) -> float:
    """The 2π between turns or cycles on one side, and radians or degrees on the other."""
    given = size_of(from_unit)
    powers = given.times(size_of(to_unit), -1).dimension
    radians, turns, cycles = (powers.get(angle, 0) for angle in ANGLES)
    if radians + turns + cycles == 0:
        return float(math.tau**-radians)
    if (radians and turns + cycles) or (turns and "[time]" in given.dimension):
        raise InputError(
            f"between '{from_unit}' and '{to_unit}', a turn may count as 1 or as 2π radians; "
            "say which, with a unit such as Hz, rev/s or rad/s"
        )
    return 1.0


def in_system(unit: str, system: str) -> str:
    """The unit that a system has for the dimension of `unit`."""
    length, stress = SYSTEMS[system]
    size = size_of(unit)
    dimension = size.physical
    if not dimension or set(dimension) - {"[length]", "[mass]", "[time]"}:
        return unit
    stresses = dimension.get("[mass]", 0)
    powers = {
        "rad": size.dimension.get(RADIAN, 0) + size.dimension.get(TURN, 0),
        stress: stresses,
        length: dimension.get("[length]", 0) + stresses,
        "s": dimension.get("[time]", 0) + 2 * stresses,
    }
    return "*".join(
        symbol if power == 1 else f"{symbol}^{power:.12g}"
        for symbol, power in powers.items()
        if abs(power) > 1e-9
    )


def _kind(unit: str) -> str:
    kinds = {
        "": "a pure number",
        "m": "a length",
        "MPa": "a stress",
        "MPa*m^0.5": "a stress intensity",
        "N": "a force",
        "s": "a time",
    }
    for example, kind in kinds.items():
        if not size_of(unit).times(size_of(example), -1).physical:
            return f"{kind} ({unit})" if unit else kind
    return f"a quantity in {unit}"
