#!/usr/bin/env python3
"""Counts a formula with pyganak, and answers in the competition's lines. Only the counting is timed and limited.

usage: run_pyganak.py SECONDS FILE
It reads the competition's weights and Cachet's, where both literals' weights are given.
"""

import math
import signal
import sys
import time
from dataclasses import dataclass, field
from fractions import Fraction


@dataclass
class Formula:
    variables: int = 0
    clauses: list[list[int]] = field(default_factory=list)
    weights: dict[int, float] = field(default_factory=dict)
    shown: list[int] | None = None


def read(path: str) -> Formula:
    formula = Formula()
    cachet: dict[int, float] = {}
    clause: list[int] = []
    with open(path, errors="replace") as lines:
        for words in map(str.split, lines):
            match words:
                case ["p", "cnf", variables, *_]:
                    formula.variables = int(variables)
                case ["c", "p", "weight", literal, weight, *_]:
                    formula.weights[int(literal)] = float(Fraction(weight))
                case ["c", "p", "show", *shown]:
                    formula.shown = (formula.shown or []) + [int(word) for word in shown if word != "0"]
                case ["w", variable, weight, *_]:
                    cachet[int(variable)] = float(weight)
                case ["%"]:
                    break
                case [first, *_] if not first.startswith("c"):
                    for number in map(int, words):
                        if number != 0:
                            clause.append(number)
                        else:
                            formula.clauses.append(clause)
                            clause = []
    for number in range(1, formula.variables + 1) if cachet else ():
        chance = cachet.get(number, 0.5)
        formula.weights |= {} if chance == -1 else {number: chance, -number: 1 - chance}
    return formula


def main() -> None:
    import pyganak

    formula = read(sys.argv[2])
    counter = pyganak.WeightedCounter() if formula.weights else pyganak.Counter()
    counter.new_vars(formula.variables)
    counter.add_clauses(formula.clauses)
    for literal, weight in formula.weights.items():
        counter.set_lit_weight(literal, weight)
    if formula.shown is not None:
        counter.set_sampling_set(formula.shown)

    signal.setitimer(signal.ITIMER_REAL, float(sys.argv[1]))  # Its signal ends the process.
    start = time.perf_counter()
    count = counter.count()
    print(f"c o seconds {time.perf_counter() - start:.6f}")
    signal.setitimer(signal.ITIMER_REAL, 0)

    print("s SATISFIABLE" if count else "s UNSATISFIABLE")
    if isinstance(count, int):
        sys.set_int_max_str_digits(0)
        print(f"c s log10-estimate {math.log10(count) if count else -math.inf}\nc s exact arb int {count}")
    elif sys.float_info.min < abs(count) < math.inf:  # A weighted count comes as a double, so 0 may be an underflow.
        print(f"c s {'neg' if count < 0 else ''}log10-estimate {math.log10(abs(count))}")


if __name__ == "__main__":
    main()
