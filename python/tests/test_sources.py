"""What stands for a problem is counted as it was meant, or refused."""

import copy
import gzip
import io
import itertools
import pickle
import random
import warnings
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from pysat.card import CardEnc, EncType
from pysat.formula import (
    CNF,
    ITE,
    PYSAT_FALSE,
    PYSAT_TRUE,
    WCNF,
    And,
    Atom,
    Equals,
    Implies,
    Neg,
    Or,
    WCNFPlus,
    XOr,
)
from pysat.pb import PBEnc
from pysat.process import Processor

import sumout

TEXT = "p cnf 3 2\n1 2 0\n-1 3 0\n"
CLAUSES = [[1, 2], [-1, 3]]
x, y, z = Atom("x"), Atom("y"), Atom("z")
FORMULA = (x | y) & (~x | z)


def test_files_and_their_text(tmp_path):
    (tmp_path / "f.cnf").write_text(TEXT)
    (tmp_path / "f.gz").write_bytes(gzip.compress(TEXT.encode()))
    for mode in ("r", "rb"):
        with open(tmp_path / "f.cnf", mode) as file:
            assert sumout.count(file) == 4
    for opener, mode in [(open, "rb"), (gzip.open, "rb"), (gzip.open, "rt")]:
        with opener(tmp_path / "f.gz", mode) as file:
            assert sumout.count(sumout.read(file)) == 4
    data = TEXT.encode()
    for source in [TEXT, data, bytearray(data), gzip.compress(data), io.StringIO(TEXT), bytes(tmp_path / "f.cnf")]:
        assert sumout.count(source) == 4
    assert sumout.count("p cnf 3 0") == 8
    assert sumout.count("p cnf 2 100000\n" + "1 2 0\n" * 100_000) == 3
    with pytest.raises(sumout.InputError, match="<text>:2: variable 2"):
        sumout.count("p cnf 1 1\n2 0\n")
    for nothing in ["", b"", io.BytesIO()]:
        with pytest.raises(sumout.InputError):
            sumout.count(nothing)


def test_an_iterator_may_reuse_its_list():
    def clauses():
        clause = []
        for literals in CLAUSES:
            clause[:] = literals
            yield clause

    assert sumout.count(clauses()) == 4
    assert sumout.count([[1, 2], np.array([-1, 3]), {1, 2}, (np.int8(-1), 3)]) == 4


@pytest.mark.parametrize(
    "source",
    [
        {},
        {(1, 2): 0.5},
        {1: 2}.items(),
        [{1: True, 2: False}],
        ["12"],
        [""],
        [b"1 2 0\n"],
        [bytearray(b"1")],
        [["1", "2"]],
        [[True]],
        [[1, 2], [True, 2]],
        np.array([[True, True]]),
        [[1.0]],
        np.array([[1.0, 2.0]]),
        [[None]],
        [1, 2],
        [[[1, 2]]],
        [[x, y]],
        [x | y],
        None,
        3,
    ],
    ids=repr,
)
def test_what_is_not_clauses_is_refused(source):
    with pytest.raises(TypeError):
        sumout.count(source)


def test_constraints_that_are_not_clauses_are_refused():
    for source in [WCNF(), WCNFPlus(), SimpleNamespace(clauses=CLAUSES, xors=[[1, 2]])]:
        with pytest.raises(sumout.UsageError, match="must be a CNF"):
            sumout.count(source)


@pytest.mark.parametrize(
    "more", [{"weights": {True: 2}}, {"show": [True]}, {"show": b"\1"}, {"assume": [True]}, {"assume": b"\1"}], ids=repr
)
def test_other_arguments_take_only_literals(more):
    with pytest.raises(TypeError):
        sumout.count(CLAUSES, **more)


def test_weights_that_are_not_used_get_a_warning():
    model = sumout.prepare(CLAUSES, show=[1, 2])
    weighted = "p cnf 3 2\nc p weight 3 0.5 0\nc p weight -3 0.5 0\n1 2 0\n-1 3 0\n"
    for ask, want in [
        (lambda: sumout.count(CLAUSES, {3: 0.5}, show=[1, 2]), 3),
        (lambda: sumout.count(weighted, show=[1, 2]), 3),
        (lambda: sumout.count(FORMULA, {z: 0.5}, show=[x, y]), 3),
        (lambda: model.count({-3: 0.5}), 3),
        (lambda: model.count(np.array([[1, 1], [1, 1], [1, 0.5]])), 3),
    ]:
        with pytest.warns(sumout.InputWarning, match="ignored") as caught:
            assert float(ask()) == want
        assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        assert float(model.count(np.array([[2, 1], [1, 1], [1, 1]]))) == 5
        assert float(sumout.count(CLAUSES, {1: 2, 3: 1}, show=[1, 2])) == 5


