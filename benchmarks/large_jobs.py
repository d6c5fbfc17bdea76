"""Memory, and the largest jobs, each in a new process whose peak is its own. Linux only."""

import ctypes
import multiprocessing
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import epinetcore as enc
from benchmarks import harness
from benchmarks.simulation import SIR


def _resident(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0])


def in_new_process(job: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(job, arguments)


def measured(work: Callable[[], Any]) -> tuple[Any, float, int, int]:
    """The result, the seconds taken, and the bytes added at the peak and at the end."""
    Path("/proc/self/clear_refs").write_text("5")
    before, started = _resident("VmRSS"), time.perf_counter()
    result = work()
    seconds = time.perf_counter() - started
    ctypes.CDLL(None).malloc_trim(0)  # what was freed is not held
    return result, seconds, _resident("VmHWM") - before, _resident("VmRSS") - before


def _graph_memory(source: str) -> tuple[str, str]:
    make = enc.graphs.from_spec if ":" in source else enc.read_graph
    graph, _, peak, held = measured(lambda: make(source))
    aside = sum(a.nbytes for a in (graph.positions, graph._labels.given) if a is not None)
    allowed = 8 * (graph.n_edges + graph.n_nodes)
    return f"{peak / graph.n_edges:.1f}", f"{(held - aside) / allowed:.2f}"


def _ensemble_memory(runs: int) -> int:
    graph = enc.graphs.erdos_renyi(1600, 10, seed=1)
    return measured(lambda: enc.ensemble(graph, SIR, runs, seed=1, max_cases=20))[2]


def memory() -> None:
    columns = "Peak bytes per edge (target 24)", "Held, over 8 per edge and 8 per node"
    harness.table("Memory, for 2 million nodes of mean degree 10", "Graph", *columns)
    for family in [
        "erdos-renyi:mean-degree=10",
        "configuration:degree=poisson(10)",
        "watts-strogatz:degree=10,p=0.1",
        "barabasi-albert:m=5",
        "lattice-like:degree=poisson(10)",
        "lattice-like:degree=poisson(10),rewire=0.05",
    ]:
        harness.row(f"`{family}`", *in_new_process(_graph_memory, f"{family},n=2e6"))
    with tempfile.TemporaryDirectory() as folder:
        path, edges = Path(folder, "edges.txt"), enc.graphs.erdos_renyi(2e6, 10, seed=1).edges()
        for name, columns in [
            ("An edge list", edges),
            ("The same, each edge both ways", edges[:, ::-1]),
        ]:
            with path.open("a") as file:
                for part in np.array_split(columns, 100):
                    file.write("%d %d\n" * len(part) % tuple(part.ravel().tolist()))
            harness.row(name, *in_new_process(_graph_memory, str(path)))
    few, many = (in_new_process(_ensemble_memory, runs) for runs in (10**4, 10**6))
    print(
        f"\nAn ensemble adds {(many - few) / (10**6 - 10**4):.1f} bytes per run; its "
        "results are 40."
    )


def _job(spec: str, work: str) -> list[str]:
    graph, building, building_peak, held = measured(lambda: enc.graphs.from_spec(spec, seed=1))
    if work == "growth":
        study, seconds, peak, _ = measured(
            lambda: enc.growth_study(graph, seed=1, twin=False, profile=False)
        )
        outcome = f"{len(study.a):,} of 10,000 fitted, median a {np.median(study.a):.2f}"
    else:
        one, seconds, peak, _ = measured(lambda: enc.simulate(graph, SIR, seed=1, n_initial=10))
        outcome = f"{one.final_size:,} cases"
    size = f"{graph.n_nodes:,} nodes, {graph.n_edges:,} edges"
    gigabytes = max(building_peak, held + peak) / 1e9
    return [size, *map(harness.duration, (building, seconds)), f"{gigabytes:.1f} GB", outcome]


def largest() -> None:
    harness.table("The largest jobs", "Job", "Graph", "Building", "Running", "Peak", "Result")
    sweden = "households:n=7616569,commute=0.02"
    harness.row("Growth study, two threads", *in_new_process(_job, sweden, "growth"))
    harness.row(
        "One SIR outbreak", *in_new_process(_job, "erdos-renyi:n=2e7,mean-degree=10", "sir")
    )
