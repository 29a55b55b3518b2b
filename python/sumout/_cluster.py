"""Counts the pieces of a long count as Dask tasks. The core decides the pieces, and Dask where they run."""

import asyncio
import queue
import sys
import time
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


def count_cube(work: str, cube: list[int], ticks: float, options: dict[str, Any], version: str) -> str:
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
    defaults = {"threads": 1, "memory": int(0.7 * memory / worker.state.nthreads), "progress": stop_if_cancelled}
    with calling(defaults | options) as call:
        return _core.count_cube(work, cube, ticks, call)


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
        # By the fetching of its result, each piece's task and cube.
        self._running: dict[Future[str], tuple[Any, list[int]]] = {}
        self._ended: queue.SimpleQueue[Future[str]] = queue.SimpleQueue()
        self._size = 1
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
            self._client.cancel([task for task, _ in self._running.values()])

    def size(self) -> int:
        if time.monotonic() >= self._next_head_count:
            self._size = sum(self._client.nthreads().values())
            self._next_head_count = time.monotonic() + SECONDS_BETWEEN_HEAD_COUNTS
        return self._size

    def begin(self, work: str) -> None:
        # As a task's result it travels once to each worker, and unlike scattered data it outlives them all.
        self._work = self._client.submit(bytes.decode, work.encode(), pure=False)

    def submit(self, cube: list[int], ticks: float) -> None:
        task = self._client.submit(
            count_cube, self._work, cube, ticks, self._options, _core.version(), pure=False, retries=1
        )
        # On Dask's own loop, a result takes as long as it needs, and the core can check its limits meanwhile.
        future = asyncio.run_coroutine_threadsafe(_fetched(task), self._client.loop.asyncio_loop)
        self._running[future] = task, cube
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
