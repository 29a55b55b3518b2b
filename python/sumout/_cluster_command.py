"""Counts a formula on a Dask cluster, and answers as the sumout command does."""

import argparse
import contextlib
import json
import signal
import sys
import tempfile
import warnings
from collections.abc import Iterator
from typing import Any

from . import _core
from ._call import calling
from ._sources import read_within, reading_of
from .errors import Error, Stopped, UsageError


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="sumout-cluster", description=__doc__)
    parser.add_argument("file", help="a CNF file, plain or compressed")
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a running Dask scheduler")
    where.add_argument("--local", metavar="N", type=int, help="start N workers here, which nobody else can use")
    parser.add_argument("--format", default="auto", help="the file's dialect")
    parser.add_argument(
        "--assume", action="append", default=[], metavar="TEXT", help='literals that must hold, like "3 -7"'
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--exact", action="store_true", help="give a weighted count as a fraction")
    parser.add_argument("--digits", metavar="N", help="proven digits of a weighted count")
    parser.add_argument("--engine", metavar="NAME", help="auto, diagram, table or search")
    parser.add_argument("--seed", metavar="N", help="of random choices")
    parser.add_argument("--checkpoint", metavar="FILE", help="record finished pieces here, and go on from them")
    parser.add_argument("--timeout", metavar="SECONDS", help="time limit, reading included")
    parser.add_argument("--memory", metavar="SIZE", help="limit here and for each piece (default: its worker's)")
    args = parser.parse_args()
    if args.local is not None and args.local < 1:
        parser.error("--local needs at least one worker")
    return args


@contextlib.contextmanager
def _local_cluster(workers: int | None) -> Iterator[Any]:
    """Other users of the machine can reach its ports, but only we have the key for TLS, which is made for this run.

    Dask always serves HTTP too, so that gets no pages. Workers import code from their folder, so that is our own.
    """
    import dask
    import distributed

    with tempfile.TemporaryDirectory(prefix="sumout-") as folder:
        no_pages: dict[str, Any] = {f"distributed.{part}.http.routes": [] for part in ("scheduler", "worker")}
        with dask.config.set({"temporary-directory": folder, **no_pages}):
            make: Any = distributed.LocalCluster
            cluster = make(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                security=True,
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
            )
        with cluster:
            yield cluster


@contextlib.contextmanager
def connect(scheduler: str | None, workers: int | None) -> Iterator[Any]:
    import distributed

    make: Any = distributed.Client
    with contextlib.nullcontext(scheduler) if scheduler else _local_cluster(workers) as where, make(where) as client:
        yield client


def count(args: argparse.Namespace) -> str:
    from ._cluster import CubeExecutor

    warnings.showwarning = lambda message, *_, **__: print(f"sumout-cluster: warning: {message}", file=sys.stderr)
    options = {
        key: getattr(args, key) for key in ("exact", "digits", "engine", "seed", "checkpoint", "timeout", "memory")
    }
    with calling(options) as call:
        problem = read_within(call, args.file, reading_of(args.format))
        problem.assume(args.assume)
        with connect(args.scheduler, args.local) as client, CubeExecutor(client, options) as executor:
            return _core.count_on_cluster(problem._core, executor, call).printed(args.json)


def stopped(error: Stopped, as_json: bool) -> int:
    half_of_last_place = 0.5e-9  # The bounds are rounded outwards.
    bounds = {}
    if error.log10_lower is not None and error.log10_upper is not None:
        bounds = {"lower": error.log10_lower - half_of_last_place, "upper": error.log10_upper + half_of_last_place}
    if as_json:
        keys = {f"log10_{side}": f"{log10:.9f}" for side, log10 in bounds.items()}
        print(json.dumps({"status": "UNKNOWN", "reason": error.reason, "message": str(error), **keys}))
    else:
        lines = [f"c o proven log10-{side}-bound {log10:.9f}" for side, log10 in bounds.items()]
        print(*lines, f"c o stopped: {error}", "s UNKNOWN", sep="\n")
    return 3


def main() -> int:
    args = parse_arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        print(count(args), end="", flush=True)
    except KeyboardInterrupt:
        return stopped(Stopped("interrupted", "signal"), args.json)
    except Stopped as error:
        return stopped(error, args.json)
    except (Error, ImportError, OSError, ValueError) as error:
        print(f"sumout-cluster: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1
    return 0
