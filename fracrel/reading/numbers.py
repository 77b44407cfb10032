"""Numbers as solvers and people write them."""

import math
import re

from ..errors import InputError, quoted

NUMBER = r"[-+−]?(?:\d+\.\d*|\.\d+|\d+)(?:[eEdDqQ][-+−]?\d+|(?<=\d)[-+]\d{3}(?!\d))?"
"""A regular expression that finds one number in a solver's output."""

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


def parse_number(text: str) -> float:
    """A finite number such as 1.5e-3, 1.5D-3 or 1.5-103."""
    value = as_number(text)
    if value is None:
        raise InputError(f"{quoted(text.strip())} is not a finite number")
    return value
