import sqlite3

import pytest

from fracrel import FracrelError
from fracrel.store.lock import Lock


def test_a_file_system_without_locks_is_not_taken_for_another_process(tmp_path, monkeypatch):
    class Refusing(sqlite3.Connection):
        """SQLite reports ENOLCK as it does a lock that is held."""

        def execute(self, statement):
            error = sqlite3.OperationalError("database is locked")
            error.sqlite_errorcode = sqlite3.SQLITE_BUSY
            raise error

    (tmp_path / ".holder").write_text("pid 1 on a node that has since been shut down")
    monkeypatch.setattr(sqlite3, "connect", lambda path, **_: Refusing(path))
    with pytest.raises(FracrelError, match="gives no file locks"):
        Lock(tmp_path)
    assert {file.name for file in tmp_path.iterdir()} == {".holder", ".lock"}


def test_a_holder_is_known_by_its_lock_and_not_by_its_note(tmp_path):
    held = Lock(tmp_path)
    (tmp_path / ".holder").unlink()
    with pytest.raises(FracrelError, match="in use by another process"):
        Lock(tmp_path)
    held.release()
    Lock(tmp_path).release()
