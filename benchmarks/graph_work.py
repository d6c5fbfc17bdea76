"""Building, reading, distances and fitting, on one thread."""

import tempfile
from collections.abc import Mapping
from typing import Any

import numpy as np

import epinetcore as enc
from benchmarks import harness
from epinetcore import graphs

N = 10**6


def _match(
    work: str,
    target: int,
    ours: harness.Contender,
    peers: Mapping[str, harness.Contender],
    rounds: int = 3,
) -> list[Any]:
    """Prints the row against the fastest peer, and returns everyone's last output, ours first."""
    records = harness.race({"ours": ours, **peers}, rounds)
    fastest = min(peers, key=lambda name: records[name].cost)
    times = ", ".join(f"{name} {harness.duration(records[name].cost)}" for name in peers)
    harness.row(
        work, times, f"{target}×", harness.verdict(records["ours"], records[fastest], target)
    )
    return [record.outputs[-1] for record in records.values()]


def _table(title: str) -> None:
    harness.table(title, "Work", "Peers", "Target", "Ours")


def builders() -> None:
    import igraph
    import networkit
    from networkit import generators

    networkit.setNumberOfThreads(1)
    degrees = graphs.sample_degrees("poisson(10)", N, seed=1)
    listed = degrees.tolist()
    _table("Builders, for a million nodes")
    for family, ours, in_igraph, in_networkit in [
        (
            "Erdős-Rényi",
            lambda seed: graphs.erdos_renyi(N, 10, seed),
            lambda: igraph.Graph.Erdos_Renyi(N, 10 / (N - 1)),
            lambda: generators.ErdosRenyiGenerator(N, 10 / (N - 1)),
        ),
        (
            # Each peer's fastest way to a simple graph with these degrees.
            "Configuration",
            lambda seed: graphs.configuration(degrees, seed),
            lambda: igraph.Graph.Degree_Sequence(listed, method="fast_heur_simple"),
            lambda: generators.EdgeSwitchingMarkovChainGenerator(listed, numSwitchesPerEdge=1),
        ),
        (
            "Random regular",
            lambda seed: graphs.random_regular(N, 10, seed),
            lambda: igraph.Graph.K_Regular(N, 10),
            None,
        ),
        (
            "Watts-Strogatz",
            lambda seed: graphs.watts_strogatz(N, 10, 0.1, seed),
            lambda: igraph.Graph.Watts_Strogatz(1, N, 5, 0.1),
            lambda: generators.WattsStrogatzGenerator(N, 5, 0.1),
        ),
        (
            "Torus",
            lambda _: graphs.torus(1000, 2),
            lambda: igraph.Graph.Lattice([1000, 1000]),
            None,
        ),
    ]:
        peers = {"igraph": lambda _, make=in_igraph: make().ecount()}
        if in_networkit:
            peers["NetworKit"] = lambda _, make=in_networkit: make().generate().numberOfEdges()
        edges = _match(family, 3, lambda seed, make=ours: make(seed).n_edges, peers)
        harness.require(np.ptp(edges) < 6 * edges[0] ** 0.5, f"{family} gave {edges} edges")


def reading() -> None:
    import igraph

    _table("Reading")
    with tempfile.NamedTemporaryFile("w", suffix=".txt") as file:
        for part in np.random.default_rng(1).integers(2 * N, size=(100, 200_000)).tolist():
            file.write("%d %d\n" * (len(part) // 2) % tuple(part))
        file.flush()

        def ours(_seed: int) -> int:
            graph = enc.read_graph(file.name)
            return graph.n_edges + graph.origin.dropped_loops + graph.origin.dropped_repeats

        peer = {"igraph": lambda _: igraph.Graph.Read_Edgelist(file.name, directed=False).ecount()}
        lines = _match("10⁷ lines to a finished graph", 5, ours, peer)
    harness.require(lines == [10**7] * 2, f"they read {lines} lines")


def distances() -> None:
    import igraph

    _table("Distances")
    graph = graphs.erdos_renyi(20_000, 10, seed=1)
    theirs = igraph.Graph(graph.n_nodes, graph.edges().tolist())
    found, expected = _match(
        "All pairs, 20,000 nodes",
        50,
        lambda _: enc.distance_distribution(graph, threads=1).tolist(),
        {"igraph": lambda _: [0, *(count for *_, count in theirs.path_length_hist().bins())]},
        rounds=2,
    )
    harness.require(found == expected, "the histograms differ")


def fitting() -> None:
    from scipy.optimize import least_squares

    def residuals(parameters: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        a, r, b = parameters
        inner = r * (1 - a) * np.arange(1, len(sizes)) + b ** (1 - a)
        return np.log(np.maximum(inner, 1e-300)) / (1 - a) - np.log(sizes[1:])

    def ours(_seed: int) -> np.ndarray:
        fits = enc.fitting.fit_growth_curves(epidemics)
        return np.column_stack([fits.a, fits.r, fits.b])

    def in_a_loop(_seed: int) -> list[np.ndarray]:
        bounds = [-10, 0, 0], [5, 1e5, 100]  # with the start, as in Spricer and Trapman
        return [least_squares(residuals, [0.5] * 3, args=(e,), bounds=bounds).x for e in epidemics]

    _table("Fitting")
    graph = graphs.from_spec("configuration:n=1e5,degree=poisson(10)", seed=1)
    epidemics = enc.growth_study(
        graph, runs=10_200, seed=1, twin=False, profile=False
    ).generation_sizes[:10_000]
    with np.errstate(all="ignore"):
        fits = _match("10,000 growth fits", 50, ours, {"SciPy": in_a_loop}, rounds=1)
    losses = np.array(
        [[np.sum(residuals(*pair) ** 2) for pair in zip(f, epidemics, strict=True)] for f in fits]
    )
    harness.require((losses[0] <= losses[1] + 1e-9).all(), "some of our residuals are larger")