def test_what_an_encoder_returns_needs_show():
    ten = list(range(1, 11))
    for encoding in (CardEnc.atmost(ten, 3), CardEnc.atmost(ten, 3).copy(), PBEnc.leq(ten, [2] * 10, 7)):
        for source, want in ((encoding, 176), (encoding & ~Atom(1), 130), (Implies(Atom(1), encoding), 512 + 46)):
            for ask in (sumout.count, sumout.prepare, sumout.marginals, sumout.enumerate):
                with pytest.raises(sumout.UsageError, match="show="):
                    ask(source)
            assert sumout.count(source, show=ten) == want
    with Processor(CLAUSES) as processor, pytest.raises(sumout.UsageError, match="show="):
        sumout.count(processor.process())


def test_auxiliary_variables_cannot_be_negated():
    for encoding in (CardEnc.atmost([1, 2, 3, 4], 2), CNF(from_clauses=[[1, 2], [3, 4]]).negate()):
        for source in (Neg(encoding), Neg(encoding | x), XOr(encoding, x), Implies(encoding, x), ITE(encoding, x, y)):
            with pytest.raises(sumout.UsageError, match="cannot be negated"):
                sumout.count(source, show=[1, 2, 3, 4])
    assert sumout.count(Neg(CardEnc.atmost([1, 2, 3], 1, encoding=EncType.pairwise)), show=[1, 2, 3]) == 4


def problem_with(*cnfs):
    problem = sumout.Problem(max(cnf.nv for cnf in cnfs))
    for cnf in cnfs:
        problem.add_clauses(cnf)
    return problem


def test_auxiliary_variables_cannot_be_shared():
    four = [1, 2, 3, 4]
    most, least = CardEnc.atmost(four, 2), CardEnc.atleast(four, 2)
    negation = CNF(from_clauses=[[1, 2], [3, 4]]).negate()
    others = (least, negation, Atom(5), CNF(from_clauses=[[1, -6]]))
    for source in (*(most & other for other in others), most | least, problem_with(most, least)):
        with pytest.raises(sumout.UsageError, match="top_id= or vpool="):
            sumout.count(source, show=four)
    with pytest.raises(sumout.UsageError, match="variable 5 may be"):
        sumout.count(negation & Atom(5), show=[*four, 5])
    with pytest.raises(sumout.UsageError, match="variable 8 may be"):
        sumout.count(most & CardEnc.atmost([5, 6, 7, 8], 2), show=range(1, 9))
    one = CardEnc.equals(four, 1, encoding=EncType.pairwise)
    assert sumout.count(one & ~Atom(4), show=four) == 3
    apart = CardEnc.atleast(four, 2, top_id=most.nv)
    for source in (most & apart, (most | Atom(1)) & most & apart, problem_with(most, apart)):
        assert sumout.count(source, show=four) == 6


def test_a_problem_remembers_an_encoding(tmp_path):
    ten = range(1, 11)
    problem = problem_with(CardEnc.atmost(ten, 3))
    for each in (copy.copy(problem), pickle.loads(pickle.dumps(problem)), problem):
        for use in (sumout.count, sumout.prepare, lambda unshown: unshown.write(tmp_path / "f.cnf")):
            with pytest.raises(sumout.UsageError, match="show="):
                use(each)
        assert sumout.count(each, show=ten) == 176
        each.show(ten)
        assert sumout.count(each) == 176


def test_negate_is_refused_if_it_may_have_negated_an_encoding():
    ten = range(1, 11)
    negation = CardEnc.atmost(ten, 3).negate()
    for source in (negation, negation & Atom(1), problem_with(negation)):
        for show, cause in ((None, "show="), (ten, "cannot be negated")):
            with pytest.raises(sumout.UsageError, match=cause):
                sumout.count(source, show=show)
    assert sumout.count(CardEnc.atleast(ten, 4), show=ten) == 848
    plain = CNF(from_clauses=[[1, 2], [3, 4]]).negate()
    assert sumout.count(plain, show=[1, 2, 3, 4]) == 7
    assert sumout.count(plain.copy(), show=[1, 2]) == 4


def test_a_cnf_is_the_same_after_pysat_has_encoded_it():
    cnf = CNF(from_clauses=CLAUSES)
    (cnf | Atom("other")).clausify()
    assert (cnf.nv > 3, sumout.count(cnf)) == (True, 4)


@pytest.mark.parametrize(
    "comments", ["c p weight 3 0.25 0\nc p weight -3 0.75 0\n", "c p show 1 2 0\n", "c MUST MULTIPLY BY 3\nc hello\n"]
)
def test_a_cnf_counts_as_its_file_does(comments):
    cnf = CNF(from_string=comments + TEXT)
    assert sumout.count(cnf, exact=True) == sumout.count(comments + TEXT, exact=True) != 4
    with pytest.raises(sumout.UsageError, match="comments"):
        sumout.count(cnf & x)


