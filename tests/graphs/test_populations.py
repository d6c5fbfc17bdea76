"""The layers, ages and schools of synthetic populations."""

import numpy as np
import pandas as pd
import pytest

from epinetcore import graphs

TOWN = graphs.households(20_000, 1, commute=0.05, schools=True)
PEOPLE = TOWN.attributes


def at_both_ends(graph, layer, name):
    return graph.attributes[name].to_numpy(float, na_value=np.nan)[graph.layer(layer).edges()].T


def n_pairs(groups):
    sizes = groups.value_counts()
    return (sizes * (sizes - 1) // 2).sum()


@pytest.mark.parametrize("shuffled", [False, True])
def test_each_layer_links_those_who_share_its_group(shuffled):
    # So few that some pairs share both a home and a workplace or class.
    graph = graphs.households(300, 1, schools=True, group_size=300, shuffle_workplaces=shuffled)
    people = graph.attributes
    assert (graph.layers, graph.weights) == (("household", "work", "school"), None)
    assert graph.layer("household").n_edges == n_pairs(people.household)
    for layer, name in ("work", "workplace"), ("school", "school_class"):
        also_at_home = n_pairs(people[["household", name]].dropna())
        assert also_at_home > 0
        assert graph.layer(layer).n_edges == n_pairs(people[name]) - also_at_home
        assert np.equal(*at_both_ends(graph, layer, name)).all()
        assert np.not_equal(*at_both_ends(graph, layer, "household")).all()


def test_ages_suit_households_and_jobs():
    groups = pd.cut(PEOPLE.age, [-1, 17, 64, 99], labels=["child", "adult", "senior"])
    assert groups.tolist() == PEOPLE.age_group.tolist()
    shares = PEOPLE.age_group.value_counts(normalize=True).to_dict()
    assert shares == pytest.approx({"child": 0.2, "adult": 0.6, "senior": 0.2}, abs=0.015)
    assert set(PEOPLE.age_group[PEOPLE.workplace.notna()]) == {"adult"}
    homes = PEOPLE.reset_index()
    pairs = homes[homes.age < 18].merge(homes[homes.age_group == "adult"], on="household")
    has_parent = (pairs.age_y - pairs.age_x).between(20, 42).groupby(pairs.node_x).any()
    assert has_parent.sum() == (PEOPLE.age < 18).sum()


def test_schools_add_classes_of_one_age_and_change_nothing_else():
    without = graphs.households(20_000, 1, commute=0.05)
    assert TOWN.layer("household", "work").fingerprint == without.fingerprint
    assert PEOPLE[without.attributes.columns].equals(without.attributes)
    assert PEOPLE.school.notna().equals(PEOPLE.age.between(6, 17))
    classes = PEOPLE.groupby("school_class")
    assert (classes[["age", "school"]].nunique() == 1).all(axis=None)
    assert classes.size().max() == 20
    assert classes.size().mean() > 15
    apart = np.linalg.norm(np.subtract(*TOWN.positions[TOWN.layer("school").edges().T]), axis=1)
    assert apart.mean() < 0.35  # two random homes are 0.52 apart


def test_a_spec_gives_the_same_people():
    graph = graphs.from_spec("households:n=500,schools=true,class-size=5", 3)
    same = graphs.households(500, 3, schools=True, class_size=5)
    assert (graph.fingerprint, graph._groups_digest) == (same.fingerprint, same._groups_digest)
    assert graphs.households(1, 1, schools=True).n_edges == 0
    with pytest.raises(ValueError, match="needs schools"):
        graphs.households(9, class_size=5)
    with pytest.raises(ValueError, match="needs schools"):
        graphs.from_spec("households:n=9,class-size=5")


def test_affiliations_keep_the_names_of_their_groups():
    homes = {"a": 7, "b": 7, "c": None, "d": None}
    graph = graphs.from_affiliations(homes, {"a": "mill", "b": "mill", "c": "mill", "d": "mill"})
    assert graph.edge_table().layer.tolist() == ["household"] + ["work"] * 5
    assert graph.attributes.household.dropna().to_dict() == {"a": 7, "b": 7}
    assert set(graph.attributes.workplace) == {"mill"}
