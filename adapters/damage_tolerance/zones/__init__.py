"""A part's risk from rare anomalies, summed over its zones."""

from .adapter import Zones

__all__ = ["Zones"]
