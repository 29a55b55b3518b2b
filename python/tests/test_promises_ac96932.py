"""A program written against release ac96932. It uses every public name and keyword of that release.

It is never edited: see tests/promises/README.md.
"""

import copy
import json
import pickle
import shutil
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from dask.distributed import Client, LocalCluster
from pysat.formula import CNF

import sumout
import sumout.errors

STORED = Path(__file__).resolve().parents[2] / "tests/promises/ac96932"
PUMPS = STORED / "pumps.cnf"
CLAUSES = [[1, 2], [-1, 3]]


def test_names():
    errors = {"Disagreement", "Error", "InputError", "InputWarning", "Stopped", "Undefined", "UsageError"}
    others = {"Answer", "Model", "Problem", "count", "marginals", "mpe", "prepare", "read", "sample"}
    assert errors | others <= set(sumout.__all__) & set(dir(sumout))
    assert all(getattr(sumout, name) is getattr(sumout.errors, name) for name in errors)
    assert all(issubclass(getattr(sumout, name), sumout.Error) for name in errors - {"InputWarning"})
    assert issubclass(sumout.UsageError, ValueError)
    assert issubclass(sumout.InputWarning, UserWarning)
    assert isinstance(sumout.__version__, str)


def test_sources_and_weights():
    for source in (CLAUSES, np.array(CLAUSES), map(tuple, CLAUSES), CNF(from_clauses=CLAUSES)):
        assert sumout.count(source) == 4
    for source in (PUMPS, str(PUMPS), sumout.read(PUMPS)):
        assert sumout.count(source, exact=True) == Fraction(383, 400)
    for weight in (0.5, "1/2", Fraction(1, 2), Decimal("0.5"), np.float32(0.5)):
        assert sumout.count([[1]], {1: weight}, exact=True) == Fraction(1, 2)
    assert sumout.count([], {2: 3}, exact=True) == 8
    for assume in ([1, -2], "1 -2", ["1", "-2"], {1: True, 2: False}):
        assert sumout.count(CLAUSES, assume=assume) == 1


def test_a_problem():
    problem = sumout.Problem(variables=3)
    problem.add_clause(literals=[1, 2])
    problem.add_xor(literals=[2, 3])
    before = copy.copy(problem), copy.deepcopy(problem)
    problem.set_weight(literal=1, weight=5)
    problem.show(variables=[1, 2])
    problem.assume(assumptions=[2])
    assert (problem.variables, problem.shown, problem.names) == (3, [1, 2], ["1", "2"])
    assert sumout.count(problem, exact=True) == 6
    assert [sumout.count(other) for other in (*before, sumout.Problem())] == [3, 3, 1]


def test_an_answer():
    answer = sumout.count(PUMPS)
    assert isinstance(answer, sumout.Answer)
    assert (answer.text, str(answer), float(answer)) == ("9.57500000000e-01", "9.57500000000e-01", 0.9575)
    assert (answer.exact, answer.satisfiable, bool(answer)) == (False, True, True)
    assert answer.log10 == pytest.approx(-0.018861217359)
    assert answer.error_bound <= Decimal("1e-12")
    assert (type(answer.error_bound), type(answer.engine), type(answer.width)) == (Decimal, str, int)
    assert pickle.loads(pickle.dumps(answer)) == answer
    exact = sumout.count(PUMPS, exact=True)
    assert (exact.numerator, exact.denominator, Fraction(exact)) == (383, 400, Fraction(383, 400))
    assert (int(sumout.count(CLAUSES)), hash(sumout.count(CLAUSES))) == (4, hash(4))
    assert complex(sumout.count([[1]], {1: 2 - 1j})) == 2 - 1j
    with pytest.raises(ValueError):
        int(answer)
    with pytest.raises(OverflowError):
        float(sumout.count(sumout.Problem(2000)))


def test_options():
    said = []
    for options in [
        {"digits": 20, "verify": True, "progress": said.append},
        {"no_simplify": True, "seed": 7, "threads": 2, "timeout": 600, "memory": "1G"},
        {"memory": 2**30, "timeout": 600.5, "exact": False},
        dict.fromkeys(["checkpoint", "plan", "seed", "threads", "timeout", "memory", "progress", "client"]),
        {"clustering": "be-tree", "cluster_order": "inv-mcs", "diagram_order": "lexm"},
        *({"engine": engine} for engine in ("auto", "diagram", "table", "search")),
    ]:
        assert float(sumout.count(PUMPS, **options)) == 0.9575
    assert {type(text) for text in said} == {str}


