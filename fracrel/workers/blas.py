"""One BLAS thread while a method computes, and the user's own setting while a solver does.

The methods' matrices are small, and one thread gives the same bits on every replay.
"""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any

_mutex = threading.Lock()
_thread = threading.local()
_holders = 0
_limit: Any = None


def one_thread() -> AbstractContextManager[None]:
    return _holding(True)


def own_threads() -> AbstractContextManager[None]:
    return _holding(False)


@contextmanager
def _holding(wanted: bool) -> Iterator[None]:
    before = getattr(_thread, "holds", False)
    _hold(wanted)
    try:
        yield
    finally:
        _hold(before)


def _hold(wanted: bool) -> None:
    # The setting is the whole process's, so it stays while any study's thread needs it.
    global _holders, _limit
    with _mutex:
        _holders += wanted - getattr(_thread, "holds", False)
        _thread.holds = wanted
        if _holders and _limit is None:
            _limit = _libraries().limit(limits=1)
        elif not _holders and _limit is not None:
            _limit.restore_original_limits()
            _limit = None


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401 (it brings a BLAS of its own, which must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
