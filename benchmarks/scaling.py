"""How cost grows with threads and size, and whether any kind of input is a cliff."""

import zlib
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

import epinetcore as enc
from benchmarks import harness
from benchmarks.simulation import SIR
from epinetcore import graphs


def threads() -> None:
    harness.table("Threads", "Work", "One thread", "Two threads (target 1.8×)")
    small, large = (graphs.erdos_renyi(n, 10, seed=1) for n in (1600, 10**6))
    for work, run in {
        "SIR ensemble, n = 1,600": partial(enc.ensemble, small, SIR, 8000),
        "SIR ensemble, n = 10⁶": partial(enc.ensemble, large, SIR, 40),
        "A fresh lattice-like graph for each run": partial(
            enc.threshold_study, r0=2, p=0.05, runs=400, graphs=400
        ),
    }.items():
        one, two = harness.race(
            {str(n): lambda seed, n=n, run=run: run(seed=seed, threads=n) for n in (1, 2)}, 5
        ).values()
        harness.row(work, harness.duration(one.cost), harness.verdict(two, one, 1.8))

    harness.table("One outbreak on 10⁷ nodes", "Work", "One thread", "Two threads (target 1.6×)")
    huge = graphs.erdos_renyi(10**7, 10, seed=1)
    shared: dict[str, Any] = {"seed": 1, "n_initial": 10}
    for work, outbreak, digest in [
        ("With its whole history", partial(enc.simulate, huge, SIR), _history),
        ("In summary", partial(enc.ensemble, huge, SIR, 1), lambda many: many.durations[0]),
    ]:
        contenders = {str(n): lambda _, n=n, run=outbreak: run(threads=n, **shared) for n in (1, 2)}
        one, two = harness.race(contenders, 11, keep=digest).values()
        harness.require(one.outputs == two.outputs, "the threads changed the outbreak")
        harness.row(work, harness.duration(one.cost), harness.verdict(two, one, 1.6))


def _history(outbreak: enc.Outbreak) -> int:
    columns = outbreak.infection_times, outbreak.recovery_times, outbreak.infectors
    return zlib.crc32(b"".join(column.tobytes() for column in columns))


def small_outbreaks() -> None:
    harness.table(
        "Outbreaks stopped at 1,000 cases", "Work", "n = 10⁴", "n = 10⁷", "Ratio", "Target"
    )
    sized = {str(n): graphs.erdos_renyi(n, 10, seed=1) for n in (10**4, 10**7)}
    for work, model, target in [
        ("SIR with event times", SIR, 2.5),
        ("Reed-Frost", enc.ReedFrost(0.2), 3),
    ]:

        def run(graph: enc.Graph, seed: int, model: enc.SIR = model) -> np.ndarray:
            return enc.ensemble(
                graph, model, 5000, seed=seed, max_cases=1000, threads=1
            ).final_sizes

        contenders = {name: partial(run, graph) for name, graph in sized.items()}
        small, large = harness.race(contenders, 21, units=np.sum).values()
        costs = (harness.duration(record.cost) for record in (small, large))
        harness.row(f"{work}, per infection", *costs, f"{small.speed_up_over(large):.2f}", target)


def lattice_like() -> None:
    sizes = [10**4, 10**5, 10**6, 10**7]
    title = "Lattice-like with 5% rewired, and the step from a tenth of the nodes (target 15×)"
    harness.table(title, "Positions", *(f"n = {n:,}" for n in sizes))

    def build(degrees: np.ndarray, positions: np.ndarray, seed: int) -> int:
        return graphs.rewire(graphs.lattice_like(degrees, positions), 0.05, seed).n_edges

    for layout in ("uniform", "clustered"):
        rng, contenders = np.random.default_rng(1), {}
        for n in sizes:
            positions = rng.random((n, 2))
            if layout == "clustered":  # a hundred towns, whose widths span four decades
                town = rng.integers(100, size=n)
                widths = 10 ** rng.uniform(-5, -1, (100, 1))
                positions = positions[town] + widths[town] * rng.standard_normal((n, 2))
            contenders[str(n)] = partial(build, rng.poisson(10, n), positions)
        records = list(harness.race(contenders, 2).values())
        steps = ["", *(f", {a.speed_up_over(b):.1f}×" for a, b in pairwise(records))]
        harness.row(
            layout, *(harness.duration(r.cost) + s for r, s in zip(records, steps, strict=True))
        )


def cliffs() -> None:
    """On about a million nodes, from ten index cases."""
    harness.table(
        "Hubs, thin graphs and extreme rates", "Graph", "Model", "Per infection", "Without times"
    )
    poisson = graphs.erdos_renyi(10**6, 10, seed=1)
    hubs = graphs.from_spec("configuration:n=1e6,degree=power-law(2.1)", seed=1)
    rows = np.arange(10**6).reshape(-1, 4)
    strip = [
        np.stack(pair, axis=-1).reshape(-1, 2)
        for pair in [(rows[1:], rows[:-1]), (rows[:, 1:], rows[:, :-1])]
    ]
    for name, graph, model in [
        ("Poisson(10)", poisson, SIR),
        ("Poisson(10)", poisson, enc.SIR(0.25e-6, 1e-6)),
        ("Poisson(10)", poisson, enc.SIR(0.25e6, 1e6)),
        ("Poisson(10)", poisson, enc.SIR(1e6, 1e-6)),
        ("Poisson(10)", poisson, enc.SIR(1e-6, 1e6)),
        ("Power law 2.1", hubs, SIR),
        ("Power law 2.1", hubs, enc.SIR(0.005, 1)),
        ("Power law 2.1", hubs, enc.SI(1)),
        ("Roads: mean degree 2.1, mostly chains", _roads(), enc.SI(1)),
        ("A strip 4 nodes wide", enc.Graph.from_edges(np.concatenate(strip)), enc.SI(1)),
        ("A ring", graphs.torus(10**6, 1), enc.SI(1)),
        ("Complete", graphs.complete(10**6), enc.SIR(2e-6, 1)),
    ]:
        shared = {"n_initial": 10, "threads": 1}
        runs = int(
            np.clip(2e6 / enc.final_sizes(graph, model, 30, seed=9, **shared).mean(), 2, 10**5)
        )
        call = graph, model, runs
        timed, untimed = harness.race(
            {
                "timed": lambda s, c=call, k=shared: enc.ensemble(*c, seed=s, **k).final_sizes,
                "untimed": lambda s, c=call, k=shared: enc.final_sizes(*c, seed=s, **k),
            },
            rounds=3,
            units=np.sum,
        ).values()
        harness.row(
            name, f"`{model}`", harness.duration(timed.cost), harness.duration(untimed.cost)
        )


def _roads(stretch: int = 10) -> enc.Graph:
    """A square lattice whose edges are each cut into a chain."""
    junctions = graphs.torus(229, 2)
    ends = junctions.edges()
    between = junctions.n_nodes + np.arange(len(ends) * (stretch - 1)).reshape(len(ends), -1)
    chains = np.column_stack([ends[:, 0], between, ends[:, 1]])
    return enc.Graph.from_edges(np.stack([chains[:, :-1], chains[:, 1:]], axis=-1).reshape(-1, 2))
