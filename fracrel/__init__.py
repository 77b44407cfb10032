"""Small failure probabilities from a few dozen solver runs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import methods
    from .campaigns import Campaign, Search, campaign, search
    from .campaigns.latest import write_report
    from .case import load_case
    from .charts import Chart, Series
    from .errors import FracrelError, InputError, Outage, SolverError
    from .inputs import Inputs
    from .inputs.data import Cdf, Exceedance, Histogram, Samples, Table
    from .inputs.distributions import (
        Beta,
        Exponential,
        Frechet,
        Gamma,
        Gumbel,
        GumbelMin,
        LogNormal,
        Normal,
        Truncated,
        TruncatedNormal,
        Uniform,
        Weibull,
    )
    from .margins import Margins
    from .outcomes import FAILED, SAFE, Crash, Outcome
    from .result import Result
    from .study.curves import Curve
    from .study.estimation import estimate
    from .workers.cluster import Cluster

__version__ = "0.1.0"
__all__ = [
    "FAILED",
    "SAFE",
    "Beta",
    "Campaign",
    "Cdf",
    "Chart",
    "Cluster",
    "Crash",
    "Curve",
    "Exceedance",
    "Exponential",
    "FracrelError",
    "Frechet",
    "Gamma",
    "Gumbel",
    "GumbelMin",
    "Histogram",
    "InputError",
    "Inputs",
    "LogNormal",
    "Margins",
    "Normal",
    "Outage",
    "Outcome",
    "Result",
    "Samples",
    "Search",
    "Series",
    "SolverError",
    "Table",
    "Truncated",
    "TruncatedNormal",
    "Uniform",
    "Weibull",
    "campaign",
    "estimate",
    "load_case",
    "methods",
    "search",
    "write_report",
]

# Names load on first use, so that the command line starts without numpy and scipy.
_HOMES = {
    "errors": ("FracrelError", "InputError", "Outage", "SolverError"),
    "margins": ("Margins",),
    "outcomes": ("FAILED", "SAFE", "Crash", "Outcome"),
    "inputs": ("Inputs",),
    "inputs.data": ("Cdf", "Exceedance", "Histogram", "Samples", "Table"),
    "inputs.distributions": (
        "Beta",
        "Exponential",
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
    ),
    "study.estimation": ("estimate",),
    "result": ("Result",),
    "case": ("load_case",),
    "study.curves": ("Curve",),
    "charts": ("Chart", "Series"),
    "workers.cluster": ("Cluster",),
    "campaigns": ("Campaign", "Search", "campaign", "search"),
    "campaigns.latest": ("write_report",),
}


def __getattr__(name: str) -> Any:
    if name == "methods":
        return import_module(".methods", __name__)
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module 'fracrel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
