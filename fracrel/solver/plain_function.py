"""A plain Python function as a solver.

Each worker imports this module, so what only the study needs is imported where it is used.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..outcomes import Answer
from . import Solver

if TYPE_CHECKING:
    from ..inputs import Inputs

# From the fingerprint that a function left itself with, to the one that it had before it ran.
_origins: dict[str, str] = {}


class Plain(Solver):
    """Calls a function with the inputs by name."""

    def __init__(self, function: Callable[..., Any]) -> None:
        if not callable(function):
            kind = type(function).__name__
            raise InputError(f"the solver must be a function or an adapter, not a {kind}")
        self.function: Callable[..., Answer] = function
        self._positional: tuple[str, ...] = ()
        self._fingerprint: str | None = None

    @property
    def name(self) -> str:
        inner = self.function.func if isinstance(self.function, partial) else self.function
        return str(getattr(inner, "__name__", type(inner).__name__))

    def run(self, x: Mapping[str, float]) -> Answer:
        if not self._positional:
            return self.function(**x)
        from .functions.by_name import call

        answer: Answer = call(self.function, self._positional, x)
        return answer

    def fingerprint(self) -> str:
        if self._fingerprint is None:
            now = self._digest()
            self._fingerprint = _origins.get(now, now)
        return self._fingerprint

    def settle(self) -> None:
        """Note that what the function has done to its own caches and counters is no change."""
        if self._fingerprint is not None:
            _origins.setdefault(self._digest(), self._fingerprint)

    def bind(self, inputs: "Inputs") -> "Plain":
        from .functions.by_name import check_names

        names = [*inputs.names, *inputs.constants]
        self._positional = check_names(self.function, self.name, names)
        return self

    def as_guide(self, inputs: "Inputs") -> "Inputs":
        from .functions.by_name import taken

        return inputs.bare(taken(self.function, [*inputs.names, *inputs.constants]))

    def describe(self) -> Mapping[str, str]:
        return {"function": self.name}

    def _digest(self) -> str:
        from .functions.fingerprint import digest

        return digest(self.function)
