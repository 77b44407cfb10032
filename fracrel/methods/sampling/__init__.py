"""Samplers of a failure probability, for any vectorised function of standard normal inputs."""

from .importance import importance_sampling
from .lines import line_sampling, search_lines
from .mixture import Mixture, fit_mixture
from .monte_carlo import monte_carlo
from .rare import rare_event
from .sampled import Sampled
from .sign_search import widened_search
from .subset import Level, first_level, next_level, next_threshold, subset_simulation

__all__ = [
    "Level",
    "Mixture",
    "Sampled",
    "first_level",
    "fit_mixture",
    "importance_sampling",
    "line_sampling",
    "monte_carlo",
    "next_level",
    "next_threshold",
    "rare_event",
    "search_lines",
    "subset_simulation",
    "widened_search",
]
