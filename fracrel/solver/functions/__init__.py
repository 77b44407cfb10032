"""The user's own Python functions: found, fingerprinted and sent to workers."""

import inspect
import pickle
from collections.abc import Callable
from functools import cached_property
from typing import Any

from pydantic_core import core_schema

from .fingerprint import digest
from .script import Script


class Function:
    """A callable, or as a setting also "model.py:g". It can be pickled wherever it was defined."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)

    @property
    def name(self) -> str:
        """What a result calls it."""
        return str(getattr(self.function, "__name__", type(self.function).__name__))

    @property
    def __signature__(self) -> inspect.Signature:
        return inspect.signature(self.function)

    @cached_property
    def _digest(self) -> str:
        if isinstance(self.function, Script):
            return self.function.fingerprint()
        return digest(self.function)

    def fingerprint(self) -> str:
        """A digest of the code, and of the values and the user's own modules that it uses."""
        return self._digest

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        return _received, (cloudpickle.dumps(self.function),)

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> core_schema.CoreSchema:
        def function(given: object, info: core_schema.ValidationInfo) -> Function:
            if callable(given):
                return given if isinstance(given, Function) else cls(given)
            return cls(Script.named(given, info.context, "function", "model.py:g"))

        return core_schema.with_info_plain_validator_function(function)


def _received(message: bytes) -> Function:
    return Function(pickle.loads(message))  # noqa: S301 (part of a pickle that is being loaded)
