#!/usr/bin/env python3
"""The ADDMC paper's first experiment: ranks all 245 configurations, and draws the cactus plot of five of them.

Every answer is compared with the others, and with that of Sumout's default. Exits with 1 if any differ.
"""

import argparse
import itertools
import statistics
import sys

import reports
import runs

CLUSTERINGS = ["mono", "be-list", "be-tree", "bm-list", "bm-tree"]
ORDERS = ["random", "mcs", "lexp", "lexm", "inv-mcs", "inv-lexp", "inv-lexm"]
DEFAULT = "default"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    runs.add_arguments(parser, seconds=1)
    args = parser.parse_args()
    counters = [runs.published(args.sumout, *parts) for parts in itertools.product(CLUSTERINGS, ORDERS, ORDERS)]
    results = runs.run_all([*counters, runs.Counter(DEFAULT, (str(args.sumout), "--threads", "1"))], args)
    times = reports.times_by_counter(results)
    by_default = times.pop(DEFAULT)
    ranking = sorted(times, key=lambda name: (-len(times[name]), sum(times[name].values())))
    best_mono = next(name for name in ranking if name.startswith("mono"))
    picked = {
        "best": ranking[0],
        "second": ranking[1],
        "median": ranking[len(ranking) // 2],
        "best mono": best_mono,
        "worst": ranking[-1],
    }
    reports.cactus_plot(
        args.out / "cactus.png", {f"{role}: {name}": times[name] for role, name in picked.items()}, args.seconds
    )

    conflicts = reports.disagreements(results)
    answered = {formula for own in times.values() for formula in own}
    text = f"{len({result.formula for result in results})} formulas, {args.seconds:g} s each. "
    text += f"The default solves {len(by_default)}.\n"
    text += f"Of {sum(map(len, times.values()))} answers, those for {len(conflicts)} formulas disagree; "
    text += f"{len(answered - by_default.keys())} formulas have no answer of the default's to compare with.\n\n"
    for place, (heading, values) in enumerate(
        [("Clustering", CLUSTERINGS), ("Cluster order", ORDERS), ("Diagram order", ORDERS)]
    ):
        solved = {value: [len(own) for name, own in times.items() if name.split()[place] == value] for value in values}
        rows = [[value, f"{statistics.mean(each):.1f}", max(each)] for value, each in solved.items()]
        text += reports.markdown_table([heading, "Solved, mean", "Solved, most"], rows) + "\n"
    ranked = [
        [rank, name, len(times[name]), f"{sum(times[name].values()):.2f}"] for rank, name in enumerate(ranking, 1)
    ]
    text += reports.markdown_table(
        ["Rank", "Clustering, cluster order, diagram order", "Solved", "Seconds for those"], ranked
    )
    text += "".join(f"\n    {conflict}" for conflict in conflicts)
    reports.write_text(args.out / "table.md", text)
    print(text)
    return 1 if conflicts else 0


if __name__ == "__main__":
    sys.exit(main())
