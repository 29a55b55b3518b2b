#!/usr/bin/env python3
"""Counts a formula in one process and on one and two local workers, once with a worker killed midway.

Then it measures the pieces that larger clusters would get, and projects those clusters' times from them.
"""

import argparse
import heapq
import os
import signal
import time
from typing import Any

import sumout
from sumout import _cluster, _cluster_command, _core

SECONDS_PER_TASK = 0.005  # What Dask adds, for the projection.


class KillingCrew(_cluster.CubeExecutor):
    killed = False

    def wait(self, done: float) -> tuple[list[int], str] | None:
        if done > 0.3 and not self.killed:
            os.kill(min(self._client.run(os.getpid).values()), signal.SIGKILL)
            self.killed = True
        return super().wait(done)


class SimulatedCrew:
    """Counts each piece here, and hands it back when a cluster of this size would. The core's own time is real."""

    ticks_before_cubes = _cluster.CubeExecutor.ticks_before_cubes

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self.pieces = 0
        self._running: list[tuple[float, list[int], str]] = []
        self._idle: list[_core.CubeWorker] = []
        self._busy: dict[tuple[int, ...], _core.CubeWorker] = {}
        self._offset = -time.perf_counter()

    def now(self) -> float:
        return time.perf_counter() + self._offset

    def size(self) -> int:
        return self.workers

    def threads(self) -> int:
        return 1

    def begin(self, work: str) -> None:
        self._idle = [_core.CubeWorker(work) for _ in range(self.workers)]

    def submit(self, cube: list[int], ticks: float) -> None:
        start = self.now()
        worker = self._busy[tuple(cube)] = self._idle.pop()
        result = worker.count(cube, ticks, _core.Call({"threads": "1"}, None))
        heapq.heappush(self._running, (self.now() + SECONDS_PER_TASK, cube, result))
        self._offset -= self.now() - start
        self.pieces += 1

    def wait(self, done: float) -> tuple[list[int], str]:
        end, cube, result = heapq.heappop(self._running)
        self._idle.append(self._busy.pop(tuple(cube)))
        self._offset += max(0, end - self.now())
        return cube, result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("formula")
    parser.add_argument("--project", type=int, nargs="*", default=[16, 256], metavar="WORKERS")
    args = parser.parse_args()
    problem = sumout.read(args.formula)

    def count(executor: Any) -> str:
        return _core.count_on_cluster(problem._core, executor, _core.Call({"threads": "1"}, None)).fields()[0]

    start = time.perf_counter()
    answer = sumout.count(problem, threads=1)
    print(f"one process: {answer} by {answer.engine}, {time.perf_counter() - start:.1f} s", flush=True)
    for workers, kind in ((1, _cluster.CubeExecutor), (2, _cluster.CubeExecutor), (2, KillingCrew)):
        with _cluster_command.connect(None, workers) as client, kind(client, {}) as executor:
            start = time.perf_counter()
            print(f"{workers} workers: {count(executor)}, {time.perf_counter() - start:.1f} s", end="")
            print(", one killed" if getattr(executor, "killed", False) else "", flush=True)
    for workers in args.project:
        simulated = SimulatedCrew(workers)
        print(
            f"{workers} workers, projected: {count(simulated)}, {simulated.now():.1f} s, {simulated.pieces} pieces",
            flush=True,
        )


if __name__ == "__main__":
    main()
