"""Calling a function with the inputs by name."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fracrel.errors import InputError, suggest


def check_names(function: Callable[..., Any], label: str, names: Sequence[str]) -> tuple[str, ...]:
    """Check that a function takes these names, and give those it takes by position only."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        return ()  # a compiled function may have no signature
    taken = {p.name: p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    for name, parameter in taken.items():
        if name not in names and parameter.default is parameter.empty:
            raise InputError(
                f"{label}() takes '{name}', which is not an input; {suggest(name, names)}"
            )
    if all(p.kind is not p.VAR_KEYWORD for p in parameters):
        for name in names:
            if name not in taken:
                raise InputError(
                    f"{label}() has no parameter for the input '{name}'; it is called "
                    f"with every input by name: {', '.join(names)}"
                )
    leading = [name for name, p in taken.items() if p.kind is p.POSITIONAL_ONLY]
    positional = [name for name in leading if name in names]
    if positional != leading[: len(positional)]:
        raise InputError(f"{label}() must take its inputs by name, not by position only")
    return tuple(positional)


def taken(function: Callable[..., Any], names: Sequence[str]) -> list[str]:
    """Those of the names that a function has a parameter for."""
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return list(names)
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    return [name for name in names if takes_any or name in parameters]


def call(function: Callable[..., Any], positional: Sequence[str], x: Mapping[str, Any]) -> Any:
    """The function's answer at x, given what `check_names` found."""
    named = dict(x)
    leading = [named.pop(name) for name in positional]
    return function(*leading, **named)
