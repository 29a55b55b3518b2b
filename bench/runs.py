"""Runs counters on formulas under the same limits, and keeps every result so that an interrupted run can go on."""

import argparse
import bz2
import contextlib
import gzip
import json
import lzma
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import asdict, dataclass
from pathlib import Path

UNPACK: dict[str, Callable[[bytes], bytes]] = {".xz": lzma.decompress, ".gz": gzip.decompress, ".bz2": bz2.decompress}
SUMOUT = Path(__file__).resolve().parent.parent / "build" / "sumout"


@dataclass(frozen=True)
class Counter:
    """A command that takes a plain file as its last argument and answers in the competition's lines.

    One that times itself prints `c o seconds S`, keeps to the limit by itself, and gets `grace` seconds on top.
    """

    name: str
    command: tuple[str, ...]
    grace: float = 0


def published(sumout: Path, clustering: str, cluster_order: str, diagram_order: str) -> Counter:
    """One of ADDMC's configurations."""
    flags = ("--clustering", clustering, "--cluster-order", cluster_order, "--diagram-order", diagram_order)
    return Counter(f"{clustering} {cluster_order} {diagram_order}", (str(sumout), "--threads", "1", *flags))


@dataclass(frozen=True)
class Limits:
    seconds: float
    gigabytes: float


@dataclass(frozen=True)
class Result:
    counter: str
    formula: str
    setting: str  # The command and the limits. A result under others is not reused.
    solved: bool
    seconds: float
    log10: str | None = None  # Of the count's size; None if the counter could not say.
    negative: bool = False
    integer: str | None = None
    width: int | None = None


def add_arguments(parser: argparse.ArgumentParser, seconds: float) -> None:
    parser.add_argument("folders", type=Path, nargs="+", help="searched for *.cnf, plain or compressed")
    parser.add_argument("--out", type=Path, required=True, help="folder for results; name it again to resume")
    parser.add_argument("--sumout", type=Path, default=SUMOUT)
    parser.add_argument("--seconds", type=float, default=seconds, help="limit for each run")
    parser.add_argument("--gigabytes", type=float, default=9, help="limit for each run")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    parser.add_argument("--sample", type=int, help="take so many formulas from each folder")
    parser.add_argument("--seed", type=int, default=1, help="of the sample")


def find_formulas(args: argparse.Namespace) -> list[Path]:
    formulas = []
    for folder in args.folders:
        found = sorted(path for suffix in ("", *UNPACK) for path in folder.resolve().rglob(f"*.cnf{suffix}"))
        if not found:
            sys.exit(f"{folder}: there is no .cnf file here")
        formulas += sorted(random.Random(args.seed).sample(found, min(args.sample or len(found), len(found))))
    return formulas


def setting_of(counter: Counter, limits: Limits) -> str:
    return json.dumps([counter.command, limits.seconds, limits.gigabytes])


def execute(command: Sequence[str], seconds: float, gigabytes: float) -> tuple[str, float, bool]:
    """The command's output, its wall time, and whether it ended well. Its children end with it."""
    limited = ["sh", "-c", 'ulimit -v "$0" && exec "$@"', str(int(gigabytes * 2**20)), *command]
    start = time.perf_counter()
    with subprocess.Popen(
        limited, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, errors="replace", start_new_session=True
    ) as process:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=seconds)
        took = time.perf_counter() - start
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        output = process.communicate()[0]
    if process.returncode in (126, 127):
        raise OSError(f"cannot run {command[0]}")
    return output, took, process.returncode in (0, 10, 20)  # SAT solvers' habit: 10 and 20 are answers.


def run_once(counter: Counter, formula: Path, limits: Limits) -> Result:
    with tempfile.NamedTemporaryFile(suffix=".cnf") as plain:
        plain.write(UNPACK.get(formula.suffix, bytes)(formula.read_bytes()))
        plain.flush()
        output, took, ended_well = execute(
            [*counter.command, plain.name], limits.seconds + counter.grace, limits.gigabytes
        )

    def find(pattern: str) -> str | None:
        match = re.search(pattern, output, re.MULTILINE)
        return match[1] if match else None

    seconds = float(find(r"^c o seconds (\S+)") or took)
    width = find(r"^c o plan of width \(MAVC\) (\d+)")
    return Result(
        counter.name,
        str(formula),
        setting_of(counter, limits),
        solved=ended_well and seconds <= limits.seconds and find(r"^s (SAT|UNSAT)") is not None,
        seconds=seconds,
        log10=find(r"^c s (?:neg)?log10-estimate (\S+)"),
        negative=find(r"^c s (neg)log10-estimate ") is not None,
        integer=find(r"^c s exact arb int (\d+)$"),
        width=int(width) if width else None,
    )


def load(journal: Path) -> list[Result]:
    results = []
    for line in journal.read_text().splitlines() if journal.exists() else []:
        with contextlib.suppress(json.JSONDecodeError):  # An interruption can leave half a line.
            results.append(Result(**json.loads(line)))
    return results


def run_all(counters: Sequence[Counter], args: argparse.Namespace) -> list[Result]:
    """Every counter on every formula. The counters alternate, so that they meet the same noise."""
    limits = Limits(args.seconds, args.gigabytes)
    args.out.mkdir(parents=True, exist_ok=True)
    journal = args.out / "results.jsonl"
    known = {(result.counter, result.formula, result.setting): result for result in load(journal)}
    wanted = {(c.name, str(f), setting_of(c, limits)): (c, f) for f in find_formulas(args) for c in counters}
    pool = ThreadPoolExecutor(args.jobs)
    try:
        running = {pool.submit(run_once, *job, limits): key for key, job in wanted.items() if key not in known}
        with journal.open("a") as lines:
            lines.write("\n")
            for done, future in enumerate(as_completed(running), 1):
                known[running[future]] = future.result()
                print(json.dumps(asdict(future.result())), file=lines, flush=True)
                if sys.stderr.isatty():
                    print(f"\r{done} of {len(running)} runs", end="\n" * (done == len(running)), file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)
    return [known[key] for key in wanted]
