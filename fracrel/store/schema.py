"""The store's tables, and how an older store is brought up to date."""

import sqlite3
from collections.abc import Sequence

FILE = "runs.sqlite"
APPLICATION = int.from_bytes(b"frel")
# A run's `retry` is 1 if it is to be made again, and this for a crash that may be an outage's.
DOUBTED = 2

# Step n takes a store from format n to n + 1. A released step never changes: append another.
MIGRATIONS: list[Sequence[str]] = [
    (
        """CREATE TABLE solvers (
            id INTEGER PRIMARY KEY,
            fingerprint TEXT NOT NULL UNIQUE,
            units TEXT NOT NULL)""",
        """CREATE TABLE runs (
            id INTEGER PRIMARY KEY,
            solver INTEGER NOT NULL REFERENCES solvers,
            point TEXT NOT NULL,
            g REAL,
            crash TEXT,
            outputs TEXT NOT NULL,
            warnings TEXT NOT NULL,
            seconds REAL,
            retry INTEGER NOT NULL DEFAULT 0,
            UNIQUE (solver, point))""",
        """CREATE TABLE studies (
            id INTEGER PRIMARY KEY,
            key TEXT NOT NULL UNIQUE,
            solver INTEGER NOT NULL REFERENCES solvers,
            label TEXT NOT NULL,
            description TEXT NOT NULL,
            batches TEXT NOT NULL,
            earlier TEXT,
            state TEXT NOT NULL,
            message TEXT NOT NULL DEFAULT '',
            progress TEXT,
            result TEXT,
            updated REAL NOT NULL)""",
        """CREATE TABLE uses (
            study INTEGER NOT NULL REFERENCES studies,
            position INTEGER NOT NULL,
            run INTEGER NOT NULL REFERENCES runs,
            PRIMARY KEY (study, position)) WITHOUT ROWID""",
        """CREATE TABLE asked (
            id INTEGER PRIMARY KEY,
            solver INTEGER NOT NULL REFERENCES solvers,
            point TEXT NOT NULL,
            UNIQUE (solver, point))""",
    ),
    (
        "ALTER TABLE runs ADD COLUMN reading INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE solvers ADD COLUMN study_units TEXT",
        "ALTER TABLE runs ADD COLUMN rule TEXT",
    ),
]


def migrate(database: sqlite3.Connection, version: int) -> None:
    """Apply the steps that a store of this format lacks, inside the caller's transaction."""
    for step in MIGRATIONS[version:]:
        for statement in step:
            database.execute(statement)
    database.execute(f"PRAGMA application_id = {APPLICATION}")
    database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
