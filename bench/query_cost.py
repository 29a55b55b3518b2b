#!/usr/bin/env python3
"""Times another command, like marginals, beside the count, on the formulas whose count takes over 0.1 s."""

import argparse
import statistics
from pathlib import Path

import runs

NOTICEABLE = 0.1  # Seconds.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    runs.add_arguments(parser, seconds=10)
    parser.add_argument("--command", default="marginals")
    parser.add_argument("--factor", type=float, default=6, help="give up at so many times the count's time")
    args = parser.parse_args()
    counts = runs.run_all([runs.Counter("count", (str(args.sumout), "--threads", "1"))], args)
    ratios = []
    for count in counts:
        if not count.solved or count.seconds < NOTICEABLE:
            continue
        command = [str(args.sumout), args.command, "--threads", "1", count.formula]
        _, seconds, ended_well = runs.execute(command, args.factor * count.seconds, args.gigabytes)
        ratios.append(seconds / count.seconds if ended_well else float("inf"))
        print(f"{Path(count.formula).name:40} {count.seconds:6.2f} s {ratios[-1]:5.1f} times", flush=True)
    print(f"median {statistics.median(ratios):.2f}; {sum(r <= 4 for r in ratios)} of {len(ratios)} within 4 times")


if __name__ == "__main__":
    main()
