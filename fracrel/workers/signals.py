"""Ctrl-C and SIGTERM, as one exception."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ..solver.stopping import Stop


@contextmanager
def stopping(stop: Stop) -> Iterator[None]:
    """Set `stop` and raise KeyboardInterrupt on a signal that has no handler of the user's."""

    def interrupt(*_: object) -> None:
        stop.set()
        raise KeyboardInterrupt

    replaced = {}
    if threading.current_thread() is threading.main_thread():
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                replaced[number] = signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number, handler in replaced.items():
            signal.signal(number, handler)
