"""pf against the level of one of a solver's outputs, and the level at a given pf."""

from .curve import Curve

__all__ = ["Curve"]
