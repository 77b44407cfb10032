"""Files that save what is dear to solve, with a seal that shows damage or an edit."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from fracrel.reading.saving import write_text

Record: TypeAlias = dict[str, Any]


def key_of(*about: object) -> str:
    """A short name for what rests on these, and on nothing else."""
    return _digest(repr(about))[:16]


@dataclass(frozen=True)
class SealedFile:
    """A record as JSON. `covered` spells out the part of it that the seal vouches for."""

    path: Path
    covered: Callable[[Record], str]

    def read(self) -> Record | None:
        """None if it is missing, damaged or edited: it is only a saving, so solve again."""
        try:
            record: Record = json.loads(self.path.read_text(encoding="utf-8-sig"))
            return record if record["seal"] == _digest(self.covered(record)) else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def write(self, record: Record, indent: int | None = None) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        sealed = {"format": 1, **record, "seal": _digest(self.covered(record))}
        write_text(self.path, json.dumps(sealed, indent=indent))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
