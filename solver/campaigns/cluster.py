"""The same work on a Dask cluster, whose scheduler moves it on when a worker is lost."""

import contextlib
import time
from typing import Any

from exactshop.campaigns.jobs import Failure, Work, attempt
from exactshop.instances.errors import InputError, missing_extra, quote


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise missing_extra("--scheduler needs Dask", "distributed", "cluster") from None
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {quote(address)}: {error}") from None
        self._running: dict[Any, Work] = {}
        self._slots, self._counted = 1, -1.0

    @property
    def slots(self) -> int:
        """One for each thread of a worker. With no worker yet, one piece of work waits for the first."""
        if time.monotonic() > self._counted + 1:
            self._insist_on_scheduler()
            with contextlib.suppress(OSError):
                self._slots, self._counted = max(sum(self._client.nthreads().values()), 1), time.monotonic()
        return self._slots

    def submit(self, work: Work) -> None:
        self._insist_on_scheduler()
        self._running[self._client.submit(attempt, _Sealed(work), pure=False)] = work

    def collect(self, seconds: float) -> list[tuple[Any, Any]]:
        deadline = time.monotonic() + seconds
        while not (done := [future for future in self._running if future.done()]) and time.monotonic() < deadline:
            time.sleep(0.005)
        self._insist_on_scheduler()
        ended = []
        for future in done:
            try:
                outcome = future.result(timeout=1)
            except TimeoutError:  # its worker is gone, and it is being done again
                continue
            except BaseException as error:
                if isinstance(error, KeyboardInterrupt):
                    raise
                outcome = Failure(f"the cluster failed: {error!r}")
            ended.append((self._running.pop(future), outcome))
        return ended

    def _insist_on_scheduler(self) -> None:
        if self._client.status != "running":
            raise InputError("lost the Dask scheduler; what had finished is saved, and the same command resumes")

    def interrupt(self) -> list[tuple[Any, Any]]:
        ended = self.collect(0)
        self._client.cancel(list(self._running))
        self._running.clear()
        return ended

    def close(self) -> None:
        self._client.close()


class _Sealed:
    """Dask would take a dataclass apart, to look for its own objects."""

    def __init__(self, work: Work) -> None:
        self.perform = work.perform
