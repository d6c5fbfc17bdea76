"""From what a file states to the graph that the options ask for."""

from dataclasses import replace

import numpy as np

from epinetcore._base import _core
from epinetcore._base.text import counted
from epinetcore.graph import Graph, Origin
from epinetcore.graph._origin import DIRECTIONS_UNUSED
from epinetcore.io._files.account import Account, ColumnRole
from epinetcore.io._graphs.choices import Choices
from epinetcore.io._graphs.listing import Listing
from epinetcore.io._graphs.projection import Modes

_NO_TIE = "a weight of 0, so no edge"


def build(listing: Listing, choices: Choices, account: Account) -> tuple[Graph, Modes]:
    """The graph, and for a two-mode network which of its nodes are groups."""
    if choices.columns or (choices.header is not None and not choices.is_from_memory):
        raise ValueError(f"columns and header are for lists of edges, but this is {listing.format}")
    notes = [listing.format, *listing.notes]
    name = listing.weight_name(choices.weight_column)
    if choices.weighted and name is None:
        raise ValueError("the edges have no weights; if they go by another name, set weight to it")
    labels, ends, positions, is_group = listing.numbered(choices.text_ids, notes)
    weights = listing.weights(name) if name and choices.weighted else None
    is_two_way = np.zeros(len(ends), dtype=np.bool_)
    is_two_way[listing.two_way] = True

    zero_lines: list[int] = []
    if name and weights is None:
        stated = listing.stated_values(name)
        if (stated != 1).any():
            notes.append("weights not used; the graph is unweighted")
        if listing.zero_is_no_edge and (is_zero := stated == 0).any():
            zero_lines = [listing.edges[place][0] for place in np.flatnonzero(is_zero)]
            ends, is_two_way = ends[~is_zero], is_two_way[~is_zero]
            notes.append(f"{counted(len(zero_lines), 'pair')} with a weight of 0 not linked")
    if not listing.is_table:
        _record(listing, account, name if choices.weighted else None, zero_lines)

    mutual = choices.mutual and (listing.is_directed or listing.lists_both_ways)
    if listing.is_directed and not (choices.mutual or choices.directed):
        notes.append(DIRECTIONS_UNUSED)
    if choices.mutual and not mutual:
        notes.append("mutual has no effect, since the file is undirected")
    if is_group.any():
        notes.append("two-mode, so groups are nodes too; two_mode=project links their members")

    is_reversed = is_two_way & (ends[:, 0] != ends[:, 1]) & bool(mutual or choices.directed)
    stated_ends, ends = ends, np.concatenate([ends, ends[is_reversed, ::-1]])
    core, loops, repeats, one_way = _core.graph_from_edges(
        labels.size, ends, mutual, bool(choices.directed)
    )
    if choices.directed and is_reversed.any():
        notes.append(f"{int(is_reversed.sum()):,} undirected edges lead both ways")
    if weights is not None and choices.directed:
        core = _core.weigh(core, ends, np.append(weights, weights[is_reversed]), choices.combine)
    elif weights is not None:
        # A format that lists every edge twice does not mean twice its weight.
        rule = "max" if listing.lists_both_ways and choices.combine == "sum" else choices.combine
        core = _core.weigh(core, stated_ends, weights, rule)
    origin = Origin("", None, loops, repeats, one_way, notes=tuple(notes))
    graph = Graph._wrap(core, origin, labels, positions)
    if mutual or listing.lists_both_ways:
        expected = graph.n_edges if listing.lists_both_ways else int(is_reversed.sum())
        origin = replace(origin, dropped_repeats=max(repeats - expected, 0))
    return Graph._wrap(core, origin, labels, positions), Modes(is_group, listing.person_prefix)


def _record(listing: Listing, account: Account, weight: str | None, zero_lines: list[int]) -> None:
    """Rows are the records of nodes and edges, and columns are the attributes of the edges."""
    names = listing.attribute_names()
    account.show_rows(
        (line, [source, target, *(values.get(name, "") for name in names)])
        for line, source, target, values in listing.edges
    )
    account.columns = [
        ColumnRole("source", "the first person", True),
        ColumnRole("target", "the second person", True),
        *(
            ColumnRole(name, "the weight", True, "weight")
            if name == weight
            else ColumnRole(name, "an attribute of the edges", False, "weight")
            for name in names
        ),
    ]
    for name in dict.fromkeys(name for values in listing.nodes.values() for name in values):
        role = listing.node_roles.get(name)
        account.columns.append(ColumnRole(name, role or "an attribute of the nodes", bool(role)))
    account.rows_used = len(listing.nodes) + len(listing.edges) - len(zero_lines)
    account.leave_out(_NO_TIE, zero_lines, "weight")