def test_questions_by_position_and_by_keyword():
    given = {"weights": {1: 3, -2: 2}, "show": [1, 2], "assume": [3]}
    for arguments, keywords in [((CLAUSES, *given.values()), {}), ((), {"source": CLAUSES, **given})]:
        assert sumout.count(*arguments, **keywords, exact=True) == 10
        assert sumout.marginals(*arguments, **keywords).tolist() == pytest.approx([0.9, 0.4])
        assert sumout.marginals(*arguments, **keywords, exact=True).tolist() == [Fraction(9, 10), Fraction(2, 5)]
        literals, weight = sumout.mpe(*arguments, **keywords)
        assert (literals.tolist(), float(weight)) == ([1, -2], 6)
        assert sumout.prepare(*arguments, **keywords, exact=True).count() == 10
    drawn = sumout.sample(CLAUSES, 40, *given.values(), seed=3)
    assert (drawn == sumout.sample(source=CLAUSES, n=40, **given, seed=3)).all()
    assert drawn.shape == (40, 2)
    assert set(map(tuple, drawn)) <= {(1, 2), (1, -2), (-1, 2)}


def test_a_model():
    model = sumout.prepare(CLAUSES, engine="table")
    assert isinstance(model, sumout.Model)
    assert (model.shown, model.names) == ([1, 2, 3], ["1", "2", "3"])
    given = {"weights": {1: 3, 2: 0}, "assume": [3]}
    for arguments, keywords in [(tuple(given.values()), {}), ((), given)]:
        assert model.count(*arguments, **keywords, exact=True) == 3
        assert model.marginals(*arguments, **keywords).tolist() == [1, 0, 1]
        assert model.mpe(*arguments, **keywords)[0].tolist() == [1, -2, 3]
        assert model.sample(1, *arguments, **keywords).tolist() == [[1, -2, 3]]
        assert model.gradient(*arguments, **keywords)[0].tolist() == [1, 0]
    batch = np.ones((2, 3, 2))
    assert float(model.count(batch[0])) == 4
    assert [float(answer) for answer in model.count(batch)] == [4, 4]
    assert model.marginals(batch).tolist() == [[0.5, 0.75, 0.75]] * 2
    assert model.gradient(batch, log=True).tolist() == [[[0.5, 0.5], [0.75, 0.25], [0.75, 0.25]]] * 2
    assert [float(weight) for _, weight in model.mpe(batch)] == [1, 1]
    assert (model.sample(n=20, weights=batch, seed=3)[1] == model.sample(20, batch[1], seed=4)).all()


def test_networks():
    pair = sumout.read(path=STORED / "pair.uai", evidence=STORED / "pair.evid", format="uai", strict=True)
    assert sumout.count(pair, exact=True) == Fraction(1, 5)
    pump = sumout.read(STORED / "pump_fault.bif")
    want = {"good": 27 / 67, "worn": 40 / 67}
    assert sumout.marginals(pump, assume={"puddle": "yes"})["bearing"] == pytest.approx(want)
    assert sumout.prepare(pump).marginals(assume={"puddle": "yes"})["bearing"] == pytest.approx(want)
    assert sumout.mpe(pump, assume="flow=none")[0]["filter"] == "blocked"
    assert sumout.sample(pump, 2, assume={"puddle": "yes"})["seal"].tolist() == ["leaking"] * 2


def test_errors():
    with pytest.raises(sumout.InputError, match=r"bad\.cnf:2: "):
        sumout.read(STORED / "bad.cnf")
    with pytest.warns(sumout.InputWarning):
        sumout.read(STORED / "doubtful.cnf")
    with pytest.raises(sumout.UsageError):
        sumout.count([[0]])
    with pytest.raises(TypeError):
        sumout.count(CLAUSES, no_such_option=1)
    with pytest.raises(sumout.Undefined):
        sumout.marginals([[1], [-1]])
    with pytest.raises(sumout.Stopped) as stopped:
        sumout.count(STORED / "endless.cnf", timeout=0.02)
    assert stopped.value.reason == "time"
    assert sumout.Stopped(message="full", reason="memory").reason == "memory"


def test_stored_files(tmp_path):
    want = sumout.count(STORED / "weighted.cnf", exact=True)
    for plan in ("weighted.td", "weighted.jt"):
        assert sumout.count(STORED / "weighted.cnf", exact=True, plan=STORED / plan) == want
    for checkpoint in ("exact-unfinished.ckpt", "exact-finished.ckpt"):
        path = shutil.copy(STORED / checkpoint, tmp_path)
        assert sumout.count(STORED / "weighted.cnf", exact=True, checkpoint=path) == want


def test_a_cluster(tmp_path):
    want = sumout.count(STORED / "weighted.cnf", exact=True)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        path = shutil.copy(STORED / "exact-unfinished.ckpt", tmp_path)
        assert sumout.count(STORED / "weighted.cnf", exact=True, checkpoint=path, client=client) == want
        flags = "--format mcc --assume 1 --json --exact --digits 5 --engine auto --seed 2 --timeout 600 --memory 1G"
        command = [Path(sys.executable).parent / "sumout-cluster", PUMPS]
        where = ["--scheduler", cluster.scheduler_address, "--checkpoint", tmp_path / "new"]
        assert json.loads(subprocess.check_output([*command, *where, *flags.split()]))["count"] == "1843/2000"
    assert b"\nc s exact arb frac 383/400\n" in subprocess.check_output([*command, "--local", "1", "--exact"])
