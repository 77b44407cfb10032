"""What is solved once for a part: kept in this process, and in the study folder."""

import json
import threading
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from fracrel.solver import study_folder

from ..fem.sealed import SealedFile, key_of

_REMEMBERED = 64  # A campaign's points often come back to a part.


def remembered(name: str, about: object, make: Callable[[], Any]) -> Any:
    """Data that JSON can hold, made only if they are nowhere. `about` is all that they rest on."""
    key, study = key_of(name, about), study_folder()
    file = study and SealedFile(
        study / "tables" / f"{name}-{key}.json", lambda record: json.dumps([key, record["data"]])
    )
    lock, held = _slot(key)
    with lock:
        stored = file.read() if file else None
        if not held:
            held.append(stored["data"] if stored else make())
        if file and not stored:
            file.write({"data": held[0]})
    return held[0]


@lru_cache(_REMEMBERED)
def _slot(key: str) -> tuple[threading.Lock, list[Any]]:
    return threading.Lock(), []
