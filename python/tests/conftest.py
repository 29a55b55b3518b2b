import os
import random
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def as_a_user(monkeypatch):
    """In the project's folder, with the installed commands on the path."""
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def random_clauses(variables, clauses, seed=1):
    chance = random.Random(seed)
    return [[chance.choice((v, -v)) for v in chance.sample(range(1, variables + 1), 3)] for _ in range(clauses)]


def grid(side):
    clauses = [[v + 1, v] for v in range(side * side) if v % side]
    return clauses + [[v + 1, v + 1 - side] for v in range(side, side * side)]


def dimacs(clauses):
    variables = max(abs(literal) for clause in clauses for literal in clause)
    return f"p cnf {variables} {len(clauses)}\n" + "".join(" ".join(map(str, clause)) + " 0\n" for clause in clauses)


ENDLESS = random_clauses(400, 1000)
