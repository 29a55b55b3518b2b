#!/usr/bin/env python3
"""Times Sumout beside the tools that know a formula's structure, on one thread and in turns. Files must be plain."""

import argparse
import math
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from runs import SUMOUT

# Each counter gives its seconds, and the count as a float.
Timed = tuple[float, float]


def timed_command(command: list[str | Path], pattern: str, report: Path | None = None) -> Timed:
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    seconds = time.perf_counter() - start
    return seconds, float(re.findall(pattern, output if report is None else report.read_text())[0])


def by_scram(tree: Path) -> Timed:
    """The probability is exact, though the cut sets that SCRAM insists on are limited to one event."""
    with tempfile.NamedTemporaryFile() as report:
        command: list[str | Path] = ["scram", "--bdd", "--probability", "true", "-l", "1", "-o", report.name, tree]
        return timed_command(command, r'<sum-of-products .*probability="(.*?)"', Path(report.name))


def by_tididi(formula: Path) -> Timed:
    import tididi_cnf

    start = time.perf_counter()
    count = tididi_cnf.count_file(str(formula)).count
    return time.perf_counter() - start, float(count)


def by_sdd(formula: Path) -> Timed:
    """ProbLog starts each gate with its long clause. Its ground program is rebuilt from those, outside the time."""
    from problog.formula import LogicDAG
    from problog.logic import Term
    from problog.sdd_formula import SDD

    lines = [line.split() for line in formula.read_text().splitlines()]
    weights = {int(words[3]): float(words[4]) for words in lines if words[:3] == ["c", "p", "weight"]}
    program = LogicDAG()
    nodes = {
        variable: program.add_atom(variable, p) for variable, p in sorted(weights.items()) if variable > 0 and p < 1
    }

    def node(literal: int) -> int:
        return int(nodes[literal] if literal > 0 else -nodes[-literal])

    units = []
    for first, *rest in ([int(word) for word in words[:-1]] for words in lines if words[0] not in "cp"):
        if not rest:
            units.append(first)
        elif abs(first) not in nodes:
            either = program.add_or if first < 0 else program.add_and
            nodes[abs(first)] = either([node(literal if first < 0 else -literal) for literal in rest])
    program.add_query(Term("all"), program.add_and([node(unit) for unit in units]))
    start = time.perf_counter()
    (count,) = SDD.create_from(program).evaluate().values()
    return time.perf_counter() - start, count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tididi", type=Path, nargs="+", default=[], metavar="CNF")
    parser.add_argument("--sdd", type=Path, nargs="+", default=[], metavar="CNF", help="as ProbLog writes them")
    parser.add_argument("--scram", type=Path, nargs=2, action="append", default=[], metavar=("CNF", "TREE"))
    parser.add_argument("--sumout", type=Path, default=SUMOUT)
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    peers: list[tuple[Path, str, Callable[[], Timed]]] = [
        *((formula, "TiDiDi", partial(by_tididi, formula)) for formula in args.tididi),
        *((formula, "ProbLog's SDDs", partial(by_sdd, formula)) for formula in args.sdd),
        *((formula, "SCRAM", partial(by_scram, tree)) for formula, tree in args.scram),
    ]
    for formula, name, peer in peers:
        command = [args.sumout, "--threads", "1", formula]
        rounds = [(timed_command(command, r"c s exact .* (\S+)"), peer()) for _ in range(args.rounds)]
        if not all(math.isclose(ours[1], theirs[1], rel_tol=1e-5) for ours, theirs in rounds):
            raise SystemExit(f"{formula}: the counts differ: {rounds}")
        ours, theirs = (statistics.median(both[side][0] for both in rounds) for side in (0, 1))
        print(f"{formula.name}: Sumout {ours:.3f} s, {name} {theirs:.3f} s")


if __name__ == "__main__":
    main()
