"""Networks in which contacts are made at random."""

from typing import Any

from numpy.typing import ArrayLike

from epinetcore._base import _core
from epinetcore._base.arguments import real, seed_or_fresh, whole
from epinetcore._base.text import shown
from epinetcore._base.types import Counts
from epinetcore.graph import Graph, Origin, as_graph
from epinetcore.graphs._built import as_built_graph, checked_degrees


def erdos_renyi(n: int, mean_degree: float, seed: int | None = None) -> Graph:
    """Each pair is an edge with probability `mean_degree / (n - 1)`."""
    seed = seed_or_fresh(seed)
    built = _core.erdos_renyi(whole("n", n, 1), real("mean_degree", mean_degree), seed)
    return as_built_graph(built, f"erdos-renyi:n={n},mean-degree={mean_degree}", seed)


def configuration(degrees: ArrayLike, seed: int | None = None) -> Graph:
    """A random simple graph in which node i has exactly `degrees[i]` neighbours."""
    seed = seed_or_fresh(seed)
    return as_built_graph(
        _core.configuration(checked_degrees(degrees), seed), "the configuration model", seed
    )


def random_regular(n: int, degree: int, seed: int | None = None) -> Graph:
    """A random simple graph in which every node has `degree` neighbours."""
    seed = seed_or_fresh(seed)
    built = _core.random_regular(whole("n", n, 1), whole("degree", degree), seed)
    return as_built_graph(built, f"random-regular:n={n},degree={degree}", seed)


def barabasi_albert(n: int, m: int, seed: int | None = None) -> Graph:
    """Each new node links to `m` earlier ones, drawn in proportion to their degrees."""
    seed = seed_or_fresh(seed)
    built = _core.barabasi_albert(whole("n", n, 1), whole("m", m, 1), seed)
    return as_built_graph(built, f"barabasi-albert:n={n},m={m}", seed)


def power_law(n: int, exponent: float, seed: int | None = None, *, min_weight: float = 1) -> Graph:
    """Park and Newman's graph, whose degrees have a tail k ** -exponent, for exponent > 2.

    Nodes have power-law weights from `min_weight` up, each about the node's expected degree.
    """
    seed = seed_or_fresh(seed)
    shape = real("exponent", exponent), real("min_weight", min_weight)
    built = _core.power_law(whole("n", n, 1), *shape, seed)
    return as_built_graph(
        built, f"power-law:n={n},exponent={exponent},min-weight={min_weight}", seed
    )


def complete(n: int) -> Graph:
    """Uniform mixing, in 8 bytes per node. A model's `tau` or `p` is still per pair."""
    return as_built_graph(_core.complete(whole("n", n, 1)), f"complete:n={n}")


def sample_degrees(law: str, n: int, seed: int | None = None) -> Counts:
    """Degrees for `n` nodes from a law such as `"poisson(10)"`, which a simple graph can have."""
    if not isinstance(law, str):
        raise TypeError(f"law must be text such as 'poisson(10)', got {shown(law)}")
    return _core.sample_degrees(law, whole("n", n, 1), seed_or_fresh(seed)).astype("int64")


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
