"""A pool of processes on this machine. Run as a module, this file is one of them.

The standard library's pools lose all their work when one process dies, and need a guard in the user's script.
"""

import _thread
import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from typing import IO, Any

from exactshop.campaigns.jobs import Failure, Work, attempt

_PATIENCE = 5
"""Seconds for an interrupted run to hand in its best."""


class LocalPool:
    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._idle: list[subprocess.Popen[bytes]] = []
        self._busy: dict[subprocess.Popen[bytes], Work] = {}
        self._outcomes = queue.SimpleQueue[tuple[subprocess.Popen[bytes], Any]]()

    def submit(self, work: Work) -> None:
        self._idle = [process for process in self._idle if process.poll() is None]
        process = self._idle.pop() if self._idle else _start()
        self._busy[process] = work
        threading.Thread(target=self._exchange, args=(process, work), daemon=True).start()

    def _exchange(self, process: "subprocess.Popen[bytes]", work: Work) -> None:
        assert process.stdout is not None
        try:
            _send(process.stdin, work)
            outcome = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            _end(process)
            outcome = Failure(f"its process died with status {process.returncode}")
        self._outcomes.put((process, outcome))

    def collect(self, seconds: float) -> list[tuple[Any, Any]]:
        try:
            process, outcome = self._outcomes.get(timeout=seconds)
        except queue.Empty:
            return []
        self._idle.append(process)
        return [(self._busy.pop(process), outcome)]

    def interrupt(self) -> list[tuple[Any, Any]]:
        for process in self._busy:
            threading.Thread(target=_ask_to_stop, args=(process,), daemon=True).start()
        ended, deadline = [], time.monotonic() + _PATIENCE
        while self._busy and time.monotonic() < deadline:
            ended += self.collect(0.1)
        return ended

    def close(self) -> None:
        for process in (*self._idle, *self._busy):
            _end(process)


def _start() -> "subprocess.Popen[bytes]":
    """In a session of its own, so that Ctrl-C reaches it only through the campaign."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True)


def _send(stream: IO[bytes] | None, message: Any) -> None:
    assert stream is not None
    stream.write(pickle.dumps(message))
    stream.flush()


def _ask_to_stop(process: "subprocess.Popen[bytes]") -> None:
    with contextlib.suppress(OSError, ValueError):
        _send(process.stdin, None)


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    for stream in (process.stdin, process.stdout):
        with contextlib.suppress(OSError, AttributeError):
            stream.close()  # type: ignore[union-attr]


def _serve() -> None:
    """Perform work until the campaign asks to stop, or is gone."""
    replies, inbox = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue[Work]()
    os.dup2(2, 1)  # what a library prints must not get among the replies
    signal.signal(signal.SIGINT, signal.default_int_handler)

    def listen() -> None:
        try:
            while True:
                work = pickle.load(sys.stdin.buffer)
                _thread.interrupt_main() if work is None else inbox.put(work)
        finally:
            os._exit(0)

    with contextlib.suppress(KeyboardInterrupt, OSError):
        threading.Thread(target=listen, daemon=True).start()
        while True:
            _send(replies, attempt(inbox.get()))
    os._exit(0)


if __name__ == "__main__":
    _serve()
