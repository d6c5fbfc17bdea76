"""Networks in which contacts are local."""

from __future__ import annotations

from numpy.typing import ArrayLike

from epinetcore._base import _core
from epinetcore._base.arguments import real, seed_or_fresh, whole
from epinetcore.graph import Graph
from epinetcore.graph._pairs import checked_positions
from epinetcore.graphs._built import as_built_graph, checked_degrees


def torus(side: int, dim: int = 2) -> Graph:
    """Build a lattice whose borders wrap around.

    Each node is linked to the next one in both directions along every axis.

    Parameters
    ----------
    side : int
        The number of nodes along each axis.
    dim : int, default 2
        The number of dimensions. With 1, the lattice is a ring.

    Returns
    -------
    Graph
        The network of `side ** dim` nodes. In two dimensions it has `positions`.
    """
    built = _core.torus(whole("side", side, 1), whole("dim", dim, 1))
    return as_built_graph(built, f"torus:side={side},dim={dim}")


def lattice_like(
    degrees: ArrayLike,
    positions: ArrayLike | None = None,
    seed: int | None = None,
    *,
    order: str = "index",
) -> Graph:
    """Build a network in which people have given numbers of contacts, with those nearest to them.

    This follows Kresge and Petruzelli (2021). A node gets one stub, or half of an edge, for each
    contact, and links to the nearest nodes that still have a free stub. The last few stubs find no
    partner, and the graph's `origin.unmatched_stubs` counts them.

    Parameters
    ----------
    degrees : array_like of int
        Each person's number of contacts. `sample_degrees` draws these from a distribution.
    positions : array_like, optional
        The x and y of each person, of shape (n, 2). By default they are drawn uniformly in the unit
        square, which does not wrap.
    seed : int, optional
        The random seed, used only to draw the positions. By default a fresh one is drawn, and
        recorded in the graph's `origin`.
    order : {"index", "closest"}, default "index"
        With "index", each node in turn makes all its links. With "closest", the closest remaining
        pair is always linked next.

    Returns
    -------
    Graph
        The network, with its `positions`.
    """
    seed = seed_or_fresh(seed)
    wanted = checked_degrees(degrees)
    points = None if positions is None else checked_positions(positions, len(wanted))
    built = _core.lattice_like(wanted, points, str(order), seed)
    return as_built_graph(built, "the lattice-like model", seed if points is None else None)


def watts_strogatz(n: int, degree: int, p: float, seed: int | None = None) -> Graph:
    """Build a small-world network, which is a ring with shortcuts.

    People stand in a ring and are linked to those nearest on either side. The far end of each edge
    then moves to a random node with probability `p`. Unlike `rewire`, this changes the degrees.

    Parameters
    ----------
    n : int
        The number of people.
    degree : int
        Each person's number of contacts before any edge moves. It must be even and below `n`.
    p : float
        The chance that an edge becomes a shortcut.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the graph's `origin`.

    Returns
    -------
    Graph
        The network, with the labels 0 to `n` - 1.
    """
    seed = seed_or_fresh(seed)
    built = _core.watts_strogatz(whole("n", n, 1), whole("degree", degree), real("p", p), seed)
    return as_built_graph(built, f"watts-strogatz:n={n},degree={degree},p={p}", seed)
