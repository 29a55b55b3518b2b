"""Models with no clause in them: by Problem, from CPMpy, and PySAT's native constraints."""

import itertools
import math
import pickle
import random
from fractions import Fraction

import cpmpy as cp
import numpy as np
import pandas as pd
import pytest
from cpmpy.expressions.utils import argval
from cpmpy.transformations.get_variables import get_variables
from pysat.card import CardEnc, EncType
from pysat.formula import CNFPlus

import sumout

AT_MOST_50_OF_200 = sum(math.comb(200, taken) for taken in range(51))


def car():
    problem = sumout.Problem()
    problem.add_categorical("colour", ["red", "green", "blue"])
    problem.add_integer("doors", 2, 5)
    problem.add_clause(["-colour=red", "Sunroof"])
    problem.add_linear({"doors": 1, "Sunroof": 2}, "<=", 5)
    return problem


CARS = [
    {"colour": colour, "doors": doors, "Sunroof": roof}
    for colour, doors, roof in itertools.product(["red", "green", "blue"], range(2, 6), [False, True])
    if (roof or colour != "red") and doors + 2 * roof <= 5
]


def test_answers_come_by_name_and_value():
    problem = car()
    assert sumout.count(problem) == len(CARS) == 14
    assert sumout.marginals(problem, exact=True) == {
        "colour": {"red": Fraction(1, 7), "green": Fraction(3, 7), "blue": Fraction(3, 7)},
        "doors": {2: Fraction(5, 14), 3: Fraction(5, 14), 4: Fraction(1, 7), 5: Fraction(1, 7)},
        "Sunroof": Fraction(3, 7),
    }
    assert all(row in CARS for row in pd.DataFrame(sumout.sample(problem, 50)).to_dict("records"))
    listed = list(sumout.enumerate(problem))
    assert len(listed) == 14
    assert all(row in listed for row in CARS)
    best = sumout.mpe(problem, weights={"colour": {"red": 10}, "doors=3": 2})
    assert best == ({"colour": "red", "doors": 3, "Sunroof": True}, 20)
    assert sumout.marginals(problem, query=["colour", "doors"], joint=True).shape == (3, 4)


def test_weights_assumptions_and_projection_go_by_name():
    problem = car()
    assert sumout.count(problem, assume={"doors": 4}) == sumout.count(problem, assume="colour=red") == 2
    assert sumout.count(problem, show=["colour", "doors"]) == 10
    chances = {"colour": {"red": "1/2", "green": "1/4", "blue": "1/4"}}
    assert sumout.count(problem, probabilities=chances, exact=True).text == "4/1"
    with pytest.raises(sumout.UsageError, match="all its values"):
        sumout.count(problem, probabilities={"colour": {"red": 0.5}})
    with pytest.raises(sumout.UsageError, match="one of several values"):
        sumout.count(problem, probabilities={"colour=red": 0.5})
    model = sumout.prepare(problem)
    assert model.count(assume={"colour": "green"}) == 6
    assert model.marginals(assume={"doors": 5})["Sunroof"] == 0


def test_constraints_outlive_a_pickle_and_a_file(tmp_path):
    problem = car()
    problem.add_linear({"doors": 10**30, "Sunroof": -(10**30) - 1}, "!=", 2 * 10**30 - 1, holds="Odd")
    again = pickle.loads(pickle.dumps(problem))
    assert sumout.marginals(again, exact=True) == sumout.marginals(problem, exact=True)
    again.add_cardinality(["-Odd"], "==", 1)
    again.write(tmp_path / "car.cnf")
    assert sumout.count(again) == sumout.count(tmp_path / "car.cnf") == 3


def test_tables_take_rows_and_frames():
    rows = [("red", 2), ("blue", 5), ("blue", 9)]
    for given in (rows, pd.DataFrame(rows, columns=["colour", "doors"]).iloc[:, ::-1]):
        problem = car()
        problem.add_table(["colour", "doors"], given)
        assert sumout.count(problem) == 2


def test_refusals_name_their_cause():
    problem = car()
    for action, cause in [
        (lambda: problem.add_linear({"doors": 0.5}, "<=", 1), "must be an integer"),
        (lambda: problem.add_linear({"doors": 1e17}, "<=", 1), "must be an integer"),
        (lambda: problem.add_linear({"doors": np.float32(2**24 + 1)}, "<=", 1), "must be an integer"),
        (lambda: problem.add_linear({"doors": 1}, "=<", 1), "=<"),
        (lambda: problem.add_linear({"colour": 1}, "<=", 1), "not numbers"),
        (lambda: problem.add_integer("doors", 0, 1), "already"),
        (lambda: problem.add_clauses([["New"], ["colour=pink"]]), "pink"),
    ]:
        with pytest.raises(sumout.UsageError, match=cause):
            action()
    assert sumout.count(problem) == 14


