"""Populations of households and workplaces."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from epinetcore._base import _core
from epinetcore._base.arguments import flag, positive, real, seed_or_fresh, whole
from epinetcore._base.arrays import real_array
from epinetcore.graph import Graph, Origin
from epinetcore.graphs._affiliations import affiliation_codes
from epinetcore.graphs._built import as_populated_graph

GroupsLike: TypeAlias = Iterable[Hashable] | Mapping[Any, Hashable]
"""The group that each person belongs to: a sequence, or a dict or Series by person."""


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
    schools: bool = False,
    class_size: int | None = None,
) -> Graph:
    """Build a synthetic population of households and workplaces.

    People are linked to everyone at home and to everyone in their group at work, as in
    `from_affiliations`. The defaults are not census data. They are chosen to give the mean degree
    of 4.76 that the Swedish register has in Spricer and Trapman (2017).

    The layers are "household" and "work", and a pair that lives together is in the first alone.
    The attributes are `age` in whole years, `age_group` ("child" up to 17, "adult", and "senior"
    from 65), and the numbers of each person's `household` and `workplace`. Ages are drawn to suit
    the households and jobs: everyone with a job is an adult, and every child lives with one.

    Parameters
    ----------
    n : int
        The number of people.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the graph's `origin`.
    household_shares : array_like, optional
        The shares of households that have 1, 2, 3 and more people in turn, which must add up to 1.
        By default they are 0.40, 0.30, 0.12, 0.12 and 0.06.
    employment : float, optional
        The chance that a person has a workplace. By default it is 0.52.
    mean_workplace_size : float, optional
        The mean number of people in a workplace, by default 20. The sizes have a geometric
        distribution.
    commute : float, optional
        If given, homes lie in a square of side 1, and people work about this far from home. It must
        be above 0 and at most 1. By default, colleagues come from anywhere.
    group_size : int, default 7
        Each workplace is split at random into groups of this many people, and one group of those
        left over.
    shuffle_workplaces : bool, default False
        Whether to reassign the jobs at random among those who have one, which removes any
        geography.
    schools : bool, default False
        Whether to add the layer "school", which links each child from 6 to 17 to a class of the
        same age, and the attributes `school` and `school_class`. The other layers stay the same.
        With `commute`, a school's pupils live near one another. There are no teachers.
    class_size : int, optional
        The most pupils in a class, by default 20.

    Returns
    -------
    Graph
        The network. With `commute`, its `positions` are the people's homes.

    Examples
    --------
    >>> import epinetcore as enc
    >>> town = enc.graphs.households(10_000, seed=1)
    >>> town
    <Graph: 10,000 nodes, 23,894 edges>
    >>> round(float(town.degrees.mean()), 1)
    4.8
    >>> enc.graphs.households(10_000, seed=1, schools=True).layers
    ('household', 'work', 'school')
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
    if flag("schools", schools):
        size = _core.usual_class_size if class_size is None else class_size
        population.class_size = whole("class_size", size, 1)
    elif class_size is not None:
        raise ValueError("class_size needs schools=True")
    groups = _work_groups(group_size, shuffle_workplaces)
    built = _core.households(whole("n", n, 1), population, groups, seed)
    return as_populated_graph(built, "synthetic households and workplaces", seed)


def from_affiliations(
    household: GroupsLike,
    workplace: GroupsLike,
    seed: int | None = None,
    *,
    group_size: int = 7,
    shuffle_workplaces: bool = False,
) -> Graph:
    """Build a network from each person's household and workplace.

    People are linked to everyone in their household and to everyone in their group at work. These
    are the layers "household" and "work", and a pair that shares both is in the first alone. The
    attributes `household` and `workplace` say where each person belongs.

    Parameters
    ----------
    household : sequence, dict or Series
        Each person's household, by any name or number. None, NaN and "" mean that they have none.
        The keys of a dict or the index of a Series become the labels.
    workplace : sequence, dict or Series
        Each person's workplace, in the same form. If both are keyed by person, someone who is in
        only one of the two is kept.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the graph's `origin`.
    group_size : int, default 7
        Each workplace is split at random into groups of this many people, and one group of those
        left over.
    shuffle_workplaces : bool, default False
        Whether to reassign the jobs at random among those who have one, which removes any
        geography.

    Returns
    -------
    Graph
        The network, with a node for each person.

    Examples
    --------
    >>> import epinetcore as enc
    >>> homes = {"Ana": 1, "Bo": 1, "Cy": 2}
    >>> jobs = {"Ana": "mill", "Cy": "mill"}
    >>> g = enc.graphs.from_affiliations(homes, jobs, seed=1)
    >>> g.labels[g.edges()].tolist()
    [['Ana', 'Bo'], ['Ana', 'Cy']]
    """
    seed = seed_or_fresh(seed)
    labels, homes, jobs = affiliation_codes(household, workplace)
    groups = _work_groups(group_size, shuffle_workplaces)
    (core, _, _), known, _ = _core.from_affiliations(homes.numbers, jobs.numbers, groups, seed)
    attributes = {
        name: given.named(known[name][1])
        for name, given in [("household", homes), ("workplace", jobs)]
    }
    return Graph._wrap(core, Origin("households and workplaces", seed), labels, None, attributes)


def _work_groups(group_size: int, shuffled: bool) -> _core.WorkGroups:
    return _core.WorkGroups(
        whole("group_size", group_size, 1), flag("shuffle_workplaces", shuffled)
    )
