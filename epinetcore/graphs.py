"""Graph builders. Without a seed, a random one draws a fresh seed and records it in `origin`."""

from typing import Any

from numpy.typing import ArrayLike

from epinetcore import _core
from epinetcore._arguments import (
    Counts,
    count_array,
    flag,
    positive,
    real,
    real_array,
    seed_or_fresh,
    shown,
    whole,
)
from epinetcore._conversions import affiliation_codes, checked_positions
from epinetcore.graph import Graph, Origin, as_graph

__all__ = [
    "barabasi_albert",
    "complete",
    "configuration",
    "erdos_renyi",
    "from_affiliations",
    "from_spec",
    "households",
    "lattice_like",
    "power_law",
    "random_regular",
    "rewire",
    "sample_degrees",
    "torus",
    "watts_strogatz",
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
    degrees: ArrayLike,
    positions: ArrayLike | None = None,
    seed: int | None = None,
    *,
    order: str = "index",
) -> Graph:
    """Nodes, in index order, link to their nearest nodes that still have a free stub.

    `positions` has shape (n, 2) and defaults to uniform points in the unit square. The last few
    stubs find no partner; `origin.unmatched_stubs` counts them. With `order="closest"`, the
    closest pair of all is always linked next instead.
    """
    seed = seed_or_fresh(seed)
    wanted = _degrees(degrees)
    points = None if positions is None else checked_positions(positions, len(wanted))
    built = _core.lattice_like(wanted, points, str(order), seed)
    return _wrap(built, "the lattice-like model", seed if points is None else None)


def watts_strogatz(n: int, degree: int, p: float, seed: int | None = None) -> Graph:
    """A ring lattice in which the far end of each edge moves at random with probability `p`."""
    seed = seed_or_fresh(seed)
    built = _core.watts_strogatz(whole("n", n, 1), whole("degree", degree), real("p", p), seed)
    return _wrap(built, f"watts-strogatz:n={n},degree={degree},p={p}", seed)


def barabasi_albert(n: int, m: int, seed: int | None = None) -> Graph:
    """Each new node links to `m` earlier ones, drawn in proportion to their degrees."""
    seed = seed_or_fresh(seed)
    built = _core.barabasi_albert(whole("n", n, 1), whole("m", m, 1), seed)
    return _wrap(built, f"barabasi-albert:n={n},m={m}", seed)


def power_law(n: int, exponent: float, seed: int | None = None, *, min_weight: float = 1) -> Graph:
    """Park and Newman's graph, whose degrees have a tail k ** -exponent, for exponent > 2.

    Nodes have power-law weights from `min_weight` up, each about the node's expected degree.
    """
    seed = seed_or_fresh(seed)
    shape = real("exponent", exponent), real("min_weight", min_weight)
    built = _core.power_law(whole("n", n, 1), *shape, seed)
    return _wrap(built, f"power-law:n={n},exponent={exponent},min-weight={min_weight}", seed)


def complete(n: int) -> Graph:
    """Uniform mixing, in 8 bytes per node. A model's `tau` or `p` is still per pair."""
    return _wrap(_core.complete(whole("n", n, 1)), f"complete:n={n}")


def households(
    n: int,
    seed: int | None = None,
    *,
    household_shares: ArrayLike | None = None,
    employment: float | None = None,
    mean_workplace_size: float | None = None,
    commute: float | None = None,
    group_size: int = 7,
    shuffle_workplaces: bool = False,
) -> Graph:
    """A synthetic population, linked as in `from_affiliations`.

    Args:
        n: The number of people.
        seed: The random seed.
        household_shares: The shares of households of 1, 2, ... people. By default
            0.40, 0.30, 0.12, 0.12 and 0.06.
        employment: The share of people with a workplace. By default 0.52.
        mean_workplace_size: Sizes are geometric, by default with mean 20.
        commute: If given, homes lie in the unit square and people work about this far away.
            Otherwise colleagues come from anywhere.
        group_size: See `from_affiliations`.
        shuffle_workplaces: See `from_affiliations`.
    """
    seed = seed_or_fresh(seed)
    population = _core.Population()
    if household_shares is not None:
        population.household_shares = real_array("household_shares", household_shares).tolist()
    given = {
        "employment": employment,
        "mean_workplace_size": mean_workplace_size,
        "commute": None if commute is None else positive("commute", commute),
    }
    for name, value in given.items():
        if value is not None:
            setattr(population, name, real(name, value))
    groups = _work_groups(group_size, shuffle_workplaces)
    built = _core.households(whole("n", n, 1), population, groups, seed)
    return _wrap(built, "synthetic households and workplaces", seed)


def from_affiliations(
    household: Any,
    workplace: Any,
    seed: int | None = None,
    *,
    group_size: int = 7,
    shuffle_workplaces: bool = False,
) -> Graph:
    """Links people to everyone in their household and in their group at work.

    Args:
        household: Each person's household, as a sequence, a dict by person or a pandas Series.
            None, NaN and "" mean none. The keys or the index become the labels.
        workplace: The same for workplaces. A person in only one of the two is kept.
        seed: The random seed.
        group_size: Each workplace is split at random into groups of this size and one remainder.
        shuffle_workplaces: Deal the workplaces out anew among those who have one. This is the
            reference without geography.
    """
    seed = seed_or_fresh(seed)
    labels, homes, jobs = affiliation_codes(household, workplace)
    groups = _work_groups(group_size, shuffle_workplaces)
    core, _, _ = _core.from_affiliations(homes, jobs, groups, seed)
    return Graph._wrap(core, Origin("households and workplaces", seed), labels)


def _work_groups(group_size: int, shuffled: bool) -> _core.WorkGroups:
    return _core.WorkGroups(
        whole("group_size", group_size, 1), flag("shuffle_workplaces", shuffled)
    )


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


def from_spec(spec: str, seed: int | None = None) -> Graph:
    """Builds from text such as `"lattice-like:n=1600,degree=poisson(10),rewire=0.05"`."""
    if not isinstance(spec, str):
        raise TypeError(f"spec must be text such as 'torus:side=100,dim=2', got {shown(spec)}")
    seed = seed_or_fresh(seed)
    return _wrap(_core.from_spec(spec, seed), spec, seed)
