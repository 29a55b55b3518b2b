"""Counts the pieces of a long count as Dask tasks. The core decides the pieces, and Dask where they run."""

import asyncio
import queue
import sys
import threading
import time
from collections import Counter
from collections.abc import Mapping
from concurrent.futures import CancelledError, Future
from typing import Any, Self

from . import _core
from ._call import calling
from .errors import Stopped, UsageError

try:
    import distributed
    from tqdm import tqdm
except ImportError as error:
    raise ImportError("a cluster needs Dask: pip install 'sumout[cluster]'") from error

SECONDS_BETWEEN_CHECKS = 0.2
SECONDS_BETWEEN_HEAD_COUNTS = 2


class Work:
    """A component's text. Each worker's copy also keeps what its pieces have taught it, until Dask drops the copy."""

    def __init__(self, text: bytes) -> None:
        self._text = text
        self._lock = threading.Lock()
        self._worker: _core.CubeWorker | None = None

    def __reduce__(self) -> tuple[type[Self], tuple[bytes]]:
        return type(self), (self._text,)

    def count(self, cube: list[int], ticks: float, call: _core.Call) -> str:
        # A lost worker's piece may come to one that is busy.
        with self._lock:
            self._worker = self._worker or _core.CubeWorker(self._text.decode())
            return self._worker.count(cube, ticks, call)


def count_cube(work: Work, cube: list[int], ticks: float, options: dict[str, Any], version: str) -> str:
    if version != _core.version():
        raise UsageError(f"a worker has Sumout {_core.version()}, and the client {version}")
    worker = distributed.get_worker()
    task = worker.get_current_task()

    # Dask cannot interrupt a task that runs.
    def stop_if_cancelled(_: str) -> None:
        if task in worker.state.tasks and worker.state.tasks[task].state == "cancelled":
            raise Stopped("the piece is no longer wanted")

    # Dask pauses a worker at 80% of its limit.
    memory = worker.memory_manager.memory_limit or distributed.system.MEMORY_LIMIT
    defaults = {"threads": worker.state.nthreads, "memory": int(0.7 * memory), "progress": stop_if_cancelled}
    with calling(defaults | options) as call:
        return work.count(cube, ticks, call)


async def _fetched(future: Any) -> Any:
    """If the worker dies before its result has come, this waits until another has counted the piece again."""
    return await future


class CubeExecutor:
    """What the core calls, one method at a time. Leaving it cancels what has not finished."""

    # The client counts by itself for about a second, since an easy formula is not worth sending.
    ticks_before_cubes: float = 1e9

    def __init__(self, client: Any, options: Mapping[str, Any]) -> None:
        if not isinstance(client, distributed.Client):
            raise TypeError("client must be a dask.distributed.Client")
        self._client: Any = client
        self._options = {key: options[key] for key in ("threads", "memory") if options.get(key)}
        self._work: Any = None
        # By the fetching of its result, each piece's task, cube and worker.
        self._running: dict[Future[str], tuple[Any, list[int], str | None]] = {}
        self._ended: queue.SimpleQueue[Future[str]] = queue.SimpleQueue()
        self._threads: dict[str, int] = {}  # By worker.
        self._next_head_count = 0.0
        self._bar = tqdm(
            total=1.0,
            bar_format="{l_bar}{bar}| {elapsed}{postfix}",
            delay=1,
            leave=False,
            disable=not sys.stderr.isatty() and "ipykernel" not in sys.modules,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self._bar.close()
        if self._running and self._client.status == "running":
            self._client.cancel([task for task, *_ in self._running.values()])
        self._work = None

    def size(self) -> int:
        if time.monotonic() >= self._next_head_count:
            self._threads = self._client.nthreads()
            self._next_head_count = time.monotonic() + SECONDS_BETWEEN_HEAD_COUNTS
        return len(self._threads)

    def threads(self) -> int:
        self.size()
        return int(self._options.get("threads") or min(self._threads.values(), default=1))

    def begin(self, work: str) -> None:
        # As a task's result it travels once to each worker, and unlike scattered data it outlives them all.
        self._work = self._client.submit(Work, work.encode(), pure=False)

    def submit(self, cube: list[int], ticks: float) -> None:
        # A piece takes all of a worker's threads, so it goes to one that has no other.
        pieces = Counter(worker for *_, worker in self._running.values())
        worker = min(self._threads, key=pieces.__getitem__, default=None)
        where = {"workers": [worker], "allow_other_workers": True} if worker else {}
        task = self._client.submit(
            count_cube, self._work, cube, ticks, self._options, _core.version(), pure=False, retries=1, **where
        )
        # On Dask's own loop, a result takes as long as it needs, and the core can check its limits meanwhile.
        future = asyncio.run_coroutine_threadsafe(_fetched(task), self._client.loop.asyncio_loop)
        self._running[future] = task, cube, worker
        future.add_done_callback(self._ended.put)

    def wait(self, done: float) -> tuple[list[int], str] | None:
        self._bar.set_postfix_str(f"{len(self._running)} pieces running", refresh=False)
        self._bar.update(min(done, 1.0) - self._bar.n)
        try:
            future = self._ended.get(timeout=SECONDS_BETWEEN_CHECKS)
        except queue.Empty:
            return None
        try:
            result = future.result()
        except (distributed.KilledWorker, MemoryError) as error:
            raise Stopped(
                "a piece has ended every worker that tried it, probably for want of memory", "memory"
            ) from error
        except CancelledError as error:
            raise Stopped("the scheduler has cancelled a piece, or is gone") from error
        return self._running.pop(future)[1], result
