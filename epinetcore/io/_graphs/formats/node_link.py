"""Node-link JSON, as networkx, d3, Cytoscape, graphology and vis.js write it."""

import json
from typing import Any

from epinetcore._base.text import shown
from epinetcore.io._graphs.listing import Listing

_END_NAMES = [("source", "target"), ("from", "to")]


def read_node_link(text: str) -> Listing:
    document = _parsed(text)
    for wrapper in ("elements", "graph"):
        if isinstance(inner := document.get(wrapper), dict) and "nodes" in inner:
            document = document | inner
    options = document.get("options")
    listing = Listing("node-link JSON", place="record")
    listing.is_directed = document.get("directed") is True or (
        isinstance(options, dict) and options.get("type") == "directed"
    )
    is_undirected = document.get("directed") is False

    nodes = _records(document.get("nodes", []), "nodes")
    links = [(number, _flat(link)) for number, link in enumerate(_links(document, nodes), 1)]
    pairs = [_ends(number, link) for number, link in links]
    ids = _node_ids(nodes, [end for pair in pairs for end in pair])
    for number, (name, node) in enumerate(zip(ids, nodes, strict=True), 1):
        listing.add_node(number, name, {key: _text(value) for key, value in node.items()})
    for key in listing.node_attribute_names():
        types = {type(node[key]) for node in nodes if node.get(key) not in (None, "")}
        if types in ({str}, {bool}):
            listing.node_kinds[key] = "text" if str in types else "truth"
    if not nodes:
        listing.nodes = {_text(end): {} for pair in pairs for end in pair}
    # Without a word on directions, each link is a statement as in an edge list.
    listing.is_directed |= not is_undirected and "directed" not in document and not options
    for (number, link), pair in zip(links, pairs, strict=True):
        values = {key: _text(value) for key, value in link.items() if value is not None}
        two_way = not listing.is_directed or link.get("undirected") is True
        listing.add_edge(number, [_text(end) for end in pair], values, two_way)
    return listing


def _parsed(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
        json.dumps(document, ensure_ascii=False).encode()  # which half a character would fail
    except json.JSONDecodeError as error:
        cause = f"the JSON is malformed or cut short ({error.msg})"
        raise ValueError(f"line {error.lineno}: {cause}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    return document if isinstance(document, dict) else {"links": document}


def _records(given: Any, what: str) -> list[dict[str, Any]]:
    if isinstance(given, dict):  # by id, as in the JSON Graph Format
        given = [_flat(node) | {"id": key} for key, node in given.items()]
    if not isinstance(given, list):
        raise ValueError(f"expected a list of {what}, got {shown(given)}")
    return [_flat(one) for one in given]


def _flat(record: Any) -> dict[str, Any]:
    if isinstance(record, list) and len(record) == 2:
        return {"source": record[0], "target": record[1]}
    if not isinstance(record, dict):
        return {"id": record}
    flat = dict(record)
    for wrapper in ("data", "attributes", "metadata", "position"):
        if isinstance(flat.get(wrapper), dict):
            flat = flat.pop(wrapper) | flat
    return flat


def _links(document: dict[str, Any], nodes: list[dict[str, Any]]) -> list[Any]:
    keys = [key for key in ("links", "edges", "adjacency") if key in document]
    if len(keys) != 1 or not isinstance(links := document[keys[0]], list):
        raise ValueError("this is JSON, but it has no single list of 'links' or 'edges'")
    if keys != ["adjacency"]:
        return links
    if len(links) != len(nodes):
        raise ValueError("'adjacency' must have one list for each node")
    return [
        {"source": node.get("id"), "target": partner.pop("id", None)} | partner
        for node, partners in zip(nodes, links, strict=True)
        for partner in _records(partners, "neighbours")
    ]


def _ends(number: int, link: dict[str, Any]) -> list[Any]:
    for names in _END_NAMES:
        if all(link.get(name) is not None for name in names):
            ends = [link.pop(name) for name in names]
            return [
                end.get("id", end.get("index")) if isinstance(end, dict) else end for end in ends
            ]
    raise ValueError(f"record {number}: the link has no source and target")


def _node_ids(nodes: list[dict[str, Any]], ends: list[Any]) -> list[str]:
    """Links name their ends by id, or in d3's older form by their place in the list."""
    named = set(map(_text, ends))
    places = [str(place) for place in range(len(nodes))]
    are_places = all(isinstance(end, int) for end in ends) and named <= set(places)
    for key in ("id", "key", "name", "label"):
        if all(node.get(key) is not None for node in nodes):
            ids = [_text(node[key]) for node in nodes]
            if named <= set(ids) or not are_places:
                for node in nodes:
                    del node[key]
                return ids
            if key == "id" and any(isinstance(node[key], int) for node in nodes):
                return ids  # so that the link to an unknown id is reported
            for node in nodes:
                node.setdefault("name", node[key])
    return places


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool):
        value = int(value)
    return "" if value is None else str(tuple(value) if isinstance(value, list) else value)
