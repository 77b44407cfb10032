"""Numbers as solvers and people write them."""

import math
import re

# Fortran drops the letter from an exponent of three digits: 1.5-103.
_WHOLE = re.compile(
    r"([-+]?(?:\d+\.\d*|\.\d+|\d+))(?:[eEdDqQ]([-+]?\d+))?|([-+]?\d*\.\d+)([-+]\d{3})", re.ASCII
)


def as_number(text: str) -> float | None:
    """The finite number that the whole text spells, with a decimal point, or None."""
    try:
        value = float(text) if text.isascii() and "_" not in text else None
    except ValueError:
        value = None
    if value is None and (match := _WHOLE.fullmatch(text.strip().replace("−", "-"))):
        value = float(f"{match[1] or match[3]}e{match[2] or match[4] or 0}")
    return value if value is not None and math.isfinite(value) else None
