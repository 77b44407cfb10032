"""A belief about the failure region, from values and signs alike."""

from .coordinates import Coordinates
from .ensemble import Ensemble

__all__ = ["Coordinates", "Ensemble"]
