"""Checks the independent batches of a proof in several processes.

A batch counts only once its check has returned, here or in another process. If another process gives any other answer,
or none, the batch is checked here, so every error comes from this process.

The processes are new interpreters that read batches from a pipe. Unlike those of `multiprocessing`, they do not run
the user's script again, and a daemonic process may start them.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import TypeVar

from exactshop.certificates.check.numbers import Numbers

Shared = TypeVar("Shared")
Batch = TypeVar("Batch")
CheckDeadline = Callable[[], None]

SECONDS_ALONE = 0.5
"""Batches are checked here until they have taken this long. A process takes about half as long to start."""
_MEMORY = 2**30
"""Bytes for all other processes together."""
_MEMORY_OF_ONE = 2**27
"""Bytes for an interpreter and the work on a batch, without the shared data."""
_WAIT = 0.05
"""Seconds from one look at the deadline to the next."""
_PASSED = b"passed\n"
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def check_batches(
    check: Callable[[Shared, Batch, CheckDeadline], None], shared: Shared, batches: Iterable[Batch], numbers: Numbers
) -> None:
    """Call `check(shared, batch, check_deadline)` for every batch, in up to `numbers.processes` processes.

    `check` is a function of a module, which raises Invalid if the batch is wrong. It should need less than 100 MB.
    `shared` is copied to each process once, and must not change during this call. The batches are drawn one at a time,
    so a generator may read them from `numbers`.
    """
    batches = iter(batches)
    seconds = 0.0
    for batch in batches:
        begun = time.monotonic()
        check(shared, batch, numbers.check_deadline)
        seconds += time.monotonic() - begun
        if numbers.processes > 1 and seconds >= SECONDS_ALONE:
            with contextlib.closing(_Pool(pickle.dumps((check, shared)), numbers)) as pool:
                for left_over in pool.not_passed(batches):
                    check(shared, left_over, numbers.check_deadline)
            return


class _Process:
    """Another interpreter. Its first message is the check and the shared data, and each later one is a batch."""

    def __init__(self, setup: bytes) -> None:
        self._setup = setup
        self._process = subprocess.Popen(
            [sys.executable or "", "-P", "-c", _PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the parent, which then ends this process
        )

    def passes(self, batch: bytes) -> bool:
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.writelines([self._setup, batch])
            self._process.stdin.flush()
            self._setup = b""
            return self._process.stdout.readline() == _PASSED
        except OSError:
            return False

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        """Close the pipes and collect the exit status, once no thread uses them."""
        with contextlib.suppress(OSError), self._process:
            pass


class _Pool:
    """Processes that start when there is work for them. Each has at most one batch, and a thread waits for it."""

    def __init__(self, setup: bytes, numbers: Numbers) -> None:
        self._setup = setup
        self._check_deadline = numbers.check_deadline
        self._size = min(numbers.processes, _MEMORY // (_MEMORY_OF_ONE + 2 * len(setup)))
        self._threads = ThreadPoolExecutor(max(self._size, 1))
        self._started: list[_Process] = []
        self._idle: list[_Process] = []
        self._busy: dict[Future[bool], tuple[_Process, bytes]] = {}

    def not_passed(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        """The batches that no other process has passed."""
        for batch in batches:
            self._start_one_if_needed()
            while self._busy and not self._idle:
                yield from map(pickle.loads, self._wait())
            if not self._idle:
                yield batch
                continue
            process, message = self._idle.pop(), pickle.dumps(batch)
            self._busy[self._threads.submit(process.passes, message)] = process, message
        while self._busy:
            yield from map(pickle.loads, self._wait())

    def _start_one_if_needed(self) -> None:
        if self._idle or len(self._started) >= self._size:
            return
        try:
            self._started.append(_Process(self._setup))
            self._idle.append(self._started[-1])
        except OSError:
            self._size = 0

    def _wait(self) -> list[bytes]:
        """Wait a moment for answers, and return the batches that did not pass. Their processes get no others."""
        self._check_deadline()
        failed = []
        for answer in wait(self._busy, _WAIT, FIRST_COMPLETED).done:
            process, message = self._busy.pop(answer)
            if answer.result():
                self._idle.append(process)
            else:
                failed.append(message)
        return failed

    def close(self) -> None:
        for process in self._started:
            process.kill()
        self._threads.shutdown()
        for process in self._started:
            process.close()


def serve() -> None:
    """The program of another process. Any exception ends it, as does the end of its input or of its parent."""
    parent = os.getppid()

    def check_parent() -> None:
        if os.getppid() != parent:
            raise SystemExit

    check, shared = pickle.load(sys.stdin.buffer)
    while True:
        check(shared, pickle.load(sys.stdin.buffer), check_parent)
        sys.stdout.buffer.write(_PASSED)
        sys.stdout.buffer.flush()
