"""What a sweep's bookkeeping costs, and what a second Dask worker gives."""

import math
import tempfile
import time
from contextlib import ExitStack
from typing import Any

import numpy as np

import epinetcore as enc
from benchmarks import harness
from epinetcore import _core

LOCAL = "lattice-like:n=1600,degree=poisson(10)"
R0 = [1.5, 2, 3]


def _in_memory(graph: Any, shares: list[float], runs: int, graphs: int, seed: int) -> int:
    """The plain loop that a user would write, with the seeds of the sweep."""
    total = 0
    for replicate in (_core.derive_seed(seed, index) for index in range(graphs)):
        base = enc.graphs.from_spec(graph, replicate) if isinstance(graph, str) else graph
        for share in shares:
            rewired = enc.graphs.rewire(base, share, replicate) if share else base
            for r0 in R0:
                model = enc.SIR.from_r0(r0, base)
                many = enc.ensemble(rewired, model, runs // graphs, seed=replicate, threads=1)
                total += many.final_sizes.sum()
    return total


def _swept(graph: Any, shares: list[float], runs: int, graphs: int, seed: int, **where: Any) -> int:
    grid = {"rewire": shares, "r0": R0}
    with tempfile.TemporaryDirectory() as folder:
        result = enc.sweep(
            graph, "sir", grid, runs, graphs=graphs, seed=seed, folder=folder, threads=1, **where
        )
    return result.final_sizes.sum()


def overhead() -> None:
    columns = "Study", "In memory", "Sweep with a folder", "Ratio (target 1.15)"
    harness.table("Sweeps, on one thread", *columns)
    for name, study in {
        "100 graphs of 1,600 nodes, 9 cells": (LOCAL, [0, 0.05, 1], 3000, 100),
        "A fresh graph for each run, 9 cells": (LOCAL, [0, 0.05, 1], 400, 400),
        "One graph of 100,000 nodes, 3 cells": (enc.graphs.erdos_renyi(10**5, 10, 1), [0], 200, 1),
    }.items():
        plain, swept = harness.race(
            {
                "plain": lambda seed, study=study: _in_memory(*study, seed),
                "swept": lambda seed, study=study: _swept(*study, seed),
            },
            rounds=7,
        ).values()
        harness.require(plain.outputs == swept.outputs, "the final sizes differ")
        costs = (harness.duration(record.cost) for record in (plain, swept))
        harness.row(name, *costs, f"{plain.speed_up_over(swept):.2f}")


def cluster() -> None:
    import distributed

    harness.table("Dask, with one thread to a worker", "Study", "One worker", "Two (target 1.6×)")
    graph = enc.graphs.erdos_renyi(20_000, 10, seed=1)
    started = time.perf_counter()
    _swept(graph, [0], 500, 1, seed=0)
    runs = 1000 * math.ceil(40 / (time.perf_counter() - started))  # about 80 s on one worker

    with ExitStack() as stack:
        contenders = {}
        for n in (1, 2):
            options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
            workers = stack.enter_context(
                distributed.LocalCluster(n_workers=n, threads_per_worker=1, **options)
            )
            client = stack.enter_context(distributed.Client(workers, set_as_default=False))
            contenders[str(n)] = lambda seed, c=client: _swept(
                graph, [0], runs, 1, seed, executor=c
            )
        one, two = harness.race(contenders, rounds=2).values()
    harness.require(np.array_equal(one.outputs, two.outputs), "the final sizes differ")
    name = f"3 cells of {runs:,} runs on 20,000 nodes"
    harness.row(name, harness.duration(one.cost), harness.verdict(two, one, 1.6))
