"""Time per infection against the size of the network, as a table and as results/speed.png."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import epinetcore as enc
from benchmarks import harness
from benchmarks import simulation_peers as peers
from benchmarks.simulation import WORK, repeated

SIZES = [10**3, 10**4, 10**5, 10**6, 10**7]
# For each peer: how to set it up, its largest network, and its least infections in a round.
PEERS = {
    "EoN": (peers.eon_sir, 10**5, 1e4),
    "igraph C": (peers.igraph_sir, 10**6, 3e5),
    "SciPy": (peers.scipy_sir, 10**7, 3e5),
}
PATHS = {"avx512": "AVX-512", "avx2": "AVX2", "neon": "NEON", "portable": "portable"}
CHART = Path("results/speed.png")


def _costs(n: int) -> dict[str, float]:
    graph, runs = enc.graphs.erdos_renyi(n, 10, seed=1), max(8, 4_000_000 // n)
    theirs = {
        name: repeated(set_up(graph), infections)
        for name, (set_up, largest, infections) in PEERS.items()
        if n <= largest
    }
    ours = harness.on_each_isa(partial(WORK["SIR with event times"], graph, runs))
    records = harness.race(theirs | ours, rounds=9 if n < 10**5 else 3, units=np.sum)
    for name in theirs:
        harness.require_same_epidemics(records[harness.ISAS[0]], records[name], n, name)
    return {name: record.cost for name, record in records.items()}


def draw(costs: dict[int, dict[str, float]]) -> Figure:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    ax = figure.subplots()
    lines = [(name, name, color) for name, color in zip(PEERS, ["C3", "C1", "C4"], strict=True)]
    blues = ["#08306b", "#2171b5", "#6baed6"]
    ours = [(isa, f"epinetcore, {PATHS[isa]}", blues[i]) for i, isa in enumerate(harness.ISAS)]
    for name, label, color in lines + ours[::-1]:
        sizes = [n for n in costs if name in costs[n]]
        ax.loglog(sizes, [costs[n][name] for n in sizes], "o-", color=color, label=label)
    ticks = 10.0 ** np.arange(-8, -3)
    ax.set_yticks(ticks, [harness.duration(tick) for tick in ticks])
    ax.set_xlabel("People in the network")
    ax.set_ylabel("Time per infection")
    ax.set_title("SIR with event times on one thread; lower is faster")
    ax.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    return figure


def against_peers() -> None:
    names = [*PEERS, *harness.ISAS]
    harness.table("SIR with event times, per infection", "n", *names)
    costs = {}
    for n in SIZES:
        found = costs[n] = _costs(n)
        harness.row(f"{n:,}", *(harness.duration(found[k]) if k in found else "" for k in names))
    CHART.parent.mkdir(exist_ok=True)
    draw(costs).savefig(CHART, dpi=110)
    print(f"\nThe chart is in {CHART}.")
