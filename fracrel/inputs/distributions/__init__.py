"""The distributions of single inputs, as maps to and from a standard normal variable."""

from collections.abc import Mapping

from .base import Distribution, Family
from .bounded import Beta, TruncatedNormal, Uniform
from .unbounded import Exponential, Gamma, Gumbel, LogNormal, Normal, Weibull

FAMILIES: Mapping[str, type[Family]] = {
    family.name: family
    for family in (
        Normal,
        LogNormal,
        Uniform,
        TruncatedNormal,
        Weibull,
        Gumbel,
        Exponential,
        Gamma,
        Beta,
    )
}
"""Each family under its name in a case file."""

__all__ = [
    "FAMILIES",
    "Beta",
    "Distribution",
    "Exponential",
    "Family",
    "Gamma",
    "Gumbel",
    "LogNormal",
    "Normal",
    "TruncatedNormal",
    "Uniform",
    "Weibull",
]
