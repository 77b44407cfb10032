"""The SQLite file that keeps every run of a study folder."""

import json
import math
import os
import sqlite3
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from ..errors import FracrelError, InputError
from ..outcomes import Outcome
from . import schema
from .lock import Lock
from .rows import COLUMNS, from_row, to_row
from .rows import Run as Run

_FLUSH_SECONDS = 0.005
# A run that was told has no time, and was not read from a program at all.
_READ_BEFORE = "WHERE solver = ? AND reading < ? AND seconds IS NOT NULL"


class Store:
    """A study folder's database, or one in memory. Threads may share it."""

    def __init__(self, folder: str | os.PathLike[str] | None, *, write: bool = True) -> None:
        self.folder = None if folder is None else Path(folder).expanduser().absolute()
        self._mutex = threading.RLock()
        self._solvers: dict[str, int] = {}
        self._worth, self._flushes = 0.0, True
        with ExitStack() as stack, self._guard():
            if self.folder is not None and write:
                _make_folder(self.folder)
                stack.callback(Lock(self.folder).release)
            self._database = _connect(self.folder, write)
            stack.callback(self._database.close)
            self._check(write)
            if write:
                # Reusing the journal spares the disk; deleting it at the end leaves one file.
                self._database.execute("PRAGMA journal_mode = PERSIST")
                stack.callback(self._database.execute, "PRAGMA journal_mode = DELETE")
                worth = "SELECT total(coalesce(seconds, ?) - ?) FROM runs"
                self._worth = self.query(worth, math.inf, _FLUSH_SECONDS)[0][0]
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._mutex, suppress(sqlite3.Error):
            self._resources.close()

    def query(self, statement: str, *values: object) -> list[Any]:
        """The rows of one statement, committed at once unless in a transaction."""
        with self._mutex, self._guard():
            return self._database.execute(statement, values).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._mutex, self._guard(), self._database:
            self._database.execute("BEGIN IMMEDIATE")
            yield self._database

    def solver(self, fingerprint: str, units: Mapping[str, str]) -> int:
        """The number under which a solver's runs are kept. `units` names its inputs in order."""
        if fingerprint not in self._solvers:
            statement = "INSERT OR IGNORE INTO solvers (fingerprint, units) VALUES (?, ?)"
            self.query(statement, fingerprint, json.dumps(units))
            found = self.query("SELECT id FROM solvers WHERE fingerprint = ?", fingerprint)
            self._solvers[fingerprint] = found[0][0]
        return self._solvers[fingerprint]

    def find(self, solver: int, key: str) -> Run | None:
        found = self.runs("WHERE solver = ? AND point = ? AND NOT retry", solver, key)
        return found[0] if found else None

    def runs(self, clause: str = "ORDER BY id", *values: object) -> list[Run]:
        rows = self.query(f"SELECT {COLUMNS} FROM runs {clause}", *values)
        with self._guard():
            return [from_row(*row) for row in rows]

    def add(
        self,
        solver: int,
        key: str,
        outcome: Outcome,
        seconds: float | None,
        reading: int = 0,
        doubted: bool = False,
    ) -> Run:
        """Commit a run. If another thread got there first, its run stands and is returned.

        reading: how many of its solver's misreadings had been mended when it was read.
        doubted: it will be made again when it is next asked for, unless it is confirmed.
        """
        self._weigh(seconds)
        self.query(
            "INSERT INTO runs"
            " (solver, point, g, crash, outputs, warnings, rule, seconds, reading, retry)"
            " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (solver, point) DO UPDATE SET"
            " g = excluded.g, crash = excluded.crash, outputs = excluded.outputs,"
            " warnings = excluded.warnings, rule = excluded.rule, seconds = excluded.seconds,"
            " reading = excluded.reading, retry = excluded.retry WHERE retry",
            *(solver, key, *to_row(outcome), seconds, reading, schema.DOUBTED * doubted),
        )
        return self.runs("WHERE solver = ? AND point = ?", solver, key)[0]

    def confirm(self, run: int) -> None:
        """Let a doubted run stand."""
        self.query("UPDATE runs SET retry = 0 WHERE id = ?", run)

    def answered(self, solver: int, most: int) -> list[Run]:
        """The latest runs that fracrel made and that gave a value; failing those, a sign."""
        made = "WHERE solver = ? AND crash IS NULL AND seconds IS NOT NULL AND abs(g) <= ?"
        clause = f"{made} ORDER BY id DESC LIMIT ?"
        values = self.runs(clause, solver, sys.float_info.max, most)
        return values or self.runs(clause, solver, math.inf, most)

    def retry_crashes(self, solver: int, runs: Iterable[int] | None = None) -> None:
        """Have crashed runs, or all of a solver's, run again when they are next asked for."""
        statement = "UPDATE runs SET retry = 1 WHERE solver = ? AND crash IS NOT NULL"
        with self.transaction() as database:
            if runs is None:
                database.execute(statement, (solver,))
            else:
                database.executemany(f"{statement} AND id = ?", [(solver, run) for run in runs])

    def read_before(self, solver: int, reading: int) -> dict[int, int]:
        """The runs that were read with fewer fixes than this, each with how many it had."""
        return dict(self.query(f"SELECT id, reading FROM runs {_READ_BEFORE}", solver, reading))

    def retry_read_before(self, solver: int, reading: int) -> None:
        """Have those runs made again when they are next asked for."""
        self.query(f"UPDATE runs SET retry = 1 {_READ_BEFORE}", solver, reading)

    def withdraw(self, run: int) -> None:
        """Let a run be replaced, and drop the results that rest on it."""
        self.query("UPDATE runs SET retry = 1 WHERE id = ?", run)
        self.query(
            "UPDATE studies SET result = NULL, state = 'waiting'"
            " WHERE id IN (SELECT study FROM uses WHERE run = ?)",
            run,
        )

    def decode(self, text: str | None) -> Any:
        """A JSON column's value."""
        with self._guard():
            return None if text is None else json.loads(text)

    def _weigh(self, seconds: float | None) -> None:
        """Wait for the disk at each commit, unless all the runs took less time than that would.

        A commit outlives a killed process either way; the wait guards against a power cut.
        """
        with self._mutex:
            self._worth += math.inf if seconds is None else seconds - _FLUSH_SECONDS
            if self._flushes != (self._worth > 0) and not self._database.in_transaction:
                self._flushes = not self._flushes
                self.query(f"PRAGMA synchronous = {'FULL' if self._flushes else 'OFF'}")

    def _check(self, write: bool) -> None:
        (application,), (version,), (tables,) = (
            self.query(statement)[0]
            for statement in (
                "PRAGMA application_id",
                "PRAGMA user_version",
                "SELECT count(*) FROM sqlite_master",
            )
        )
        if application != schema.APPLICATION and tables:
            raise InputError(f"{self._name} is not a fracrel store; use another folder")
        if version > len(schema.MIGRATIONS):
            raise FracrelError(
                f"{self._name} has format {version}, and this fracrel reads up to "
                f"{len(schema.MIGRATIONS)}; upgrade fracrel"
            )
        if write and (verdict := self.query("PRAGMA integrity_check(1)")[0][0]) != "ok":
            raise self._damaged(" ".join(verdict.split()))
        if version < len(schema.MIGRATIONS):
            if not write:  # A reader changes nothing: it brings a copy up to date.
                copy = _connect(None, write=True)
                self._database.backup(copy)
                self._database = copy
            with self.transaction() as database:
                schema.migrate(database, version)

    @property
    def _name(self) -> str:
        return "the store in memory" if self.folder is None else str(self.folder / schema.FILE)

    def _damaged(self, cause: object) -> FracrelError:
        return FracrelError(
            f"{self._name} is damaged ({cause}) and has been left as it is; restore a copy, "
            "salvage it with the .recover command of sqlite3, or use another folder"
        )

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except (json.JSONDecodeError, UnicodeDecodeError) as error:
            raise self._damaged(error) from None
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
                raise self._damaged(error) from None
            raise FracrelError(
                f"cannot use {self._name}: {error}. Check that the disk is not full, and allows "
                "writing and file locks. Stored runs are safe, and the study resumes when run again"
            ) from None


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{folder} cannot be a study folder: a file is in the way") from None
    except OSError as error:
        raise FracrelError(f"cannot make the study folder {folder}: {error.strerror}") from None


def _connect(folder: Path | None, write: bool) -> sqlite3.Connection:
    if folder is not None and not write and not (folder / schema.FILE).is_file():
        raise InputError(f"{folder} holds no study: it has no {schema.FILE}")
    # A reader opens the file for writing too, where it may, to undo a killed writer's half commit.
    address = ":memory:" if folder is None else folder / schema.FILE
    return sqlite3.connect(address, timeout=120, isolation_level=None, check_same_thread=False)
