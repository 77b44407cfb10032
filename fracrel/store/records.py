"""Reading a study folder, whether its study is running or has ended."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..solver.units import StudyUnits
from .database import Store
from .lock import is_locked
from .rows import Run
from .schema import DOUBTED
from .units import stored_units


@dataclass(frozen=True)
class StudyRecord:
    """A stored study. Its state is running, waiting, interrupted, stopped or finished."""

    folder: Path
    id: int
    label: str
    state: str
    message: str
    description: Mapping[str, Any]
    progress: Mapping[str, Any] | None
    result: Mapping[str, Any] | None
    updated: float

    def runs(self) -> list[Run]:
        """The stored runs that the study used, in order."""
        with Store(self.folder, write=False) as store:
            return store.runs(
                "JOIN uses ON run = runs.id WHERE study = ? AND retry != ? ORDER BY position",
                *(self.id, DOUBTED),
            )

    def units(self) -> StudyUnits:
        """The units of those runs."""
        with Store(self.folder, write=False) as store:
            ((shelf,),) = store.query("SELECT solver FROM studies WHERE id = ?", self.id)
            return stored_units(store, shelf)


def read_studies(folder: str | os.PathLike[str], *, variants: bool = False) -> list[StudyRecord]:
    """A folder's studies, the one last worked on last. A solver's variants come on request."""
    with Store(folder, write=False) as store:
        assert store.folder is not None
        live = is_locked(store.folder)
        rows = store.query(
            "SELECT id, label, state, message, description, progress, result, updated"
            " FROM studies ORDER BY updated, id"
        )
        records = [
            StudyRecord(
                store.folder,
                number,
                label,
                "interrupted" if state == "running" and not live else state,
                message,
                store.decode(description),
                store.decode(progress),
                store.decode(result),
                updated,
            )
            for number, label, state, message, description, progress, result, updated in rows
        ]
    return [record for record in records if variants or not record.description.get("variant")]


def count_runs(folder: str | os.PathLike[str]) -> dict[str, int]:
    """All the runs in a folder, those that gave only a sign, and the crashes."""
    with Store(folder, write=False) as store:
        counts = store.query(
            "SELECT count(*), total(abs(g) = ? AND rule IS NULL), count(crash) FROM runs"
            " WHERE retry != ?",
            *(math.inf, DOUBTED),
        )
    return dict(zip(("runs", "signs", "crashes"), map(int, counts[0]), strict=True))
