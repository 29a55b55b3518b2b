import asyncio
import json
import os
import pickle
import re
import signal
import ssl
import subprocess
import time
from http.client import HTTPConnection
from pathlib import Path

import distributed
import psutil
import pytest
from conftest import ENDLESS, dimacs, grid, random_clauses

import sumout
from sumout import _call, _cluster, _cluster_command, _core

SMALL_PIECES = 1 / 200


@pytest.fixture(scope="module")
def client():
    with _cluster_command.connect(None, 2) as connected:
        yield connected


@pytest.fixture(autouse=True)
def nothing_is_counted_by_the_client(monkeypatch):
    monkeypatch.setattr(_cluster.CubeExecutor, "ticks_before_cubes", 1.0)


@pytest.fixture
def cubes(monkeypatch):
    """Gives each piece so little work that small formulas need many, and lists them."""
    submitted = []
    submit = _cluster.CubeExecutor.submit

    def submit_small(executor, cube, ticks):
        submitted.append(cube)
        submit(executor, cube, ticks * SMALL_PIECES)

    monkeypatch.setattr(_cluster.CubeExecutor, "submit", submit_small)
    return submitted


def test_a_local_cluster_listens_on_loopback_only(client):
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [s for process in processes for s in process.net_connections() if s.status == psutil.CONN_LISTEN]
    assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}


def test_a_local_cluster_is_of_no_use_without_its_key(client):
    info = client.scheduler_info()
    addresses = [
        info["address"],
        *(address for own, each in info["workers"].items() for address in (own, each["nanny"])),
    ]
    assert {address.partition(":")[0] for address in addresses} == {"tls"}
    assert client.security.get_listen_args("scheduler")["ssl_context"].verify_mode == ssl.CERT_REQUIRED
    for server in (info, *info["workers"].values()):
        for page in ("/health", "/metrics", "/json/identity.json", "/info/main/workers.html", "/status"):
            connection = HTTPConnection("127.0.0.1", server["services"]["dashboard"])
            connection.request("GET", page)
            assert connection.getresponse().status == 404
            connection.close()
    for folder in client.run(lambda dask_worker: dask_worker.local_directory).values():
        assert any(own.name.startswith("sumout-") and own.stat().st_mode & 0o77 == 0 for own in Path(folder).parents)


def test_an_easy_formula_is_not_sent(client, cubes, monkeypatch):
    monkeypatch.setattr(_cluster.CubeExecutor, "ticks_before_cubes", 1e9)
    assert sumout.count(grid(10), client=client) == 2030049051145980050
    assert not cubes


def test_a_result_may_be_slow_to_come(client, monkeypatch):
    gather = client._gather

    async def slowly(*arguments, **keywords):
        await asyncio.sleep(3 * _cluster.SECONDS_BETWEEN_CHECKS)
        return await gather(*arguments, **keywords)

    monkeypatch.setattr(client, "_gather", slowly)
    assert sumout.count(grid(10), client=client, timeout=120) == 2030049051145980050


@pytest.mark.parametrize(("clauses", "engine"), [(grid(17), "table"), (random_clauses(56, 160), "search")])
def test_a_killed_worker_loses_nothing(client, cubes, monkeypatch, clauses, engine):
    client.wait_for_workers(2)
    victims = [min(client.run(os.getpid).values())]
    wait = _cluster.CubeExecutor.wait

    def kill_and_wait(executor, done):
        if done > 0 and victims:
            os.kill(victims.pop(), signal.SIGKILL)
        return wait(executor, done)

    monkeypatch.setattr(_cluster.CubeExecutor, "wait", kill_and_wait)
    assert sumout.count(clauses, client=client, engine=engine) == sumout.count(clauses)
    assert len(cubes) > 4
    assert not victims