@pytest.mark.filterwarnings("ignore::sumout.InputWarning")
@pytest.mark.parametrize(
    ("comment", "want"),
    [("c MUST MUTIPLY BY 4 0", 12), ("c t pmc", 1), ("c p show 0", 1), ("c ind +1 0", 2), ("c weights +2 1 1 1", 5)],
)
def test_no_comment_that_a_file_obeys_is_lost(comment, want):
    text = f"{comment}\np cnf 2 1\n1 2 0\n"
    assert sumout.count(CNF(from_string=text)) == sumout.count(text) == want
    with pytest.raises(sumout.UsageError, match="comments"):
        sumout.count(CNF(from_string=text) & x)


def test_comments_may_be_names_or_prose():
    cnf = CNF(from_string="c made by hand\nc t mc\nc 1 rain\nc 2 wet\np cnf 2 1\n-1 2 0\n")
    assert sumout.count(cnf) == sumout.count(cnf & x) == 3
    assert sumout.count(cnf, {"rain": 5}, show=["rain"]) == 6


def test_a_boolean_formula_is_asked_by_its_atoms():
    assert sumout.count(FORMULA) == 4
    assert [sumout.count(FORMULA, assume=given) for given in ([~z], ~z, "-z", {"z": False}, {z: 0})] == [1] * 5
    assert sumout.count(FORMULA, show=[x]) == 2
    assert sumout.mpe(FORMULA, {~x: 5, ~z: 2})[0] == {"x": False, "y": True, "z": False}
    drawn = sumout.sample(FORMULA, 50)
    assert ((drawn["x"] | drawn["y"]) & (~drawn["x"] | drawn["z"])).tolist() == [True] * 50
    model = sumout.prepare(FORMULA)
    assert model.names == ["x", "y", "z"]
    assert model.count({x: 3}, [y], exact=True) == 5
    assert model.gradient(np.ones((3, 2))).tolist() == [[2, 2], [3, 1], [3, 1]]
    assert sumout.count(Atom(2) | Atom(7), assume=[-7]) == 1
    assert sumout.count(CNF(from_clauses=CLAUSES) & ~Atom(3)) == 1
    for stranger in (1, "w", Atom("w"), x | y):
        with pytest.raises(sumout.UsageError, match="not an atom"):
            sumout.count(FORMULA, assume=[stranger])


def random_formula(chance, depth, used):
    """With a function that evaluates it."""
    if depth == 0:
        name = chance.choice(["a", "b", "c", 4, 9, "a", "b", True, False])
        if isinstance(name, bool):
            return PYSAT_TRUE if name else PYSAT_FALSE, lambda _: name
        used.add(name)
        return Atom(name), lambda values: values[name]
    operator, arity, meaning = chance.choice(
        [
            (And, 3, all),
            (Or, 2, any),
            (Neg, 1, lambda v: not v[0]),
            (XOr, 3, lambda v: sum(v) % 2 == 1),
            (Equals, 3, lambda v: len(set(v)) == 1),
            (Implies, 2, lambda v: not v[0] or v[1]),
            (ITE, 3, lambda v: v[1] if v[0] else v[2]),
        ]
    )
    parts = [random_formula(chance, chance.randrange(depth), used) for _ in range(arity)]
    return operator(*(part for part, _ in parts)), lambda values: meaning([holds(values) for _, holds in parts])


def test_boolean_formulas_agree_with_their_truth_tables():
    chance = random.Random(1)
    for _ in range(200):
        used = set()
        formula, holds = random_formula(chance, 4, used)
        rows = [dict(zip(used, row, strict=True)) for row in itertools.product((False, True), repeat=len(used))]
        models = [(row, 3 ** sum(row.values())) for row in rows if holds(row)]
        total = sum(weight for _, weight in models)
        weights = dict.fromkeys(used, 3)
        assert sumout.count(formula) == len(models)
        assert sumout.prepare(formula).count(weights, exact=True) == total
        if models:
            want = {name: Fraction(sum(weight for row, weight in models if row[name]), total) for name in used}
            assert sumout.marginals(formula, weights, exact=True) == want


def test_samples_are_new_unless_seeded():
    free = sumout.Problem(64)
    model = sumout.prepare(free)
    for draw in (lambda **more: sumout.sample(free, 4, **more), lambda **more: model.sample(4, **more)):
        assert (draw() != draw()).any()
        assert (draw(seed=None) != draw(seed=None)).any()
        assert (draw(seed=0) == draw(seed=0)).all()


def test_a_name_in_a_mapping_may_hold_a_comma():
    text = "c 1 a,b\nc 2 a\nc 3 b\np cnf 3 1\n-1 2 0\n"
    assert sumout.count(text, assume={"a,b": False}) == sumout.prepare(text).count(assume={"a,b": False}) == 4
