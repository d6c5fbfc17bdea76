"""Networks in which contacts are made at random."""

from __future__ import annotations

from numpy.typing import ArrayLike

from epinetcore._base import _core
from epinetcore._base.arguments import real, seed_or_fresh, whole
from epinetcore._base.text import shown
from epinetcore._base.types import Counts
from epinetcore.graph import Graph, GraphLike, Origin, as_graph
from epinetcore.graphs._built import as_built_graph, checked_degrees


def erdos_renyi(n: int, mean_degree: float, seed: int | None = None) -> Graph:
    """Build a random network in which every pair is equally likely to be linked.

    Each pair is an edge with probability `mean_degree / (n - 1)`, so in a large network the degrees
    are close to Poisson.

    Parameters
    ----------
    n : int
        The number of people.
    mean_degree : float
        The expected number of contacts of a person, from 0 to `n` - 1.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the graph's `origin`.

    Returns
    -------
    Graph
        The network, with the labels 0 to `n` - 1.

    Examples
    --------
    >>> import epinetcore as enc
    >>> enc.graphs.erdos_renyi(1000, mean_degree=8, seed=1)
    <Graph: 1,000 nodes, 4,057 edges>
    """
    seed = seed_or_fresh(seed)
    built = _core.erdos_renyi(whole("n", n, 1), real("mean_degree", mean_degree), seed)
    return as_built_graph(built, f"erdos-renyi:n={n},mean-degree={mean_degree}", seed)


def configuration(degrees: ArrayLike, seed: int | None = None) -> Graph:
    """Build a network in which people have given numbers of contacts, with random partners.

    This is the configuration model. Loops and repeated edges are swapped with random edges rather
    than dropped, so every node has exactly the degree that you ask for.

    Parameters
    ----------
    degrees : array_like of int
        Each person's number of contacts. `sample_degrees` draws these from a distribution.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the graph's `origin`.

    Returns
    -------
    Graph
        The network, in which node i has `degrees[i]` contacts.

    Raises
    ------
    ValueError
        If no network has these degrees, as when their sum is odd.

    Examples
    --------
    >>> import epinetcore as enc
    >>> enc.graphs.configuration([3, 2, 2, 2, 1], seed=1).degrees.tolist()
    [3, 2, 2, 2, 1]
    """
    seed = seed_or_fresh(seed)
    return as_built_graph(
        _core.configuration(checked_degrees(degrees), seed), "the configuration model", seed
    )


def random_regular(n: int, degree: int, seed: int | None = None) -> Graph:
    """Build a random network in which everyone has the same number of contacts.

    Parameters
    ----------
    n : int
        The number of people.
    degree : int
        Each person's number of contacts. It must be below `n`, and `n * degree` must be even.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the graph's `origin`.

    Returns
    -------
    Graph
        The network, with the labels 0 to `n` - 1.
    """
    seed = seed_or_fresh(seed)
    built = _core.random_regular(whole("n", n, 1), whole("degree", degree), seed)
    return as_built_graph(built, f"random-regular:n={n},degree={degree}", seed)


def barabasi_albert(n: int, m: int, seed: int | None = None) -> Graph:
    """Build a network with hubs by preferential attachment.

    It starts as a star of `m` + 1 nodes. Each further node links to `m` earlier ones, which are
    drawn in proportion to their degrees.

    Parameters
    ----------
    n : int
        The number of people.
    m : int
        The number of edges that each new node brings, from 1 to `n` - 1. The mean degree is about
        twice this.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the graph's `origin`.

    Returns
    -------
    Graph
        The network, with the labels 0 to `n` - 1.
    """
    seed = seed_or_fresh(seed)
    built = _core.barabasi_albert(whole("n", n, 1), whole("m", m, 1), seed)
    return as_built_graph(built, f"barabasi-albert:n={n},m={m}", seed)


