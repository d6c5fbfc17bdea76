"""Studies on other processes: pools, and a real Dask scheduler with two workers on loopback."""

import inspect
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import distributed
import pytest
from reference.timed import contacts_of, random_records

import epinetcore as enc
from epinetcore.cli import main
from epinetcore.studies._running import executors

pytestmark = [
    pytest.mark.xdist_group("cluster"),
    pytest.mark.filterwarnings("ignore::ResourceWarning"),
]

OWN = enc.graphs.erdos_renyi(5000, 8, seed=1)
WARD = contacts_of(random_records(40, 300, 30, seed=2))
STUDIES = {
    "sweep of a spec": lambda **where: enc.sweep(
        "lattice-like:n=500,degree=poisson(8)",
        "seir",
        {"r0": [1.5, 3], "rewire": [0, 0.1], "latent_period": "gamma(mean=1,sd=1)"},
        400,
        graphs=8,
        seed=1,
        **where,
    ),
    "sweep of a graph": lambda **where: enc.sweep(
        OWN, "sir", {"r0": [1.5, 3]}, 200, seed=1, **where
    ),
    "sweep of timed contacts": lambda **where: enc.sweep(
        WARD, "sir", {"tau": [0.2, 1]}, 200, seed=1, start="random", repeat=True, **where
    ),
    "threshold": lambda **where: enc.threshold_study(
        OWN, 2, [0, 1], 200, graphs=4, seed=1, **where
    ),
    "growth": lambda **where: enc.growth_study(OWN, runs=1000, max_fraction=0.1, seed=1, **where),
    "calibration": lambda **where: enc.calibrate(
        [9, 12, 25, 31, 22, 13],
        "lattice-like:n=300,degree=8",
        "sir",
        {"r0": "uniform(1,4)", "rewire": "loguniform(0.01,1)", "reporting": 0.6},
        500,
        n_initial=3,
        seed=1,
        **where,
    ),
}


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


def saved_bytes(result, folder):
    result.save(folder / "result.npz")
    return (folder / "result.npz").read_bytes()


@pytest.mark.parametrize("name", STUDIES)
def test_every_executor_gives_the_local_result_bit_for_bit(name, client, pool, tmp_path):
    expected = saved_bytes(STUDIES[name](), tmp_path)
    with ThreadPoolExecutor(3) as threads:
        for executor in (client, client.get_executor(), pool, threads):
            assert saved_bytes(STUDIES[name](executor=executor), tmp_path) == expected
    assert not executors.DELIVERED


def watch_the_worker():
    """Runs on a worker: counts the graphs that it unpacks, and the threads that it asks for."""
    from epinetcore import _core

    seen = _core.seen = {"graphs": 0, "threads": set()}
    borrow, runs = _core.Graph.borrow, _core.Runs

    def counted(*arguments):
        seen["graphs"] += 1
        return borrow(*arguments)

    _core.Graph.borrow = staticmethod(counted)
    _core.Runs = lambda *arguments: seen["threads"].add(arguments[2]) or runs(*arguments)


def test_each_worker_gets_the_graph_once_and_uses_one_thread(client):
    def run_there(code):
        return client.run(lambda: exec(code, names := {}) or names.get("answer"))

    run_there(f"{inspect.getsource(watch_the_worker)}\nwatch_the_worker()")
    enc.sweep(OWN, "sir", {"r0": [1.5, 3]}, 2000, seed=1, executor=client)
    report = (
        "from epinetcore import _core; from epinetcore.studies._running import executors as e\n"
    )
    answers = run_there(f"{report}answer = _core.seen, len(e.DELIVERED)")
    assert list(answers.values()) == [({"graphs": 1, "threads": {1}}, 0)] * 2


def test_a_worker_killed_in_mid_run_changes_nothing(client, tmp_path):
    study = {"graph": OWN, "model": "sir", "grid": {"r0": [2, 3]}, "runs": 3000, "seed": 1}
    victim = min(client.run(os.getpid).values())
    with ThreadPoolExecutor(1) as caller:
        result = caller.submit(enc.sweep, **study, folder=tmp_path, executor=client)
        while len(list(tmp_path.glob("pieces/*.npz"))) < 4 and not result.done():
            time.sleep(0.005)
        os.kill(victim, signal.SIGKILL)
        assert not result.done()
    assert result.result().to_frame().equals(enc.sweep(**study).to_frame())
    client.wait_for_workers(2, timeout=60)
    assert victim not in client.run(os.getpid).values()


def test_the_commands_take_a_scheduler(client, capsys):
    line = "threshold erdos-renyi:n=500,mean-degree=6 --runs 300 --seed 1 --json"
    main(line.split())
    expected = capsys.readouterr().out
    before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    main([*line.split(), "--scheduler", client.scheduler.address])
    assert capsys.readouterr().out == expected
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > before


class Elsewhere(Executor):
    """A worker that shares neither memory nor files with the caller."""

    def submit(self, function, token, parcel, *rest):
        parcel = parcel.with_name("not-there") if isinstance(parcel, Path) else parcel
        future = Future()
        future.set_result(function("unknown", pickle.loads(pickle.dumps(parcel)), *rest))
        return future


def test_a_pool_on_other_machines_gets_the_graph_itself():
    study = STUDIES["sweep of a graph"]
    assert study(executor=Elsewhere()).to_frame().equals(study().to_frame())


def test_a_worker_of_another_version_is_refused(pool, monkeypatch):
    monkeypatch.setattr(enc._core, "version", "0.0.1")
    with pytest.raises(RuntimeError, match=r"but the study has 0\.0\.1"):
        STUDIES["growth"](executor=pool)


def plugins_left(client):
    on_scheduler = client.run_on_scheduler(
        lambda dask_scheduler: [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]
    )
    on_workers = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
    return [name for names in [on_scheduler, *on_workers] for name in names if "epinetcore" in name]


def test_a_study_leaves_nothing_on_the_cluster_even_if_it_fails(client, monkeypatch):
    STUDIES["threshold"](executor=client)
    assert not plugins_left(client)
    monkeypatch.setattr(enc._core, "version", "0.0.1")
    with pytest.raises(RuntimeError, match="but the study has"):
        STUDIES["threshold"](executor=client)
    assert not plugins_left(client)


@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGKILL], ids=lambda end: end.name)
def test_nor_if_its_client_is_stopped(client, end):
    def wait_until(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    program = (
        "import signal; from epinetcore.cli import main\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler); main()"
    )
    line = "threshold erdos-renyi:n=5000,mean-degree=6 --runs 100000 --scheduler"
    command = [sys.executable, "-c", program, *line.split(), client.scheduler.address]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as child:
        try:
            wait_until(lambda: len(plugins_left(client)) == 4)
        finally:
            child.send_signal(end)
    wait_until(lambda: not plugins_left(client))
