#!/usr/bin/env python3
"""Compares the command's answers with published ones, and times it.

In the folder, MODEL.uai.xz has MODEL.uai.evid, .PR and .MAR beside it, as in the UAI competitions. A feature model
NAME.cnf.xz has NAME.csv.xz, with a row for each variable: its number and the count with it true.
"""

import argparse
import csv
import json
import lzma
import subprocess
import sys
import time
from decimal import Decimal
from pathlib import Path

from runs import SUMOUT

TOLERANCE = 1e-5


def timed(*command: str | Path) -> tuple[str, float]:
    start = time.perf_counter()
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return output, time.perf_counter() - start


def check_model(sumout: Path, model: Path) -> bool:
    flags = ("--output", "uai", "--evidence", str(model.with_suffix(".evid")), str(model))
    count, count_seconds = timed(sumout, *flags)
    marginals, seconds = timed(sumout, "marginals", *flags)
    published = Decimal(model.with_suffix(".PR").read_text().split()[1])
    # The published logarithm has six digits, so its own rounding may exceed the tolerance.
    rounding = 10 ** (published.adjusted() - 5) / 2
    count_error = abs(float(count.split()[1]) - float(published))
    pairs = zip(marginals.split()[1:], model.with_suffix(".MAR").read_text().split()[1:], strict=True)
    error = max(abs(float(ours) - float(theirs)) for ours, theirs in pairs)
    print(
        f"{model.stem:24} PR {count_seconds:6.2f} s, off by {count_error:.0e}; MAR {seconds:6.2f} s, off by {error:.0e}"
    )
    return count_error <= rounding + TOLERANCE and error <= TOLERANCE


def check_features(sumout: Path, counts: Path) -> bool:
    output, seconds = timed(sumout, "marginals", "--json", str(counts).replace(".csv", ".cnf"))
    ours = {str(entry["variable"]): entry["count"] for entry in json.loads(output)["marginals"]}
    with lzma.open(counts, "rt") as rows:
        theirs = {row[0]: row[1] for row in csv.reader(rows)}
    matched = sum(ours.get(variable) == count for variable, count in theirs.items())
    print(f"{counts.stem:24} {seconds:.2f} s, {matched} of {len(theirs)} counts equal")
    return ours == theirs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sumout", type=Path, default=SUMOUT)
    parser.add_argument("--match", default="*", help="a pattern for the models' names")
    args = parser.parse_args()
    results = [check_model(args.sumout, path) for path in sorted(args.folder.rglob(f"{args.match}.uai.xz"))]
    results += [check_features(args.sumout, path) for path in sorted(args.folder.rglob("*.csv.xz"))]
    print(f"{sum(results)} of {len(results)} agree")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