def test_what_defeats_clauses_is_counted():
    problem = sumout.Problem(200)
    problem.add_cardinality(range(1, 201), "<=", 50)
    assert sumout.count(problem) == sumout.count(cp.Model(cp.sum(cp.boolvar(200)) <= 50)) == AT_MOST_50_OF_200
    ways = np.polynomial.polynomial.polypow(np.ones(21, dtype=object), 8)[:71].sum()
    problem = sumout.Problem()
    for name in "abcdefgh":
        problem.add_integer(name, 0, 20)
    problem.add_linear(dict.fromkeys("abcdefgh", 1), "<=", 70)
    assert sumout.count(problem) == sumout.count(cp.Model(cp.sum(cp.intvar(0, 20, shape=8)) <= 70)) == ways


def test_pysat_has_native_constraints():
    assert sumout.count(CardEnc.atmost(list(range(1, 201)), 50, encoding=EncType.native)) == AT_MOST_50_OF_200
    formula = CNFPlus(from_string="p cnf+ 4 3\n1 2 0\n1 2 3 <= 2\n-1 3 4 >= 2\n")
    want = sum((a or b) and a + b + c <= 2 and 1 - a + c + d >= 2 for a, b, c, d in itertools.product((0, 1), repeat=4))
    assert sumout.count(formula) == want
    problem = sumout.Problem(4)
    problem.add_clauses(formula)
    assert sumout.count(problem) == want


def random_model(chance):
    flags = [cp.boolvar(name=name) for name in "pq"]
    numbers = [cp.intvar(least := chance.randint(-2, 1), least + chance.randint(1, 3), name=name) for name in "xyz"]

    def term(depth):
        if depth == 0:
            return chance.choice(numbers + numbers + flags)
        a, b = term(depth - 1), term(chance.randrange(depth))
        return chance.choice(
            [
                lambda: a + b,
                lambda: a - b,
                lambda: chance.randint(-3, 3) * a + chance.randint(-2, 2),
                lambda: a * b,
                lambda: -a,
                lambda: abs(a),
                lambda: a // chance.choice(numbers),
                lambda: a % chance.choice([2, -3, *numbers]),
                lambda: cp.Minimum([a, b, 1]),
                lambda: cp.Maximum([a, b]),
                lambda: cp.Element([a, 2, b], chance.choice(numbers)),
                lambda: cp.Count(numbers, a),
                lambda: cp.NValue(numbers),
                lambda: cp.sum([a, b, rule(0)]),
            ]
        )()

    def rule(depth):
        a, b = term(chance.randrange(3)), chance.choice([term(chance.randrange(2)), chance.randint(-2, 3)])
        if depth == 0:
            return chance.choice([a < b, a <= b, a == b, a != b, a >= b, a > b, flags[0], ~flags[1]])
        first, second = rule(depth - 1), rule(0)
        return chance.choice(
            [
                lambda: first & second,
                lambda: first | second,
                lambda: first ^ second,
                lambda: ~first,
                lambda: first.implies(second),
                lambda: first == second,
                lambda: cp.AllDifferent([a, *numbers[:2]]),
                lambda: cp.AllEqual(numbers),
                lambda: cp.Increasing(numbers),
                lambda: cp.IfThenElse(flags[0], first, second),
                lambda: cp.InDomain(numbers[0], [-1, 1, 2]),
                lambda: cp.Table(numbers[:2], [[chance.randint(-2, 2) for _ in "xy"] for _ in range(9)]),
            ]
        )()

    return cp.Model([rule(chance.randrange(3)) for _ in range(chance.randint(1, 2))])


def solutions_of(model):
    variables = get_variables(model.constraints)
    for values in itertools.product(*(range(each.lb, each.ub + 1) for each in variables)):
        for variable, value in zip(variables, values, strict=True):
            variable._value = bool(value) if variable.is_bool() else value
        if all(argval(constraint) for constraint in model.constraints):
            yield {variable.name: variable._value for variable in variables}


@pytest.mark.filterwarnings("ignore:.*(partial|undefined|ivision).*")
def test_cpmpy_models_are_counted_over_their_own_variables():
    solvable = 0
    for seed in range(300):
        model = random_model(random.Random(seed))
        want = list(solutions_of(model))
        assert sumout.count(model) == len(want), (seed, model)
        if want and want[0]:
            solvable += 1
            assert sumout.mpe(model)[0] in want, (seed, model)
    assert solvable > 150


def test_cpmpy_variables_name_themselves():
    queens = cp.intvar(0, 5, shape=6, name="q")
    rising, falling = ([queens[i] + sign * i for i in range(6)] for sign in (1, -1))
    model = cp.Model(cp.AllDifferent(queens), cp.AllDifferent(rising), cp.AllDifferent(falling))
    assert sumout.count(model) == 4
    assert sumout.count(model, assume=[queens[0] != 1]) == 3
    assert sumout.count(model, show=queens[:1], weights={queens[0] == 1: 7, queens[0] != 1: 1}) == 10
    assert sumout.marginals(model, query=[queens[0]])["q[0]"][4] == 0.25
    tour = cp.intvar(0, 4, shape=5)
    assert sumout.count(cp.Model(cp.Circuit(tour))) == 24
    model.minimize(queens[0])
    with pytest.warns(UserWarning, match="objective is ignored"):
        assert sumout.count(model) == 4
