import itertools
import math
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from importlib.metadata import version

import numpy as np
import pytest
from conftest import ENDLESS, grid, random_clauses
from pysat.formula import CNF

import sumout


def models_of(clauses, variables):
    signs = itertools.product(*((v, -v) for v in range(1, variables + 1)))
    return [model for model in signs if all(set(clause) & set(model) for clause in clauses)]


def test_every_kind_of_source(tmp_path):
    clauses = [[1, 2], [-1, 3]]
    cnf = CNF(from_clauses=clauses)
    cnf.to_file(tmp_path / "f.cnf")
    problem = sumout.Problem(3)
    for clause in clauses:
        problem.add_clause(iter(clause))
    sources = [
        clauses,
        np.array(clauses),
        map(tuple, clauses),
        cnf,
        problem,
        tmp_path / "f.cnf",
        str(tmp_path / "f.cnf"),
    ]
    assert [int(sumout.count(source)) for source in sources] == [4] * len(sources)
    cnf.nv = 5
    assert sumout.count(cnf) == 16
    assert sumout.count(problem, assume=[1]) == 2
    assert sumout.count(problem) == 4
    assert sumout.count(clauses, show=[]) == 1


def test_every_kind_of_weight():
    def weigh(weight):
        return sumout.count([[1]], {1: weight}, exact=True)

    assert {weigh(w) for w in ("0.1", Fraction(1, 10), Decimal("0.1"))} == {Fraction(1, 10)}
    assert weigh(0.1) == Fraction(0.1)
    assert weigh(np.float32(0.5)) == Fraction(1, 2)
    assert weigh(np.int64(3)) == 3
    assert int(weigh(10**5000 + 1)) == 10**5000 + 1
    assert complex(weigh(0.5 - 2j)) == 0.5 - 2j
    assert complex(sumout.count([[1]], {1: "-1e-3-2e-5i"})) == -1e-3 - 2e-5j


def test_conversions_raise_rather_than_lose():
    huge = sumout.count(sumout.Problem(20_000))
    assert int(huge) == 2**20_000
    assert huge.log10 == pytest.approx(20_000 * math.log10(2))
    tiny = sumout.count([[1]], {1: "1e-400"})
    assert (tiny.log10, bool(tiny), tiny.error_bound < Decimal("1e-411")) == (-400, True, True)
    for answer in (huge, tiny, sumout.count([[1]], {1: "1e-400"}, exact=True)):
        with pytest.raises(OverflowError):
            float(answer)
    for convert, answer in [
        (int, tiny),
        (Fraction, tiny),
        (int, sumout.count([[1]], {1: 0.5}, exact=True)),
        (float, sumout.count([[1]], {1: 1j})),
    ]:
        with pytest.raises(ValueError, match="the count is"):
            convert(answer)
    none = sumout.count([[1], [-1]], {1: 0.5})
    assert (int(none), float(none), bool(none), none.satisfiable, none.log10) == (0, 0, False, False, -math.inf)
    assert pickle.loads(pickle.dumps(tiny)) == tiny


def test_errors_are_typed(tmp_path):
    (tmp_path / "bad.cnf").write_text("p cnf 1 1\n2 0\n")
    with pytest.raises(sumout.InputError, match=r"bad.cnf:2: variable 2"):
        sumout.count(tmp_path / "bad.cnf")
    (tmp_path / "short.cnf").write_text("p cnf 1 2\n1 0\n")
    with pytest.warns(sumout.InputWarning, match="declares 2 clauses"):
        sumout.read(tmp_path / "short.cnf")
    with pytest.raises(TypeError, match="did you mean 'timeout'"):
        sumout.count([], time_out=1)
    with pytest.raises(TypeError):
        sumout.count([[1.5]])
    with pytest.raises(sumout.Undefined):
        sumout.marginals([[1], [-1]])
    for source, more in [
        ([[0]], {}),
        ([[2**40]], {}),
        ([[1]], {"weights": {1: math.nan}}),
        ([], {"engine": "fast"}),
    ]:
        with pytest.raises(sumout.UsageError):
            sumout.count(source, **more)
    with pytest.raises(sumout.Stopped) as stopped:
        sumout.count(ENDLESS, timeout=0.05)
    assert pickle.loads(pickle.dumps(stopped.value)).reason == "time"


