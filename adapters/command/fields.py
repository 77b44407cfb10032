"""Real numbers as they stand in a deck."""

import math
from collections.abc import Iterator
from decimal import Context, Decimal

WIDEST = 20  # CalculiX silently drops any further characters of a number.
_MOST_DIGITS = 17  # These give any float back exactly.
_THREE_DIGITS = 5e-3


def fortran(x: float) -> str:
    """Thirteen digits, which never take more than the widest number."""
    return f"{_finite(x):.12e}"


def field(x: float, width: int, exponent: str = "e") -> str:
    """The most digits that fit a fixed-width field. The point is kept: Fortran's F needs it."""
    if exponent not in ("e", "E", "d", "D", "nastran"):
        raise ValueError(
            f'the exponent of a field is "e", "E", "d", "D" or "nastran", not {exponent!r}'
        )
    x, room = _finite(x), min(width, WIDEST)
    for digits in range(min(room, _MOST_DIGITS), 0, -1):
        value = float(f"{x:.{digits - 1}e}")
        if not math.isclose(value, x, rel_tol=_THREE_DIGITS):
            continue
        for text in _spellings(value, exponent):
            if len(text) <= room:
                return text.rjust(width)
    raise ValueError(f"three digits of {x:g} do not fit in {width} characters")


def _spellings(x: float, exponent: str) -> Iterator[str]:
    """The ways to write a number, from the usual to the tight."""
    exact = Decimal(repr(abs(x))).normalize(Context(prec=_MOST_DIGITS))
    sign, digits = "-" * (x < 0), "".join(map(str, exact.as_tuple().digits))
    whole, _, part = f"{exact:f}".partition(".")
    yield f"{sign}{whole}.{part}"
    if whole == "0" and part:
        yield f"{sign}.{part}"
    # Moving the point may save a digit of the exponent: .123e-9, or 12.3e9.
    for point in (1, 0, *range(2, len(digits) + 1)):
        power = exact.adjusted() + 1 - point
        ending = f"{power:+d}" if exponent == "nastran" else f"{exponent}{power}"
        yield f"{sign}{digits[:point]}.{digits[point:]}{ending}"


def _finite(x: float) -> float:
    if not math.isfinite(x):
        raise ValueError(f"{x} is not a number that a deck can hold")
    return float(x)
