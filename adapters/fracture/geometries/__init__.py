"""Cracked parts, each found by its `kind`. To add one, see docs/guides/writing-a-geometry.md."""

from ..loads.state import Amounts
from ..samples import Flags, Positive, Real, Samples, Size, rows
from .base import Geometry, Intensities
from .contract import check_geometry

__all__ = [
    "Amounts", "Flags", "Geometry", "Intensities", "Positive", "Real", "Samples", "Size",
    "check_geometry", "rows",
]  # fmt: skip
