#!/usr/bin/env python3
"""The ADDMC paper's third experiment: formulas solved, and time, against the width (MAVC) of its best configuration."""

import argparse
import itertools
import math

import reports
import runs

BORDERS = [0, 30, 50, 70, 100, math.inf]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    runs.add_arguments(parser, seconds=10)
    args = parser.parse_args()
    results = runs.run_all([runs.published(args.sumout, "bm-tree", "lexp", "mcs")], args)
    known = sorted((result.width, result.solved, result.seconds) for result in results if result.width is not None)

    figure, (counts, times) = reports.new_figure(2)
    for label, solved_only in (("all", False), ("solved", True)):
        widths = [width for width, solved, _ in known if solved or not solved_only]
        counts.step(widths, range(1, len(widths) + 1), where="post", label=label)
    counts.set(xlabel="MAVC", ylabel="formulas of at most this MAVC", xscale="log")
    for label, marker, wanted in (("not solved", "x", False), ("solved", "o", True)):
        points = [(width, seconds) for width, solved, seconds in known if solved == wanted]
        times.plot([width for width, _ in points], [seconds for _, seconds in points], marker, label=label)
    times.set(xlabel="MAVC", ylabel="seconds", xscale="log", yscale="log")
    for axes in (counts, times):
        axes.grid(alpha=0.3)
        axes.legend()
    reports.save_figure(figure, args.out / "widths.png")

    rows = []
    for low, high in itertools.pairwise(BORDERS):
        outcomes = [solved for width, solved, _ in known if low <= width < high]
        rows.append([f"{low} to {high - 1}" if high < math.inf else f"{low} or more", len(outcomes), sum(outcomes)])
    text = f"{len(results)} formulas, {args.seconds:g} s each; {len(results) - len(known)} had no plan by then.\n\n"
    text += reports.markdown_table(["MAVC", "Formulas", "Solved"], rows)
    reports.write_text(args.out / "table.md", text)
    print(text)


if __name__ == "__main__":
    main()
