"""Workers of a dask.distributed cluster.

The user's code runs in a child of each Dask worker, just as it does here. So timeouts and crashes
mean the same everywhere, and a Dask worker's death is never the fault of a design.
"""

import logging
import pickle
import shutil
import tempfile
import time
import weakref
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock, get_ident
from typing import Any
from uuid import uuid4

from composer.errors import ComposerError, RunError, refusal
from composer.problems.own.batches import Call, Pool, Receiver
from composer.problems.own.callers import Caller
from composer.problems.own.sources import Source
from composer.problems.own.worker import Answer

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 10
MOST_RESUBMISSIONS = 5


class Station:
    """A run's processes on one Dask worker: a caller for each thread.

    It is held as the data of a future, which Dask drops when the client goes, however it goes.
    The processes end with it.
    """

    def __init__(self, run: str, packed: bytes) -> None:
        self.run = run
        self._packed = packed
        self._source: Source | None = None
        self._callers: dict[int, Caller] = {}
        self._turn = Lock()
        weakref.finalize(self, _dismiss, self._callers)
        _stations.add(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Station, (self.run, self._packed)

    def answer(self, call: Call) -> Answer:
        with self._turn:
            if self._source is None:
                scratch = Path(tempfile.mkdtemp(prefix="composer-"))
                weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
                self._source = pickle.loads(self._packed).unpacked(scratch)
            if get_ident() not in self._callers:
                self._callers[get_ident()] = self._source.caller(isolated=True)
        return self._callers[get_ident()](call.arguments, call.timeout)

    def abort(self) -> None:
        for caller in list(self._callers.values()):
            caller.abort()


_stations: weakref.WeakSet[Station] = weakref.WeakSet()


def _dismiss(callers: dict[int, Caller]) -> None:
    for caller in callers.values():
        caller.close()


def _abort(run: str) -> None:
    for station in list(_stations):
        if station.run == run:
            station.abort()


@contextmanager
def cluster_pool(source: Source, address: str, warn: Callable[[str], None]) -> Iterator[Pool]:
    """The workers of the scheduler at that address, however many come and go."""
    packed = pickle.dumps(source.packed())
    with _without_tracebacks(), _connect(address) as client:
        run = uuid4().hex
        try:
            yield ClusterPool(client, client.submit(Station, run, packed, pure=False), warn)
        except BaseException:
            if client.status == "running":
                with suppress(Exception):
                    client.run(_abort, run, on_error="ignore", callback_timeout=CONNECT_SECONDS)
            raise


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """The client logs pages of its own when it loses the scheduler, which we report in a line."""

    def is_brief(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger = logging.getLogger("distributed.client")
    logger.addFilter(is_brief)
    try:
        yield
    finally:
        logger.removeFilter(is_brief)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        mend = 'In a checkout of composer, run: pip install ".[dask]"'
        raise refusal("a scheduler needs dask.distributed, which is not installed", mend) from None
    mend = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not isinstance(address, str) or not address.strip():
        raise refusal(f"the scheduler cannot be {address!r}", mend)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise refusal(f"no Dask scheduler answers at {address}: {error}", mend) from None


class ClusterPool:
    """Makes each call a Dask task."""

    def __init__(self, client: Any, station: Any, warn: Callable[[str], None]) -> None:
        self._client = client
        self._station = station
        self._count_threads()
        if not self.size:
            warn("the scheduler has no workers yet: the run waits for one")

    def run(self, calls: Iterable[Call], receive: Receiver) -> None:
        waiting = list(calls)
        for _ in range(MOST_RESUBMISSIONS):
            lost = []
            for call, answer in self._answers(waiting):
                if answer is None:
                    lost.append(call)
                else:
                    receive(call, answer)
            if not (waiting := lost):
                return
        raise RunError("Dask workers keep dying. See their logs, then resume the run.")

    def _answers(self, calls: list[Call]) -> Iterator[tuple[Call, Answer | None]]:
        """Each answer as it arrives, or None for a task that Dask gave up as its workers died."""
        from distributed import KilledWorker, as_completed

        try:
            if time.monotonic() > self._counted + RECOUNT_SECONDS:
                self._count_threads()
            # Dask would take a tuple for a task's own structure, so a call travels as bytes.
            sent = [pickle.dumps(call) for call in calls]
            futures = self._client.map(_answer, sent, station=self._station, pure=False)
            asked = dict(zip(futures, calls, strict=True))
            for future in as_completed(futures, loop=self._client.loop):
                try:
                    yield asked[future], future.result()
                except KilledWorker:
                    yield asked[future], None
        except ComposerError:
            raise
        except (Exception, CancelledError) as error:
            raise RunError(
                f"the Dask cluster failed: {type(error).__name__}: {error}\n"
                "    See that the scheduler runs and that each worker has composer installed, "
                "then resume the run."
            ) from None

    def _count_threads(self) -> None:
        self.size: int = sum(self._client.nthreads().values())
        self._counted: float = time.monotonic()


def _answer(call: bytes, station: Station) -> Answer:
    return station.answer(pickle.loads(call))