def test_a_count_goes_on_from_its_checkpoint(client, cubes, monkeypatch, tmp_path):
    clauses, weights = random_clauses(56, 160), {1: 0.3, -1: -0.6, 5: "1/3", -5: 1}
    wait = _cluster.CubeExecutor.wait

    def interrupt(executor, done):
        if done > 0:
            raise KeyboardInterrupt
        return wait(executor, done)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_cluster.CubeExecutor, "wait", interrupt)
        sumout.count(clauses, weights, client=client, checkpoint=tmp_path / "c")
    assert "\ndone " in (tmp_path / "c").read_text()
    want = float(sumout.count(clauses, weights))
    assert float(sumout.count(clauses, weights, client=client, checkpoint=tmp_path / "c")) == pytest.approx(
        want, rel=2e-11
    )
    cubes.clear()
    sumout.count(clauses, weights, client=client, checkpoint=tmp_path / "c")
    assert not cubes


def test_the_pieces_of_a_verifying_count_are_not_simplified(client, monkeypatch):
    works, facts = [], []
    begin = _cluster.CubeExecutor.begin
    monkeypatch.setattr(
        _cluster.CubeExecutor, "begin", lambda executor, work: (works.append(work), begin(executor, work))
    )
    clauses = grid(12)
    answer = sumout.count(clauses, client=client, engine="table", verify=True, progress=facts.append)
    assert answer == sumout.count(clauses)
    assert any("without the simplifier" in fact for fact in facts)

    def result(work, **options):
        """It has the ticks that were spent, and so tells whether the simplifier ran."""
        with _call.calling({"threads": 1, **options}) as call:
            return _core.CubeWorker(work).count([1, 2], 1e12, call)

    assert result(works[-1]) == result(works[-1], no_simplify=True)


def test_a_worker_keeps_what_it_has_learnt(client, monkeypatch):
    works = []
    begin = _cluster.CubeExecutor.begin
    monkeypatch.setattr(
        _cluster.CubeExecutor, "begin", lambda executor, work: (works.append(work), begin(executor, work))
    )
    sumout.count(grid(11), client=client, engine="search")
    work = _cluster.Work(works[0].encode())

    def spent(counter):
        with _call.calling({"threads": 1}) as call:
            return int(re.search(r"^component (\d+)", counter.count([1], 1e7, call), re.MULTILINE)[1])

    ticks = [spent(work) for _ in range(20)]
    assert 10 * ticks[-1] < ticks[0] == spent(pickle.loads(pickle.dumps(work)))


def test_a_worker_gives_one_piece_all_its_threads(cubes):
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    cluster = distributed.LocalCluster(n_workers=1, threads_per_worker=3, **loopback)
    with cluster, distributed.Client(cluster, set_as_default=False) as own:
        with _cluster.CubeExecutor(own, {}) as executor:
            assert (executor.size(), executor.threads()) == (1, 3)
        clauses = random_clauses(56, 160)
        assert sumout.count(clauses, client=own, engine="search") == sumout.count(clauses)
    assert cubes


def test_a_stopped_count_frees_the_workers(client, monkeypatch):
    def running():
        return sum(client.run(lambda dask_worker: len(dask_worker.active_keys)).values())

    def interrupt_once_running(executor, done):
        if running():
            time.sleep(0.2)
            raise KeyboardInterrupt

    submit = _cluster.CubeExecutor.submit
    monkeypatch.setattr(_cluster.CubeExecutor, "submit", lambda executor, cube, ticks: submit(executor, cube, 1e13))
    monkeypatch.setattr(_cluster.CubeExecutor, "wait", interrupt_once_running)
    with pytest.raises(KeyboardInterrupt):
        sumout.count(ENDLESS, client=client)
    deadline = time.monotonic() + 60
    while running() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not running()


@pytest.fixture
def scheduler():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        yield cluster.scheduler_address


def test_the_command_answers_and_stops(scheduler, tmp_path):
    (tmp_path / "grid.cnf").write_text(dimacs(grid(10)))
    (tmp_path / "endless.cnf").write_text(dimacs(ENDLESS))
    command = ["sumout-cluster", "--scheduler", scheduler]
    done = subprocess.run([*command, "--json", tmp_path / "grid.cnf"], capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["count"] == "2030049051145980050"
    done = subprocess.run([*command, "--timeout", "0.2", tmp_path / "endless.cnf"], capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (3, "s UNKNOWN")
