"""What is solved once for a part: kept in this process, and in the study folder."""

import hashlib
import json
import threading
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from fracrel.reading.saving import write_text
from fracrel.solver import study_folder

_REMEMBERED = 64  # A campaign's points often come back to a part.


def remembered(name: str, about: object, make: Callable[[], Any]) -> Any:
    """Data that JSON can hold, made only if they are nowhere. `about` is all that they rest on."""
    key = hashlib.sha256(repr((name, about)).encode()).hexdigest()[:16]
    file = (folder := study_folder()) and folder / "tables" / f"{name}-{key}.json"
    lock, held = _slot(key)
    with lock:
        stored = _load(file, key) if file else None
        if not held:
            held.append(stored or make())
        if file and not stored:
            file.parent.mkdir(parents=True, exist_ok=True)
            write_text(
                file, json.dumps({"format": 1, "data": held[0], "seal": _seal(key, held[0])})
            )
    return held[0]


@lru_cache(_REMEMBERED)
def _slot(key: str) -> tuple[threading.Lock, list[Any]]:
    return threading.Lock(), []


def _load(file: Path, key: str) -> Any:
    """None for a file that is missing, damaged or edited: it is only a saving, so solve again."""
    try:
        record = json.loads(file.read_text(encoding="utf-8-sig"))
        return record["data"] if record["seal"] == _seal(key, record["data"]) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _seal(key: str, data: Any) -> str:
    return hashlib.sha256(json.dumps([key, data]).encode()).hexdigest()
