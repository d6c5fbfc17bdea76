"""Each function sets a peer up on a graph, outside the timing, and returns a call that runs it."""

import ctypes
import subprocess
import tempfile
from array import array
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import numpy as np

import epinetcore as enc

TAU, GAMMA, P = 0.25, 1.0, 0.2

Runner = Callable[[np.random.Generator], Sequence[int]]
"""Runs one outbreak or a few, and returns their final sizes."""


def eon_sir(graph: enc.Graph) -> Runner:
    import EoN

    network = graph.to_networkx()

    def run(rng: np.random.Generator) -> Sequence[int]:
        start = [int(rng.integers(graph.n_nodes))]
        return [EoN.fast_SIR(network, TAU, GAMMA, initial_infecteds=start, rng=rng)[3][-1]]

    return run


def cynetdiff_reed_frost(graph: enc.Graph) -> Runner:
    from cynetdiff.models import IndependentCascadeModel

    matrix = graph.to_scipy()
    starts, targets = (array("I", a.tolist()) for a in (matrix.indptr[:-1], matrix.indices))
    model = IndependentCascadeModel(starts, targets, activation_prob=P, rng=1)

    def run(rng: np.random.Generator) -> Sequence[int]:
        sizes = []
        for start in rng.integers(graph.n_nodes, size=_batch(graph)).tolist():
            model.set_seeds([start])
            model.advance_until_completion()
            sizes.append(model.get_num_activated_nodes())
        return sizes

    return run


def scipy_sir(graph: enc.Graph) -> Runner:
    """Keeps the edges that transmit before recovery, then finds shortest paths."""
    from scipy.sparse import csgraph, csr_array

    matrix = graph.to_scipy()
    targets, starts = matrix.indices.astype(np.int32), matrix.indptr

    def run(rng: np.random.Generator) -> Sequence[int]:
        periods = rng.exponential(1 / GAMMA, graph.n_nodes)
        delays = rng.exponential(1 / TAU, len(targets))
        kept = np.flatnonzero(delays < np.repeat(periods, graph.degrees))
        rows = np.searchsorted(kept, starts).astype(np.int32)
        contacts = csr_array((delays[kept], targets[kept], rows), shape=matrix.shape)
        return [np.isfinite(csgraph.dijkstra(contacts, indices=rng.integers(graph.n_nodes))).sum()]

    return run


def igraph_sir(graph: enc.Graph) -> Runner:
    library, long = _igraph(), ctypes.c_long
    ends = graph.edges()
    handle = library.make_graph(long(graph.n_nodes), long(graph.n_edges), ends.ctypes)
    rates = ctypes.c_double(TAU), ctypes.c_double(GAMMA)

    def run(rng: np.random.Generator) -> Sequence[int]:
        sizes = np.zeros(_batch(graph), dtype=np.int64)
        seed = long(rng.integers(2**31))
        library.run_sir(ctypes.c_void_p(handle), *rates, seed, long(len(sizes)), sizes.ctypes)
        return sizes.tolist()

    return run


def _batch(graph: enc.Graph) -> int:
    """Enough runs to a call that the call's own set-up does not count."""
    return max(3, 200_000 // graph.n_nodes)


@cache
def _igraph() -> ctypes.CDLL:
    source = Path(__file__).with_name("igraph_sir.c")
    with tempfile.TemporaryDirectory() as folder:
        built = f"{folder}/igraph_sir.so"
        command = ["cc", "-O2", "-shared", "-fPIC", source, "-o", built, "-ligraph"]
        if subprocess.run(command).returncode != 0:
            raise SystemExit("igraph's C library 0.10 is needed (Debian: libigraph-dev)")
        library = ctypes.CDLL(built)
    library.make_graph.restype = ctypes.c_void_p
    return library
