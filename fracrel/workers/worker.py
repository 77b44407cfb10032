"""A worker process: it takes calls on standard input, and ends when that closes."""

import os
import queue
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import IO, Any

import cloudpickle
import psutil

from ..solver.stopping import Stop, current

READY = b"fracrel worker ready\n"
GRACE = 2.0


def send(pipe: IO[bytes], data: bytes) -> None:
    pipe.write(len(data).to_bytes(8) + data)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    header = pipe.read(8)
    data = pipe.read(size := int.from_bytes(header))
    if len(header) < 8 or len(data) < size:
        raise EOFError
    return data


def serve() -> None:
    # The solver must neither read our calls nor print into our answers.
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if sys.platform != "win32":
        # A forked child that held the pipe open would hide this worker's death from the study.
        pipe = answers.fileno()
        os.register_at_fork(after_in_child=lambda: os.dup2(0, pipe, inheritable=False))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    children: list[psutil.Process] = []
    current.set(stop := Stop())
    threading.Thread(target=_listen, args=(calls, inbox, children, stop), daemon=True).start()
    try:
        answers.write(READY)
        answers.flush()
        while call := inbox.get():
            send(answers, _answer(call))
    except (KeyboardInterrupt, BrokenPipeError):
        pass
    finally:
        _end(children)


def _answer(call: bytes) -> bytes:
    reply: tuple[bool, Any]
    try:
        function, arguments, keywords = cloudpickle.loads(call)
        reply = (True, function(*arguments, **keywords))
    except Exception as error:
        reply = (False, error)
    sys.stdout.flush()
    return bytes(cloudpickle.dumps(reply))


def _listen(
    calls: IO[bytes], inbox: "queue.SimpleQueue[bytes]", children: list[psutil.Process], stop: Stop
) -> None:
    with suppress(EOFError, OSError):
        while True:
            inbox.put(receive(calls))
    # The study has ended or been killed. The solver gets a moment to tidy up.
    children += psutil.Process().children(recursive=True)
    inbox.put(b"")
    tidies = bool(stop.callbacks)
    stop.set()
    time.sleep(GRACE / 4 if tidies else 0)
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)
    else:
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    time.sleep(GRACE)
    _end(children)


def _end(children: list[psutil.Process]) -> None:
    try:
        for child in [*children, *psutil.Process().children(recursive=True)]:
            with suppress(psutil.Error):
                child.kill()
    finally:
        os._exit(0)
