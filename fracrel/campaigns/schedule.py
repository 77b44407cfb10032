"""Keeping the workers busy with many points."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from queue import Empty, SimpleQueue
from typing import TypeVar

from ..study.runner import Runner

Answer = TypeVar("Answer")


def analyse_chains(
    chains: Sequence[Sequence[int]],
    runner: Runner,
    analyse: Callable[[int], Answer],
    each: Callable[[int, Answer | Exception], None],
) -> None:
    """Analyse chains side by side, and the points of a chain in order.

    `each` is called in this thread, with a point's answer or the error that it raised.
    """

    def attempt(point: int) -> Answer | Exception:
        runner.check()
        try:
            return analyse(point)
        except Exception as error:
            return error

    if min(runner.workers, len(chains)) == 1:
        for chain in chains:
            for point in chain:
                each(point, attempt(point))
        return

    waiting = deque(chains)
    ended: SimpleQueue[tuple[int, Answer | Exception] | BaseException] = SimpleQueue()

    def serve() -> None:
        try:
            while True:
                for point in waiting.popleft():
                    ended.put((point, attempt(point)))
        except IndexError:
            return
        except BaseException as error:
            ended.put(error)

    count = min(runner.workers, len(chains))
    threads = [threading.Thread(target=serve, daemon=True) for _ in range(count)]
    left = sum(map(len, chains))
    try:
        for thread in threads:
            thread.start()
        while left:
            try:
                # An endless wait would not hear Ctrl-C on Windows.
                item = ended.get(timeout=0.2)
            except Empty:
                continue
            if isinstance(item, BaseException):
                raise item
            each(*item)
            left -= 1
    finally:
        if left:
            runner.stop()
        for thread in threads:
            if thread.is_alive():
                thread.join()
