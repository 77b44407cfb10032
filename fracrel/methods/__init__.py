"""Reliability methods, by name and as objects that carry their options."""

from importlib import import_module
from typing import Any

from ..errors import InputError, suggest
from .interface import Method

# Each loads on first use, so that a study imports only the libraries its method needs.
_HOMES = {
    "auto": ("auto", "Auto"),
    "active": ("active", "Active"),
    "arc-subset": ("arc_subset", "ArcSubset"),
    "ak-mcs": ("ak", "AkMcs"),
    "ak-is": ("ak", "AkIs"),
    "ak-ss": ("ak", "AkSs"),
    "ak-ls": ("ak", "AkLs"),
    "ak-mcmc": ("ak", "AkMcmc"),
    "adv-kriging": ("ak", "AdvKriging"),
    "monte-carlo": ("direct", "MonteCarlo"),
    "subset": ("direct", "Subset"),
    "importance": ("direct", "Importance"),
    "line": ("line", "Line"),
    "form": ("form", "Form"),
    "sorm": ("sorm", "Sorm"),
}
NAMES = tuple(_HOMES)


def named(name: str) -> type[Method]:
    """The method class that a case file or `estimate` means by a name."""
    if name not in _HOMES:
        raise InputError(f"unknown method '{name}'; {suggest(name, NAMES)}")
    module, title = _HOMES[name]
    method: type[Method] = getattr(import_module(f".{module}", __name__), title)
    return method


def __getattr__(title: str) -> Any:
    for name, (_, known) in _HOMES.items():
        if known == title:
            return named(name)
    raise AttributeError(f"module 'fracrel.methods' has no attribute {title!r}")
