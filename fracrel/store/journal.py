"""What the store keeps of one study while it runs, so that a replay takes the same path."""

import hashlib
import json
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import takewhile
from typing import Any

from ..result import Step
from .database import Store
from .schema import DOUBTED

# A study that differs in nothing but its budget or its crash policy is the same one, continued.
_IDENTITY = ("fingerprint", "inputs", "method", "options", "seed", "tolerance", "guide")


class Journal:
    """`used` lists the runs that the study has been given, in order; `before`, those last time."""

    def __init__(
        self, store: Store, solver: int, label: str, description: Mapping[str, Any], batch: int
    ) -> None:
        self.store, self.solver = store, solver
        identity = [description[name] for name in _IDENTITY if name in description]
        key = hashlib.sha256(json.dumps(identity).encode()).hexdigest()
        with store.transaction() as database:
            database.execute(
                "INSERT INTO studies (key, solver, label, description, batches, state, updated)"
                " VALUES (?, ?, ?, ?, ?, 'running', ?) ON CONFLICT (key) DO UPDATE SET"
                " label = excluded.label, description = excluded.description,"
                " state = 'running', message = '', updated = excluded.updated",
                (key, solver, label, json.dumps(description), f"[[0, {batch}]]", time.time()),
            )
        self.id, batches, earlier = store.query(
            "SELECT id, batches, earlier FROM studies WHERE key = ?", key
        )[0]
        rows = store.query(
            "SELECT run, retry FROM uses JOIN runs ON run = id WHERE study = ? ORDER BY position",
            self.id,
        )
        # The path from a crash in doubt onwards may have been an outage's doing.
        self.before: list[int] = [run for run, _ in takewhile(lambda row: row[1] != DOUBTED, rows)]
        self.used: list[int] = []
        self.earlier: list[int] | None = store.decode(earlier)
        self.step: Step | None = None
        self._saved = 0
        # Another number of workers takes effect after the step that was under way.
        self._batches: list[list[int]] = store.decode(batches)
        if self._batches[-1][1] != batch:
            self._batches.append([len(self.before) + 1, batch])

    @property
    def batch(self) -> int:
        return next(size for start, size in reversed(self._batches) if start <= len(self.used))

    def freeze(self, earlier: list[int]) -> None:
        """Fix the runs that this study starts from."""
        self.earlier = earlier
        self.store.query(
            "UPDATE studies SET earlier = ? WHERE id = ?", json.dumps(earlier), self.id
        )

    def restart(self, more: Sequence[int]) -> None:
        """Begin again, from all the runs of the path that the study has left, and any more."""
        known = [*(self.earlier or ()), *self.before, *self.used, *more]
        self._batches = [[0, self._batches[-1][1]]]
        with self.store.transaction() as database:
            self.freeze(list(dict.fromkeys(known)))
            database.execute("DELETE FROM uses WHERE study = ?", (self.id,))
            database.execute(
                "UPDATE studies SET batches = ?, result = NULL WHERE id = ?",
                (json.dumps(self._batches), self.id),
            )
        self.rewind()

    def rewind(self) -> None:
        """Begin again as the study first did, and forget the path that it took."""
        self.before, self.used, self._saved = [], [], 0

    def save(
        self, state: str = "running", message: str = "", result: Mapping[str, Any] | None = None
    ) -> None:
        """Commit the runs used so far. A replay that is still on its old path changes nothing."""
        start, stop = self._saved, len(self.used)
        moved = result is not None or self.used[start:] != self.before[start:stop]
        with self.store.transaction() as database:
            if moved:
                database.execute(
                    "DELETE FROM uses WHERE study = ? AND position >= ?", (self.id, start)
                )
                database.executemany(
                    "INSERT INTO uses VALUES (?, ?, ?)",
                    ((self.id, at, self.used[at]) for at in range(start, stop)),
                )
                text = None if result is None else json.dumps(result)
                database.execute("UPDATE studies SET result = ? WHERE id = ?", (text, self.id))
            database.execute(
                "UPDATE studies SET state = ?, message = ?, batches = ?, updated = ?,"
                " progress = coalesce(?, progress) WHERE id = ?",
                (
                    state,
                    message,
                    json.dumps(self._batches),
                    time.time(),
                    None if self.step is None else json.dumps(asdict(self.step)),
                    self.id,
                ),
            )
        self._saved = stop
