"""How a solver in another thread, which no signal reaches, hears that its study has stopped."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar


class Stop:
    """A flag with callbacks. It takes no lock, so a signal handler may set it."""

    def __init__(self) -> None:
        self.is_set = False
        self.callbacks: list[Callable[[], object]] = []

    def set(self) -> None:
        self.is_set = True
        for callback in list(self.callbacks):
            with suppress(Exception):
                callback()

    def check(self) -> None:
        """Raise KeyboardInterrupt in this thread, if the flag is set."""
        if self.is_set:
            raise KeyboardInterrupt


current: ContextVar[Stop | None] = ContextVar("stop", default=None)


@contextmanager
def on_stop(callback: Callable[[], object]) -> Iterator[None]:
    """Have the callback end a run's program if the study stops. That run's answer is dropped."""
    stop = current.get() or Stop()
    stop.callbacks.append(callback)
    try:
        if stop.is_set:
            callback()
        yield
    finally:
        stop.callbacks.remove(callback)
