"""Workers of a Dask cluster. Each task carries all that it needs, so they share no disk."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from importlib import metadata
from typing import Any

from procap_pipeline.errors import InputError, Problem, some_of
from procap_pipeline.version import __version__
from procap_pipeline.workers import Done, Task, Workers

_SECONDS_TO_CONNECT = 3
_SECONDS_FOR_A_FIRST_WORKER = 15
_SECONDS_WITHOUT_WORKERS = 60


class Cluster(Workers):
    is_remote = True

    def __init__(self, address: str) -> None:
        """Raises InputError unless the scheduler answers and has workers with this procap."""
        self._address = address
        try:
            import distributed
        except ImportError:
            raise self._refusal('It needs Dask. In the clone: pip install ".[dask]".') from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        if not address.strip():  # Dask would start a cluster of its own.
            raise self._refusal("Give the scheduler's address, such as tcp://127.0.0.1:8786.")
        try:
            self._client: Any = distributed.Client(  # type: ignore[no-untyped-call]
                address, timeout=_SECONDS_TO_CONNECT, set_as_default=False
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cause = str(error).partition("\n")[0].rstrip(".")
            message = f"No Dask scheduler answers there ({cause}). Check the address."
            raise self._refusal(message) from None
        try:
            self.count = self._checked_workers()
        except InputError:
            self.close()
            raise

    def pay_for(self, seconds: float) -> bool:
        return True

    def finished(
        self, work: Callable[[Task], Done], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Done | None]]:
        """The scheduler keeps each task, and gives those of a worker that dies to another."""
        from distributed import KilledWorker

        # As bytes, or Dask would search every task for references to others.
        futures = [
            self._client.submit(_unpack_and_run, pickle.dumps((work, task)), pure=False)
            for task in tasks
        ]
        for index, future in enumerate(futures):
            try:
                yield index, pickle.loads(self._result(future))
            except KilledWorker:
                yield index, None
            future.release()

    def close(self) -> None:
        self._client.close()

    def _result(self, future: Any) -> bytes:
        idle_since = time.monotonic()
        while time.monotonic() - idle_since < _SECONDS_WITHOUT_WORKERS:
            try:
                try:
                    return bytes(future.result(timeout=2))
                except TimeoutError:
                    if self._client.nthreads():
                        idle_since = time.monotonic()
            except (CancelledError, OSError):
                raise self._refusal("The connection to the scheduler was lost.") from None
        raise self._refusal(f"It has had no workers for {_SECONDS_WITHOUT_WORKERS} seconds.")

    def _checked_workers(self) -> int:
        try:
            self._client.wait_for_workers(1, timeout=_SECONDS_FOR_A_FIRST_WORKER)
        except TimeoutError:
            raise self._refusal("The scheduler has no workers. Start one: dask worker.") from None
        # A function of the standard library, so that a worker without procap can answer too.
        versions = self._client.run(metadata.version, "procap-pipeline", on_error="return")
        others = [
            f"{worker} has {version if isinstance(version, str) else 'none'}"
            for worker, version in versions.items()
            if version != __version__
        ]
        if others:
            raise self._refusal(f"Workers need procap {__version__}, but {some_of(others, 3)}.")
        return len(versions)

    def _refusal(self, message: str) -> InputError:
        return InputError(Problem(message, f"--scheduler {self._address}"))


def _unpack_and_run(packed: bytes) -> bytes:
    work, task = pickle.loads(packed)
    return pickle.dumps(work(task))
