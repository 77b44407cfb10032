"""The distributions of single inputs, as maps to and from a standard normal variable."""

from collections.abc import Mapping

from .base import Distribution
from .bounded import Beta, TruncatedNormal, Uniform
from .extremes import Frechet, Gumbel, GumbelMin, Weibull
from .family import Family
from .truncated import Truncated
from .unbounded import Exponential, Gamma, LogNormal, Normal

FAMILIES: Mapping[str, type[Family]] = {
    family.name: family
    for family in (
        Normal,
        LogNormal,
        Uniform,
        TruncatedNormal,
        Weibull,
        Gumbel,
        GumbelMin,
        Frechet,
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
    "Frechet",
    "Gamma",
    "Gumbel",
    "GumbelMin",
    "LogNormal",
    "Normal",
    "Truncated",
    "TruncatedNormal",
    "Uniform",
    "Weibull",
]
