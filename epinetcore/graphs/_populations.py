"""Populations of households and workplaces."""

from typing import Any

from numpy.typing import ArrayLike

from epinetcore._base import _core
from epinetcore._base.arguments import flag, positive, real, seed_or_fresh, whole
from epinetcore._base.arrays import real_array
from epinetcore.graph import Graph, Origin
from epinetcore.graphs._affiliations import affiliation_codes
from epinetcore.graphs._built import as_built_graph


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
    return as_built_graph(built, "synthetic households and workplaces", seed)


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
