"""From what a file states to the graph that the options ask for."""

import numpy as np

from epinetcore._base import _core
from epinetcore._base.text import counted, shown
from epinetcore.graph import Graph, Origin
from epinetcore.graph._layers import stated_layers
from epinetcore.graph._origin import DIRECTIONS_UNUSED, WEIGHTS_UNUSED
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
    labels, ends, positions, is_group, attributes = listing.numbered(choices.text_ids, notes)
    weights = listing.weights(name) if name and choices.weighted else None
    layer = listing.layer_name(choices.layer) if choices.layer else None
    layers = stated_layers(listing.layers(layer), len(ends)) if layer else None
    is_two_way = np.zeros(len(ends), dtype=np.bool_)
    is_two_way[listing.two_way] = True

    zero_lines: list[int] = []
    if name and weights is None:
        stated = listing.stated_values(name)
        if (stated != 1).any():
            notes.append("weights not used" if layer else WEIGHTS_UNUSED)
        if listing.zero_is_no_edge and (is_zero := stated == 0).any():
            zero_lines = [listing.edges[place][0] for place in np.flatnonzero(is_zero)]
            ends, is_two_way = ends[~is_zero], is_two_way[~is_zero]
            layers = layers and layers._replace(numbers=layers.numbers[~is_zero])
            notes.append(f"{counted(len(zero_lines), 'pair')} with a weight of 0 not linked")
    if layer:
        notes.append(f"layers in the attribute {shown(layer)}")
    elif likely := listing.likely_layer():
        notes.append(f"if the attribute {shown(likely)} says where pairs meet, set layer to it")
    if not listing.is_table:
        roles = {name if choices.weighted else None: "weight", layer: "layer"}
        _record(listing, account, roles, zero_lines)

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
    # A format that lists every edge twice does not mean twice its weight.
    is_twice = listing.lists_both_ways and not choices.directed and choices.combine == "sum"
    rule = "max" if is_twice else choices.combine
    statements = np.arange(len(stated_ends))
    if choices.directed:
        statements = np.append(statements, np.flatnonzero(is_reversed))
    pairs = ends if choices.directed else stated_ends
    weights = None if weights is None else weights[statements]
    if layers is not None:
        numbered = layers.names, layers.numbers[statements]
        core, repeats = _core.add_layers(core, repeats, pairs, numbered, weights, rule)
    elif weights is not None:
        core = _core.weigh(core, pairs, weights, rule)
    if mutual or listing.lists_both_ways:
        expected = core.n_edges if listing.lists_both_ways else int(is_reversed.sum())
        repeats = max(repeats - expected, 0)
    origin = Origin("", None, loops, repeats, one_way, notes=tuple(notes))
    graph = Graph._wrap(core, origin, labels, positions, attributes)
    return graph, Modes(is_group, listing.person_prefix)


def _record(
    listing: Listing, account: Account, roles: dict[str | None, str], zero_lines: list[int]
) -> None:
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
            ColumnRole(name, f"the {roles[name]}", True, roles[name])
            if name in roles
            else ColumnRole(name, "an attribute of the edges", False, "weight")
            for name in names
        ),
    ]
    for name in listing.node_attribute_names():
        role = listing.node_roles.get(name)
        account.columns.append(ColumnRole(name, role or "says nothing of the people", bool(role)))
    account.rows_used = len(listing.nodes) + len(listing.edges) - len(zero_lines)
    account.leave_out(_NO_TIE, zero_lines, "weight")
