#!/usr/bin/env python3
"""The time of a call from Python on a small formula, and of a prepared model's recount beside a count afresh."""

import argparse
import copy
import random
import statistics
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

import sumout


def best_seconds(call: Callable[[], object], runs: int) -> float:
    times: list[float] = []
    while len(times) < runs and sum(times) < 1:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def small_call(seed: int, clauses: int) -> float:
    chance = random.Random(seed)
    formula = [[chance.choice((v, -v)) for v in chance.sample(range(1, 21), 3)] for _ in range(clauses)]
    return best_seconds(lambda: sumout.count(formula), 20)


def recount_ratio(path: Path, dialect: str, limit: float) -> float:
    """Both count under the same new weights. The model was prepared under the file's."""
    problem = sumout.read(path, format=dialect)
    changed = copy.copy(problem)
    weights = np.random.default_rng(1).random((problem.variables, 2))
    for variable, (if_true, if_false) in enumerate(weights.tolist(), 1):
        changed.set_weight(variable, if_true)
        changed.set_weight(-variable, if_false)
    afresh = best_seconds(lambda: sumout.count(changed, threads=1, timeout=limit), 5)
    try:
        model = sumout.prepare(problem, threads=1, timeout=3 * limit)
        again = best_seconds(lambda: model.count(weights, timeout=limit), 5)
    except sumout.Stopped:
        again = float("inf")
    print(f"{path.name:28} afresh {afresh * 1000:8.2f} ms, prepared {again * 1000:8.2f} ms", flush=True)
    return afresh / again


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formulas", type=Path, nargs="*")
    parser.add_argument("--format", default="auto")
    parser.add_argument("--seconds", type=float, default=3, help="limit for a count")
    args = parser.parse_args()
    warnings.simplefilter("ignore", sumout.InputWarning)
    for clauses in (20, 40, 60, 85):
        median = statistics.median(small_call(seed, clauses) for seed in range(20))
        print(f"20 variables, {clauses} random clauses of 3: {median * 1e6:.0f} microseconds")
    ratios = []
    for path in args.formulas:
        try:
            ratios.append(recount_ratio(path, args.format, args.seconds))
        except sumout.Stopped:
            print(f"{path.name:28} not counted")
    if ratios:
        print(f"a recount is {statistics.median(ratios):.1f} times as fast (median of {len(ratios)})")


if __name__ == "__main__":
    main()
