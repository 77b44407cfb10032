"""One writing process to a study folder.

The lock is SQLite's own, on an empty database. The system releases it when its holder dies, and
it works wherever the store does: on Windows, and on network file systems that honour locks.
"""

import os
import platform
import secrets
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from ..errors import FracrelError

_LOCK, _HOLDER = ".lock", ".holder"


class Lock:
    def __init__(self, folder: Path) -> None:
        self._holder = folder / _HOLDER
        try:
            # The wait outlasts a glance by `is_locked`, and a killed holder's last moments.
            self._file = _locked(folder / _LOCK, wait=1.0)
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            if not _gives_locks(folder):
                raise FracrelError(
                    f"the file system of {folder} gives no file locks, which a study needs. Use a "
                    "folder on another disk, or have this one mounted with locks"
                ) from None
            holder = "another process"
            with suppress(OSError, ValueError):
                holder += f" ({self._holder.read_text(encoding='utf-8')})"
            raise FracrelError(
                f"{folder} is in use by {holder}; wait for it to end, or use another folder"
            ) from None
        with suppress(OSError):
            self._holder.write_text(f"pid {os.getpid()} on {platform.node()}", encoding="utf-8")

    def release(self) -> None:
        with suppress(OSError):
            self._holder.unlink()
        self._file.close()


def is_locked(folder: Path) -> bool:
    """Whether a live process is writing to the folder."""
    address = f"{(folder / _LOCK).absolute().as_uri()}?mode=ro"
    try:
        with closing(sqlite3.connect(address, timeout=0, uri=True)) as file:
            file.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False


def _locked(path: Path, wait: float) -> sqlite3.Connection:
    file = sqlite3.connect(path, timeout=wait, isolation_level=None, check_same_thread=False)
    try:
        file.execute("PRAGMA journal_mode = OFF")
        file.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        file.close()
        raise
    return file


def _gives_locks(folder: Path) -> bool:
    """SQLite calls a file busy where locks fail too, so try one that nobody else can hold."""
    trial = folder / f"{_LOCK}-{secrets.token_hex(8)}"
    try:
        _locked(trial, wait=0).close()
    except sqlite3.Error as error:
        return error.sqlite_errorcode != sqlite3.SQLITE_BUSY
    finally:
        with suppress(OSError):
            trial.unlink()
    return True
