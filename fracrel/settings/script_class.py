"""Classes of settings in a user's script, which travel and are fingerprinted as its text."""

import sys
from typing import Any

from pydantic import BaseModel, PydanticUndefinedAnnotation, PydanticUserError

from ..errors import InputError
from ..solver.functions.script import Script


def load_class(script: Script) -> object:
    """What the script's name stands for. Each group of settings that it defines is tied to it."""
    found = script.load()
    for module in filter(None, map(sys.modules.get, script.sources)):
        for kind in list(vars(module).values()):
            if isinstance(kind, type(BaseModel)) and kind.__module__ == module.__name__:
                _tie(kind, script)
    return found


def script_of(kind: type) -> Script | None:
    """The script that a class came from, if any."""
    script: Script | None = vars(kind).get("__script__")
    return script


def _tie(kind: Any, script: Script) -> None:
    try:
        # Builds only a class that names a later one, before the next script displaces its modules.
        kind.model_rebuild()
    except (PydanticUndefinedAnnotation, PydanticUserError) as error:
        raise InputError(f"{script.path}: {kind.__name__}: {error.message}") from None
    kind.__script__, kind.__reduce__ = script, _by_script


def _by_script(settings: BaseModel) -> tuple[Any, ...]:
    kind = type(settings)
    return _blank, (script_of(kind), kind.__module__, kind.__name__), settings.__getstate__()


def _blank(script: Script, module: str, name: str) -> object:
    load_class(script)
    return object.__new__(getattr(sys.modules[module], name))
