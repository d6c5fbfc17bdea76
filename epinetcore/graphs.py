"""Graph builders. Without a seed, a random one draws a fresh seed and records it in `origin`."""

from typing import Any

from numpy.typing import ArrayLike

from epinetcore import _core
from epinetcore._arguments import Counts, count_array, real, seed_or_fresh, shown, whole
from epinetcore._conversions import checked_positions
from epinetcore.graph import Graph, Origin, as_graph

__all__ = [
    "configuration",
    "erdos_renyi",
    "from_spec",
    "lattice_like",
    "random_regular",
    "rewire",
    "torus",
]


def _wrap(built: "_core.Built", source: str, seed: int | None = None) -> Graph:
    core, positions, unmatched = built
    origin = Origin(source, seed, unmatched_stubs=unmatched)
    return Graph._wrap(core, origin, positions=positions if len(positions) else None)


def _degrees(degrees: ArrayLike) -> Counts:
    return count_array("degrees", degrees, most=_core.max_nodes)


def torus(side: int, dim: int = 2) -> Graph:
    """The lattice of `side ** dim` nodes with wrapped borders."""
    built = _core.torus(whole("side", side, 1), whole("dim", dim, 1))
    return _wrap(built, f"torus:side={side},dim={dim}")


def erdos_renyi(n: int, mean_degree: float, seed: int | None = None) -> Graph:
    """Each pair is an edge with probability `mean_degree / (n - 1)`."""
    seed = seed_or_fresh(seed)
    built = _core.erdos_renyi(whole("n", n, 1), real("mean_degree", mean_degree), seed)
    return _wrap(built, f"erdos-renyi:n={n},mean-degree={mean_degree}", seed)


def configuration(degrees: ArrayLike, seed: int | None = None) -> Graph:
    """A random simple graph in which node i has exactly `degrees[i]` neighbours."""
    seed = seed_or_fresh(seed)
    return _wrap(_core.configuration(_degrees(degrees), seed), "the configuration model", seed)


def random_regular(n: int, degree: int, seed: int | None = None) -> Graph:
    """A random simple graph in which every node has `degree` neighbours."""
    seed = seed_or_fresh(seed)
    built = _core.random_regular(whole("n", n, 1), whole("degree", degree), seed)
    return _wrap(built, f"random-regular:n={n},degree={degree}", seed)


def lattice_like(
    degrees: ArrayLike, positions: ArrayLike | None = None, seed: int | None = None
) -> Graph:
    """Nodes, in index order, link to their nearest nodes that still have a free stub.

    `positions` has shape (n, 2) and defaults to uniform points in the unit square. The last few
    stubs find no partner; `origin.unmatched_stubs` counts them.
    """
    seed = seed_or_fresh(seed)
    wanted = _degrees(degrees)
    points = None if positions is None else checked_positions(positions, len(wanted))
    built = _core.lattice_like(wanted, points, seed)
    return _wrap(built, "the lattice-like model", seed if points is None else None)


def rewire(graph: Any, p: float, seed: int | None = None) -> Graph:
    """Breaks each edge with probability `p` and pairs the loose ends at random.

    Every node keeps its degree, label and position. `p=1` gives a configuration model.
    """
    seed = seed_or_fresh(seed)
    graph = as_graph(graph)
    core, _, _ = _core.rewire(graph._core, real("p", p), seed)
    before = graph.origin
    source = before.source if before.seed is None else f"{before.source}, seed {before.seed}"
    origin = Origin(f"{source}, rewired with p={p}", seed, unmatched_stubs=before.unmatched_stubs)
    return Graph._wrap(core, origin, graph._labels, graph.positions)


def from_spec(spec: str, seed: int | None = None) -> Graph:
    """Builds from text such as `"lattice-like:n=1600,degree=poisson(10),rewire=0.05"`."""
    if not isinstance(spec, str):
        raise TypeError(f"spec must be text such as 'torus:side=100,dim=2', got {shown(spec)}")
    seed = seed_or_fresh(seed)
    return _wrap(_core.from_spec(spec, seed), spec, seed)
