#!/usr/bin/env python3
"""Writes a formula of a regular shape to standard output, for measuring how time and memory follow size.

example: bench/shapes.py grid 25 --weighted | sumout --memory 64M
"""

import argparse
import random
import sys
from collections.abc import Callable, Sequence

Clauses = list[Sequence[int]]


def band(n: int) -> Clauses:
    """4n random ternary clauses, each within 7 neighbouring variables and with a positive literal."""
    draw = random.Random(1)
    clauses: Clauses = []
    while len(clauses) < 4 * n:
        first = draw.randint(1, n - 6)
        clause = [draw.choice((v, -v)) for v in draw.sample(range(first, first + 7), 3)]
        if max(clause) > 0:
            clauses.append(clause)
    return clauses


# The clauses for n variables; for the grid, n by n.
SHAPES: dict[str, Callable[[int], Clauses]] = {
    "chain": lambda n: [(v, v + 1) for v in range(1, n)],
    "star": lambda n: [(1, v) for v in range(2, n + 1)],
    "tree": lambda n: [(v // 2, v) for v in range(2, n + 1)],
    "band": band,
    "clause": lambda n: [range(1, n + 1)],
    "grid": lambda n: [*((v + 1, v) for v in range(n * n) if v % n), *((v + 1, v + 1 - n) for v in range(n, n * n))],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shape", choices=SHAPES)
    parser.add_argument("size", type=int)
    parser.add_argument("--weighted", action="store_true", help="with seeded probabilities")
    args = parser.parse_args()
    variables = args.size**2 if args.shape == "grid" else args.size
    clauses = SHAPES[args.shape](args.size)
    print(f"p cnf {variables} {len(clauses)}")
    chances = random.Random(1)
    for variable in range(1, variables + 1) if args.weighted else ():
        percent = chances.randint(10, 90)
        print(f"c p weight {variable} 0.{percent} 0\nc p weight -{variable} 0.{100 - percent} 0")
    sys.stdout.writelines(" ".join(map(str, clause)) + " 0\n" for clause in clauses)


if __name__ == "__main__":
    main()
