"""One writing process to a study folder.

The lock is SQLite's own, on an empty database. The system releases it when its holder dies, and
it works wherever the store does: on Windows, and on network file systems that honour locks.
"""

import os
import platform
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from ..errors import FracrelError

_LOCK, _HOLDER = ".lock", ".holder"


class Lock:
    def __init__(self, folder: Path) -> None:
        self._holder = folder / _HOLDER
        # The wait outlasts a glance by `is_locked`, and a killed holder's last moments.
        self._file = sqlite3.connect(
            folder / _LOCK, timeout=1.0, isolation_level=None, check_same_thread=False
        )
        try:
            self._file.execute("PRAGMA journal_mode = OFF")
            self._file.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            self._file.close()
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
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
