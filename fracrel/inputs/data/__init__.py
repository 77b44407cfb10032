"""Distributions given by data, written inline or read from a file."""

from collections.abc import Mapping

from .base import FromData
from .curves import Cdf, Exceedance
from .frequencies import Histogram, Table
from .samples import Samples

KINDS: Mapping[str, type[FromData]] = {
    kind.name: kind for kind in (Table, Histogram, Cdf, Exceedance, Samples)
}
"""Each kind under its name in a case file."""

__all__ = ["KINDS", "Cdf", "Exceedance", "FromData", "Histogram", "Samples", "Table"]