def power_law(n: int, exponent: float, seed: int | None = None, *, min_weight: float = 1) -> Graph:
    """Build Park and Newman's random network, whose degrees have a power-law tail.

    Each node draws a value from a power-law density, and its expected degree is about that value.
    Some nodes have no contacts. The values are not edge weights, and the graph is unweighted.

    Parameters
    ----------
    n : int
        The number of people.
    exponent : float
        The share of nodes with degree k falls as `k ** -exponent`. It must be above 2 and at most
        100. A lower one gives larger hubs.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the graph's `origin`.
    min_weight : float, default 1
        The least value that a node can draw, and so about the least expected degree.

    Returns
    -------
    Graph
        The network, with the labels 0 to `n` - 1.
    """
    seed = seed_or_fresh(seed)
    shape = real("exponent", exponent), real("min_weight", min_weight)
    built = _core.power_law(whole("n", n, 1), *shape, seed)
    return as_built_graph(
        built, f"power-law:n={n},exponent={exponent},min-weight={min_weight}", seed
    )


def complete(n: int) -> Graph:
    """Build the network in which everyone is in contact with everyone, for uniform mixing.

    It takes only 8 bytes per node. A model's `tau` or `p` still applies to each pair, so divide a
    total rate of transmission by `n` - 1.

    Parameters
    ----------
    n : int
        The number of people.

    Returns
    -------
    Graph
        The network, with the labels 0 to `n` - 1.
    """
    return as_built_graph(_core.complete(whole("n", n, 1)), f"complete:n={n}")


def sample_degrees(law: str, n: int, seed: int | None = None) -> Counts:
    """Draw each person's number of contacts from a distribution.

    The draws are conditioned on a network with those degrees existing, so you can pass them to
    `configuration` or `lattice_like`.

    Parameters
    ----------
    law : str
        The degree distribution, as in `"poisson(10)"`. It is one of `poisson(mean)`,
        `binomial(trials,p)`, `negative-binomial(mean,dispersion)`, `geometric(mean)`,
        `power-law(exponent,min,max)` and `constant(k)`. A power law's `min` and `max` default to 1
        and `n` - 1.
    n : int
        The number of people.
    seed : int, optional
        The random seed. By default a fresh one is drawn, which is not recorded.

    Returns
    -------
    ndarray
        The `n` degrees.

    Examples
    --------
    >>> import epinetcore as enc
    >>> enc.graphs.sample_degrees("poisson(4)", 10, seed=1).tolist()
    [3, 4, 4, 4, 4, 2, 2, 3, 4, 8]
    """
    if not isinstance(law, str):
        raise TypeError(
            f"the degree distribution must be text such as 'poisson(10)', got {shown(law)}"
        )
    return _core.sample_degrees(law, whole("n", n, 1), seed_or_fresh(seed)).astype("int64")


def rewire(graph: GraphLike, p: float, seed: int | None = None) -> Graph:
    """Break a share of the contacts, and pair their loose ends at random.

    This turns local contacts into long-range ones. Every node keeps its degree, its label, its
    position and its attributes. Layers are dropped, since the new contacts belong to none.

    Parameters
    ----------
    graph : GraphLike
        The contact network, without weights or directions.
    p : float
        The chance that each edge is broken. With 1, the result is a configuration model.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the graph's `origin`.

    Returns
    -------
    Graph
        The rewired network. The original is not changed.

    Examples
    --------
    >>> import epinetcore as enc
    >>> local = enc.graphs.torus(20)
    >>> mixed = enc.graphs.rewire(local, 0.05, seed=1)
    >>> mixed.degrees.tolist() == local.degrees.tolist()
    True
    """
    seed = seed_or_fresh(seed)
    graph = as_graph(graph)
    core, _, _ = _core.rewire(graph._core, real("p", p), seed)
    before = graph.origin
    source = before.source if before.seed is None else f"{before.source}, seed {before.seed}"
    origin = Origin(f"{source}, rewired with p={p}", seed, unmatched_stubs=before.unmatched_stubs)
    return graph._rewired(core, origin)
