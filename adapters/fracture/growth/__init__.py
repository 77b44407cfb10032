"""Crack growth laws, retardation and fitting. See docs/guides/writing-a-geometry.md."""

from ..samples import Flags, Positive, Resistance, Samples, Threshold
from .laws import Law, PowerLaw, StatedUnits

__all__ = [
    "Flags", "Law", "Positive", "PowerLaw", "Resistance", "Samples", "StatedUnits", "Threshold",
]  # fmt: skip