@pytest.fixture
def ctrl_c():
    """A background job inherits SIGINT ignored, and Python then installs no handler."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_ends_a_count():
    with pytest.raises(KeyboardInterrupt):
        sumout.count(ENDLESS, timeout=60, progress=lambda _: signal.raise_signal(signal.SIGINT))
    # The timer needs the GIL to fire.
    threading.Timer(0.3, signal.pthread_kill, (threading.get_ident(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt) as interrupt:
        sumout.count(ENDLESS, timeout=60)
    assert interrupt.value.__context__ is None
    assert sumout.count([[1]]) == 1


def test_an_error_in_the_callback_ends_a_count():
    with pytest.raises(ZeroDivisionError):
        sumout.count(ENDLESS, timeout=60, progress=lambda _: 1 / 0)


def test_threads_share_a_model():
    model = sumout.prepare(grid(9))
    literals = range(1, 41)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda literal: model.count(assume=[literal]), literals))
        afresh = list(pool.map(lambda literal: sumout.count(grid(9), assume=[literal]), literals))
    assert together == afresh


def test_a_batch_agrees_with_enumeration():
    clauses = random_clauses(7, 12)
    models = np.array(models_of(clauses, 7))
    batch = np.random.default_rng(1).random((3, 7, 2))
    batch[1, 2, 0] = 0
    model = sumout.prepare(clauses)
    factors = np.where(models > 0, batch[:, None, :, 0], batch[:, None, :, 1])
    weights = factors.prod(axis=2)
    assert [float(answer) for answer in model.count(batch)] == pytest.approx(weights.sum(axis=1), rel=1e-11)
    assert model.marginals(batch) == pytest.approx(weights @ (models > 0) / weights.sum(axis=1, keepdims=True))
    assert [found.tolist() for found, _ in model.mpe(batch)] == models[weights.argmax(axis=1)].tolist()
    others = np.stack([np.delete(factors, v, axis=2).prod(axis=2) for v in range(7)], axis=2)
    slopes = np.stack([(others * (models > 0)).sum(axis=1), (others * (models < 0)).sum(axis=1)], axis=2)
    assert model.gradient(batch) == pytest.approx(slopes)
    samples = model.sample(50, batch, seed=3)
    assert {tuple(row) for row in samples.reshape(-1, 7)} <= set(map(tuple, models))
    assert (samples[1] == model.sample(50, batch[1], seed=4)).all()
    assert model.marginals(exact=True)[0] == Fraction(int((models[:, 0] > 0).sum()), len(models))
    with pytest.raises(sumout.UsageError, match="shape"):
        model.count(batch[:, :6])


def test_a_network_answers_by_name():
    model = sumout.prepare("examples/pump_fault.bif")
    assert model.count(assume={"puddle": "yes"}, exact=True) == Fraction(201, 4000)
    assert set(model.sample(20, assume="puddle=yes")["seal"]) == {"leaking"}
    with pytest.raises(sumout.UsageError, match="did you mean 'puddle'"):
        model.marginals(assume={"pudle": "yes"})


def test_the_command_is_installed():
    output = subprocess.run(["sumout", "--version"], capture_output=True, text=True, check=True).stdout
    assert output == f"sumout {version('sumout')}\n" == f"sumout {sumout.__version__}\n"


def test_a_missing_library_says_what_to_install():
    script = """
import importlib
def fail(name): raise ImportError("libtbb.so.12: cannot open shared object file: No such file or directory")
importlib.import_module = fail
import sumout
"""
    assert (
        "sudo apt-get install libtbb-dev"
        in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    )


def test_an_estimate_is_exact_or_within_its_bounds():
    easy = sumout.estimate([[1, 2], [-1, 3]])
    assert (easy.exact, easy.answer, easy.samples) == (True, 4, 0)
    hard = sumout.estimate(ENDLESS, timeout=100, tune="exact_share=0,widest_relaxation=4,most_copies=50,most_runs=20")
    assert (hard.exact, hard.answer) == (False, None)
    assert hard.log10_lower < hard.log10_interval[0] < hard.log10_estimate < hard.log10_interval[1] < hard.log10_upper
    with pytest.raises(sumout.Undefined, match="negative"):
        sumout.estimate([[1]], weights={1: -1})


def test_a_stopped_count_has_bounds():
    stop = threading.Event()
    with pytest.raises(sumout.Stopped) as stopped:
        sumout.count(ENDLESS, cancel=stop, progress=lambda _: stop.set())
    assert stopped.value.log10_lower < 50 < stopped.value.log10_upper < 121
