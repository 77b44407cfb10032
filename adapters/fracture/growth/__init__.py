"""Crack growth laws, retardation and fitting. See docs/guides/writing-a-geometry.md."""

from ..samples import Flags, Positive, Resistance, Samples, Threshold
from .base import Law, PowerLaw, StatedUnits

__all__ = [
    "Flags", "Law", "Positive", "PowerLaw", "Resistance", "Samples", "StatedUnits", "Threshold",
]  # fmt: skip
